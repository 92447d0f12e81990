"""What a planner must know about a re-plan, besides who moved."""

from collections.abc import Collection, Iterator
from datetime import datetime, timedelta

from toolkit.model.plan import Departures
from toolkit.model.units import count, long_date, when
from toolkit.model.week import Week
from toolkit.planning.reasons import explain
from toolkit.solving.result import Result

LONG_BEFORE = timedelta(days=60)


def warnings(week: Week, published: Departures, trains: Collection[datetime], result: Result) -> Iterator[str]:
    """`week` is the new export as it was read, and `trains` are the announced ones."""
    now = result.week.now
    if now > week.last_departure:
        yield f"Now ({long_date(now)}) is after the last slot, so everything is frozen."
    elif now < week.start - LONG_BEFORE:
        yield f"Now ({long_date(now)}) is long before this week, so nothing is frozen."
    yield from _about_trains(week, trains, result)
    yield from _about_the_past(week, published, result)
    yield from _about_those_left_off(published, result)


def _about_trains(week: Week, trains: Collection[datetime], result: Result) -> Iterator[str]:
    loads, now = result.verdict.loads if result.verdict else {}, result.week.now
    for slot in week.slots:
        load, train = loads.get(slot.departure), f"The train of {when(slot.departure)}"
        if slot.departure in trains and slot.departure >= now and slot.closure:
            yield f"{train} is withdrawn, because its slot is now closed ({slot.closure})."
        elif load is not None and slot.departure not in trains and not slot.committed:
            yield f"{train} is new."
        elif load is not None and slot.departure >= now and load < slot.min_load:
            yield f"{train} still runs, with {load} TEU, under its minimum of {slot.min_load}."
        elif load is not None and load > slot.capacity:
            yield f"{train} has left, but the new export puts {load} TEU on it, over its capacity."


def _about_the_past(week: Week, published: Departures, result: Result) -> Iterator[str]:
    now, booked = result.week.now, {booking.id: booking for booking in week.bookings}
    left = {name: departure for name, departure in published.items() if departure and departure < now}
    if gone := [name for name in left if name not in booked]:
        yield f"{count(len(gone), 'booking')} left before being dropped from the export: {', '.join(gone)}."
    if rebooked := [
        name for name in left if name in booked and week.slot_at(left[name]) not in week.wishes(booked[name])
    ]:
        names = ", ".join(rebooked)
        yield f"{count(len(rebooked), 'booking')} left at a time that the export now forbids: {names}."
    put_on = (booked[name] for name, was in published.items() if not was and result.plan.get(name))
    if due := [b.id for b in put_on if week.road_price(b) is not None and b.wanted and b.wanted.first < now]:
        yield f"Check that these have not already gone by road: {', '.join(due)}."


def _about_those_left_off(published: Departures, result: Result) -> Iterator[str]:
    """Each stranded booking with its reason and next step, and each that has lost its train with the reason."""
    reasons = explain(result)
    had_a_train = reasons["booking"].map(lambda name: bool(published.get(name))).astype(bool)
    off = reasons[(reasons["mode"] == "stranded") | ((reasons["mode"] == "road") & had_a_train)]
    for row in off.to_dict("records"):
        if row["mode"] == "stranded":
            yield f"{row['booking']} is stranded. {row['reason']} {row['remedy']}"
        else:
            yield f"{row['booking']} now goes by road. {row['reason']}"
