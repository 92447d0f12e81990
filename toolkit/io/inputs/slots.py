"""The two optional tables that name single departures: slots and options."""

from collections.abc import Collection
from datetime import datetime
from typing import Literal

from toolkit.io.inputs.columns import OPTION_COLUMNS
from toolkit.io.inputs.routing import Routing
from toolkit.io.tabular.appearance import question_appearance
from toolkit.io.tabular.cells import BadCellError, Cell, text_of
from toolkit.io.tabular.dates import Dates
from toolkit.io.tabular.margins import set_aside_margins
from toolkit.io.tabular.numbers import Numbers
from toolkit.io.tabular.table import Row, Table
from toolkit.model.booking import Booking
from toolkit.model.findings import suggest
from toolkit.model.plan import TrainId
from toolkit.model.service import Service
from toolkit.model.slots import Slot, SlotOverride
from toolkit.model.units import Cents, count, long_date, when
from toolkit.model.week import Week


def read_slots(table: Table, service: Service, start: datetime) -> dict[TrainId, SlotOverride]:
    table.require("departure")
    if "departure" not in table.positions:
        return {}
    routing, week = Routing(table, service.routes), Week(service, start, ())
    set_aside_margins(table, "departure", ["departure"])
    question_appearance(table, "departure")
    table.mention_unused_columns()
    dates = Dates(table, service, start, ["departure"])
    numbers = Numbers(table, service, ["capacity", "min_load"], ["cost"])
    overrides: dict[TrainId, SlotOverride] = {}
    longest = max((slot.capacity for slot in week.slots), default=service.train.capacity)
    for row in table.rows:
        departure, route = _departure(row, dates, service), routing.read(row, required=False)
        is_planned = departure and not row.bad and start <= departure < week.end
        slot = _slot_of(row, week, departure, route) if departure and is_planned else None
        override = SlotOverride(
            cost=row.read("cost", lambda cell: numbers.money(cell, signed=True)) or 0,
            capacity=row.read("capacity", lambda cell: numbers.whole(cell, least=0)),
            min_load=row.read("min_load", lambda cell: numbers.whole(cell, least=0)),
            status=row.read("status", _status),  # type: ignore[arg-type]
        )
        usual = slot.capacity if slot else longest
        capacity = usual if override.capacity is None else override.capacity
        if (override.min_load or 0) > capacity:
            row.reject("min_load", f"It is above the capacity of {capacity}.", "Lower it, or close the slot.")
        train = slot.train if slot else departure and TrainId(departure, route)
        if train in overrides:
            row.reject("departure", "This departure is listed twice.", "Merge the two rows.")
        elif train:
            overrides[train] = override
    if outside := sum(not start <= train.departure < week.end for train in overrides):
        message = f"{count(outside, 'row')} outside the week of {long_date(start)} had no effect."
        table.warn(message)
    return overrides


def _slot_of(row: Row, week: Week, departure: datetime, route: str) -> Slot | None:
    """The row need not name its route where only one has a departure then."""
    routes = [route] if route else list(week.route_slots)
    slots = [week.slots[at] for each in routes if (at := week.slot_at(departure, each)) is not None]
    if not slots:
        row.reject(
            "departure",
            f"No path{f' of {route}' if route else ''} leaves then.",
            "Correct it, or add the path.",
        )
    elif len(slots) > 1:
        fix = f"Name one under route: {', '.join(slot.route.name for slot in slots)}."
        row.reject("departure", "Several routes have a departure then.", fix)
    return slots[0] if len(slots) == 1 else None


def listed_bookings(options: Table) -> set[str]:
    """Makes the options table ready to read, and returns the bookings that it names."""
    for column in OPTION_COLUMNS:
        options.require(column.name)
    options.raise_errors()
    set_aside_margins(options, "booking", ["departure"])
    question_appearance(options, "booking")
    return {row.text("booking") for row in options.rows}


def read_options(
    table: Table, service: Service, start: datetime | None, bookings: Collection[str]
) -> dict[str, dict[datetime, Cents]]:
    dates, numbers = Dates(table, service, start, ["departure"]), Numbers(table, service, prices=["cost"])
    listed: dict[str, dict[datetime, Cents]] = {}
    for row in table.rows:
        name = row.read("booking", text_of, required=True)
        departure = _departure(row, dates, service)
        cost = row.read("cost", numbers.money, required=True)
        if name and name not in bookings:
            row.reject("booking", "The bookings table has no such booking.", "Correct it, or remove the row.")
        elif name and departure in listed.get(name, ()):
            row.reject("departure", f"It is listed twice for {name}.", "Remove one row.")
        elif name and departure and cost is not None:
            listed.setdefault(name, {})[departure] = cost
    return listed


def question_options(table: Table, week: Week, bookings: list[Booking]) -> None:
    """An option off every path is no error, since the same list may serve with other paths."""
    for booking in bookings if week.service.has_paths else ():
        for departure in booking.listed or ():
            if week.start <= departure < week.end and week.slot_at(departure, booking.route) is None:
                message = "Some options had no effect, as no path of their route leaves then."
                table.warn(message, f"The first is {booking.id!r} on {when(departure)}.")
                return


def _departure(row: Row, dates: Dates, service: Service) -> datetime | None:
    departure = dates.departure(row, "departure", required=True)
    if departure and service.has_paths and departure.second:
        row.reject("departure", "Trains leave on the minute.", "Leave out the seconds.")
    elif departure and not service.has_paths and (departure.minute or departure.second):
        row.reject("departure", "Trains leave on the hour.", "Use a whole hour.")
    return departure


def _status(cell: Cell) -> Literal["closed", "committed"] | None:
    match text_of(cell).lower():
        case "closed":
            return "closed"
        case "committed":
            return "committed"
        case "open":
            return None
    raise BadCellError("This status is not known.", suggest(text_of(cell), ["closed", "committed", "open"]))
