"""A week from the sheets of its tables, with the checks that need more than one of them."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

from toolkit.io.inputs.bookings import BookingReader
from toolkit.io.inputs.box_numbers import boxes_in_two_places
from toolkit.io.inputs.columns import headers_of
from toolkit.io.inputs.reach import busiest_monday, warn_of_clock_change, wrong_week_alarms
from toolkit.io.inputs.slots import listed_bookings, question_options, read_options, read_slots
from toolkit.io.tabular.locating import find_table
from toolkit.io.tabular.sheet import Sheet
from toolkit.io.tabular.table import Row
from toolkit.model.booking import Booking
from toolkit.model.findings import InputError, refusal
from toolkit.model.reading import Reading
from toolkit.model.service import Service
from toolkit.model.week import Week


def assemble(
    service: Service,
    sheets: Mapping[str, list[Sheet]],
    start: datetime | None,
    skip: bool,
    files: Mapping[str, bytes],
) -> Week:
    known = headers_of(service)
    tables = {
        role: find_table(own, known[role], role.title(), service.bookings.sheet if role == "bookings" else None)
        for role, own in sheets.items()
    }
    table, options, slots = tables["bookings"], tables.get("options"), tables.get("slots")

    reader = BookingReader(table, service, start, listed_bookings(options) if options else ())
    bookings = reader.read()
    if options:
        listed = read_options(
            options, service, start, {*reader.rows, *(row.text("booking") for row in reader.left_out)}
        )
        bookings = [replace(booking, listed=listed.get(booking.id)) for booking in bookings]
    start = start or busiest_monday(time for booking in bookings for time in booking.wanted or ())
    if start is None:
        table.raise_errors()
        lack = "No dates say" if table.rows else "It holds no bookings, and so nothing says"
        fix = "Set start in the service, or in a study of many weeks leave this export out."
        raise refusal(table.sheet.file, f"{lack} which week this is.", fix)
    week = Week(service, start, (), read_slots(slots, service, start) if slots else {})
    alarms = wrong_week_alarms(week, bookings, table)
    warn_of_clock_change(week, reader.dates.zones, table)
    if options:
        question_options(options, week, bookings)
    if not table.rows:
        table.warn("It holds no bookings.", "Check that the export is complete.")
    bookings = _that_hold_up(week, bookings, reader)

    table.errors.sort(key=lambda error: error.row or 0)
    errors = [error for each in tables.values() for error in each.errors]
    warnings = tuple(warning for each in tables.values() for warning in each.warnings)
    can_skip = bool(bookings) and errors == table.errors
    if errors and not (skip and can_skip):
        raise InputError(*errors, can_skip=can_skip, warnings=warnings)
    reading = Reading(
        files=files,
        rows=dict(+table.tally),
        skipped_teu=reader.skipped_teu,
        skipped=tuple(sorted((*table.errors, *reader.skipped_with_them()), key=lambda each: each.row or 0)),
        skipped_bookings=frozenset(reader.skipped_bookings),
        alarms=alarms,
        warnings=warnings,
        notes=tuple(note for each in tables.values() for note in each.notes),
        has_dates=not reader.dates.has_weekdays_alone,
    )
    return replace(week, booked=tuple(bookings), reading=reading)


def _that_hold_up(week: Week, bookings: list[Booking], reader: BookingReader) -> list[Booking]:
    """Withdraws those that were read well, but that the calendar or another booking rules out."""
    slot = "a path of its route" if week.service.has_paths else "a whole hour"
    limits = f"its windows, its ready time and its deadline{' or cut-off' if week.service.routes else ''}"
    for booking in bookings:
        if booking.by_road:
            _require_a_road(week, booking, reader.rows[booking.id][0])
        if not week.pin_holds(booking):
            message = "This is not one of the booking's allowed departures."
            reader.rows[booking.id][0].reject("pinned", message, f"Pin it to {slot} within {limits}.")
    for earlier, later in boxes_in_two_places(week, bookings, reader.rows):
        message = (
            f"This box is listed twice: row {earlier.row.number} has it too, under {earlier.booking.id!r}."
        )
        later.row.reject(
            "container", message, "Both leave the same terminal at about the same time. Remove one."
        )
    for booking in bookings:
        if any(row.bad for row in reader.rows[booking.id]):
            reader.withdraw(booking)
    return [booking for booking in bookings if booking.id not in reader.skipped_bookings]


def _require_a_road(week: Week, booking: Booking, row: Row) -> None:
    if booking.must_go:
        row.reject("pinned", "It is pinned to the road, and must_go rules the road out.", "Clear one of them.")
    elif week.road_price(booking) is None:
        fix = "Give it a road_cost, or set cost_per_teu under [road] in the service."
        row.reject("pinned", "It is pinned to the road, and has no road price.", fix)
