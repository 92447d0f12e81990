"""Whole new plans: a quick one, and those annealed from the bound's fractional timetable.

No one setting suits every week, so each restart draws its own from a few that all do well.
"""

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.hybrid.guide import Guide
from toolkit.engines.hybrid.search.cooling import Run, cool, random_stranding_factor
from toolkit.engines.hybrid.search.polishing import repair
from toolkit.engines.hybrid.search.rounding import rounded, topped_up
from toolkit.engines.hybrid.valuation import fair_shares
from toolkit.engines.limits import within_limits
from toolkit.engines.problem import OFF_RAIL, Floats, Ints, Problem

QUICK_SWEEPS = 200
QUICK_CAPACITY = 1.1  # TEU of capacity that the quick timetable offers for each TEU of demand
HEATS, ADDS_TRAINS_FROM = (0.7, 1.0, 1.0, 1.4), (0.1, 0.1, 0.6, 0.9)
REPAIR_SHARE = 0.4  # of a restart's moves, which it may spend again on stranded bookings

# Where the incumbent runs many more trains than the guide, the guide's number may be out of reach.
MANY_EXTRA_TRAINS = 1.5
TOP_UP_CHANCE, TOP_UP_RANGE = 0.6, (0.2, 0.9)  # that a restart then adds trains, and what share of the extra


def quick_start(problem: Problem, start: Ints | None, rng: np.random.Generator, control: Control) -> Ints:
    """A short run with no bound to guide it. It begins at `start`, if there is one, which may be illegal."""
    if start is None:
        start = np.full(len(problem.teu), OFF_RAIL)
        running = within_limits(problem, rounded(_timetable_by_demand(problem), offset=0.5))
    else:
        running = problem.running(start)
    run = Run(problem, running, start, fair_shares(problem), QUICK_SWEEPS, adds_trains_from=None)
    return cool(run, rng, control)


def restart(
    problem: Problem,
    incumbent: Ints,
    guide: Guide,
    moves: int,
    is_first: bool,
    rng: np.random.Generator,
    control: Control,
) -> Ints:
    """Anneals the guide's core problem, from a random rounding of its timetable and empty trains."""
    core, timetable = _core_problem(problem, guide, rng), guide.timetable
    extra_trains = problem.running(incumbent).sum() - timetable.sum()
    if extra_trains > MANY_EXTRA_TRAINS and not is_first and rng.random() < TOP_UP_CHANCE:
        timetable = topped_up(timetable, round(timetable.sum() + extra_trains * rng.uniform(*TOP_UP_RANGE)))
    run = Run(
        core,
        within_limits(core, rounded(timetable, rng.random()) & core.usable),
        np.full(len(incumbent), OFF_RAIL),
        guide.multipliers,
        sweeps=max(1, moves // len(incumbent)),
        heat=float(rng.choice(HEATS)),
        adds_trains_from=rng.choice(ADDS_TRAINS_FROM),
        stranding_factor=random_stranding_factor(problem, incumbent, rng),
    )
    annealed, (tolerated, _) = cool(run, rng, control), problem.score(incumbent)
    return repair(problem, annealed, guide.multipliers, tolerated, REPAIR_SHARE * moves, rng, control)


def _timetable_by_demand(problem: Problem) -> Floats:
    """The fractional trains that it would take if each booking were spread evenly over its options."""
    spread = (problem.teu / np.diff(problem.option_start))[problem.option_booking]
    demand = np.bincount(problem.option_slot, spread, len(problem.slot_cost))
    return np.minimum(1, QUICK_CAPACITY * demand / np.maximum(1, problem.capacity))


def _core_problem(problem: Problem, guide: Guide, rng: np.random.Generator) -> Problem:
    """Only the core options, except that a booking with none of them keeps all its own."""
    in_core = guide.core_options(problem, rng)
    has_any = np.logical_or.reduceat(in_core, problem.option_start[:-1])
    return problem.keeping(in_core | ~has_any[problem.option_booking])
