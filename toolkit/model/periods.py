"""Slot costs and closures, laid over the hours of a horizon.

Between its dates a period repeats every week, so it is asked about one week at most, however long the horizon.
The answers are remembered, because every changed copy of a week asks again.
"""

from collections.abc import Iterator
from datetime import datetime
from functools import lru_cache

from toolkit.model.service import Period, SlotCost
from toolkit.model.units import HOUR, Cents, cents

WEEK = 7 * 24


@lru_cache(maxsize=4)
def extra_costs(rules: tuple[SlotCost, ...], start: datetime, hours: int) -> tuple[Cents, ...]:
    """For each hour, the sum of the slot costs that cover it."""
    costs = [0] * (hours + WEEK)  # at first, the change from the same hour of the week before
    for rule in rules:
        cost = cents(rule.cost)
        for covered in _weekly_hours(rule, start, hours):
            costs[covered[0]] += cost
            costs[covered[-1] + WEEK] -= cost
    for hour in range(WEEK, hours):
        costs[hour] += costs[hour - WEEK]
    return tuple(costs[:hours])


@lru_cache(maxsize=4)
def closure_names(rules: tuple[Period, ...], start: datetime, hours: int) -> tuple[str, ...]:
    """For each hour, the name of the first closure that covers it, or nothing."""
    names = [""] * hours
    for rule in reversed(rules):
        for covered in _weekly_hours(rule, start, hours):
            names[covered.start : covered.stop : WEEK] = [rule.name or "by the service"] * len(covered)
    return tuple(names)


def _weekly_hours(period: Period, start: datetime, hours: int) -> Iterator[range]:
    """The hours that the period covers, as a range for each hour of the week."""
    opens, closes = period.dates()
    first, end = max(0, -((start - opens) // HOUR)), min(hours, (closes - start) // HOUR + 1)
    for hour in range(first, min(end, first + WEEK)):
        if period.covers(start + hour * HOUR):
            yield range(hour, end, WEEK)
