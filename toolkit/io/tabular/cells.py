"""One cell: text, or a typed value from a workbook or a DataFrame."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any, TypeGuard

PLACEHOLDERS = {
    "",
    "-",
    "--",
    "–",
    "—",
    "n/a",
    "na",
    "none",
    "null",
    "(null)",
    "<null>",
    "n.a.",
    "\\n",
    "nan",
    "nat",
    "(blank)",
}
YES = ("yes", "y", "true", "1", "x", "ja", "wahr", "oui", "vrai", "ใช่", "✓", "✔", "☑")
NO = ("no", "n", "false", "0", "nein", "falsch", "non", "faux", "ไม่", "ไม่ใช่", "☐")
INVISIBLE = "".join(filter(str.isspace, map(chr, range(0x3001)))) + "\u200b\u200e\u200f\ufeff"


@dataclass(frozen=True)
class Uncalculated:
    """A formula whose workbook holds no result for it."""

    formula: str

    def __str__(self) -> str:
        return self.formula


Number = int | float | Decimal
Cell = str | bool | Number | datetime | date | time | timedelta | Uncalculated  # an empty cell is ""


class BadCellError(ValueError):
    """A cell cannot be read. The table adds where it is."""

    def __init__(self, message: str, fix: str = "") -> None:
        super().__init__(message)
        self.message, self.fix = message, fix


def tidy(value: Any) -> Cell:
    """A typed value stays as it is. Anything else is text, without what nobody can see at its ends."""
    if not isinstance(value, str) and isinstance(value, Number | date | time | timedelta):
        return value
    # Excel writes a carriage return as _x000D_, and programs that convert workbooks pass that on.
    return str(value).replace("_x000D_", "\r").replace("_x000A_", "\n").replace("_x0020_", " ").strip(INVISIBLE)


def text_of(cell: Cell) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return cell.isoformat(" ", "minutes") if isinstance(cell, datetime) else str(cell)


def is_number(cell: Cell) -> TypeGuard[Number]:
    return isinstance(cell, Number) and not isinstance(cell, bool)


def is_placeholder(cell: Cell) -> bool:
    """What people type for "nothing here". Excel's #N/A is a failed look-up, so it is not among them."""
    return isinstance(cell, str) and cell.lower() in PLACEHOLDERS


def yes_or_no(cell: Cell) -> bool:
    text = text_of(cell).lower()
    if text not in YES + NO:
        raise BadCellError("It should be yes or no.")
    return text in YES
