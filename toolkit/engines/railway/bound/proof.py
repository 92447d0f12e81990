"""Best-first branch and bound, kept in step with the best plan."""

import math
from bisect import insort
from functools import cached_property
from operator import attrgetter

import numpy as np

from toolkit.engines.control import Control, Score
from toolkit.engines.railway.bound.ascent import move_multipliers
from toolkit.engines.railway.bound.branching import children
from toolkit.engines.railway.bound.guide import Guide
from toolkit.engines.railway.bound.off_rail import leave_off_rail
from toolkit.engines.railway.bound.packing import count_aboard, pack_trains
from toolkit.engines.railway.bound.relaxation import Node, Relaxation, Schedule, Task
from toolkit.engines.railway.problem import Railway

KERNELS = (pack_trains, count_aboard, leave_off_rail, move_multipliers)
ROOT_SCHEDULES = (Schedule(30, 1, 0.03), Schedule(100, 0.5, 0.01), Schedule(200, 0.1, 0.002))
CHILD_SCHEDULE = Schedule(100, 0.05, 0.002)


class Proof:
    """`bound` is in cents, and holds for every plan that strands no more than the best one does."""

    def __init__(self, problem: Railway, control: Control) -> None:
        self._problem, self._control = problem, control
        self._best: Score = (-1, 0)
        self._open: list[Node] = []  # in order of bound
        self._task: Task[None] = self._grow()
        self._credit = 0
        self.bound, self.is_finished = 0, False

    def improve(self, best: Score, work: int) -> None:
        """Does about `work` microseconds of work. What one call overruns, the next leaves out."""
        if best[0] != self._best[0]:  # the tree was pruned against plans that strand more
            self._task, self.is_finished = self._grow(), False
        self._best, self._credit = best, self._credit + work
        while self._credit > 0 and not self.is_finished and not self._control.over():
            spent = next(self._task, None)
            self._credit -= self._credit if spent is None else spent
            self.is_finished = spent is None
        self.bound = min(self.bound, best[1])
        self.is_finished |= self.bound == best[1]

    def guide(self, rng: np.random.Generator) -> Guide:
        """From an open node, and most often one of low bound. Before any work, no train runs in it."""
        nodes = self._open or [self._relaxation.root()]
        return self._relaxation.guide(nodes[int(len(nodes) * rng.random() ** 3)])

    @cached_property
    def _relaxation(self) -> Relaxation:
        return Relaxation(self._problem, self._control)

    def _grow(self) -> Task[None]:
        self._open = [self._relaxation.root()]
        for schedule in ROOT_SCHEDULES:
            yield from self._replace_lowest([self._open[0]], schedule)
        while self.bound < self._best[1] and (sides := children(self._problem, self._open[0])):
            yield from self._replace_lowest(sides, CHILD_SCHEDULE)

    def _replace_lowest(self, nodes: list[Node], schedule: Schedule) -> Task[None]:
        bounded = []
        for node in nodes:
            bounded.append((yield from self._relaxation.ascend(node, schedule, *self._best)))
        del self._open[0]
        for node in bounded:
            insort(self._open, node, key=attrgetter("bound"))
        self.bound = max(self.bound, math.ceil(min(self._open[0].bound, self._best[1])))
