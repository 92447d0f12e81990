"""A corridor's bookings by train, arranged for the report's template."""

from collections import defaultdict
from datetime import datetime
from typing import NamedTuple

from toolkit.model.booking import Booking
from toolkit.model.plan import TrainId
from toolkit.model.units import count, when
from toolkit.reporting.decisions import pins
from toolkit.reporting.past import has_left, load_in_words
from toolkit.reporting.timetables import anchor
from toolkit.solving.result import Result

OFF_RAIL = {"stranded": "Stranded", "road": "By road", "unplanned": "Not planned"}
WINDOW_REMARKS = {"alternative": "alternative window", "not agreed": "time not agreed"}


class Entry(NamedTuple):
    booking: Booking
    remarks: list[str]
    details: list[tuple[str, str]]  # its cargo and the user's own columns, by name


class Group(NamedTuple):
    anchor: str
    title: str
    load: str
    entries: list[Entry]


def booking_groups(result: Result) -> list[Group]:
    """Every train, even an empty one, and then the bookings that are on none."""
    entries: dict[datetime | str, list[Entry]] = defaultdict(list)
    table, pinned, dropped = result.bookings, pins(result), result.dropped_teu
    for booking, mode, window in zip(result.week.bookings, table["mode"], table["window"], strict=True):
        entries[result.plan.get(booking.id) or mode].append(_entry(booking, window, pinned.get(booking.id)))

    def group(key: datetime | str, anchor: str, title: str, out_of: str = "") -> Group:
        teu = sum(entry.booking.teu for entry in entries[key])
        return Group(anchor, title, f"{teu:,}{out_of} TEU, {count(len(entries[key]), 'booking')}", entries[key])

    trains = []
    for departure, capacity in zip(result.trains["departure"], result.trains["capacity"], strict=True):
        train = TrainId(departure)
        listed = group(departure, anchor(result.week, train), when(departure), f" of {capacity:,}")
        if has_left(result, departure):
            load = load_in_words(result, train, listed.load if listed.entries else "", dropped[train])
            listed = listed._replace(load=load)
        trains.append(listed)
    return trains + [group(mode, mode, title) for mode, title in OFF_RAIL.items() if mode in entries]


def _entry(booking: Booking, window: str, pin: str | None) -> Entry:
    remarks = [WINDOW_REMARKS.get(window), pin]
    details = [("Cargo", booking.cargo), *booking.extra.items()]
    return Entry(booking, list(filter(None, remarks)), [(name, text) for name, text in details if text])
