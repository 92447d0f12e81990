"""Reading a plan back: plan.csv, a workbook edited in Excel, a DataFrame or a dictionary."""

from collections import Counter
from datetime import datetime
from pathlib import Path

import pandas as pd

from toolkit.io.files import read_bytes
from toolkit.io.inputs.columns import PLAN_COLUMNS, Headers
from toolkit.io.tabular.csv_writing import unguarded
from toolkit.io.tabular.dates import Dates
from toolkit.io.tabular.margins import set_aside_margins
from toolkit.io.tabular.sheets import sheet_of_frame, sheets_of
from toolkit.io.tabular.table import find_table, text_of
from toolkit.model.week import Plan, Week

PLAN_SHEET = "Bookings by train"
PlanSource = str | Path | pd.DataFrame | Plan


def plan_rows(source: PlanSource, week: Week) -> list[tuple[str, datetime | None]]:
    """Each row's booking and departure, repeats and strangers included, for the checker to judge."""
    if isinstance(source, str | Path):
        sheets = sheets_of(read_bytes(Path(source)), str(source), week.service.bookings.encoding)
    elif isinstance(source, pd.DataFrame):
        sheets = [sheet_of_frame(source, "plan")]
    else:
        sheets = [sheet_of_frame(pd.DataFrame(list(source.items()), columns=["booking", "departure"]), "plan")]
    table = find_table(sheets, Headers(PLAN_COLUMNS), PLAN_SHEET)
    for column in PLAN_COLUMNS:
        table.require(column.name)
    table.raise_errors()

    known = _spellings([booking.id for booking in week.bookings])
    if isinstance(source, str | Path):
        set_aside_margins(table, "booking", ["departure"], known)
    dates, rows = Dates(table, ["departure"], week.service, week.start), []
    for row in table.rows:
        name = row.read("booking", text_of, required=True) or ""
        rows.append((known.get(name, unguarded(name)), row.read("departure", dates.departure)))
    table.raise_errors()
    return rows


def _spellings(names: list[str]) -> dict[str, str]:
    """Each booking by its name, and by what Excel makes of it, as 7 for 007, where that can mean no other."""
    shortened = {name: name.lstrip("0") or "0" for name in names if name.isdigit()}
    times = Counter(shortened.values())
    return {short: name for name, short in shortened.items() if times[short] == 1} | {
        name: name for name in names
    }
