"""The runs that the annealer is given: whole new plans, and regions of a plan with the rest held still.

No one setting suits every railway, so each run draws its own from a few that all do well.
"""

from dataclasses import replace

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.mip.timetable import cheapest_timetable
from toolkit.engines.problem import Flags, Floats, Ints
from toolkit.engines.railway.network import IDLE
from toolkit.engines.railway.problem import Railway, Solution
from toolkit.engines.railway.schedules import between
from toolkit.engines.railway.search.cooling import Run
from toolkit.engines.railway.search.crossover import Scored
from toolkit.engines.railway.search.parameters import Parameters

WANTED_TRAIN, OTHER_TRAIN, TRAIN_THAT_NEEDS_CARGO = -4, 1, 9  # their costs, in mending a timetable
REGION_TRAINS = (10, 50)  # the fewest and the most
REGION_SWEEPS = (90, 500)  # while a plan gains easily, and once it is nearly stale
ROUNDED_UP_FROM, ROUNDING_NODES = 0.35, 10
CHANCE_OF_A_LINE = 0.7  # that a region keeps to one terminal's routes, or to one route where there are no sets
CHANCE_OF_OTHER_TRAINS = 0.35  # that a run is pushed towards more trains or fewer
CHANCE_OF_MORE = 0.7  # if so. Trains are more easily cancelled than added.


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


def fresh_run(
    problem: Railway, start: Solution, best: Scored | None, sweeps: int, rng: np.random.Generator
) -> Run:
    return Run(start, sweeps, problem.usable, stranding_share=_stranding_share(best, rng))


def guided_run(problem: Railway, run: Run, runs: Floats, control: Control) -> Run:
    """From a timetable that can run, near a fractional one. Failing that, it is `run` as it was.

    The timetable is held at first, because trains that are still empty would be cancelled at once.
    """
    if (timetable := _rounded(problem, runs, control)) is None:
        return run
    start, given = run.start._replace(timetable=timetable), run.parameters
    return replace(run, start=start, heat=given.guided_heat, settling=given.settling)


def _rounded(problem: Railway, runs: Floats, control: Control) -> Ints | None:
    nearest = np.where(runs.max(axis=1) > 0.5, runs.argmax(axis=1), IDLE)
    if problem.can_run(nearest):
        return nearest
    if control.seconds:  # the run must be left some time
        control = replace(control, seconds=control.seconds - control.remaining() / 2)
    return cheapest_timetable(problem, np.round(1000 * (ROUNDED_UP_FROM - runs)), control, ROUNDING_NODES)


def regional_run(
    problem: Railway, plan: Scored, staleness: float, given: Parameters, rng: np.random.Generator
) -> Run:
    """`staleness` goes from 0 to 1 as runs fail to gain."""
    step = (1 if problem.network is None else 2) * (1 if rng.random() < CHANCE_OF_MORE else -1)
    return Run(
        plan.solution,
        round(between(*REGION_SWEEPS, staleness)),
        _random_region(problem, plan.solution, rng),
        given,
        heat=between(given.least_heat, given.most_heat, rng.random()),
        trains_added=step if rng.random() < CHANCE_OF_OTHER_TRAINS else None,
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
