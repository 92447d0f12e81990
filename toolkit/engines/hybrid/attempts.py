"""Whole new plans: a quick one, and those annealed from a bound's fractional timetable.

No one setting suits every week, so each attempt draws its own from a few that all do well.
"""

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.hybrid.cooling import Run, cool, random_stranding_share
from toolkit.engines.hybrid.guide import Guide, rounded, topped_up
from toolkit.engines.hybrid.polishing import mended
from toolkit.engines.hybrid.relaxation import fair_shares
from toolkit.engines.limits import within_limits
from toolkit.engines.problem import OFF_RAIL, Ints, Problem

FIRST_SWEEPS = 200
HEATS, ADDS_TRAINS_FROM = (0.7, 1.0, 1.0, 1.4), (0.1, 0.1, 0.6, 0.9)
CHANCE_OF_MORE_TRAINS = 0.6
MENDING_SHARE = 0.4  # of an attempt's moves, which it may spend again


def first_plan(problem: Problem, start: Ints | None, rng: np.random.Generator, control: Control) -> Ints:
    """A quick plan with no bound to guide it. It mends `start`, if there is one."""
    if start is None:
        start = np.full(len(problem.teu), OFF_RAIL)
        spread = (problem.teu / np.diff(problem.option_start))[problem.option_booking]
        demand = np.bincount(problem.option_slot, spread, len(problem.slot_cost))
        runs = np.minimum(1, 1.1 * demand / np.maximum(1, problem.capacity))
        running = within_limits(problem, rounded(runs, 0.5))
    else:
        running = problem.running(start)
    run = Run(problem, running, start, fair_shares(problem), FIRST_SWEEPS, adds_trains_from=None)
    return cool(run, rng, control)


def fresh_plan(
    problem: Problem,
    best: Ints,
    guide: Guide,
    moves: int,
    is_first: bool,
    rng: np.random.Generator,
    control: Control,
) -> Ints:
    allowed = guide.likely_options(problem, rng)
    allowed |= ~np.logical_or.reduceat(allowed, problem.option_start[:-1])[problem.option_booking]
    part, runs = problem.keeping(allowed), guide.runs
    spare = problem.running(best).sum() - runs.sum()
    bound_is_hard_to_reach = spare > 1.5 and not is_first
    if bound_is_hard_to_reach and rng.random() < CHANCE_OF_MORE_TRAINS:
        runs = topped_up(runs, round(runs.sum() + spare * rng.uniform(0.2, 0.9)))
    run = Run(
        part,
        within_limits(part, rounded(runs, rng.random()) & part.usable),
        np.full(len(best), OFF_RAIL),
        guide.prices,
        sweeps=max(1, moves // len(best)),
        heat=float(rng.choice(HEATS)),
        adds_trains_from=rng.choice(ADDS_TRAINS_FROM),
        stranding_share=random_stranding_share(problem, best, rng),
    )
    tolerated = problem.score(best)[0]
    return mended(
        problem, cool(run, rng, control), guide.prices, tolerated, MENDING_SHARE * moves, rng, control
    )
