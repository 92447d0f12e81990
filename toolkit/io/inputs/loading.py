"""A week from its files or from DataFrames."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from toolkit.io.arguments import time_argument
from toolkit.io.files import read_bytes
from toolkit.io.inputs.bookings import BookingReader
from toolkit.io.inputs.columns import ALTERNATIVE, BOOKING_COLUMNS, OPTION_COLUMNS, SLOT_COLUMNS, BookingHeaders
from toolkit.io.inputs.reach import busiest_monday, warn_of_clock_change, wrong_week_alarms
from toolkit.io.inputs.slots import listed_bookings, read_options, read_slots
from toolkit.io.inputs.week_files import OTHER_SUFFIXES, week_files
from toolkit.io.tabular.headers import Headers, squeezed
from toolkit.io.tabular.locating import find_table, sheets_of
from toolkit.io.tabular.sheet import Sheet
from toolkit.io.toml_files import parse_toml
from toolkit.model.booking import Booking
from toolkit.model.findings import Finding, InputError, expect, refusal, suggest
from toolkit.model.reading import Reading
from toolkit.model.service import Service
from toolkit.model.units import midnight
from toolkit.model.week import Week

if TYPE_CHECKING:
    import pandas as pd

OWN_WEEK = "auto"  # as a start: the week that the bookings are for, whichever the service names
SERVICE_FORMAT = 2
NamedBytes = tuple[str, bytes]


def load_week(
    path: str | Path,
    service: str | Path | None = None,
    *,
    start: date | str | None = None,
    skip_bad_rows: bool = False,
) -> Week:
    """Read a week's folder, or a bookings file with its `service` file.

    `start` overrides the service's first day. Bad input raises an InputError that lists every problem,
    unless `skip_bad_rows` goes on without the bookings concerned; `week.reading` then lists them.
    """
    paths, warnings = week_files(Path(path), Path(service) if service else None)
    files = {role: (str(file), read_bytes(file)) for role, file in paths.items()}
    return _read_files(files, start, skip_bad_rows, warnings)


def week_from_bytes(
    files: Mapping[str, NamedBytes], *, start: date | str | None = None, skip_bad_rows: bool = False
) -> Week:
    """`files` holds the name and contents of the service, the bookings, and any slots and options."""
    return _read_files(files, start, skip_bad_rows, [])


def week_from_frames(
    bookings: "pd.DataFrame",
    service: Mapping[str, Any] | str | Path,
    *,
    slots: "pd.DataFrame | None" = None,
    options: "pd.DataFrame | None" = None,
    start: date | str | None = None,
    skip_bad_rows: bool = False,
) -> Week:
    """Build a week from tables with the files' columns. `service` is a file, or its keys as a dictionary."""
    import pandas as pd

    from toolkit.io.tabular.frames import sheet_of_frame

    expect(bookings, pd.DataFrame, "week_from_frames takes DataFrames, and load_week takes files")
    rules = (
        _service(service, "service")
        if isinstance(service, Mapping)
        else parse_service(str(service), read_bytes(Path(service)))
    )
    frames = {"bookings": bookings, "slots": slots, "options": options}
    sheets = {role: [sheet_of_frame(frame, role)] for role, frame in frames.items() if frame is not None}
    return _assemble(rules, sheets, start, skip_bad_rows, Reading())


def parse_service(name: str, data: bytes) -> Service:
    return _service(parse_toml(data, name, SERVICE_FORMAT), name)


def _known_headers(service: Service) -> dict[str, Headers]:
    return {
        "bookings": BookingHeaders(service),
        "slots": Headers(SLOT_COLUMNS),
        "options": Headers(OPTION_COLUMNS),
    }


def _suffix(name: str, is_workbook: bool) -> str:
    """For the copy that a report keeps, whatever the export was called."""
    suffix = Path(name).suffix.lower()
    return (suffix if suffix in OTHER_SUFFIXES else ".xlsx") if is_workbook else ".csv"


def _read_files(
    files: Mapping[str, NamedBytes], start: date | str | None, skip: bool, warnings: list[Finding]
) -> Week:
    service = parse_service(*files["service"])
    known, kept, sheets = _known_headers(service), {"service.toml": files["service"][1]}, {}
    for role in (role for role in known if role in files):
        name, data = files[role]
        sheets[role] = sheets_of(data, name, known[role], service.bookings.encoding)
        kept[role + _suffix(name, is_workbook=bool(sheets[role][0].name))] = data
    try:
        return _assemble(service, sheets, start, skip, Reading(files=kept, warnings=tuple(warnings)))
    except InputError as error:
        raise error.naming({role: name for role, (name, _) in files.items()}) from None


def _service(values: Mapping[str, Any], file: str) -> Service:
    service = Service.parse(values, file)
    names = [column.name for column in BOOKING_COLUMNS]
    for name in service.columns:
        if name not in names and not (name.startswith("alt") and ALTERNATIVE.fullmatch(squeezed(name))):
            fix = f'Write it as booking = "Your header". {suggest(name, names)}'
            raise InputError(Finding(file, "Unknown key.", fix, column=f"columns.{name}"))
    return service


def _assemble(
    service: Service, sheets: dict[str, list[Sheet]], first_day: date | str | None, skip: bool, so_far: Reading
) -> Week:
    known, start = _known_headers(service), _first_midnight(service, first_day)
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
        raise refusal(table.sheet.file, "No dates say which week this is.", "Set start in the service.")
    week = Week(service, start, (), read_slots(slots, service, start) if slots else {})
    alarms = wrong_week_alarms(week, bookings, table)
    warn_of_clock_change(week, reader.dates.zones, table)
    if not table.rows:
        table.warn("It holds no bookings.", "Check that the export is complete.")
    bookings = [booking for booking in bookings if _pin_is_allowed(week, booking, reader)]

    table.errors.sort(key=lambda error: error.row or 0)
    errors = [error for each in tables.values() for error in each.errors]
    warnings = (*so_far.warnings, *(warning for each in tables.values() for warning in each.warnings))
    can_skip = bool(bookings) and errors == table.errors
    if errors and not (skip and can_skip):
        raise InputError(*errors, can_skip=can_skip, warnings=warnings)
    reading = Reading(
        files=so_far.files,
        rows=dict(+table.tally),
        skipped_teu=reader.skipped_teu,
        skipped=tuple(table.errors),
        skipped_bookings=frozenset(name for name, row in reader.rows.items() if row.bad),
        alarms=alarms,
        warnings=warnings,
        notes=tuple(note for each in tables.values() for note in each.notes),
        has_dates=not reader.dates.has_weekdays_alone,
    )
    return replace(week, booked=tuple(bookings), reading=reading)


def _first_midnight(service: Service, first_day: date | str | None) -> datetime | None:
    if isinstance(first_day, str) and first_day == OWN_WEEK:
        return None
    day = first_day or service.start
    return midnight(time_argument(day, "week")) if day else None


def _pin_is_allowed(week: Week, booking: Booking, reader: BookingReader) -> bool:
    pin = booking.pinned
    if pin is None:
        return True
    in_a_window = pin in booking.listed if booking.listed else any(w.holds(pin) for w in week.windows(booking))
    if (
        in_a_window
        and not (pin.minute or pin.second)
        and (booking.ready or pin) <= pin <= (booking.deadline or pin)
    ):
        return True
    fix = "Pin it to a whole hour within its windows, its ready time and its deadline."
    reader.withdraw(booking, "pinned", "This is not one of the booking's allowed departures.", fix)
    return False
