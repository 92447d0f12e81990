"""Keeps the lower bound in step with the best plan, and decides how much of the work it deserves."""

import math

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.hybrid.attempts import Guide
from toolkit.engines.hybrid.relaxation import Relaxation
from toolkit.engines.hybrid.tree import Tree
from toolkit.engines.problem import Problem

WORTHWHILE_SHARE_OF_GAP = 0.2
LEAST_SHARE, MOST_SHARE = 0.08, 0.5  # of a round's work
Score = tuple[int, int]


class Proof:
    """`bound` holds for every plan that strands no more than the best one does."""

    def __init__(self, problem: Problem, control: Control) -> None:
        self._problem, self._control = problem, control
        self._strandable, self._share, self._credit = 0, MOST_SHARE, 0.0
        self._marked_bound, self._work_since_mark = 0, 0.0
        self.bound = 0
        self._tree = Tree.plant(Relaxation(problem, 0, control), control, math.inf)
        root = self._tree.open[0].estimate
        self._tree.grow(1, math.inf)  # the first cut settles the number of trains
        self.guide = Guide.of(problem, self._tree.open[0].estimate if self._tree.open else root)

    def random_guide(self, trains: int, rng: np.random.Generator) -> Guide:
        """From a promising open branch, or now and then from one with the best plan's number of trains."""
        estimates = [node.estimate for node in self._tree.open]
        if self._strandable or not estimates:
            return self.guide
        if rng.random() < 0.4:
            estimates = [each for each in estimates if abs(each.runs.sum() - trains) < 0.5] or estimates
        return Guide.of(self._problem, estimates[int(len(estimates) * rng.random() ** 3)])

    def parts_to_grow(self, lanes: int, moves: int) -> list[Tree]:
        """Trees for some of a round's lanes. One cut can overrun its lane by far, which is paid back later."""
        self._credit = min(self._credit, moves) + self._share * lanes * moves
        return self._tree.split(0 if self._tree.is_full() else max(0, int(self._credit / moves)))

    def enough(self, best: Score) -> float:
        """The cost at which a branch may be dropped."""
        return best[1] if best[0] <= self._strandable else math.inf

    def take_back(self, parts: list[Tree], best: Score, work_left: float) -> None:
        if parts:
            self._tree.rejoin(parts, self.enough(best))
        work = sum(part.work for part in parts)
        self._credit -= work
        self._work_since_mark += work
        if best[0] != self._strandable and (self._credit >= 0 or work_left <= 0):
            self._replant(best)
        self.update(best)
        # The tree gets more lanes while, at its recent pace, it would close a good part of the gap.
        if self._work_since_mark > 0:
            pace = (self.bound - self._marked_bound) / self._work_since_mark
            is_worthwhile = pace * work_left * MOST_SHARE > WORTHWHILE_SHARE_OF_GAP * (best[1] - self.bound)
            self._share = MOST_SHARE if is_worthwhile else max(LEAST_SHARE, self._share * 0.7)
            self._marked_bound, self._work_since_mark = self.bound, 0.0

    def update(self, best: Score) -> None:
        if best[0] <= self._strandable:
            self.bound = int(max(self.bound, self._tree.bound(best[1])))

    def _replant(self, best: Score) -> None:
        self._strandable = best[0]
        self._tree = Tree.plant(Relaxation(self._problem, best[0], self._control), self._control, best[1])
        self._credit -= self._tree.work
