"""The Lagrangian bound of one node of the tree, raised by a proximal bundle method.

Each round packs every train at the master's duals, which gives a bound and new columns, and then solves the
master for the next duals. They are held near the centre, which moves only when the bound there was beaten.
"""

import math
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from toolkit.engines.control import Score
from toolkit.engines.problem import Flags, Floats
from toolkit.engines.railway.bound.generation import Generation
from toolkit.engines.railway.bound.tasks import Pace, Task
from toolkit.engines.railway.bound.timetables import Count, Timetables
from toolkit.engines.railway.problem import Railway
from toolkit.engines.railway.schedules import between

NODES_WHEN_FAR, NODES_WHEN_CLOSE, NODES_IN_A_PROOF = 5000, 25_000, 400_000  # of each train's search
CLOSE = 0.01  # the share of the bound that is still promised
FIRST_REACH, LEAST_REACH, MOST_REACH = 0.3, 0.005, 1.0
REACH_GROWTH, REACH_SHRINKAGE = 1.2, 0.8
DOUBT = 0.1  # the centre's value may be an overestimate, so each failure to beat it lowers it by this share
WARMING_REACH, WARMING_STIFFNESS = (0.4, 0.15), 3.0
WORK_PER_ASCENT = 4000
ROUNDING_ERROR = 1e-11


@dataclass(frozen=True)
class Node:
    """The plans that obey some decisions, and how far their bound has been raised."""

    allowed: Flags  # by working
    counts: tuple[Count, ...]
    centre: Floats
    runs: Floats  # by working
    reach: float = FIRST_REACH
    bound: float = 0.0
    value: float = -math.inf  # the estimate at the centre
    promise: float = math.inf  # what another round may reach

    @property
    def size(self) -> int:
        """In bytes."""
        return self.centre.nbytes + self.runs.nbytes + 2000


class Trial(NamedTuple):
    """What some duals gave."""

    estimate: float
    bound: float
    duals: Floats
    rises: Floats  # by working, the least that running it would add to the bound


@dataclass
class Stride:
    """How far the duals may move. It grows while they beat the centre's value, and shrinks when they fail."""

    reach: float
    to_beat: float
    proved: float  # at the centre

    def accepts(self, trial: Trial) -> bool:
        if trial.estimate > self.to_beat:
            self.reach = min(MOST_REACH, self.reach * REACH_GROWTH)
            self.to_beat, self.proved = trial.estimate, trial.bound
            return True
        self.reach = max(LEAST_REACH, self.reach * REACH_SHRINKAGE)
        self.to_beat = max(self.proved, self.to_beat - DOUBT * (self.to_beat - trial.estimate))
        return False


class Relaxation:
    def __init__(self, problem: Railway) -> None:
        self._problem, self.generation = problem, Generation(problem)
        self._master, self._trains = self.generation.master, self.generation.trains

    def root(self, like: Node | None = None) -> Node:
        """With no decisions. It may start from where another node's ascent has come to."""
        duals, nothing = self._master.first_duals(), np.zeros(len(self._trains.of_working))
        if like is None:
            return Node(nothing == 0, (), duals, nothing)
        return Node(nothing == 0, (), like.centre[: len(duals)], like.runs)

    def warm_root(self, best: Score, pace: Pace) -> Node:
        """One whose duals have had some hasty rounds."""
        node, master, allowance = self.root(), self._master, best[0] - self._problem.unavoidably_stranded
        master.restrict(Timetables(self._problem, node.allowed, ()), allowance, node.centre)
        for progress in pace:
            reach = between(*WARMING_REACH, progress)
            pace.run(self.generation.hasty_round(node.allowed, allowance, reach, WARMING_STIFFNESS))
        return replace(node, centre=master.rows.centre.copy(), runs=master.runs)

    def ascend(self, node: Node, rounds: int, best: Score) -> Task[Node]:
        """The node after so many more rounds, less the workings that no plan better than `best` can have.

        A new root gets one round, at its first duals. That gives a quick bound, and a value to beat.
        """
        master, allowance = self._master, best[0] - self._problem.unavoidably_stranded
        timetables = Timetables(self._problem, node.allowed, node.counts)
        master.restrict(timetables, allowance, node.centre)
        yield WORK_PER_ASCENT
        trials, stride = list[Trial](), Stride(node.reach, node.value, min(node.value, node.bound))
        promise, is_new_root = math.inf, node.value == -math.inf
        nodes = NODES_WHEN_CLOSE if node.promise < (1 + CLOSE) * node.bound else NODES_WHEN_FAR
        for _ in range(1 if is_new_root else rounds):
            if not is_new_root:
                promise = yield from master.solve(stride.reach)
            trials.append((yield from self._try(node, timetables, allowance, nodes)))
            if trials[-1].bound > best[1] - 1:
                return replace(node, bound=trials[-1].bound)
            promised_rise = promise - stride.to_beat
            if stride.accepts(trials[-1]):
                master.recentre()
                promise = stride.to_beat + promised_rise  # the next step may gain as much again
        highest = max(trials, key=attrgetter("estimate"))
        if highest.estimate - max(node.bound, highest.bound) > max(1, (promise - highest.estimate) / 2):
            master.rows.dual[:] = highest.duals  # a longer search there gains more than further rounds would
            highest = yield from self._try(node, timetables, allowance, NODES_IN_A_PROOF)
            trials.append(highest)
            stride.to_beat = highest.estimate
        proved = max(trials, key=attrgetter("bound"))
        return replace(
            node,
            allowed=node.allowed & ~(proved.bound + proved.rises >= best[1]),
            centre=master.rows.centre.copy(),
            runs=node.runs if is_new_root else master.runs,
            reach=stride.reach,
            bound=max(node.bound, proved.bound),
            value=stride.to_beat,
            promise=promise,
        )

    def _try(self, node: Node, timetables: Timetables, allowance: int, nodes: int) -> Task[Trial]:
        """Evaluates the Lagrangian at the master's duals, and gives the master the loads that were found."""
        trains, packing, duals = self._trains, self.generation.packing, self._master.rows.dual.copy()
        multipliers, off_rail = yield from self.generation.price(node.allowed, allowance, nodes)
        values = (self._problem.slot_cost[trains.slot] - packing.estimate)[trains.of_working]
        timetable, reduced_costs = yield from timetables.cheapest(values)
        prices = multipliers.box * self._problem.lot_boxes
        estimate = prices.sum() + timetable - off_rail
        # A train that may earn more than was found lowers the bound, once that outweighs its reduced cost.
        unproved = (packing.profit - packing.estimate)[trains.of_working]
        shortfall = (unproved - reduced_costs.clip(0))[node.allowed].clip(0).sum()
        error = ROUNDING_ERROR * (np.abs(prices).sum() + np.abs(values).sum() + off_rail)
        return Trial(estimate, estimate - shortfall - error, duals, (reduced_costs - unproved).clip(0))
