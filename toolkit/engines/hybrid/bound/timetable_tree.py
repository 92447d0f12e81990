"""A tree that looks for timetables, and proves nothing. It is for weeks whose bookings can go at any time.

There, which trains run is a puzzle that the annealer solves badly, while a relaxation with whole trains costs
nearly what a plan does. So this tree branches on slots alone, in a core of the problem, and dives for leaves.
"""

import heapq
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from toolkit.engines.hybrid.bound.branching import (
    CLEARLY_FRACTIONAL,
    best_slot_decisions,
    branch_on_all_trains,
    fix_by_reduced_cost,
)
from toolkit.engines.hybrid.bound.columns import FIXED_OFF, FIXED_ON, FREE
from toolkit.engines.hybrid.bound.node import SolvedNode
from toolkit.engines.hybrid.bound.parameters import Schedule
from toolkit.engines.hybrid.bound.pseudo_costs import PseudoCosts
from toolkit.engines.hybrid.bound.relaxation import Relaxation
from toolkit.engines.hybrid.bound.separation import TRACE, broken_covers, broken_limits
from toolkit.engines.hybrid.bound.tree import OpenNode, Tree
from toolkit.engines.problem import run_starts

CORE_SLOTS, FEWEST_CORE_SLOTS = 2.0, 30  # for each slot that has a fraction of a train, and in all
CORE_ITEMS = 15  # for each booking
DECISIONS_TRIED = 2
STEP = Schedule(6, 0.1, 0.03)
DIVE_SHARE = 0.3  # of the work
SURE, BATCH = 0.96, 0.2  # a step of a dive runs each train so sure, and this share of the doubtful ones
LEAF_TOLERANCE = 0.0001  # of its bound
NEAR_BEST = 1.001  # a timetable that is dearer by this factor may still be the easier to load


@dataclass
class TimetableTree(Tree):
    leaves: list[SolvedNode] = field(default_factory=list)  # each has a whole timetable
    dive_credit: float = 0.0  # work

    @classmethod
    def from_core(cls, tree: Tree, root: SolvedNode) -> Self:
        pseudo_costs = PseudoCosts.blank(len(root.timetable), tree.relaxation.problem.teu)
        return cls(
            tree.relaxation,
            tree.control,
            [OpenNode(root.node.bound, _core(tree.relaxation, root), 0)],
            pseudo_costs,
            tree.cutoff,
        )

    def grow(self, work: float) -> Self:
        until = self.work + work
        while self.work < until and self.bound < self.cutoff and not self.control.over():
            before, parent = self.work, self._refined(heapq.heappop(self.open).solved)
            if not parent:
                continue
            for child in self._children(parent):
                self._push(child, 0)
            self.dive_credit += DIVE_SHARE * (self.work - before)
            if self.dive_credit > 0:
                before = self.work
                self._dive(parent)
                self.dive_credit -= (1 - DIVE_SHARE) * (self.work - before)
        return self

    def _refined(self, solved: SolvedNode) -> SolvedNode | None:
        """None if that settles the node, by its bound or as a leaf."""
        solved = self._solved_with_new_rows(solved, (broken_limits, broken_covers), STEP)
        if not self._survives(max(solved.node.bound, solved.estimate)):
            return None
        if self._is_leaf(solved):
            self._keep_leaf(solved)
            return None
        return fix_by_reduced_cost(self.relaxation, solved, self.cutoff)

    def _children(self, parent: SolvedNode) -> list[SolvedNode]:
        if nodes := branch_on_all_trains(self.relaxation, parent):
            return [self._solve(node, self._parameters.from_afar) for node in nodes]
        return self._reliability_branching(
            parent, best_slot_decisions(parent, self.pseudo_costs.estimates(), DECISIONS_TRIED)
        )

    def _dive(self, solved: SolvedNode | None) -> None:
        """Runs the surest trains, step by step, until the timetable is whole or too dear."""
        while solved and not self.control.over():
            fixed, timetable = solved.node.fixed.copy(), solved.timetable
            fraction = timetable * (fixed[: len(timetable)] == FREE)
            doubtful = np.where(fraction < SURE, fraction, 0)
            if fraction.max() <= TRACE:
                break
            surest = np.argsort(-doubtful, kind="stable")[: max(1, int(BATCH * doubtful.sum()))]
            fixed[surest[doubtful[surest] > TRACE]] = FIXED_ON
            fixed[np.flatnonzero(fraction >= SURE)] = FIXED_ON
            solved = self._refined(self._solve(solved.node.restricted(fixed=fixed), self._parameters.trial))

    def _is_leaf(self, solved: SolvedNode) -> bool:
        running = solved.timetable > 0.5
        has_room = self.relaxation.problem.capacity[: len(running)][running].sum() >= self.relaxation.rail_teu
        return has_room and bool((np.abs(solved.timetable - running) < CLEARLY_FRACTIONAL).all())

    def _keep_leaf(self, solved: SolvedNode) -> None:
        fixed = solved.node.fixed.copy()
        fixed[: len(solved.timetable)] = np.where(solved.timetable > 0.5, FIXED_ON, FIXED_OFF)
        leaf = self._settled(solved.node.restricted(fixed=fixed), LEAF_TOLERANCE)
        if max(leaf.estimate, leaf.node.bound) < self.cutoff:
            self.leaves.append(leaf)
            self.lower_cutoff(NEAR_BEST * max(leaf.estimate, leaf.node.bound))


def _core(relaxation: Relaxation, root: SolvedNode) -> SolvedNode:
    """The slots of least value, and each booking's items there that lose least."""
    node, in_use = root.node, root.timetable > TRACE
    ranked = np.argsort(np.where(in_use, -np.inf, root.value[: len(in_use)]), kind="stable")
    fixed = node.fixed.copy()
    beyond = ranked[max(FEWEST_CORE_SLOTS, int(CORE_SLOTS * in_use.sum())) :]
    fixed[beyond[fixed[beyond] == FREE]] = FIXED_OFF
    value = root.value.clip(0)[node.item_slot]
    loss = root.item_reduced_cost - np.where(value < np.inf, value, 0)
    loss = np.select([fixed[node.item_slot] == FIXED_OFF, root.packed > 0], [np.inf, -np.inf], loss)
    booking = relaxation.sack.booking[node.items]
    order = np.lexsort((loss, booking))
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order)) - run_starts(booking, len(root.worth))[booking[order]]
    return root.restricted((rank < CORE_ITEMS) | (node.item_slot >= len(in_use)), fixed)
