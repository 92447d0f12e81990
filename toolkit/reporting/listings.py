"""The plan in full, arranged for the report's templates: trains by day, and bookings by train."""

from collections import defaultdict
from datetime import datetime
from itertools import groupby
from typing import NamedTuple

from toolkit.model.booking import Booking
from toolkit.model.units import count, short_date, when
from toolkit.solving.result import Result

MOST_DAYS_IN_FULL = 14  # a longer timetable leaves out the days without a train
OFF_RAIL = {"stranded": "Stranded", "road": "By road", "unplanned": "Not planned"}
WINDOW_REMARKS = {"alternative": "alternative window", "not agreed": "time not agreed"}


class Hour(NamedTuple):
    departure: datetime
    teu: int | None  # None if no train leaves
    closure: str
    anchor: str


class Day(NamedTuple):
    name: str
    hours: list[Hour]  # those with a train or a closure


class Entry(NamedTuple):
    booking: Booking
    remarks: list[str]
    details: list[tuple[str, str]]  # its cargo and the user's own columns, by name


class Group(NamedTuple):
    anchor: str
    title: str
    load: str
    entries: list[Entry]


def timetable_days(result: Result) -> list[Day]:
    loads, days = result.verdict.loads if result.verdict else {}, []
    for day, slots in groupby(result.week.slots, key=lambda slot: slot.departure.date()):
        hours = [
            Hour(slot.departure, loads.get(slot.departure), slot.closure, _anchor(slot.departure))
            for slot in slots
            if slot.departure in loads or slot.closure
        ]
        days.append(Day(short_date(day), hours))
    if len(days) > MOST_DAYS_IN_FULL:
        return [day for day in days if any(hour.teu is not None for hour in day.hours)]
    return days


def booking_groups(result: Result) -> list[Group]:
    """Every train, even an empty one, and then the bookings that are on none."""
    entries: dict[datetime | str, list[Entry]] = defaultdict(list)
    table = result.bookings
    for booking, mode, window in zip(result.week.bookings, table["mode"], table["window"], strict=True):
        entries[result.plan.get(booking.id) or mode].append(_entry(booking, window))

    def group(key: datetime | str, anchor: str, title: str, out_of: str = "") -> Group:
        teu = sum(entry.booking.teu for entry in entries[key])
        return Group(anchor, title, f"{teu:,}{out_of} TEU, {count(len(entries[key]), 'booking')}", entries[key])

    trains = [
        group(departure, _anchor(departure), when(departure), f" of {capacity:,}")
        for departure, capacity in zip(result.trains["departure"], result.trains["capacity"], strict=True)
    ]
    return trains + [group(mode, mode, title) for mode, title in OFF_RAIL.items() if mode in entries]


def _entry(booking: Booking, window: str) -> Entry:
    remarks = [WINDOW_REMARKS.get(window), "pinned" if booking.pinned else None]
    details = [("Cargo", booking.cargo), *booking.extra.items()]
    return Entry(booking, list(filter(None, remarks)), [(name, text) for name, text in details if text])


def _anchor(departure: datetime) -> str:
    return f"train-{departure:%Y-%m-%d-%H}"
