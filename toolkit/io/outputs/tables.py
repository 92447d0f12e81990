"""A table on its way out to CSV, and the names in it on their way back."""

from collections import Counter
from collections.abc import Collection

import pandas as pd

from toolkit.io.tabular.cells import text_of, tidy
from toolkit.io.tabular.csv_writing import csv_bytes, guarded, unguarded
from toolkit.io.tabular.sheet import Sheet


def table_csv(table: pd.DataFrame) -> bytes:
    return csv_bytes(table.columns, table.astype(object).where(table.notna(), None).itertuples(index=False))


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
