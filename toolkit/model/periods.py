"""Slot costs and closures, laid over a route's departures.

Departures repeat every week, and between its dates so does a period. So it is asked about one week at most,
however long the horizon. The answers are remembered, because every changed copy of a week asks again.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import lru_cache

from toolkit.model.service import Period, SlotCost
from toolkit.model.units import Cents, cents

Times = tuple[datetime, ...]  # in order


@lru_cache(maxsize=32)
def extra_costs(rules: tuple[SlotCost, ...], departures: Times) -> tuple[Cents, ...]:
    """For each departure, the sum of the slot costs that cover it."""
    week = _in_a_week(departures)
    costs = [0] * (len(departures) + week)  # at first, the change from the same departure of the week before
    for rule in rules:
        cost = cents(rule.cost)
        for covered in _weekly_series(rule, departures, week):
            costs[covered[0]] += cost
            costs[covered[-1] + week] -= cost
    for position in range(week, len(departures)):
        costs[position] += costs[position - week]
    return tuple(costs[: len(departures)])


@lru_cache(maxsize=32)
def closure_names(rules: tuple[Period, ...], departures: Times) -> tuple[str, ...]:
    """For each departure, the name of the first closure that covers it, or nothing."""
    names, week = [""] * len(departures), _in_a_week(departures)
    for rule in reversed(rules):
        for covered in _weekly_series(rule, departures, week):
            names[covered.start : covered.stop : week] = [rule.name or "by the service"] * len(covered)
    return tuple(names)


def _in_a_week(departures: Times) -> int:
    return bisect_left(departures, departures[0] + timedelta(days=7)) if departures else 0


def _weekly_series(period: Period, departures: Times, week: int) -> Iterator[range]:
    """The positions that the period covers, as a range for each departure of the week."""
    opens, closes = period.dates()
    first, end = bisect_left(departures, opens), bisect_right(departures, closes)
    for position in range(first, min(end, first + week)):
        if period.covers(departures[position]):
            yield range(position, end, week)
