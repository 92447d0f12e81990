"""Best-first branch and bound, kept in step with the best plan."""

import math
from bisect import insort
from functools import cached_property
from operator import attrgetter

import numpy as np

from toolkit.engines.control import Control, Score
from toolkit.engines.railway.bound.branching import Branching
from toolkit.engines.railway.bound.columns import add_off_rail_columns, add_train_columns, set_profits_to_beat
from toolkit.engines.railway.bound.descent import descend, refresh
from toolkit.engines.railway.bound.dive import Dive
from toolkit.engines.railway.bound.off_rail import leave_off_rail
from toolkit.engines.railway.bound.packing import pack_trains
from toolkit.engines.railway.bound.relaxation import LEAST_REACH, Node, Relaxation
from toolkit.engines.railway.bound.tasks import FEWEST_ROUNDS, Pace, Task
from toolkit.engines.railway.problem import Railway

KERNELS = (
    pack_trains,
    leave_off_rail,
    add_train_columns,
    add_off_rail_columns,
    set_profits_to_beat,
    descend,
    refresh,
)
WARMING_ROUNDS = 18
ROUNDS = 8  # that the lowest node gets at a time
SETTLED = 0.1  # a node is branched on once further rounds promise less than this share of its gap
WIDEST_GAP = 0.015  # of the bound. Any more is likelier to be the plan's fault.
MOST_OPEN_BYTES, MOST_DIVE_BYTES = 200 * 2**20, 120 * 2**20


class Proof:
    """`bound` is in cents, and holds for every plan that strands no more than the best one does."""

    def __init__(self, problem: Railway, control: Control) -> None:
        self._problem, self._control = problem, control
        self._best: Score = (-1, 0)
        self._open: list[Node] = []  # in order of bound
        self._task, self._credit = self._grow(), 0
        self.bound, self.is_finished = 0, False
        self.cheapest_dive = math.inf  # the least work for which one is worth making. It is known once warm.

    def warm_up(self, best: Score, work: float) -> int:
        """Brings the root's duals near their best, before the first `improve`. Returns the work done."""
        pace = Pace(WARMING_ROUNDS, work, self._control)
        self._open, self._best = [self._relaxation.warm_root(best, pace)], best
        if pace.rounds_done and self._relaxation.generation.size <= MOST_DIVE_BYTES:
            self.cheapest_dive = FEWEST_ROUNDS * pace.spent / pace.rounds_done
        return pace.spent

    def improve(self, best: Score, work: int) -> None:
        """Does about `work` microseconds of work. What one call overruns, the next leaves out."""
        if best[0] != self._best[0]:  # the tree was pruned against a plan that strands more, and may cost less
            self._task, self.is_finished = self._grow(), False
        self._best, self._credit = best, min(0, self._credit) + work
        while self._credit > 0 and not self.is_finished and not self._control.over():
            spent = next(self._task, None)
            self._credit, self.is_finished = self._credit - (spent or 0), spent is None
        self.bound = min(self.bound, best[1])
        self.is_finished |= self.bound == best[1]

    def dive(self, rng: np.random.Generator) -> Dive:
        """From an open node, and most often one of low bound. It aims to strand less than the best plan."""
        promising = max(1, sum(node.bound < self._best[1] for node in self._open))
        node = self._open[int(promising * rng.random() ** 3)]
        allowance = int(rng.random() * (self._best[0] - self._problem.unavoidably_stranded))
        return Dive(self._problem, self._relaxation.generation, node, allowance)

    @cached_property
    def _relaxation(self) -> Relaxation:
        return Relaxation(self._problem)

    def _grow(self) -> Task[None]:
        self._open, branching = [self._relaxation.root(*self._open[:1])], Branching(self._problem)
        while self.bound < self._best[1] and (nodes := self._successors(self._open[0], branching)):
            raised = []
            for node in nodes:
                raised.append((yield from self._relaxation.ascend(node, ROUNDS, self._best)))
            branching.learn(self._open.pop(0), raised)
            for node in raised:
                insort(self._open, node, key=attrgetter("bound"))
            self.bound = max(self.bound, math.ceil(min(self._open[0].bound, self._best[1])))

    def _successors(self, node: Node, branching: Branching) -> list[Node]:
        """The node itself while more rounds would pay, and then its children."""
        gap = min(self._best[1] - node.bound, WIDEST_GAP * node.bound + 1)
        if node.promise - max(node.value, node.bound) > SETTLED * gap and node.reach > LEAST_REACH:
            return [node]
        return branching.children(node) if len(self._open) * node.size < MOST_OPEN_BYTES else []
