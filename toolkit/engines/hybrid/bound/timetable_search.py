"""The timetable tree as the outer loop sees it: its lanes, and the timetables that it has found."""

import numpy as np

from toolkit.engines.control import Score
from toolkit.engines.hybrid.bound.guides import guide_from
from toolkit.engines.hybrid.bound.node import SolvedNode
from toolkit.engines.hybrid.bound.timetable_tree import TimetableTree
from toolkit.engines.hybrid.guide import Guide
from toolkit.engines.problem import Problem

SHARE = 0.5  # of the lanes, for as long as it has nodes
LEAVES_KEPT, BEST_BIAS = 8, 2  # the higher, the more often the best leaf is loaded again


class TimetableSearch:
    def __init__(self, problem: Problem, tree: TimetableTree) -> None:
        self._problem, self._tree = problem, tree
        self._leaves: dict[bytes, SolvedNode] = {}  # by timetable, the cheapest first
        self._loaded: set[bytes] = set()

    @property
    def has_news(self) -> bool:
        return not self._loaded.issuperset(self._leaves)

    def lend_subtrees(self, lanes: int) -> list[TimetableTree]:
        return self._tree.split(0 if self._tree.is_full() else int(SHARE * lanes))

    def end_round(self, subtrees: list[TimetableTree], incumbent: Score) -> None:
        stranded, cost = incumbent
        if not stranded:
            self._tree.lower_cutoff(cost)
        if subtrees:
            self._tree.rejoin(subtrees)
        found = {(leaf.timetable > 0.5).tobytes(): leaf for tree in subtrees for leaf in tree.leaves}
        ranked = sorted((found | self._leaves).items(), key=lambda entry: entry[1].estimate)
        self._leaves = {key: leaf for key, leaf in ranked[:LEAVES_KEPT] if leaf.estimate < self._tree.cutoff}

    def next_guide(self, rng: np.random.Generator) -> Guide | None:
        """The best timetable that has not been loaded, or else a random one. None could beat the incumbent."""
        if not (keys := list(self._leaves)):
            return None
        again = keys[int(len(keys) * rng.random() ** BEST_BIAS)]
        key = next((key for key in keys if key not in self._loaded), again)
        self._loaded.add(key)
        return guide_from(self._problem, self._leaves[key], fewest_trains=0)
