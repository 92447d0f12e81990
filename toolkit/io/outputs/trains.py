"""The list of trains. It alone says which set works each, and which run empty."""

import logging
from collections.abc import Collection, Iterator, Mapping
from datetime import datetime
from pathlib import Path

import pandas as pd

from toolkit.io.files import read_bytes
from toolkit.io.inputs.columns import PLAN_COLUMNS
from toolkit.io.outputs.tables import Spellings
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
from toolkit.model.units import count, some
from toolkit.model.week import Week

TRAINS_FILE, TRAINS_SHEET = "trains.csv", "Trains"
COLUMNS = (
    Column("route", "Needed where there are several."),
    *(column for column in PLAN_COLUMNS if column.name == "departure"),
    Column("set", "The set that works it.", ("train set",)),
    Column("teu", "Its load when the list was written."),
)
log = logging.getLogger("railweek")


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


def read_sets(
    sheets: list[Sheet], week: Week, loaded: Collection[TrainId], strangers: Collection[datetime] = ()
) -> dict[TrainId, str]:
    """Each train's set. `loaded` are the plan's trains, by which a list that is out of date is known.

    At the times of `strangers`, it has cargo that is no longer booked, and whose route is therefore unknown.
    """
    table = find_table(sheets, Headers(COLUMNS), TRAINS_SHEET)
    for column in ("departure", "set", "route") if week.service.routes[1:] else ("departure", "set"):
        table.require(column)
    table.raise_errors()
    set_aside_margins(table, "set", ["departure"])
    rows = _rows_by_train(table, week)
    table.raise_errors()
    loaded = {*loaded, *(train for train in rows if train.departure in strangers)}
    for mismatch in _mismatches(rows, loaded):
        log.warning(f"Warning: {table.finding(mismatch, 'If it belongs to another plan, replace it.')}")
    names = Spellings([each.name for each in week.service.sets], table.sheet)
    return {train: names.name(row.text("set")) for train, row in rows.items()}


def _sheets(data: bytes, file: str, encoding: str | None) -> list[Sheet]:
    return sheets_of(data, file, Headers(COLUMNS), encoding)


def _rows_by_train(table: Table, week: Week) -> dict[TrainId, Row]:
    routes = [route.name for route in week.service.routes]
    spellings, dates = Spellings(routes, table.sheet), Dates(table, week.service, week.start, ["departure"])
    rows: dict[TrainId, Row] = {}
    for row in table.rows:
        route = row.read("route", text_of, required=len(routes) > 1)
        if route and route not in spellings:
            row.reject("route", "The service has no such route.", suggest(route, routes))
        if (departure := dates.departure(row, "departure", required=True)) and not row.bad:
            first = rows.setdefault(TrainId(departure, spellings.name(route) if route else routes[0]), row)
            if first is not row:
                row.reject("departure", f"Row {first.number} lists this train too.", "Keep one row.")
    return rows


def _mismatches(rows: dict[TrainId, Row], loaded: Collection[TrainId]) -> Iterator[str]:
    def named(trains: list[TrainId]) -> str:
        return some([str(train) for train in sorted(trains)], 3)

    if unlisted := [train for train in loaded if train not in rows]:
        yield f"It lacks {count(len(unlisted), 'train')} that the plan loads: {named(unlisted)}."
    if emptied := [train for train, row in rows.items() if row.text("teu").strip("0.") and train not in loaded]:
        trains = count(len(emptied), "train")
        yield f"It has cargo on {trains} that the plan would run empty, at full cost: {named(emptied)}."
