"""CSV in which text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import datetime

FORMULA = re.compile(r"'*[=+\-@\t\r]")
PLAIN_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def guarded(text: str) -> str:
    """Excel runs a CSV cell that looks like a formula, unless an apostrophe comes first."""
    return f"'{text}" if FORMULA.match(text) and not PLAIN_NUMBER.fullmatch(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text


def csv_bytes(header: Iterable[object], rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([_csv_cell(cell) for cell in row] for row in (header, *rows))
    # Excel needs the byte order mark to read anything beyond ASCII. Scripts are spared it otherwise.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _csv_cell(cell: object) -> object:
    if cell is None or cell != cell:  # NaN and NaT are unequal to themselves
        return ""
    if isinstance(cell, datetime):
        return f"{cell:%Y-%m-%d %H:%M}"
    return guarded(cell) if isinstance(cell, str) else cell
