"""Sheets and cells, in which text stays text."""

from collections.abc import Iterable
from datetime import datetime
from textwrap import wrap
from typing import Any

import pandas as pd

from toolkit.io.outputs.digests import EMPTY, Digests, digest
from toolkit.io.outputs.imprints import HIDDEN_SHEET, hidden_cells
from toolkit.io.outputs.plan_records import PlanRecord
from toolkit.io.tabular.cells import Cell
from toolkit.model.labels import SHARES, label

WIDEST = 60
LINE_HEIGHT = 15
MOST_LINES = 27  # Excel's rows are at most 409 points high
LONGEST_CELL = 32_767  # in UTF-16 units, of which a character takes one or two
SAFE_LENGTH = 16_000
LONG_TEXTS = "Long texts"
STYLES: dict[str, dict[str, Any]] = {
    "header": {"bold": True, "bg_color": "#E3E6E9", "text_wrap": True},
    "text": {"num_format": "@", "text_wrap": True, "indent": 1},
    "time": {"num_format": "ddd yyyy-mm-dd hh:mm", "align": "left"},
    "share": {"num_format": "0.0%"},
    "money": {"num_format": "#,##0.00"},
    "tonnes": {"num_format": "#,##0.0##"},
    "title": {"bold": True, "font_size": 13},
    "line": {"num_format": "@"},
    "total": {"bold": True, "top": 1, "num_format": "General"},
    "whole": {"num_format": "#,##0"},
}


class Writer:
    def __init__(self, book: Any) -> None:
        self.book = book
        self._formats = {name: book.add_format({"valign": "top", **style}) for name, style in STYLES.items()}
        self._too_long: dict[str, int] = {}  # each text that no cell can hold, and its number
        self._written: dict[str, Digests] = {}

    def summary(self, title: str, rows: list[tuple[str, Any]]) -> None:
        sheet = self.book.add_worksheet("Summary")
        sheet.set_column(0, 0, 24)
        sheet.set_column(1, 1, WIDEST)
        self.text(sheet, 0, 0, "Plan", "header")
        self.text(sheet, 0, 1, title, "header")
        sheet.freeze_panes(1, 0)
        sheet.fit_to_pages(1, 0)
        for number, (key, value) in enumerate(rows, start=1):
            self.text(sheet, number, 0, label(key))
            self.cell(sheet, number, 1, key, value)
        _heighten_rows(sheet, rows)

    def table(self, name: str, table: pd.DataFrame, headers: list[str]) -> Any:
        sheet = self.book.add_worksheet(name)
        for position, ((column, cells), header) in enumerate(zip(table.items(), headers, strict=True)):
            values = cells.tolist()
            longest = max((len(value) for value in values if isinstance(value, str)), default=10)
            is_time = cells.dtype.kind == "M"
            width = 22 if is_time else min(WIDEST, max(longest, len(header) + 2) + 2)
            sheet.set_column(position, position, width, self._formats["time"] if is_time else None)
            self.text(sheet, 0, position, header, "header")
            for number, value in enumerate(values, start=1):
                self.cell(sheet, number, position, str(column), value)
        _heighten_rows(sheet, table.itertuples(index=False))
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)
        sheet.autofilter(0, 0, len(table), len(headers) - 1)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def long_texts(self) -> None:
        pieces = [
            (number, text[first : first + SAFE_LENGTH])
            for text, number in self._too_long.items()
            for first in range(0, len(text), SAFE_LENGTH)
        ]
        if pieces:
            self.table(LONG_TEXTS, pd.DataFrame(pieces), ["Number", "Text, in order"])

    def imprint(self, record: PlanRecord) -> None:
        """Comes last. With it, a copy of the workbook shows its own edits wherever it is sent."""
        sheet = self.book.add_worksheet(HIDDEN_SHEET)
        for row, text in enumerate(hidden_cells(record, self._written)):
            sheet.write_string(row, 0, text)
        sheet.very_hidden()

    def cell(self, sheet: Any, row: int, position: int, name: str, value: Any) -> None:
        if pd.isna(value) or value == "":
            return
        if isinstance(value, datetime):
            sheet.write_datetime(row, position, value, self._formats["time"])
            self._remember(sheet, row, position, value)
        elif isinstance(value, bool):
            self.text(sheet, row, position, "yes" if value else "no")
        elif isinstance(value, str):
            self.text(sheet, row, position, value)
        else:
            self.number(sheet, row, position, value, _number_style(name, value))

    def number(self, sheet: Any, row: int, position: int, value: float, style: str) -> None:
        sheet.write_number(row, position, value, self._formats[style])
        self._remember(sheet, row, position, float(value))

    def text(self, sheet: Any, row: int, position: int, text: str, style: str = "text") -> None:
        """Written as a string whatever it looks like, so it never becomes a formula or a link."""
        if len(text.encode("utf-16-le")) // 2 > LONGEST_CELL:
            number = self._too_long.setdefault(text, len(self._too_long) + 1)
            text = f"{text[:SAFE_LENGTH]}… (whole on the sheet {LONG_TEXTS}, number {number})"
        sheet.write_string(row, position, text, self._formats[style])
        self._remember(sheet, row, position, text)

    def _remember(self, sheet: Any, row: int, position: int, value: Cell) -> None:
        rows = self._written.setdefault(sheet.name, [])
        rows.extend([] for _ in range(len(rows), row + 1))
        rows[row].extend([EMPTY] * (position + 1 - len(rows[row])))
        rows[row][position] = digest(value)


def _number_style(column: str, value: float) -> str:
    if column in SHARES or column.endswith(" used"):
        return "share"
    if column in ("tonnes", "max_tonnes"):
        return "tonnes"
    return "money" if isinstance(value, float) else "whole"


def _heighten_rows(sheet: Any, rows: Iterable[Iterable[Any]]) -> None:
    """Not every spreadsheet program makes room for wrapped text by itself."""
    for number, row in enumerate(rows, start=1):
        texts = (value for value in row if isinstance(value, str) and len(value) > WIDEST - 2)
        lines = max((len(wrap(text[: MOST_LINES * WIDEST], WIDEST - 2)) for text in texts), default=1)
        if lines > 1:
            sheet.set_row(number, LINE_HEIGHT * min(lines, MOST_LINES))
