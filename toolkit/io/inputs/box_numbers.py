"""Containers' numbers, and boxes that are listed twice."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

from toolkit.io.inputs.sizes import is_size
from toolkit.io.tabular.cells import is_placeholder, text_of
from toolkit.io.tabular.table import Row, Table
from toolkit.model.booking import Booking, Window
from toolkit.model.spelling import PLACE_IN_A_BOOKING, plainly
from toolkit.model.week import Week

NOT_YET_KNOWN = re.compile(r"t\.?b\.?[acdn]\.?|unknown|unassigned|pending|\?+", re.IGNORECASE)


class Trip(NamedTuple):
    span: Window
    origin: str
    booking: Booking
    row: Row


def question_container_column(table: Table) -> None:
    """A column called "Container" may hold sizes or counts instead."""
    cells = set(table.cells("container"))
    if cells and all(map(is_size, cells)):
        del table.positions["container"]
    elif cells and all(PLACE_IN_A_BOOKING.fullmatch(text_of(cell)) for cell in cells):
        names = list(table.cells("booking"))
        if len(set(names)) == len(names) and not {"teu", "containers"} & table.positions.keys():
            message = "These figures were read as boxes' numbers, and each row as one box."
            table.warn(
                message, "If they count boxes, call the column containers.", table.header.row, "container"
            )


def box_number(row: Row) -> str:
    """Empty if the row has none."""
    text = row.text("container")
    return "" if is_placeholder(text) or NOT_YET_KNOWN.fullmatch(text) else text


def awaits_its_number(row: Row) -> bool:
    return bool(NOT_YET_KNOWN.fullmatch(row.text("container")))


def boxes_in_two_places(
    week: Week, bookings: Iterable[Booking], rows: Mapping[str, Sequence[Row]]
) -> Iterator[tuple[Trip, Trip]]:
    """Bookings that would take one box from one terminal at one time. Other repeats only get a remark, since a
    box may well go out, come back and go out again.
    """
    listings: dict[str, list[tuple[Booking, Row]]] = {}
    for booking in bookings:
        for row in rows[booking.id]:
            if (number := box_number(row)) and not PLACE_IN_A_BOOKING.fullmatch(number):
                listings.setdefault(plainly(number), []).append((booking, row))
    for repeats in (each for each in listings.values() if len(each) > 1):
        trips = [Trip(_span(week, each), week.route(each.route).origin, each, row) for each, row in repeats]
        for earlier, later in pairwise(sorted(trips, key=lambda trip: trip.span)):
            overlap, is_same_way = later.span.first <= earlier.span.last, earlier.origin == later.origin
            if overlap and is_same_way:
                yield earlier, later
            elif is_same_way:
                message = "This box leaves the same terminal under an earlier booking, and none brings it back."
                later.row.warn("container", message, "Both were planned. If it was rebooked, remove one.")
            elif overlap:
                message = "This box has another booking at about this time, and the two are planned apart."
                later.row.warn("container", message, "Make the second ready only once the first has arrived.")


def _span(week: Week, booking: Booking) -> Window:
    """From the earliest that it would leave to the latest."""
    ends = list(booking.listed or (end for window in week.windows(booking) for end in window))
    limits = (max(ends, default=datetime.max), booking.deadline, booking.arrive_by)
    return Window(
        max(min(ends, default=datetime.min), booking.ready or datetime.min), min(filter(None, limits))
    )
