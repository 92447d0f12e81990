"""The bound as the outer loop sees it: a tree kept in step with the incumbent, and its share of the work."""

import numpy as np

from toolkit.engines.control import Control, Score
from toolkit.engines.hybrid.bound.guides import guide_from
from toolkit.engines.hybrid.bound.node import SolvedNode
from toolkit.engines.hybrid.bound.parameters import BoundParameters
from toolkit.engines.hybrid.bound.relaxation import Relaxation
from toolkit.engines.hybrid.bound.timetable_tree import TimetableTree
from toolkit.engines.hybrid.bound.tree import Map, Tree
from toolkit.engines.hybrid.guide import Guide
from toolkit.engines.problem import Problem

FIRST_SHARE, MIN_SHARE, MAX_SHARE = 0.25, 0.1, 0.7  # of a round's work
ROOT_SHARE = 0.15  # of the time, after which the root is left as it is
MEMORY = 0.7  # the weight that a round keeps after each later one
WORTH_OF_SAVING = 2  # a cent off the incumbent's cost, against a cent on the bound
STALLED_SEARCH_GAIN = 0.15  # the share of the gap that even a stalled search is expected to close in the end
SAME_TRAINS_CHANCE = 0.4  # that a random guide has the incumbent's number of trains
LOW_BOUND_BIAS = 3  # the higher, the more often a random guide comes from near the top of the heap


class DualBound:
    """No plan that strands as little as the incumbent costs less than `cents`."""

    def __init__(self, problem: Problem, control: Control) -> None:
        self._problem, self._control = problem, control
        self._strandable = 0  # the tree bounds the plans that strand at most so many TEU
        self._share, self._work_due = FIRST_SHARE, 0.0
        self._recent = np.zeros((2, 2))  # rows for the tree and the search: cents gained, and work done
        self.cents = 0

    def start(self, incumbent: Score, map_nodes: Map) -> None:
        """With no cutoff as yet, so that the guides rule nothing out."""
        self._tree = Tree.from_root(self._relaxation(), self._control.share(ROOT_SHARE))
        self._tree.control, self._root = self._control, self._tree.open[0].solved
        self._root_guide = self._guide_from(self._root)
        if not self._control.over():
            self._tree.branch_root(map_nodes)
        self._child_guide = self._guide_from(self._tree.open[0].solved if self._tree.open else self._root)
        self._update(incumbent)

    def timetable_tree(self) -> TimetableTree:
        return TimetableTree.from_core(self._tree, self._root)

    @property
    def guide(self) -> Guide:
        """The root's better child, unless cargo strands: that child may drop a train when all are needed."""
        return self._root_guide if self._strandable else self._child_guide

    def random_guide(self, trains: int, rng: np.random.Generator) -> Guide:
        """From a promising open node, and now and then from one that runs so many trains."""
        nodes = [node.solved for node in self._tree.open]
        if self._strandable or not nodes:
            return self.guide
        if rng.random() < SAME_TRAINS_CHANCE:
            nodes = [solved for solved in nodes if abs(solved.timetable.sum() - trains) < 0.5] or nodes
        return self._guide_from(nodes[int(len(nodes) * rng.random() ** LOW_BOUND_BIAS)])

    def lend_subtrees(self, lanes: int, moves: int) -> list[Tree]:
        """One for each lane that the bound is due, but never for all. An overrun is paid for later."""
        self._work_due = min(self._work_due, moves) + self._share * lanes * moves
        due = min(lanes - 1, max(0, int(self._work_due / moves)))
        return self._tree.split(0 if self._tree.is_full() else due)

    def end_round(
        self, subtrees: list[Tree], incumbent: Score, saved: int, searched: int, work_left: float
    ) -> None:
        """Takes the subtrees back, after a round in which the search `saved` cents in `searched` moves."""
        (stranded, cost), before, work = incumbent, self.cents, sum(tree.work for tree in subtrees)
        if subtrees:
            self._tree.rejoin(subtrees)
        self._work_due -= work
        if stranded != self._strandable and (self._work_due >= 0 or work_left <= 0):
            self._start_new_tree(incumbent)
        self._update(incumbent)
        self._recent = MEMORY * self._recent + [[self.cents - before, work], [saved, searched]]
        self._revise_share(cost - self.cents, work_left)

    def _revise_share(self, gap: int, work_left: float) -> None:
        """The tree and the search share the work by how fast each has lately closed the gap."""
        gained, work = self._recent.T
        if work.all():
            tree_rate, search_rate = gained / work
            search_rate = WORTH_OF_SAVING * search_rate + STALLED_SEARCH_GAIN * max(1, gap) / max(1, work_left)
            self._share = float(np.clip(tree_rate / (tree_rate + search_rate), MIN_SHARE, MAX_SHARE))

    def _update(self, incumbent: Score) -> None:
        stranded, cost = incumbent
        if stranded <= self._strandable:
            self._tree.lower_cutoff(cost)
            self.cents = int(max(self.cents, self._tree.bound))

    def _start_new_tree(self, incumbent: Score) -> None:
        self._strandable, cost = incumbent
        self._tree = Tree.from_root(self._relaxation(), self._control, cost)
        self._work_due -= self._tree.work

    def _relaxation(self) -> Relaxation:
        return Relaxation(self._problem, self._strandable, self._control, BoundParameters())

    def _guide_from(self, solved: SolvedNode) -> Guide:
        return guide_from(self._problem, solved, float(self._root.timetable.sum()))
