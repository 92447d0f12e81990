"""Best-first branch, cut and price. The least bound among the open nodes holds for every plan."""

import heapq
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Self

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.hybrid.bound.branching import (
    BranchingDecision,
    best_decisions,
    branch_on_all_trains,
    fix_by_reduced_cost,
)
from toolkit.engines.hybrid.bound.node import Node, SolvedNode
from toolkit.engines.hybrid.bound.parameters import BoundParameters, Schedule
from toolkit.engines.hybrid.bound.pseudo_costs import PseudoCosts
from toolkit.engines.hybrid.bound.relaxation import Relaxation
from toolkit.engines.hybrid.bound.separation import (
    broken_capacity_cuts,
    broken_covers,
    broken_limits,
    with_rows_renewed,
)
from toolkit.engines.hybrid.bound.side_rows import SideRow
from toolkit.engines.problem import OFF_RAIL, Ints, assignment_taking

PATIENCE, FIRST_PATIENCE = 1, 6  # a node gets rounds of cuts until so many of them have not been worthwhile
MIN_GAP, MAX_GAP = 0.0005, 0.005  # in judging that, its gap is taken to lie within these shares of its bound
MAX_SOLVES = 6  # in which a node must settle
ROOT_TOLERANCE = 0.003  # of its bound

MAX_CREDITED_BOUND = 1.1  # times the parent's, since a child that holds no plan has an infinite bound
GAIN_FLOOR = 0.1  # of the larger gain is added to both, so that one gain of 0 does not zero their product
NODES_FOR_A_SUBTREE = 4  # with fewer, it might get only nodes that will never matter
MAX_OPEN_BYTES = 150 * 2**20

SEPARATORS = (broken_limits, broken_capacity_cuts, broken_covers)
Separator = Callable[[Relaxation, SolvedNode], list[SideRow]]
Map = Callable[[Callable[[Node], SolvedNode], Iterable[Node]], Iterable[SolvedNode]]


@dataclass(order=True)
class OpenNode:
    bound: float
    solved: SolvedNode = field(compare=False)
    patience: int = field(compare=False)


@dataclass
class Tree:
    """Throughout, `cutoff` is the cost to beat: a node whose bound reaches it is pruned."""

    relaxation: Relaxation
    control: Control
    open: list[OpenNode]  # a heap
    pseudo_costs: PseudoCosts
    cutoff: float = math.inf
    work: int = 0
    plans: list[Ints] = field(default_factory=list)  # those met on the way, each of which lowered the cutoff

    @classmethod
    def from_root(cls, relaxation: Relaxation, control: Control, cutoff: float = math.inf) -> Self:
        pseudo_costs = PseudoCosts.blank(relaxation.rail_slots, relaxation.problem.teu)
        tree = cls(relaxation, control, [], pseudo_costs, cutoff)
        root = tree._settled(relaxation.root(), ROOT_TOLERANCE)
        tree._push(root, FIRST_PATIENCE)
        return tree

    @property
    def bound(self) -> float:
        return min(self.cutoff, self.relaxation.in_cents(self.open[0].bound)) if self.open else self.cutoff

    def lower_cutoff(self, cutoff: float) -> None:
        self.cutoff = min(self.cutoff, cutoff)

    def take_plans(self) -> list[Ints]:
        plans, self.plans = self.plans, []
        return [np.where(plan < self.relaxation.rail_slots, plan, OFF_RAIL) for plan in plans]

    def is_full(self) -> bool:
        return sum(node.solved.nbytes for node in self.open) > MAX_OPEN_BYTES

    def split(self, lanes: int) -> list[Self]:
        """Deals the open nodes to subtrees that can grow side by side."""
        ranked = sorted(self.open)
        lanes = min(lanes, -(-len(ranked) // NODES_FOR_A_SUBTREE))
        return [
            type(self)(
                self.relaxation, self.control, ranked[lane::lanes], self.pseudo_costs.copy(), self.cutoff
            )
            for lane in range(lanes)
        ]

    def rejoin(self, subtrees: list[Self]) -> None:
        self.lower_cutoff(min(tree.cutoff for tree in subtrees))
        self.open = sorted(node for tree in subtrees for node in tree.open if self._survives(node.bound))
        self.pseudo_costs = self.pseudo_costs.merged([tree.pseudo_costs for tree in subtrees])

    def grow(self, work: float) -> Self:
        """Cuts or branches the node of least bound, again and again, until `work` is done."""
        until = self.work + work
        while self.work < until and self.bound < self.cutoff and not self.control.over():
            best = heapq.heappop(self.open)
            parent = fix_by_reduced_cost(self.relaxation, best.solved, self.cutoff)
            if self._is_decided(parent):
                continue
            if nodes := branch_on_all_trains(self.relaxation, parent):
                for node in nodes:
                    self._push(self._solve(node, self._parameters.from_afar), max(best.patience, PATIENCE))
            elif best.patience:
                self._cut(parent, best.patience)
            else:
                count = max(1, round(self._parameters.decisions_tried))
                decisions = best_decisions(self.relaxation, parent, self.pseudo_costs.estimates(), count)
                for child in self._reliability_branching(parent, decisions):
                    self._push(child, PATIENCE)
        return self

    def branch_root(self, map_nodes: Map) -> None:
        """On its number of trains, if that is fractional. The children are solved side by side."""
        if nodes := branch_on_all_trains(self.relaxation, self.open[0].solved):
            self.open = []
            for child in map_nodes(partial(self.relaxation.solve, schedule=self._parameters.from_afar), nodes):
                self._push(child, FIRST_PATIENCE)

    @property
    def _parameters(self) -> BoundParameters:
        return self.relaxation.parameters

    def _settled(self, node: Node, tolerance: float) -> SolvedNode:
        """Solved again and again, until it keeps the limits and its bound is near where it is heading."""
        solved = self._solve(node, self._parameters.from_afar)
        for _ in range(MAX_SOLVES):
            limits, doubt = broken_limits(self.relaxation, solved), abs(solved.estimate - solved.node.bound)
            is_settled = not limits and doubt <= tolerance * solved.node.bound
            if is_settled or self.control.over() or not self._survives(solved.node.bound):
                break
            solved = self._solve(with_rows_renewed(self.relaxation, solved, limits), self._parameters.from_afar)
        return solved

    def _is_decided(self, solved: SolvedNode) -> bool:
        """Whether the node holds one plan at most. If the fractional plan rounds to a plan, that is kept."""
        problem, items = self.relaxation.problem, solved.node.items
        choices = np.bincount(self.relaxation.sack.booking[items], minlength=len(problem.teu))
        is_decided = not choices.all() or len(items) == len(choices)
        taken = items if is_decided else items[solved.packed > 0.5]
        if len(taken) == len(choices):
            plan = assignment_taking(problem, problem.candidates[taken])
            if plan.min() >= 0 and problem.is_legal(plan) and (cost := problem.score(plan)[1]) < self.cutoff:
                self.plans.append(plan)
                self.cutoff = cost
        return is_decided

    def _cut(self, parent: SolvedNode, patience: int) -> None:
        before, solved = (
            parent.node.bound,
            self._solved_with_new_rows(parent, SEPARATORS, self._parameters.after_cuts),
        )
        gap = np.clip(self.cutoff - before, MIN_GAP * before, MAX_GAP * before)
        self._push(
            solved, patience - (solved.node.bound - before <= self._parameters.worthwhile_share * gap + 1)
        )

    def _solved_with_new_rows(
        self, parent: SolvedNode, separators: Iterable[Separator], schedule: Schedule
    ) -> SolvedNode:
        rows = [row for separator in separators for row in separator(self.relaxation, parent)]
        return self._solve(with_rows_renewed(self.relaxation, parent, rows), schedule)

    def _reliability_branching(
        self, parent: SolvedNode, decisions: list[BranchingDecision]
    ) -> list[SolvedNode]:
        """Tries decisions until one's pseudo-cost is reliable (after Achterberg, Koch and Martin, 2005)."""
        best: list[SolvedNode] = []
        best_score, before = -1.0, max(parent.estimate, parent.node.bound)
        most = max(0, min(self.cutoff - before, (MAX_CREDITED_BOUND - 1) * before + 1))
        for decision in decisions:
            children = [self._solve(node, self._parameters.trial) for node in decision.children()]
            gains = np.clip([max(child.estimate, child.node.bound) - before for child in children], 0, most)
            self.pseudo_costs.record(decision, gains)
            if (score := np.prod(gains + GAIN_FLOOR * gains.max() + 1e-9)) > best_score:
                best, best_score = children, score
            if (
                self.pseudo_costs.trials[decision.variable] > self._parameters.reliable_after
                or self.control.over()
            ):
                break
        return best

    def _solve(self, node: Node, schedule: Schedule) -> SolvedNode:
        solved = self.relaxation.solve(node, schedule)
        self.work += solved.work
        return solved

    def _push(self, solved: SolvedNode, patience: int) -> None:
        if self._survives(solved.node.bound):
            reduced = fix_by_reduced_cost(self.relaxation, solved, self.cutoff)
            heapq.heappush(self.open, OpenNode(solved.node.bound, reduced, patience))

    def _survives(self, bound: float) -> bool:
        return bound < math.inf and self.relaxation.in_cents(bound) < self.cutoff
