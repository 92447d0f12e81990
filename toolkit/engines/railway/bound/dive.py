"""From a node's fractional timetable to a nearly whole one, with the cargo re-priced at every step.

Rounding a fractional timetable at once loses the trains that are spread thinly over several slots. Here each
round makes the workings that run much cheaper, and those that run little dearer, by more and more. That is
a concave penalty, linearised. Nothing is ever fixed, so a dive cannot reach a dead end.
"""

from copy import deepcopy
from dataclasses import dataclass

import numpy as np

from toolkit.engines.compiled import new_rng
from toolkit.engines.control import Control
from toolkit.engines.problem import Floats
from toolkit.engines.railway.bound.generation import Generation
from toolkit.engines.railway.bound.relaxation import Node
from toolkit.engines.railway.bound.tasks import Pace
from toolkit.engines.railway.bound.timetables import Timetables
from toolkit.engines.railway.problem import Railway
from toolkit.engines.railway.schedules import between

ROUNDS = 20
NEARLY_WHOLE = 0.1


@dataclass(frozen=True)
class DiveParameters:
    """`python -m benchmarks tune` derives them. Reach and stiffness are as for `Master.solve`."""

    first_pull: float = 0.032  # of what a trainload is worth
    last_pull: float = 0.59
    watershed: float = 0.4  # a working that runs more than this is pulled up
    sinking: float = 0.9  # the share that it loses near the end. A train that still runs a little is needed.
    noise: float = 0.056  # in each working's watershed, so that dives differ
    first_reach: float = 0.56
    last_reach: float = 1.8
    stiffness: float = 1.1


class Dive:
    """It works on a copy of the master, so that the proof can go on beside it."""

    def __init__(self, problem: Railway, generation: Generation, node: Node, allowance: int) -> None:
        self._problem, self._node, self._allowance = problem, node, allowance
        self._generation = deepcopy(generation, {id(problem): problem})

    def timetable(
        self, given: DiveParameters, work: float, rng: np.random.Generator, control: Control
    ) -> tuple[Floats, int]:
        """How far each slot is worked by each pool, and how much of the work that took."""
        problem, node, master = self._problem, self._node, self._generation.master
        master.restrict(Timetables(problem, node.allowed, node.counts), self._allowance, node.centre)
        master.rng[:] = new_rng(int(rng.integers(2**62)))
        slot, runs, pace = np.nonzero(problem.may_work)[0], node.runs, Pace(ROUNDS, work, control)
        watershed, surcharge = rng.normal(given.watershed, given.noise, len(slot)), np.zeros(len(slot))
        trainload = master.trainload_worth
        for progress in pace:
            pull = trainload * between(given.first_pull, given.last_pull, progress)
            level = watershed * (1 - given.sinking * progress**3)
            before, surcharge = surcharge, pull * (2 * level - runs - np.bincount(slot, runs)[slot])
            master.surcharge(surcharge - before)
            reach = between(given.first_reach, given.last_reach, progress)
            pace.run(self._generation.hasty_round(node.allowed, self._allowance, reach, given.stiffness))
            runs = master.runs
            if np.abs(runs - runs.round()).max() < NEARLY_WHOLE:
                break
        by_slot = np.zeros(problem.may_work.shape)
        by_slot[problem.may_work] = runs
        return by_slot, pace.spent
