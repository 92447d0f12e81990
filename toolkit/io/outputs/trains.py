"""The list of trains. It alone says which set works each, and which run empty."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from toolkit.io.files import read_bytes
from toolkit.io.inputs.columns import PLAN_COLUMNS
from toolkit.io.outputs.tables import TRAINS_FILE, TRAINS_SHEET, Spellings, recognise
from toolkit.io.tabular.cells import text_of
from toolkit.io.tabular.csv_writing import csv_bytes
from toolkit.io.tabular.dates import Dates
from toolkit.io.tabular.frames import sheet_of_frame
from toolkit.io.tabular.headers import Column, Headers
from toolkit.io.tabular.locating import find_table, sheets_of
from toolkit.io.tabular.margins import set_aside_margins
from toolkit.io.tabular.sheet import Sheet
from toolkit.io.tabular.table import Row, Table
from toolkit.model.findings import suggest
from toolkit.model.plan import TrainId
from toolkit.model.week import Week

COLUMNS = (
    Column("route", "Needed where there are several."),
    *(column for column in PLAN_COLUMNS if column.name == "departure"),
    Column("set", "The set that works it.", ("train set",)),
    Column("teu", "Its load when the list was written."),
)
Listed = dict[Row, TrainId]


def trains_file(plan: Path) -> Path:
    """Where a folder holds several plans, such as old-plan.csv, each may have its own old-trains.csv."""
    own = plan.with_name(plan.stem.replace("plan", "trains") + ".csv")
    return own if "plan" in plan.stem and own.is_file() else plan.with_name(TRAINS_FILE)


def trains_beside(plan: Path, sheets: list[Sheet], week: Week) -> list[Sheet]:
    """The plan's own sheet of trains, or else the file beside it, or else nothing."""
    if own := [sheet for sheet in sheets if sheet.name == TRAINS_SHEET]:
        return own
    path = trains_file(plan)
    return _sheets(read_bytes(path), str(path), week.service.bookings.encoding) if path.is_file() else []


def attach_trains(bookings: pd.DataFrame, sets: Mapping[TrainId, str]) -> None:
    """So that a table of bookings, and any edited copy, is a whole plan. As text, it is free to copy."""
    rows = ((*train, name) for train, name in sets.items())
    bookings.attrs[TRAINS_FILE] = csv_bytes(("departure", "route", "set"), rows).decode()


def trains_attached(bookings: pd.DataFrame) -> list[Sheet]:
    text = bookings.attrs.get(TRAINS_FILE)
    return _sheets(text.encode(), "the plan's trains", "utf-8") if text else []


def trains_in(frame: pd.DataFrame) -> list[Sheet]:
    return [sheet_of_frame(frame, "trains")]


def read_trains(sheets: list[Sheet], week: Week) -> tuple[Table, Listed]:
    """A row that cannot be read is left among the table's errors."""
    table, routes = (
        find_table(sheets, Headers(COLUMNS), TRAINS_SHEET),
        [each.name for each in week.service.all_routes],
    )
    for column, is_needed in (("departure", True), ("set", week.service.sets), ("route", routes[1:])):
        if is_needed:
            table.require(column)
    table.raise_errors()
    recognise(table, "bookings", "dissatisfaction", "arrival")
    set_aside_margins(table, "set" if week.service.sets else "departure", ["departure"])
    spellings, dates = Spellings(routes, table.sheet), Dates(table, week.service, week.start, ["departure"])
    listed, firsts = Listed(), dict[TrainId, Row]()
    for row in table.rows:
        route = row.read("route", text_of, required=len(routes) > 1)
        if route and route not in spellings:
            row.reject("route", "The service has no such route.", suggest(route, routes))
        if (departure := dates.departure(row, "departure", required=True)) and not row.bad:
            listed[row] = TrainId(departure, spellings.name(route) if route else routes[0])
            if (first := firsts.setdefault(listed[row], row)) is not row and week.service.sets:
                row.reject("departure", f"Row {first.number} lists this train too.", "Keep one row.")
    return table, listed


def sets_of(table: Table, listed: Listed, week: Week) -> dict[TrainId, str]:
    names = Spellings([each.name for each in week.service.sets], table.sheet)
    return {train: names.name(row.text("set")) for row, train in listed.items()}


def _sheets(data: bytes, file: str, encoding: str | None) -> list[Sheet]:
    return sheets_of(data, file, Headers(COLUMNS), encoding)
