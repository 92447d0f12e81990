"""A short digest of each cell as it was written. Saving the file again in Excel changes none of them."""

import re
import zlib
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache

from toolkit.io.tabular.cells import NO, YES, BadCellError, Cell, is_number, text_of, tidy
from toolkit.io.tabular.csv_writing import PLAIN_NUMBER, unguarded
from toolkit.io.tabular.date_text import take_apart
from toolkit.model.units import MINUTE

Digests = list[list[int]]  # a sheet, row by row
EMPTY = 0
UNSEEN = re.compile(r"(_x005f)?_x[0-9a-f]{4}_|[\s\x00-\x1f\ufffe\uffff]")  # programs differ in what they keep
NUMBER = re.compile(rf"{PLAIN_NUMBER.pattern}(e[+-]?\d+)?")
PART_OF_A_DATE = r"(\d{1,2}|\d{4}|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|[ap]m)"
DATE_TO_EXCEL = re.compile(rf"{PART_OF_A_DATE}([-/.: ]{PART_OF_A_DATE}){{1,3}}")
LONGEST_TIME, SHOWN_IN_FULL, BUDDHIST_ERA = 40, 10**11, 543


def digests(rows: Iterable[Iterable[Cell]], is_csv: bool) -> Digests:
    return [[digest(cell, is_csv) for cell in row] for row in rows]


@lru_cache(maxsize=2**14, typed=True)
def digest(cell: Cell, is_csv: bool = False) -> int:
    return zlib.crc32(_essence(tidy(cell), is_csv).encode(errors="replace"))


def _essence(cell: Cell, is_csv: bool) -> str:
    if is_number(cell):
        return f"{float(cell) + 0:.12g}"
    text = unguarded(text_of(cell)).lower()
    if isinstance(cell, date) or (len(text) <= LONGEST_TIME and re.search(r"\d:\d\d", text)):
        with suppress(BadCellError):
            return _moment(cell)
    return UNSEEN.sub("", _as_excel_keeps(text) if is_csv else text)


def _moment(cell: Cell) -> str:
    """The same whether the day or the month comes first, and however the year is written."""
    written = take_apart(cell)
    year = written.year or 0
    year -= BUDDHIST_ERA if year > 2400 else 0
    minutes = ((written.clock or timedelta()) + timedelta(seconds=1)) // MINUTE
    return f"{year % 100} {sorted((written.month or 0, written.day or 0))} {minutes}"


def _as_excel_keeps(text: str) -> str:
    """It rewrites whatever in a CSV file looks like a number, a truth value or a date."""
    if NUMBER.fullmatch(figures := text.replace(",", ".")):
        number = float(figures) + 0
        return f"{number:.0f}" if number.is_integer() and abs(number) < SHOWN_IN_FULL else f"{number:.6g}"
    if text in YES + NO:
        return str(int(text in YES))
    return "a date" if DATE_TO_EXCEL.fullmatch(text) else text
