"""Finding the capacity cuts that a fractional plan breaks.

A period with 3.4 trains, whose members need more than three, must run a fourth or send members elsewhere.
The members tried are the bookings that ride in the period most surely.
"""

from typing import NamedTuple

import numpy as np

from toolkit.engines.compiled import kernel, step
from toolkit.engines.problem import Floats, Ints

SURE = 0.003  # a booking that goes elsewhere by no more than this is a member without question
MAX_DOUBTFUL = 48


class FractionalPlan(NamedTuple):
    """Its trains are the slots that have any fraction of one, and its rides the items that are taken at all."""

    slot: Ints  # by train
    fraction: Floats
    capacity: Ints  # the largest of any slot since the train before, this one included
    own_capacity: Ints
    ride_start: Ints
    ride_booking: Ints
    ride_fraction: Floats
    teu: Ints  # by booking
    inside: Floats  # working space: how much of each booking rides in the period
    doubtful: Ints  # working space: the bookings that ride there in part, the surest first


@step
def _take_in(plan: FractionalPlan, train: int, doubtful: int) -> tuple[int, int]:
    """Extends the period. Returns the TEU that have become sure, and how many bookings are now doubtful."""
    sure = 0
    for ride in range(plan.ride_start[train], plan.ride_start[train + 1]):
        booking = plan.ride_booking[ride]
        if not plan.inside[booking]:
            plan.doubtful[doubtful], doubtful = booking, doubtful + 1
        plan.inside[booking] += plan.ride_fraction[ride]
    kept = 0
    for at in range(doubtful):
        booking = plan.doubtful[at]
        if plan.inside[booking] >= 1 - SURE:
            sure += plan.teu[booking]
            continue
        place, kept = kept, kept + 1
        while place and plan.inside[plan.doubtful[place - 1]] < plan.inside[booking]:
            plan.doubtful[place], place = plan.doubtful[place - 1], place - 1
        plan.doubtful[place] = booking
    return sure, kept


@step
def _best_members(
    plan: FractionalPlan, trains: float, trainload: int, sure: int, doubtful: int
) -> tuple[float, float]:
    """The greatest violation of a cut whose members are the surest bookings, and how sure the last one is."""
    needed = np.ceil(trains)
    remainder, best, threshold = sure - (needed - 1) * trainload, 0.0, 1 - SURE
    if 0 < remainder <= trainload:
        best = needed - trains
    for count in range(min(doubtful, MAX_DOUBTFUL)):
        last = plan.doubtful[count]
        remainder += plan.teu[last]
        if remainder > trainload or 1 - plan.inside[last] >= needed - trains:
            break
        if remainder > 0 and (
            count + 1 == doubtful or plan.inside[plan.doubtful[count + 1]] < plan.inside[last]
        ):
            elsewhere = 0.0
            for at in range(count + 1):
                elsewhere += min(plan.teu[plan.doubtful[at]], remainder) * (1 - plan.inside[plan.doubtful[at]])
            if needed - trains - elsewhere / remainder > best:
                best, threshold = needed - trains - elsewhere / remainder, plan.inside[last]
    return best, threshold


@kernel
def find_violations(plan: FractionalPlan, violation: Floats, threshold: Floats) -> None:
    """Fills two tables, with a row for each period's first train and a column for each further train in it."""
    for first in range(len(plan.slot)):
        trains, trainload, sure, doubtful = 0.0, plan.own_capacity[first], 0, 0
        end = min(len(plan.slot), first + violation.shape[1])
        for last in range(first, end):
            trains += plan.fraction[last]
            trainload = max(trainload, plan.capacity[last] if last > first else 0)
            newly_sure, doubtful = _take_in(plan, last, doubtful)
            sure += newly_sure
            violation[first, last - first], threshold[first, last - first] = _best_members(
                plan, trains, trainload, sure, doubtful
            )
        for ride in range(plan.ride_start[first], plan.ride_start[end]):
            plan.inside[plan.ride_booking[ride]] = 0.0
