"""Best-first branch and bound. The least bound among the open nodes holds for every plan."""

import heapq
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.hybrid.bound.ascent import Schedule
from toolkit.engines.hybrid.bound.branching import (
    INTEGRALITY_TOLERANCE,
    best_decisions,
    branch_on_trains,
    fix_by_reduced_cost,
)
from toolkit.engines.hybrid.bound.pseudo_costs import PseudoCosts
from toolkit.engines.hybrid.bound.relaxation import Node, NodeRelaxation, Relaxation
from toolkit.engines.problem import Ints, assignment_taking

LONG_ASCENT = Schedule(160, 0.05, 0.0005)  # for the root, and for a new number of trains
SHORT_ASCENT = Schedule(60, 0.02, 0.001)
MAX_ASCENTS, WORTH_ANOTHER_ASCENT = 14, 0.002  # in one node, and the relative gain that earns the next
ASCENT_SHARE = 0.07  # of the time left, after which no further ascent starts
FAR_ABOVE = 1.03  # times its parent's bound, a node is unlikely to matter

DECISIONS_TRIED = 5
MAX_CREDITED_BOUND = 1.1  # times the parent's, since a child that holds no plan has an infinite bound
GAIN_FLOOR = 0.1  # of the larger gain is added to both, so that one gain of 0 does not zero their product
MAX_OPEN_BYTES, BYTES_PER_ENTRY = 200 * 2**20, 24  # a node has an entry for each item and each variable

Map = Callable[[Callable[[Node], NodeRelaxation], Iterable[Node]], Iterable[NodeRelaxation]]


@dataclass(order=True)
class OpenNode:
    bound: float
    solved: NodeRelaxation = field(compare=False)


@dataclass
class Tree:
    """Throughout, `cutoff` is the cost to beat: a node whose bound reaches it is pruned."""

    relaxation: Relaxation
    control: Control
    open: list[OpenNode]  # a heap
    pseudo_costs: PseudoCosts
    work: int = 0
    leaves: list[Ints] = field(default_factory=list)  # the assignments met on the way, which may be illegal

    @classmethod
    def from_root(cls, relaxation: Relaxation, control: Control, cutoff: float) -> "Tree":
        tree = cls(relaxation, control, [], PseudoCosts.blank(relaxation.problem))
        (root,) = tree._charged([tree._converged(relaxation.root(), cutoff, math.inf)])
        tree._push(root, cutoff)
        return tree

    def bound(self, cutoff: float) -> float:
        return min(cutoff, self.relaxation.in_cents(self.open[0].bound)) if self.open else cutoff

    def is_full(self) -> bool:
        entries = sum(len(node.solved.items) + len(self.pseudo_costs.trials) for node in self.open)
        return BYTES_PER_ENTRY * entries > MAX_OPEN_BYTES

    def split(self, lanes: int) -> list["Tree"]:
        """Deals the open nodes to subtrees that can grow side by side."""
        ranked = sorted(self.open)
        return [
            Tree(self.relaxation, self.control, ranked[lane::lanes], self.pseudo_costs.copy())
            for lane in range(min(lanes, len(ranked)))
        ]

    def rejoin(self, subtrees: list["Tree"], cutoff: float) -> None:
        self.open = sorted(
            node for tree in subtrees for node in tree.open if self._survives(node.bound, cutoff)
        )
        self.pseudo_costs = self.pseudo_costs.merged([tree.pseudo_costs for tree in subtrees])

    def grow(self, work: float, cutoff: float, map_nodes: Map = map) -> "Tree":
        """Branches on the node of least bound, again and again, until `work` is done."""
        until = self.work + work
        while self.work < until and self.bound(cutoff) < cutoff and not self.control.over():
            parent = fix_by_reduced_cost(self.relaxation, heapq.heappop(self.open).solved, cutoff)
            for child in self._children(parent, cutoff, map_nodes):
                self._push(child, cutoff)
        return self

    def _children(self, parent: NodeRelaxation, cutoff: float, map_nodes: Map) -> list[NodeRelaxation]:
        if nodes := branch_on_trains(parent):
            return self._charged(list(map_nodes(partial(self._solve_train_range, parent, cutoff), nodes)))
        children = self._reliability_branching(parent, cutoff)
        if not children:  # all is decided, so the node holds one plan at most
            problem = self.relaxation.problem
            self.leaves.append(assignment_taking(problem, problem.candidates[parent.items]))
        return children

    def _reliability_branching(self, parent: NodeRelaxation, cutoff: float) -> list[NodeRelaxation]:
        """Tries decisions until one's pseudo-cost is reliable (after Achterberg, Koch and Martin, 2005)."""
        best: list[NodeRelaxation] = []
        best_score = -1.0
        ceiling = min(cutoff, MAX_CREDITED_BOUND * parent.node.bound + 1)
        for decision in best_decisions(self.relaxation, parent, self.pseudo_costs.estimates(), DECISIONS_TRIED):
            children = self._charged(
                [self.relaxation.solve(node, SHORT_ASCENT, cutoff) for node in decision.children()]
            )
            gains = np.array([min(child.node.bound, ceiling) - parent.node.bound for child in children])
            self.pseudo_costs.record(decision, gains)
            if (score := np.prod(gains + GAIN_FLOOR * gains.max() + 1e-9)) > best_score:
                best, best_score = children, score
            if self.pseudo_costs.is_reliable(decision.variable) or self.control.over():
                break
        return best

    def _solve_train_range(self, parent: NodeRelaxation, cutoff: float, child: Node) -> NodeRelaxation:
        """A child that still holds the parent's fractional plan has the parent's bound."""
        trains = parent.timetable.sum()
        if child.min_trains - INTEGRALITY_TOLERANCE <= trains <= child.max_trains + INTEGRALITY_TOLERANCE:
            return replace(parent, node=child, work=0)
        return self._converged(child, cutoff, FAR_ABOVE * parent.node.bound)

    def _converged(self, node: Node, cutoff: float, high_enough: float) -> NodeRelaxation:
        """Where trains are scarce, multipliers have far to go. So the ascent is repeated while that pays."""
        reserve, work = (1 - ASCENT_SHARE) * self.control.remaining(), 0
        for _ in range(MAX_ASCENTS):
            before, solved = node.bound, self.relaxation.solve(node, LONG_ASCENT, cutoff)
            node, work = solved.node, work + solved.work
            is_settled = node.bound <= before * (1 + WORTH_ANOTHER_ASCENT) or node.bound > high_enough
            if is_settled or not self._survives(node.bound, cutoff) or self.control.remaining() < reserve:
                break
        return replace(solved, work=work)

    def _charged(self, relaxations: list[NodeRelaxation]) -> list[NodeRelaxation]:
        """Adds their work to the tree's, and passes them on."""
        self.work += sum(solved.work for solved in relaxations)
        return relaxations

    def _push(self, solved: NodeRelaxation, cutoff: float) -> None:
        if self._survives(solved.node.bound, cutoff):
            reduced = fix_by_reduced_cost(self.relaxation, solved, cutoff)
            heapq.heappush(self.open, OpenNode(solved.node.bound, reduced))

    def _survives(self, bound: float, cutoff: float) -> bool:
        return bound < math.inf and self.relaxation.in_cents(bound) < cutoff
