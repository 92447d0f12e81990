"""Best-first branch and bound. The least bound among the open branches holds for every plan."""

import heapq
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.hybrid.branching import best_cuts, cut_on_trains, narrowed
from toolkit.engines.hybrid.relaxation import Branch, Estimate, Relaxation
from toolkit.engines.problem import Floats, Ints, assignment_taking

ROOT_STEPS = (160, 0.05, 0.0005)  # how many, and their first and last size
BRANCH_STEPS = (60, 0.02, 0.001)
MOST_CLIMBS, WORTH_ANOTHER_CLIMB = 14, 0.002
CLIMBING_SHARE = 0.07  # of the time left, after which no further climb starts
FAR_ABOVE = 1.03  # times its parent's bound, a branch is unlikely to matter
CUTS_TRIED = 5
TRUSTED_AFTER = 2  # trials of a variable, after which its record is believed
OPTIMISM = 0.7
MOST_OPEN_BYTES = 200 * 2**20

Map = Callable[[Callable[[Branch], Estimate], Iterable[Branch]], Iterable[Estimate]]


@dataclass(order=True)
class Node:
    bound: float
    estimate: Estimate = field(compare=False)


@dataclass
class Tree:
    relaxation: Relaxation
    control: Control
    open: list[Node]  # a heap
    gained: Floats  # by each variable's two sides, per share of the fractional plan ruled out
    tried: Floats
    work: int = 0
    plans: list[Ints] = field(default_factory=list)  # whole plans met on the way, not yet checked

    @classmethod
    def plant(cls, relaxation: Relaxation, control: Control, enough: float) -> "Tree":
        variables = len(relaxation.problem.slot_cost) + len(relaxation.problem.teu)
        tree = cls(relaxation, control, [], np.zeros((variables, 2)), np.zeros(variables))
        (root,) = tree._counted([tree._converged(relaxation.root(), enough, math.inf)])
        tree._keep(root, enough)
        return tree

    def bound(self, enough: float) -> float:
        return min(enough, self.relaxation.in_cents(self.open[0].bound)) if self.open else enough

    def is_full(self) -> bool:
        items = sum(len(node.estimate.items) + len(self.tried) for node in self.open)
        return 24 * items > MOST_OPEN_BYTES

    def split(self, lanes: int) -> list["Tree"]:
        """Deals the open branches to trees that can grow side by side."""
        ranked = sorted(self.open)
        return [
            Tree(self.relaxation, self.control, ranked[lane::lanes], self.gained.copy(), self.tried.copy())
            for lane in range(min(lanes, len(ranked)))
        ]

    def rejoin(self, parts: list["Tree"], enough: float) -> None:
        self.open = sorted(node for part in parts for node in part.open if self._matters(node.bound, enough))
        self.gained = self.gained + sum(part.gained - self.gained for part in parts)
        self.tried = self.tried + sum(part.tried - self.tried for part in parts)

    def grow(self, work: float, enough: float, each: Map = map) -> "Tree":
        """Cuts the lowest branches until `work` is done. Those that cannot beat `enough` are dropped."""
        until = self.work + work
        while self.work < until and self.bound(enough) < enough and not self.control.over():
            parent = narrowed(self.relaxation, heapq.heappop(self.open).estimate, enough)
            for child in self._children(parent, enough, each):
                self._keep(child, enough)
        return self

    def _children(self, parent: Estimate, enough: float, each: Map) -> list[Estimate]:
        if sides := cut_on_trains(parent):
            return self._counted(list(each(partial(self._side_of, parent, enough), sides)))
        best: list[Estimate] = []
        best_score = -1.0
        ceiling = min(enough, 1.1 * parent.branch.bound + 1)  # a side that holds no plan has an infinite bound
        for cut in best_cuts(self.relaxation, parent, self._expected_gains(), CUTS_TRIED):
            children = self._counted(
                [self.relaxation.estimate(side, *BRANCH_STEPS, enough) for side in cut.sides()]
            )
            gains = np.array([min(child.branch.bound, ceiling) - parent.branch.bound for child in children])
            self.gained[cut.variable] += gains / np.maximum(cut.shares, 0.1)
            self.tried[cut.variable] += 1
            if (score := np.prod(gains + 0.1 * gains.max() + 1e-9)) > best_score:
                best, best_score = children, score
            if self.tried[cut.variable] > TRUSTED_AFTER or self.control.over():
                break
        if not best:  # all is decided, so the branch holds one plan at most
            self.plans.append(self._plan_of(parent))
        return best

    def _expected_gains(self) -> Floats:
        """A variable that was never tried is thought as good as its kind, and a large booking better."""
        teu, slots = self.relaxation.problem.teu, len(self.tried) - len(self.relaxation.problem.teu)
        size, prior = np.concatenate([np.ones(slots), teu / teu.max()]), np.zeros(len(self.tried))
        overall = (self.gained.sum() + 1) / (2 * self.tried @ size + 1)
        for kind in (slice(slots), slice(slots, None)):
            typical = (self.gained[kind].sum() + 2 * overall) / (2 * self.tried[kind] @ size[kind] + 2)
            prior[kind] = OPTIMISM * typical * size[kind]
        return (self.gained + prior[:, None]) / (self.tried[:, None] + 1)

    def _side_of(self, parent: Estimate, enough: float, side: Branch) -> Estimate:
        """A side that still holds the parent's fractional plan has the parent's bound."""
        if side.fewest - 0.001 <= parent.runs.sum() <= side.most + 0.001:
            return replace(parent, branch=side, work=0)
        return self._converged(side, enough, FAR_ABOVE * parent.branch.bound)

    def _converged(self, branch: Branch, enough: float, far: float) -> Estimate:
        """Where trains are scarce, prices have far to go. So the ascent starts over while that pays."""
        reserve, work = (1 - CLIMBING_SHARE) * self.control.remaining(), 0
        for _ in range(MOST_CLIMBS):
            before, estimate = branch.bound, self.relaxation.estimate(branch, *ROOT_STEPS, enough)
            branch, work = estimate.branch, work + estimate.work
            is_settled = branch.bound <= before * (1 + WORTH_ANOTHER_CLIMB) or branch.bound > far
            if is_settled or not self._matters(branch.bound, enough) or self.control.remaining() < reserve:
                break
        return replace(estimate, work=work)

    def _counted(self, estimates: list[Estimate]) -> list[Estimate]:
        self.work += sum(estimate.work for estimate in estimates)
        return estimates

    def _keep(self, estimate: Estimate, enough: float) -> None:
        if self._matters(estimate.branch.bound, enough):
            heapq.heappush(self.open, Node(estimate.branch.bound, narrowed(self.relaxation, estimate, enough)))

    def _matters(self, bound: float, enough: float) -> bool:
        return bound < math.inf and self.relaxation.in_cents(bound) < enough

    def _plan_of(self, estimate: Estimate) -> Ints:
        problem = self.relaxation.problem
        return assignment_taking(problem, problem.candidates[estimate.items])
