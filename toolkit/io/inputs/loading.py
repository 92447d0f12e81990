"""A week from its files or from DataFrames."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from toolkit.io.arguments import time_argument
from toolkit.io.files import read_bytes
from toolkit.io.inputs.bookings import BookingReader
from toolkit.io.inputs.columns import (
    ALTERNATIVE,
    BOOKING_COLUMNS,
    OPTION_COLUMNS,
    SLOT_COLUMNS,
    Headers,
    squeezed,
)
from toolkit.io.inputs.slots import read_options, read_slots
from toolkit.io.tabular.dates import WEEKDAYS_ALONE, busiest_monday
from toolkit.io.tabular.margins import set_aside_margins
from toolkit.io.tabular.sheets import Sheet, sheet_of_frame, sheets_of
from toolkit.io.tabular.table import Table, find_table
from toolkit.io.toml_files import parse_toml
from toolkit.model.booking import Booking, Window
from toolkit.model.findings import Finding, InputError, expect, refusal, suggest
from toolkit.model.reading import Reading
from toolkit.model.service import Service
from toolkit.model.units import long_date, midnight, some
from toolkit.model.week import Week

if TYPE_CHECKING:
    import pandas as pd

MOST_SPANNED_HOURS = 30_000_000
FEWEST_TO_SHOW_A_WRONG_WEEK = 10
TABLE_SUFFIXES = (".csv", ".xlsx")
OWN_WEEK = "auto"  # as a start: the week that the bookings are for, whichever the service names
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
    paths = _week_files(Path(path), Path(service) if service else None)
    files = {role: (str(file), read_bytes(file)) for role, file in paths.items()}
    return week_from_bytes(files, start=start, skip_bad_rows=skip_bad_rows)


def week_from_bytes(
    files: Mapping[str, NamedBytes], *, start: date | str | None = None, skip_bad_rows: bool = False
) -> Week:
    """`files` holds the name and contents of the service, the bookings, and any slots and options."""
    service = parse_service(*files["service"])
    encoding = service.bookings.encoding
    sheets = {
        role: sheets_of(data, name, encoding) for role, (name, data) in files.items() if role != "service"
    }
    week = _assemble(service, sheets, start, skip_bad_rows)
    kept = {role + _suffix(role, data): data for role, (_, data) in files.items()}
    return replace(week, reading=replace(week.reading, files=kept))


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

    expect(bookings, pd.DataFrame, "week_from_frames takes DataFrames, and load_week takes files")
    name = "service" if isinstance(service, Mapping) else str(service)
    values = service if isinstance(service, Mapping) else parse_toml(read_bytes(Path(service)), name)
    frames = {"bookings": bookings, "slots": slots, "options": options}
    sheets = {role: [sheet_of_frame(frame, role)] for role, frame in frames.items() if frame is not None}
    return _assemble(_service(values, name), sheets, start, skip_bad_rows)


def parse_service(name: str, data: bytes) -> Service:
    return _service(parse_toml(data, name), name)


def _suffix(role: str, data: bytes) -> str:
    return ".toml" if role == "service" else ".xlsx" if data.startswith(b"PK\x03\x04") else ".csv"


def _week_files(path: Path, service: Path | None) -> dict[str, Path]:
    if not path.exists():
        raise refusal(path, "There is no such file or folder.")
    if not path.is_dir():
        if service is None and path.stem.lower() == "bookings" and path.with_name("service.toml").exists():
            return _week_files(path.parent, None) | {"bookings": path}
        if service is None:
            raise refusal(path, "A bookings file needs its service.", "Name a service.toml with --service.")
        return {"service": service, "bookings": path}
    files = {"service": service or path / "service.toml"}
    for role in ("bookings", "slots", "options"):
        found = sorted(
            f for f in path.iterdir() if f.stem.lower() == role and f.suffix.lower() in TABLE_SUFFIXES
        )
        if len(found) > 1:
            raise refusal(path, f"It holds both {found[0].name} and {found[1].name}.", "Remove the older one.")
        if found:
            files[role] = found[0]
    if "bookings" not in files:
        raise refusal(path, "This folder has no bookings.csv or bookings.xlsx.", "Name a week's folder.")
    return files


def _service(values: Mapping[str, Any], file: str) -> Service:
    service = Service.parse(values, file)
    names = [column.name for column in BOOKING_COLUMNS]
    for name in service.columns:
        if name not in names and not (name.startswith("alt") and ALTERNATIVE.fullmatch(squeezed(name))):
            fix = f'Write it as booking = "Your header". {suggest(name, names)}'
            raise InputError(Finding(file, "Unknown key.", fix, column=f"columns.{name}"))
    return service


def _assemble(
    service: Service, sheets: dict[str, list[Sheet]], first_day: date | str | None, skip: bool
) -> Week:
    first_day = None if first_day == OWN_WEEK else first_day or service.start
    start = midnight(time_argument(first_day, "week")) if first_day else None
    table = find_table(
        sheets["bookings"], Headers(BOOKING_COLUMNS, service.columns), "Bookings", service.bookings.sheet
    )
    options = _options_table(sheets["options"]) if "options" in sheets else None
    slots = find_table(sheets["slots"], Headers(SLOT_COLUMNS), "Slots") if "slots" in sheets else None

    reader = BookingReader(
        table, service, start, {row.text("booking") for row in options.rows} if options else ()
    )
    bookings = reader.read()
    if options:
        listed = read_options(options, service, start, reader.rows)
        bookings = [replace(booking, listed=listed.get(booking.id)) for booking in bookings]
    start = start or busiest_monday(time for booking in bookings for time in booking.wanted or ())
    if start is None:
        table.raise_errors()
        raise refusal(table.sheet.file, "No dates say which week this is.", "Set start in the service.")
    week = Week(service, start, (), read_slots(slots, service, start) if slots else {})
    alarms = _check_reach(week, bookings, table)
    if not table.rows:
        table.warnings.append(table.finding("It holds no bookings.", "Check that the export is complete."))
    bookings = [booking for booking in bookings if _pin_is_allowed(week, booking, reader)]

    others = [other for other in (options, slots) if other]
    table.errors.sort(key=lambda error: error.row or 0)
    errors = [error for each in (table, *others) for error in each.errors]
    can_skip = bool(bookings) and not any(other.errors for other in others)
    if errors and not (skip and can_skip):
        raise InputError(*errors, can_skip=can_skip)
    reading = Reading(
        rows=dict(+table.tally),
        skipped_teu=reader.skipped_teu,
        skipped=tuple(table.errors),
        skipped_bookings=frozenset(name for name, row in reader.rows.items() if row.bad),
        alarms=alarms,
        warnings=tuple(warning for each in (table, *others) for warning in each.warnings),
        notes=tuple(note for each in (table, *others) for note in each.notes),
        has_dates=not any(note.message == WEEKDAYS_ALONE for note in table.notes),
    )
    return replace(week, booked=tuple(bookings), reading=reading)


def _options_table(sheets: list[Sheet]) -> Table:
    table = find_table(sheets, Headers(OPTION_COLUMNS), "Options")
    for column in OPTION_COLUMNS:
        table.require(column.name)
    table.raise_errors()
    set_aside_margins(table, "booking", ["departure"])
    return table


def _check_reach(week: Week, bookings: list[Booking], table: Table) -> tuple[Finding, ...]:
    """Warns of bookings that miss the week. Refuses another week's file, and windows too wide for memory."""
    spans = []
    for booking in bookings:
        ends = list(booking.listed or (end for window in week.windows(booking) for end in window))
        spans.append(len(week.slots_in(Window(min(ends), max(ends)))) if ends else 0)
    if sum(spans) > MOST_SPANNED_HOURS:
        message = (
            f"The bookings' windows span {sum(spans):,} hours in all, over the limit of {MOST_SPANNED_HOURS:,}."
        )
        raise refusal(table.sheet.file, message, "Narrow the windows, or plan fewer weeks at a time.")
    if len(bookings) >= FEWEST_TO_SHOW_A_WRONG_WEEK and not any(spans):
        message = f"None of its bookings is in the week of {long_date(week.start)}."
        fix = "Change start in the service, or give --week DATE or --week auto."
        if order := week.service.date_order:
            fix += f" Or is date_order wrong? It is {order}."
        raise refusal(table.sheet.file, message, fix)
    outside = [booking.id for booking, span in zip(bookings, spans, strict=True) if not span]
    if 2 * len(outside) > len(bookings):
        message = f"Most of its bookings miss the week of {long_date(week.start)}: {len(outside):,} in all."
        return (table.finding(message, "Change start in the service, or give --week DATE or --week auto."),)
    if outside:
        message = f"No departure of the week of {long_date(week.start)} suits {some(outside)}."
        table.warnings.append(table.finding(message, "Check the dates, and the week being planned."))
    return ()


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
