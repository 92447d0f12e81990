"""The bound as the outer loop sees it: a tree kept in step with the incumbent, and its share of the work."""

import math

import numpy as np

from toolkit.engines.control import Control, Score
from toolkit.engines.hybrid.bound.relaxation import NodeRelaxation, Relaxation
from toolkit.engines.hybrid.bound.tree import Map, Tree
from toolkit.engines.hybrid.guide import Guide
from toolkit.engines.problem import Problem

FIRST_SHARE, MIN_SHARE, MAX_SHARE = 0.12, 0.05, 0.6  # of a round's work
MEMORY = 0.7  # the weight that a round keeps after each later one
WORTH_OF_SAVING = 2  # a cent off the incumbent's cost, against a cent on the bound
STALLED_SEARCH_GAIN = 0.15  # the share of the gap that even a stalled search is expected to close in the end
SAME_TRAINS_CHANCE = 0.4  # that a random guide has the incumbent's number of trains
LOW_BOUND_BIAS = 3  # the higher, the more often a random guide comes from near the top of the heap


class DualBound:
    """No plan that strands as little as the incumbent costs less than `cents`."""

    def __init__(self, problem: Problem, control: Control, incumbent: Score, map_nodes: Map) -> None:
        self._problem, self._control = problem, control
        self._strandable = 0  # the tree bounds the plans that strand at most so many TEU
        self._share, self._work_due = FIRST_SHARE, 0.0
        self._recent = np.zeros((2, 2))  # rows for the tree and the search: cents gained, and work done
        self.cents = 0
        self._tree = Tree.from_root(Relaxation(problem, 0, control), control, math.inf)
        root = self._tree.open[0].solved
        self._tree.grow(1, math.inf, map_nodes)  # one branching, which is on the number of trains
        self._root_guide = _guide_from(problem, root)
        self._child_guide = _guide_from(problem, self._tree.open[0].solved if self._tree.open else root)
        self._update(incumbent)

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
        return _guide_from(self._problem, nodes[int(len(nodes) * rng.random() ** LOW_BOUND_BIAS)])

    def cutoff(self, incumbent: Score) -> float:
        """The bound at which a node is pruned. There is none if the incumbent strands more than the tree."""
        stranded, cost = incumbent
        return cost if stranded <= self._strandable else math.inf

    def lend_subtrees(self, lanes: int, moves: int) -> list[Tree]:
        """One for each of a round's lanes that the bound is due. A lane that overruns is paid for later."""
        self._work_due = min(self._work_due, moves) + self._share * lanes * moves
        return self._tree.split(0 if self._tree.is_full() else max(0, int(self._work_due / moves)))

    def end_round(
        self, subtrees: list[Tree], incumbent: Score, saved: int, searched: int, work_left: float
    ) -> None:
        """Takes the subtrees back, after a round in which the search `saved` cents in `searched` moves."""
        (stranded, cost), before, work = incumbent, self.cents, sum(tree.work for tree in subtrees)
        if subtrees:
            self._tree.rejoin(subtrees, self.cutoff(incumbent))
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
            self.cents = int(max(self.cents, self._tree.bound(cost)))

    def _start_new_tree(self, incumbent: Score) -> None:
        self._strandable, cost = incumbent
        relaxation = Relaxation(self._problem, self._strandable, self._control)
        self._tree = Tree.from_root(relaxation, self._control, cost)
        self._work_due -= self._tree.work


def _guide_from(problem: Problem, solved: NodeRelaxation) -> Guide:
    real = solved.items < len(problem.candidates)  # the rest are items of the imaginary stranding slot
    reduced_cost = np.full(len(problem.candidates), np.inf)
    reduced_cost[problem.candidates[solved.items[real]]] = solved.item_reduced_cost[real]
    return Guide(solved.timetable[: len(problem.slot_cost)], solved.node.multipliers.booking, reduced_cost)
