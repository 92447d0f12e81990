"""Presolve: a week to its Problem, less the slots that can never get a train and limits that cannot bind."""

from dataclasses import dataclass
from enum import StrEnum
from itertools import chain

import numpy as np

from toolkit.engines.problem import NO_ROAD, Ints, Problem, limit_arrays, option_arrays, run_starts
from toolkit.model.week import Week


class Removal(StrEnum):
    BANNED = "closed"
    LIMIT_FULL = "a limit leaves no path"
    UNWANTED = "nobody can use it"
    TOO_LITTLE = "too little cargo"


@dataclass(frozen=True)
class Preprocessed:
    problem: Problem
    removed: dict[int, Removal]
    demand: Ints  # TEU that could use each slot


def preprocess(week: Week) -> Preprocessed:
    """Step 1 of the thesis. It removes no legal plan, so every engine starts from it.

    One pass is enough: a booking left with no slot was not counted in any slot that stays.
    """
    whole = unreduced(week)
    fits = whole.teu[whole.option_booking] <= whole.capacity[whole.option_slot]
    demand = np.bincount(whole.option_slot, whole.teu[whole.option_booking] * fits, len(week.slots)).astype(
        np.int64
    )
    full = whole.limit_slack(whole.committed) <= 0
    begun = run_starts(whole.limit_first[full], len(week.slots) + 1)
    ended = run_starts(whole.limit_end[full], len(week.slots) + 1)
    under_full_limit = (begun > ended)[1:]

    removed = {}
    for index, slot in enumerate(week.slots):
        if slot.committed:
            continue
        if slot.closure or slot.departure < week.now:
            removed[index] = Removal.BANNED
        elif under_full_limit[index]:
            removed[index] = Removal.LIMIT_FULL
        elif demand[index] == 0:
            removed[index] = Removal.UNWANTED
        elif demand[index] < slot.min_load:
            removed[index] = Removal.TOO_LITTLE
    problem = whole.keeping(fits & ~np.isin(whole.option_slot, list(removed)))
    return Preprocessed(without_redundant_limits(problem), removed, demand)


def unreduced(week: Week) -> Problem:
    booking = np.repeat(np.arange(len(week.choices)), [len(choices) for choices in week.choices])
    slot = np.fromiter(chain.from_iterable(week.choices), np.int64)
    cost = np.fromiter(chain.from_iterable(choices.values() for choices in week.choices), np.int64)
    spans = [(run.start, run.stop, span.trains) for span in week.limit_spans for run in span.runs]
    first, end, trains = np.array(spans, np.int64).reshape(-1, 3).T.copy()
    roads = [week.road_price(booking) for booking in week.bookings]
    return Problem(
        teu=np.array([booking.teu for booking in week.bookings], np.int64),
        road_cost=np.array([NO_ROAD if price is None else price for price in roads], np.int64),
        slot_cost=np.array([slot.cost for slot in week.slots], np.int64),
        min_load=np.array([slot.min_load for slot in week.slots], np.int64),
        capacity=np.array([slot.capacity for slot in week.slots], np.int64),
        committed=np.array([slot.committed for slot in week.slots], np.bool_),
        **option_arrays(booking, slot, cost, len(week.bookings), len(week.slots)),
        **limit_arrays(first, end, trains, len(week.slots)),
    )


def without_redundant_limits(problem: Problem) -> Problem:
    """Drops the limits that hold even if every usable slot gets a train, or every booking gets its own."""
    one_each = problem.trains_in_limits(problem.committed) + problem.placeable.sum()
    binds = np.minimum(problem.trains_in_limits(problem.usable), one_each) > problem.limit_trains
    kept = problem.limit_first[binds], problem.limit_end[binds], problem.limit_trains[binds]
    return problem._replace(**limit_arrays(*kept, len(problem.slot_cost)))
