"""The runs that the annealer is given: whole new plans, and regions of a plan with the rest held still.

No one setting suits every railway, so each run draws its own from a few that all do well.
"""

from dataclasses import replace

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.mip.timetable import cheapest_timetable
from toolkit.engines.problem import Flags, Floats
from toolkit.engines.railway.network import IDLE
from toolkit.engines.railway.problem import Railway, Solution
from toolkit.engines.railway.search.cooling import Parameters, Run
from toolkit.engines.railway.search.crossover import Scored

WANTED_TRAIN, OTHER_TRAIN, TRAIN_THAT_NEEDS_CARGO = -4, 1, 9  # their costs, in mending a timetable
REGION_TRAINS = (6, 40)  # the fewest and the most
REGION_SWEEPS = (150, 300, 600)
ROUNDED_UP_FROM, ROUNDING_NODES = (0.3, 0.7), 10
HEATS = (0.1, 0.3, 1.0)
CHANCE_OF_A_LINE = 0.7  # that a region keeps to one terminal's routes, or to one route where there are no sets
CHANCE_OF_OTHER_TRAINS = 0.4  # that a run is pushed towards more trains or fewer


def workable_start(problem: Railway, start: Solution | None, control: Control) -> Solution | None:
    """With the nearest timetable that can run, if there is one."""
    start = start or problem.all_off_rail()
    if problem.can_run(start.timetable):
        return start
    is_wanted = start.timetable[:, None] == np.arange(problem.room.shape[1])
    needs_cargo = (problem.min_load > 0) & (start.timetable == IDLE)
    cost = np.where(
        is_wanted, WANTED_TRAIN, np.where(needs_cargo, TRAIN_THAT_NEEDS_CARGO, OTHER_TRAIN)[:, None]
    )
    timetable = cheapest_timetable(problem, cost, control)
    return None if timetable is None else start._replace(timetable=timetable)


def rounded_start(
    problem: Railway, start: Solution, runs: Floats, rng: np.random.Generator, control: Control
) -> Solution:
    """With a timetable that can run, near a fractional one. Failing that, it is `start` as it was."""
    threshold = rng.uniform(*ROUNDED_UP_FROM, runs.shape)
    timetable = cheapest_timetable(problem, np.round(1000 * (threshold - runs)), control, ROUNDING_NODES)
    return start if timetable is None else start._replace(timetable=timetable)


def fresh_run(
    problem: Railway, start: Solution, best: Scored | None, sweeps: int, rng: np.random.Generator
) -> Run:
    return Run(start, sweeps, problem.usable, stranding_share=_stranding_share(best, rng))


def regional_run(problem: Railway, plan: Scored, rng: np.random.Generator) -> Run:
    usual, heat = Parameters(), float(rng.choice(HEATS))
    step = 1 if problem.network is None else 2
    return Run(
        plan.solution,
        int(rng.choice(REGION_SWEEPS)),
        _random_region(problem, plan.solution, rng),
        replace(usual, first_temperature=heat * usual.first_temperature),
        trains_added=int(rng.choice([-step, step])) if rng.random() < CHANCE_OF_OTHER_TRAINS else None,
        stranding_share=_stranding_share(plan, rng),
    )


def _stranding_share(plan: Scored | None, rng: np.random.Generator) -> float:
    """At its usual price, stranding freezes the search. So where cargo strands, many runs price it lower."""
    return 10 ** rng.uniform(-2.5, -1.2) if plan and plan.score[0] and rng.random() < 0.5 else 1.0


def _random_region(problem: Railway, solution: Solution, rng: np.random.Generator) -> Flags:
    """A stretch of time on some routes."""
    centre = rng.choice(np.flatnonzero(problem.usable))
    on_line = _line_of(problem, centre, rng) if rng.random() < CHANCE_OF_A_LINE else problem.usable
    distance = np.abs(problem.slot_minute - problem.slot_minute[centre])
    nearest = np.sort(distance[on_line & (solution.timetable != IDLE)])
    trains = round(np.exp(rng.uniform(*np.log(REGION_TRAINS))))
    return on_line & (distance <= (nearest[trains] if trains < len(nearest) else np.inf))


def _line_of(problem: Railway, slot: int, rng: np.random.Generator) -> Flags:
    if (network := problem.network) is None:
        return problem.slot_route == problem.slot_route[slot]
    ends = network.node_terminal[network.tail], network.node_terminal[network.head]
    terminal = ends[rng.integers(2)][slot]
    return (ends[0] == terminal) | (ends[1] == terminal)
