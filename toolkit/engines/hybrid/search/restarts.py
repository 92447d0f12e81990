"""Whole new plans: a quick one, and those annealed from the bound's fractional timetable.

No one setting suits every week, so each restart draws its own from a few that all do well.
"""

import math

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.hybrid.guide import Guide
from toolkit.engines.hybrid.search.cooling import Run, cool, random_stranding_factor
from toolkit.engines.hybrid.search.polishing import repair
from toolkit.engines.hybrid.search.rounding import rounded, topped_up
from toolkit.engines.hybrid.valuation import fair_shares
from toolkit.engines.limits import within_limits
from toolkit.engines.problem import OFF_RAIL, Floats, Ints, Problem

QUICK_SWEEPS = 100
QUICK_CAPACITY = 1.1  # TEU of capacity that the quick timetable offers for each TEU of demand
HEATS, ADDS_TRAINS_FROM = (0.7, 1.0, 1.0, 1.4), (0.1, 0.1, 0.6, 0.9)
LOADING_HEATS = (0.1, 0.2, 0.5)
REPAIR_SHARE = 0.4  # of a restart's moves, which it may spend again on stranded bookings

ANNEALING_SHARE = 0.85  # of the time left, so that a run which falls short can still be repaired

# A run of so many sweeps can be trusted to pack this share more trains than the relaxation runs.
SPARE_TRAINS, AT_SWEEPS, SPARE_TRAINS_DECAY = 0.03, 100, 0.6  # the share falls by this power of the sweeps
MANY_EXTRA_TRAINS, TOP_UP_RANGE = 1.5, (0.2, 1.0)  # a bold run takes a share of so many more than its guide
DISTRUST_CHANCE = 0.3  # that it measures the extra by the incumbent alone, in case the relaxation is far out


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
    is_cautious: bool,
    rng: np.random.Generator,
    control: Control,
) -> Ints:
    """Anneals the guide's core problem, from a random rounding of its timetable and empty trains."""
    core, timetable = core_problem(problem, guide, rng), guide.timetable
    sweeps = max(1, moves // len(incumbent))
    if (extra := _extra_trains(problem, incumbent, guide, sweeps, is_cautious, rng)) > 0.5:
        timetable = topped_up(timetable, round(timetable.sum() + extra))
    run = Run(
        core,
        within_limits(core, rounded(timetable, rng.random()) & core.usable),
        np.full(len(incumbent), OFF_RAIL),
        guide.multipliers,
        sweeps,
        heat=float(rng.choice(HEATS)),
        adds_trains_from=rng.choice(ADDS_TRAINS_FROM),
        stranding_factor=random_stranding_factor(problem, incumbent, rng),
    )
    annealed = cool(run, rng, control.share(ANNEALING_SHARE))
    return repair(problem, annealed, guide.multipliers, incumbent, REPAIR_SHARE * moves, rng, control)


def load(
    problem: Problem, incumbent: Ints, guide: Guide, moves: int, rng: np.random.Generator, control: Control
) -> Ints:
    """Anneals the cargo of a guide whose trains are all whole."""
    core, nowhere = core_problem(problem, guide, rng), np.full(len(incumbent), OFF_RAIL)
    run = Run(
        core,
        guide.timetable > 0.5,
        nowhere,
        guide.multipliers,
        max(1, moves // len(incumbent)),
        float(rng.choice(LOADING_HEATS)),
    )
    annealed = cool(run, rng, control.share(ANNEALING_SHARE))
    return repair(problem, annealed, guide.multipliers, incumbent, REPAIR_SHARE * moves, rng, control)


def _extra_trains(
    problem: Problem, incumbent: Ints, guide: Guide, sweeps: int, is_cautious: bool, rng: np.random.Generator
) -> float:
    """Over the guide's number, which a short run often cannot pack."""
    safe = math.ceil(guide.fewest_trains * (1 + SPARE_TRAINS * (AT_SWEEPS / sweeps) ** SPARE_TRAINS_DECAY))
    known = int(problem.running(incumbent).sum())
    enough = known if not is_cautious and rng.random() < DISTRUST_CHANCE else min(safe, known)
    extra = enough - float(guide.timetable.sum())
    return extra if is_cautious else extra * rng.uniform(*TOP_UP_RANGE) * (extra > MANY_EXTRA_TRAINS)


def _timetable_by_demand(problem: Problem) -> Floats:
    """The fractional trains that it would take if each booking were spread evenly over its options."""
    spread = (problem.teu / np.diff(problem.option_start))[problem.option_booking]
    demand = np.bincount(problem.option_slot, spread, len(problem.slot_cost))
    return np.minimum(1, QUICK_CAPACITY * demand / np.maximum(1, problem.capacity))


def core_problem(problem: Problem, guide: Guide, rng: np.random.Generator) -> Problem:
    """Only the core options, except that a booking with none of them keeps all its own."""
    in_core = guide.core_options(problem, rng)
    has_any = np.logical_or.reduceat(in_core, problem.option_start[:-1])
    return problem.keeping(in_core | ~has_any[problem.option_booking])
