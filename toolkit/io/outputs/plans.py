"""Reading a plan back: plan.csv, a workbook edited in Excel, a DataFrame or a dictionary."""

from collections import Counter
from pathlib import Path

import pandas as pd

from toolkit.io.files import read_bytes
from toolkit.io.inputs.columns import PLAN_COLUMNS
from toolkit.io.tabular.cells import text_of, tidy
from toolkit.io.tabular.csv_writing import guarded, unguarded
from toolkit.io.tabular.dates import Dates
from toolkit.io.tabular.frames import sheet_of_frame
from toolkit.io.tabular.headers import Headers
from toolkit.io.tabular.locating import find_table, sheets_of
from toolkit.io.tabular.margins import set_aside_margins
from toolkit.model.plan import Departures, Placement, Plan
from toolkit.model.week import Week

PLAN_SHEET = "Bookings by train"
PlanSource = str | Path | pd.DataFrame | Departures | Plan


def read_plan(source: PlanSource, week: Week) -> Plan:
    """A placement for each row, repeats and strangers included, for the checker to judge."""
    if isinstance(source, Plan):
        return source
    headers = Headers(PLAN_COLUMNS)
    if isinstance(source, str | Path):
        sheets = sheets_of(read_bytes(Path(source)), str(source), headers, week.service.bookings.encoding)
    elif isinstance(source, pd.DataFrame):
        sheets = [sheet_of_frame(source, "plan")]
    else:
        sheets = [sheet_of_frame(pd.DataFrame(list(source.items()), columns=["booking", "departure"]), "plan")]
    table = find_table(sheets, headers, PLAN_SHEET)
    for column in PLAN_COLUMNS:
        table.require(column.name)
    table.raise_errors()

    known = _spellings([booking.id for booking in week.bookings], is_csv=bool(table.sheet.separator))
    if isinstance(source, str | Path):
        set_aside_margins(table, "booking", ["departure"], is_data=lambda row: row.text("booking") in known)
    dates, rows = Dates(table, week.service, week.start, ["departure"]), []
    for row in table.rows:
        name = row.read("booking", text_of, required=True) or ""
        rows.append(Placement(known.get(name) or unguarded(name), dates.departure(row, "departure")))
    table.raise_errors()
    return Plan(tuple(rows))


def _spellings(names: list[str], is_csv: bool) -> dict[str, str]:
    """Each booking by its name, by how a CSV file guards it, and by what Excel makes of it, as 7 for 007."""
    shortened = {name: name.lstrip("0") or "0" for name in names if name.isdigit()}
    times = Counter(shortened.values())
    by_excel = {short: name for name, short in shortened.items() if times[short] == 1}
    plain, safe = {name: name for name in names}, {text_of(tidy(guarded(name))): name for name in names}
    return by_excel | (plain | safe if is_csv else safe | plain)
