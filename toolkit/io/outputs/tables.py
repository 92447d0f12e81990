"""A table on its way out to CSV, and the names in it on their way back."""

from collections import Counter
from collections.abc import Callable, Collection
from typing import TypeVar

import pandas as pd

from toolkit.io.tabular.cells import BadCellError, Cell, text_of, tidy
from toolkit.io.tabular.csv_writing import csv_bytes, guarded, unguarded
from toolkit.io.tabular.sheet import Sheet
from toolkit.io.tabular.table import Row, Table
from toolkit.model.findings import Finding
from toolkit.model.labels import label

PLAN_FILE, PLAN_SHEET = "plan.csv", "Bookings by train"
TRAINS_FILE, TRAINS_SHEET = "trains.csv", "Trains"
T = TypeVar("T")


def table_csv(table: pd.DataFrame) -> bytes:
    return csv_bytes(table.columns, table.astype(object).where(table.notna(), None).itertuples(index=False))


def recognise(table: Table, *columns: str) -> None:
    """Columns that Railweek writes and a plan may lack. Each is the first with its very header."""
    for column in columns:
        headers = (label(column), column) if table.sheet.name else (column, label(column))
        found = (at for header in headers if (at := table.position_of(header)) is not None)
        if column not in table.positions and (at := next(found, None)) is not None:
            table.positions[column] = at


def read_leniently(row: Row, column: str, parse: Callable[[Cell], T]) -> T | None:
    """A cell that does not count is no reason to refuse a plan."""
    try:
        return None if row[column] == "" else parse(row[column])
    except BadCellError:
        return None


def guesses(table: Table) -> list[Finding]:
    """The table's warnings about its rows. Those about other sheets and columns are meant for exports."""
    return [each for each in table.warnings if (each.row or 0) > table.header.row]


class Spellings:
    """Knows each name as it is, as a CSV file guards it, and by what Excel makes of it, as 7 for 007."""

    def __init__(self, names: Collection[str], sheet: Sheet) -> None:
        shortened = {name: name.lstrip("0") or "0" for name in names if name.isdigit()}
        times = Counter(shortened.values())
        by_excel = {short: name for name, short in shortened.items() if times[short] == 1}
        plain, safe = {name: name for name in names}, {text_of(tidy(guarded(name))): name for name in names}
        spaced = {_spaced(name): name for name in names}
        self._known = spaced | by_excel | (plain | safe if sheet.separator else safe | plain)

    def __contains__(self, text: str) -> bool:
        return text in self._known or _spaced(text) in self._known

    def name(self, text: str) -> str:
        """A stranger keeps its own."""
        return self._known.get(text) or self._known.get(_spaced(text)) or unguarded(text)


def _spaced(text: str) -> str:
    """Pasted text may have no-break or double spaces."""
    return " ".join(text.split())
