"""Keeps the lower bound in step with the best plan, and decides how much of the work it deserves."""

import math

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.hybrid.guide import Guide
from toolkit.engines.hybrid.relaxation import Relaxation
from toolkit.engines.hybrid.tree import Map, Tree
from toolkit.engines.problem import Problem

FIRST_SHARE, LEAST_SHARE, MOST_SHARE = 0.12, 0.05, 0.6  # of a round's work
MEMORY = 0.7  # the weight that a round keeps after each later one
WORTH_OF_SAVING = 2  # a cheaper plan, against a higher bound
HOPE = 0.15  # of the gap, which even a stalled search may yet close
Score = tuple[int, int]


class Proof:
    """`bound` holds for every plan that strands no more than the best one does."""

    def __init__(self, problem: Problem, control: Control, best: Score, each: Map) -> None:
        self._problem, self._control = problem, control
        self._strandable, self._share, self._credit = 0, FIRST_SHARE, 0.0
        self._recent = np.zeros((2, 2))  # the gain and the work of the tree, and of the search
        self.bound = 0
        self._tree = Tree.plant(Relaxation(problem, 0, control), control, math.inf)
        root = self._tree.open[0].estimate
        self._tree.grow(1, math.inf, each)  # the first cut settles the number of trains
        self._root_guide = Guide.of(problem, root)
        self._cut_guide = Guide.of(problem, self._tree.open[0].estimate if self._tree.open else root)
        self._update(best)

    @property
    def guide(self) -> Guide:
        """Where cargo strands, the first cut may have gone to fewer trains, when every train is needed."""
        return self._root_guide if self._strandable else self._cut_guide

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

    def take_back(self, parts: list[Tree], best: Score, saved: int, searched: int, work_left: float) -> None:
        """Ends a round in which the search `saved` so many cents, in `searched` moves."""
        before, work = self.bound, sum(part.work for part in parts)
        if parts:
            self._tree.rejoin(parts, self.enough(best))
        self._credit -= work
        if best[0] != self._strandable and (self._credit >= 0 or work_left <= 0):
            self._replant(best)
        self._update(best)
        self._recent = MEMORY * self._recent + [[self.bound - before, work], [saved, searched]]
        if self._recent[:, 1].all():  # the work is shared by how fast each has lately closed the gap
            rising, falling = self._recent[:, 0] / self._recent[:, 1]
            falling = WORTH_OF_SAVING * falling + HOPE * max(1, best[1] - self.bound) / max(1, work_left)
            self._share = float(np.clip(rising / (rising + falling), LEAST_SHARE, MOST_SHARE))

    def _update(self, best: Score) -> None:
        if best[0] <= self._strandable:
            self.bound = int(max(self.bound, self._tree.bound(best[1])))

    def _replant(self, best: Score) -> None:
        self._strandable = best[0]
        self._tree = Tree.plant(Relaxation(self._problem, best[0], self._control), self._control, best[1])
        self._credit -= self._tree.work
