"""The runs that the annealer is given: whole new plans, and regions of a plan with the rest held still.

No one setting suits every railway, so each run draws its own from a few that all do well.
"""

from dataclasses import replace

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.mip.timetable import cheapest_timetable
from toolkit.engines.problem import Flags
from toolkit.engines.railway.network import IDLE
from toolkit.engines.railway.problem import Railway, Solution
from toolkit.engines.railway.search.cooling import Parameters, Run
from toolkit.engines.railway.search.crossover import Scored

REGION_TRAINS = (6, 40)  # the fewest and the most
REGION_SWEEPS = (150, 300, 600)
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
    timetable = cheapest_timetable(problem, np.where(is_wanted, -4, 1 + 8 * needs_cargo[:, None]), control)
    return None if timetable is None else start._replace(timetable=timetable)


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
