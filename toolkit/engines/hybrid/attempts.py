"""The ways of looking for a plan: quickly, afresh from a fractional plan, and by redoing a stretch of one.

No one setting suits every week, so each attempt draws its own from a few that all do well.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.hybrid.cooling import Run, cool
from toolkit.engines.hybrid.relaxation import Estimate, fair_shares
from toolkit.engines.hybrid.stretches import stretch_of
from toolkit.engines.problem import NO_ROAD, OFF_RAIL, Flags, Floats, Ints, Problem

FIRST_SWEEPS = 200
OPTIONS_PER_BOOKING = (4, 6, 12, 30)
FRESH_HEATS, FRESH_ADDS_TRAINS_FROM = (0.7, 1.0, 1.0, 1.6), (0.4, 1.0, 1.0)
STRETCH_HEATS, STRETCH_ADDS_TRAINS_FROM = (0.5, 1.0, 1.0, 2.0), (0.0, 0.4, 1.0, 1.0, 1.0)
CHANCE_OF_A_TRAIN_FEWER = 0.5


@dataclass(frozen=True)
class Guide:
    """What a bound says of the problem."""

    runs: Floats
    prices: Floats
    regret: Floats  # of each option

    @classmethod
    def of(cls, problem: Problem, estimate: Estimate) -> Self:
        real = estimate.items < len(problem.candidates)  # the rest are items of the imaginary stranding slot
        regret = np.full(len(problem.candidates), np.inf)
        regret[problem.candidates[estimate.items[real]]] = estimate.regret[real]
        return cls(estimate.runs[: len(problem.slot_cost)], estimate.branch.duals.prices, regret)

    def likely_options(self, problem: Problem, per_booking: float) -> Flags:
        """The options of least regret, about so many a booking, and all on the fractional timetable."""
        possible = np.isfinite(self.regret)
        share = per_booking * len(problem.teu) / max(1, int(possible.sum()))
        threshold = np.quantile(self.regret[possible], share) if share < 1 else np.inf
        return possible & ((self.regret <= threshold) | (self.runs > 0.3)[problem.option_slot])


def first_plan(problem: Problem, start: Ints | None, seed: int, control: Control) -> Ints:
    """A quick plan with no bound to guide it. It mends `start`, if there is one."""
    if start is None:
        start = np.full(len(problem.teu), OFF_RAIL)
        spread = (problem.teu / np.diff(problem.option_start))[problem.option_booking]
        demand = np.bincount(problem.option_slot, spread, len(problem.slot_cost))
        running = _rounded(np.minimum(1, 1.1 * demand / np.maximum(1, problem.capacity)), 0.5)
    else:
        running = problem.running(start)
    return cool(
        Run(problem, running, start, fair_shares(problem), FIRST_SWEEPS, seed, adds_trains_from=0), control
    )


def fresh_plan(problem: Problem, best: Ints, guide: Guide, moves: int, seed: int, control: Control) -> Ints:
    rng = np.random.default_rng(seed)
    allowed = guide.likely_options(problem, rng.choice(OPTIONS_PER_BOOKING))
    allowed |= ~np.logical_or.reduceat(allowed, problem.option_start[:-1])[problem.option_booking]
    part, runs = problem.keeping(allowed), guide.runs
    if (spare := problem.running(best).sum() - runs.sum()) > 1.5:  # the bound's count has been out of reach
        runs = _topped_up(runs, round(runs.sum() + spare * rng.uniform(0.2, 0.9)))
    run = Run(
        part,
        _rounded(runs, rng.random()) & part.usable,
        np.full(len(best), OFF_RAIL),
        guide.prices,
        sweeps=max(1, moves // len(best)),
        seed=seed,
        heat=float(rng.choice(FRESH_HEATS)),
        adds_trains_from=rng.choice(FRESH_ADDS_TRAINS_FROM),
        stranding_share=_stranding_share(problem, best, rng),
    )
    return cool(run, control)


def redone_stretch(
    problem: Problem, plan: Ints, guide: Guide, trains: int, moves: int, seed: int, control: Control
) -> Ints:
    """The plan with a random stretch of so many trains annealed again."""
    rng = np.random.default_rng(seed)
    allowed = guide.likely_options(problem, rng.choice(OPTIONS_PER_BOOKING))
    stretch = stretch_of(problem, plan, _random_slots(problem, plan, trains, rng), allowed)
    part, start = stretch.problem, stretch.inward(plan)
    if not len(start):
        return plan
    run = Run(
        part,
        _less_a_light_train(part, start, rng)
        if rng.random() < CHANCE_OF_A_TRAIN_FEWER
        else part.running(start),
        start,
        guide.prices[stretch.bookings],
        sweeps=max(1, moves // len(start)),
        seed=seed,
        heat=float(rng.choice(STRETCH_HEATS)),
        adds_trains_from=rng.choice(STRETCH_ADDS_TRAINS_FROM),
        stranding_share=_stranding_share(part, start, rng),
    )
    return stretch.outward(cool(run, control), plan)


def _less_a_light_train(problem: Problem, plan: Ints, rng: np.random.Generator) -> Flags:
    """The plan's timetable, less one train if the others could hold all that must go by rail."""
    running, loads = problem.running(plan), problem.loads(plan)
    noisy_loads = loads + rng.random(len(loads)) * problem.capacity / 2
    light = np.argmin(np.where(running & ~problem.committed, noisy_loads, np.inf))
    room = problem.capacity[running].sum() - problem.capacity[light]
    running[light] &= room < problem.teu[problem.road_cost == NO_ROAD].sum()
    return running


def _stranding_share(problem: Problem, plan: Ints, rng: np.random.Generator) -> float:
    """At its usual price, stranding freezes the search. So where cargo strands, most runs price it lower."""
    return 10 ** rng.uniform(-2.5, -1.2) if problem.score(plan)[0] and rng.random() < 0.8 else 1.0


def _random_slots(problem: Problem, plan: Ints, size: int, rng: np.random.Generator) -> slice:
    trains = np.flatnonzero(problem.running(plan))
    if len(trains) <= size:
        return slice(0, len(problem.slot_cost))
    # Drawing beyond both ends gives the first and last trains their fair share of stretches.
    first = int(np.clip(rng.integers(-size // 3, len(trains) - size + size // 3 + 1), 0, len(trains) - size))
    edges = np.concatenate([[-1], trains, [len(problem.slot_cost)]])
    return slice(int(edges[first]) + 1, int(edges[first + size + 1]))


def _topped_up(runs: Floats, trains: int) -> Floats:
    headroom = (1 - runs) * (runs > 0.01)
    return runs + headroom * min(1, (trains - runs.sum()) / max(headroom.sum(), 1e-9))


def _rounded(runs: Floats, offset: float) -> Flags:
    """Whole trains, with every stretch of time keeping its fractional count to within one."""
    total, runs = runs.sum(), np.where(runs > 0.97, 1, np.where(runs < 0.01, 0, runs))
    part = (runs > 0) & (runs < 1)
    if part.any() and abs(total - round(total)) < 0.25:
        runs[part] *= max(0, 1 + (round(total) - runs.sum()) / runs[part].sum())
    return np.diff(np.floor(np.concatenate([[0], np.cumsum(runs)]) + offset)) > 0
