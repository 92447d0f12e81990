"""Raising the Lagrangian bound by deflected subgradient steps (Camerini, Fratta and Maffioli, 1975).

A weighted mean of the steps' relaxed solutions serves as a fractional plan, much as in the volume algorithm
(Barahona and Anbil, 2000).
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from toolkit.engines.compiled import kernel, routine, step
from toolkit.engines.hybrid.bound.knapsack import Knapsack
from toolkit.engines.hybrid.bound.lagrangian import (
    Lagrangian,
    Multipliers,
    RelaxedSolution,
    evaluate,
    zero_multipliers,
)
from toolkit.engines.problem import Floats

DEFLECTION = 0.8  # the share of a step's direction that comes from the step before
SQUARE_SMOOTHING = 0.05  # the latest step's share in the mean square of the unserved TEU
RECENCY = 4  # step k weighs k to this power in the means
BOOKING_STEP, LIMIT_STEP, COMMON_STEP, WEIGHT = range(4)  # the columns of a table of steps


class Schedule(NamedTuple):
    """Step sizes that shrink geometrically, as shares of a typical multiplier."""

    steps: int
    first_size: float
    last_size: float


class Ascent(NamedTuple):
    """What one step hands to the next. The sums are weighted, and become means once the ascent ends."""

    direction: Multipliers  # the deflected subgradient
    multiplier_sum: Multipliers
    timetable_sum: Floats
    packed_sum: Floats  # for each item
    unserved: Floats  # the moving mean, and mean square, of the TEU that the relaxed solutions leave unserved


def new_ascent(lagrangian: Lagrangian, items: int) -> Ascent:
    return Ascent(
        direction=zero_multipliers(lagrangian),
        multiplier_sum=zero_multipliers(lagrangian),
        timetable_sum=np.zeros(len(lagrangian.fixed)),
        packed_sum=np.zeros(items),
        unserved=np.zeros(2),
    )


def step_table(schedule: Schedule, typical_multiplier: float, typical_teu: float) -> Floats:
    """A row for each step. A booking's step is scaled later, by its own `Lagrangian.step_scale`."""
    return _unscaled_steps(schedule) * [1, typical_multiplier, typical_multiplier / typical_teu, 1]


@cache
def _unscaled_steps(schedule: Schedule) -> Floats:
    sizes = np.geomspace(schedule.first_size, schedule.last_size, schedule.steps)
    return np.column_stack([sizes, sizes, sizes, np.arange(1.0, schedule.steps + 1) ** RECENCY])


@routine
def _deflect(direction: Floats, subgradient: Floats) -> None:
    for at in range(len(direction)):
        direction[at] += (1 - DEFLECTION) * (subgradient[at] - direction[at])


@step
def _add_to_sums(
    sack: Knapsack, multipliers: Multipliers, relaxed: RelaxedSolution, ascent: Ascent, weight: float
) -> None:
    for booking in range(len(multipliers.booking)):
        ascent.multiplier_sum.booking[booking] += weight * multipliers.booking[booking]
    for limit in range(len(multipliers.limit)):
        ascent.multiplier_sum.limit[limit] += weight * multipliers.limit[limit]
    for slot in range(len(relaxed.timetable)):
        ascent.timetable_sum[slot] += weight * relaxed.timetable[slot]
        for at in range(relaxed.size[slot] if relaxed.timetable[slot] else 0):
            ascent.packed_sum[relaxed.packed[sack.start[slot] + at]] += weight


@step
def _common_direction(
    lagrangian: Lagrangian, multipliers: Multipliers, subgradient: Multipliers, ascent: Ascent
) -> float:
    """Which way, from -1 to 1, all the bookings' multipliers should move together, by so much a TEU.

    With the number of trains fixed, the bound is nearly flat in that direction, and plain steps would take
    thousands of iterations along it. Dividing the slope by its root mean square keeps the pace up.
    """
    unserved = 0.0
    for booking in range(len(multipliers.booking)):
        if (
            subgradient.booking[booking] < 0
            or multipliers.booking[booking] < lagrangian.max_multiplier[booking]
        ):
            unserved += subgradient.booking[booking] * lagrangian.teu[booking]
    ascent.unserved[0] += (1 - DEFLECTION) * (unserved - ascent.unserved[0])
    ascent.unserved[1] += SQUARE_SMOOTHING * (unserved * unserved - ascent.unserved[1])
    return max(-1.0, min(1.0, ascent.unserved[0] / (np.sqrt(ascent.unserved[1]) + 1e-9)))


@kernel
def ascend(
    lagrangian: Lagrangian,
    sack: Knapsack,
    multipliers: Multipliers,
    relaxed: RelaxedSolution,
    ascent: Ascent,
    steps: Floats,
) -> float:
    """Moves the multipliers once for each row of `steps`, and returns the best bound on the way."""
    best, direction = -np.inf, ascent.direction
    for row in range(len(steps)):
        best = max(best, evaluate(lagrangian, sack, multipliers, relaxed))
        if best == np.inf:
            break
        _add_to_sums(sack, multipliers, relaxed, ascent, steps[row, WEIGHT])
        _deflect(direction.booking, relaxed.subgradient.booking)
        _deflect(direction.limit, relaxed.subgradient.limit)
        size, limit_size = steps[row, BOOKING_STEP], steps[row, LIMIT_STEP]
        per_teu = steps[row, COMMON_STEP] * _common_direction(
            lagrangian, multipliers, relaxed.subgradient, ascent
        )
        for booking in range(len(multipliers.booking)):
            own = size * lagrangian.step_scale[booking] * direction.booking[booking]
            moved = multipliers.booking[booking] + (own + per_teu * lagrangian.teu[booking])
            multipliers.booking[booking] = min(lagrangian.max_multiplier[booking], moved)
        for limit in range(len(multipliers.limit)):
            multipliers.limit[limit] = max(0.0, multipliers.limit[limit] + limit_size * direction.limit[limit])
    return best
