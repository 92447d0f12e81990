"""A plan's files, and reading a plan back: plan.csv, a workbook edited in Excel, DataFrames or a dictionary."""

from collections import Counter
from datetime import datetime
from pathlib import Path

import pandas as pd

from toolkit.io.files import read_bytes
from toolkit.io.inputs.columns import PLAN_COLUMNS
from toolkit.io.outputs import trains
from toolkit.io.outputs.tables import Spellings, table_csv
from toolkit.io.tabular.cells import text_of
from toolkit.io.tabular.csv_writing import unguarded
from toolkit.io.tabular.dates import Dates
from toolkit.io.tabular.frames import sheet_of_frame
from toolkit.io.tabular.headers import Column, Headers
from toolkit.io.tabular.locating import find_table, sheets_of
from toolkit.io.tabular.margins import set_aside_margins
from toolkit.io.tabular.numbers import Numbers
from toolkit.io.tabular.sheet import Sheet
from toolkit.io.tabular.table import Table
from toolkit.model.findings import refusal
from toolkit.model.plan import Departures, Placement, Plan, PlanRow, TrainId
from toolkit.model.week import Week

PLAN_FILE, PLAN_SHEET = "plan.csv", "Bookings by train"
PIECE_COLUMNS = (
    Column("container", "Which of the booking's rows.", ("container no", "container number")),
    Column("teu", "How much of that row, where it has several pieces."),
)
DESCRIBING_COLUMNS = (Column("route", "The booking's."), Column("customer", "Whose booking it is."))
PlanSource = str | Path | pd.DataFrame | tuple[pd.DataFrame, pd.DataFrame] | Departures | Plan


def plan_csvs(week: Week, bookings: pd.DataFrame, running: pd.DataFrame, prefix: str = "") -> dict[str, bytes]:
    tables = {PLAN_FILE: bookings, trains.TRAINS_FILE: running} if week.is_railway else {PLAN_FILE: bookings}
    return {prefix + name: table_csv(table) for name, table in tables.items()}


def read_plan(source: PlanSource, week: Week, may_be_partial: bool = False) -> Plan:
    """A placement for each row, repeats and strangers included, for the checker to judge."""
    if isinstance(source, Plan):
        return source
    if isinstance(source, str | Path):
        return _from_file(Path(source), week, may_be_partial)
    if isinstance(source, tuple):
        return _from_frame(source[0], trains.trains_in(source[1]), week)
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, trains.trains_attached(source), week)
    pairs = list(source.items())
    if all(isinstance(name, str) and (time is None or _is_wall_clock(time)) for name, time in pairs):
        return Plan.of((name, time and datetime.combine(time, time.time())) for name, time in pairs)
    return _from_frame(pd.DataFrame(pairs, columns=["booking", "departure"]), [], week)


def read_rows(source: PlanSource, week: Week) -> list[PlanRow]:
    source = source[0] if isinstance(source, tuple) else source
    if not (week.is_railway and isinstance(source, str | Path | pd.DataFrame)):
        return [PlanRow(*placement) for placement in read_plan(source, week).placements]
    headers = _headers(week)
    if is_frame := isinstance(source, pd.DataFrame):
        sheets = [sheet_of_frame(source, "plan")]
    else:
        sheets = sheets_of(read_bytes(Path(source)), str(source), headers, week.service.bookings.encoding)
    table = _table(sheets, headers)
    placements, numbers = _placements(table, week, not is_frame), Numbers(table, week.service, ["teu"])
    routes = Spellings([route.name for route in week.service.routes], table.sheet)
    rows = [
        PlanRow(
            *each[:3],
            row.read("teu", numbers.whole),
            routes.name(row.text("route")),
            unguarded(row.text("customer")),
        )
        for each, row in zip(placements, table.rows, strict=True)
    ]
    table.raise_errors()
    return rows


def _is_wall_clock(time: object) -> bool:
    return isinstance(time, datetime) and time is not pd.NaT and time.tzinfo is None


def _from_file(path: Path, week: Week, may_be_partial: bool) -> Plan:
    sheets = sheets_of(read_bytes(path), str(path), _headers(week), week.service.bookings.encoding)
    table = _table(sheets, _headers(week))
    placements = _placements(table, week, has_margins=True)
    if not week.service.sets:
        return Plan(placements)
    listed = trains.trains_beside(path, sheets, week)
    if not (listed or may_be_partial) and any(each.departure for each in placements):
        message = "It is missing. The service has sets, and only this file says which works each train."
        fix = f"Keep it beside {path.name}. It needs route, departure and set, also for trains that run empty."
        raise refusal(trains.trains_file(path), message, fix)
    return _with_sets(table, placements, listed, week)


def _from_frame(frame: pd.DataFrame, listed: list[Sheet], week: Week) -> Plan:
    table = _table([sheet_of_frame(frame, "plan")], _headers(week))
    placements = _placements(table, week, has_margins=False)
    if week.service.sets and not listed and {"route", "departure", "set"} <= set(frame.columns):
        loaded = frame.loc[[each.departure is not None for each in placements], ["route", "departure", "set"]]
        listed = trains.trains_in(loaded.drop_duplicates(["route", "departure"]))
    return _with_sets(table, placements, listed, week)


def _headers(week: Week) -> Headers:
    return Headers((*PLAN_COLUMNS, *PIECE_COLUMNS, *DESCRIBING_COLUMNS) if week.is_railway else PLAN_COLUMNS)


def _table(sheets: list[Sheet], headers: Headers) -> Table:
    table = find_table(sheets, headers, PLAN_SHEET)
    for column in PLAN_COLUMNS:
        table.require(column.name)
    table.raise_errors()
    return table


def _placements(table: Table, week: Week, has_margins: bool) -> tuple[Placement, ...]:
    bookings = Spellings([booking.id for booking in week.bookings], table.sheet)
    boxes = Spellings({lot.container for booking in week.bookings for lot in booking.lots}, table.sheet)
    if has_margins:
        set_aside_margins(table, "booking", ["departure"], is_data=lambda row: row.text("booking") in bookings)
    dates = Dates(table, week.service, week.start, ["departure"])
    placements = [
        Placement(
            bookings.name(row.read("booking", text_of, required=True) or ""),
            dates.departure(row, "departure"),
            boxes.name(row.text("container")),
        )
        for row in table.rows
    ]
    # The only row of a booking holds all of it, so its `teu` is not even read.
    pieces, numbers = Counter(each.booking for each in placements), Numbers(table, week.service, ["teu"])
    placements = [
        each._replace(teu=row.read("teu", numbers.whole)) if pieces[each.booking] > 1 else each
        for each, row in zip(placements, table.rows, strict=True)
    ]
    table.raise_errors()
    return tuple(placements)


def _with_sets(table: Table, placements: tuple[Placement, ...], listed: list[Sheet], week: Week) -> Plan:
    if not (listed and week.service.sets):
        return Plan(placements)
    booked = {booking.id: week.route(booking.route).name for booking in week.bookings}
    routes = Spellings([route.name for route in week.service.routes], table.sheet)
    loaded, strangers = set[TrainId](), set[datetime]()
    for each, row in zip(placements, table.rows, strict=True):
        stated = row.text("route")  # which comes first, since the booking may have changed its route
        route = routes.name(stated) if stated in routes else booked.get(each.booking)
        if each.departure and route is None:
            strangers.add(each.departure)
        elif each.departure and route is not None:
            loaded.add(TrainId(each.departure, route))
    return Plan(placements, trains.read_sets(listed, week, loaded, strangers))
