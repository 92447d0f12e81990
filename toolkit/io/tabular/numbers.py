"""Numbers, container sizes and yes or no, as people write them."""

import re
import unicodedata
from decimal import Decimal

from toolkit.io.tabular.sheets import Cell
from toolkit.io.tabular.table import BadCellError, Table, text_of
from toolkit.model.service import MOST_TEU, Service
from toolkit.model.units import LARGEST_PRICE, Cents, cents

SYMBOLS = "฿$€£¥"
ACCOUNTING_NEGATIVE = re.compile(r"\((.+)\)|(.*\d)-")
EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
SHAPES = {
    ".": re.compile(r"[+-]?(\d{1,3}(,\d{2,3})*,\d{3}|\d{1,3}([ ']\d{3})+|\d*)(\.\d*)?(e[+-]?\d{1,2})?"),
    ",": re.compile(r"[+-]?(\d{1,3}([. ']\d{3})+|\d*)(,\d*)?(e[+-]?\d{1,2})?"),
}
TRADE_SIZE = re.compile(
    r"(20|40|45)(?:[.,]0+)?(?:'|FT\.?|FEET|FOOT|F)?"
    r"(?:GP|DC|DV|DRY|ST|STD|SD|HC|HQ|HIGHCUBE|RF|RH|RE|RQ|HR|REEFER|OT|FR|FL|TK|TANK|PW|RHC|NOR){0,2}"
)
ISO_6346_SIZE = re.compile(r"([24L])[0245689CDEFLMNP][GVBSRHUPTAKN][0-9A-Z]")


class Numbers:
    """Reads one file's numbers. Its decimal mark is decided once, from the cells that can only mean one."""

    def __init__(self, table: Table, columns: tuple[str, ...], service: Service) -> None:
        self._table, self._currency = table, service.currency.lower()
        written = {self._bare(cell) for cell in table.cells(*columns) if isinstance(cell, str)}
        readings = ([mark for mark, shape in SHAPES.items() if shape.fullmatch(text)] for text in written)
        evidence = {marks[0] for marks in readings if len(marks) == 1}
        self._mixed = len(evidence) == 2
        self._mark = service.bookings.decimal or (evidence.pop() if len(evidence) == 1 else None)

    def money(self, cell: Cell, signed: bool = False) -> Cents:
        amount = self._number(cell)
        if abs(amount) > LARGEST_PRICE:
            raise BadCellError(f"It is over the limit of {LARGEST_PRICE:,}.", "Use a larger unit of money.")
        if amount < 0 and not signed:
            raise BadCellError("A price cannot be negative.")
        return cents(amount)

    def whole(self, cell: Cell, least: int = 1) -> int:
        number = self._number(cell)
        if not least <= number <= MOST_TEU or number % 1:
            raise BadCellError(f"It should be a whole number from {least} to {MOST_TEU:,}.")
        return int(number)

    def _bare(self, text: str) -> str:
        text = unicodedata.normalize("NFKC", text).lower().replace("’", "'").replace("−", "-").lstrip("'")
        sign = ""
        if negative := ACCOUNTING_NEGATIVE.fullmatch(text):
            sign, text = "-", negative[1] or negative[2]
        text = text.removeprefix(self._currency).removesuffix(self._currency)
        return sign + text.removesuffix("บาท").removesuffix("baht").strip(SYMBOLS + " ")

    def _number(self, cell: Cell) -> Decimal:
        if type(cell) in (int, float) and Decimal(repr(cell)).is_finite():
            return Decimal(repr(cell))
        text = self._bare(text_of(cell))
        marks = [mark for mark, shape in SHAPES.items() if shape.fullmatch(text)]
        if not marks or not re.match(r"[+-]?[.,]?\d", text):
            raise BadCellError("It is not a number.", "Write digits alone, such as 12 or 2600.50.")
        mark = self._settle(either[1]) if (either := EITHER_WAY.fullmatch(text)) else marks[0]
        return Decimal(re.sub(rf"[^\de+\-{mark}]", "", text).replace(",", "."))

    def _settle(self, written: str) -> str:
        """The decimal mark, for a number such as 1,234."""
        if self._mark:
            return self._mark
        if self._mixed or written == {",": ".", ";": ","}.get(self._table.sheet.separator):
            fix = 'Leave out thousands separators, or set decimal = "." or "," under [bookings].'
            raise BadCellError(f"The {written!r} could mark decimals or thousands.", fix)
        self._mark = "," if written == "." else "."  # prices have two decimals, not three
        self._table.notes.append(self._table.finding(f"In numbers, {written!r} was read as marking thousands."))
        return self._mark


def teu_per_box(cell: Cell) -> int:
    text = re.sub(r"[\s/-]", "", re.sub("[’′`´]", "'", text_of(cell).upper())).lstrip("'")
    if trade := TRADE_SIZE.fullmatch(text):
        return 1 if trade[1] == "20" else 2
    if iso := ISO_6346_SIZE.fullmatch(text):
        return 1 if iso[1] == "2" else 2  # the first character is the length: 45G1 is a 40 ft box
    raise BadCellError("This size is not known.", "Use 20, 40 or 45, a form such as 40HC, or an ISO 6346 code.")


def is_size(cell: Cell) -> bool:
    try:
        return bool(teu_per_box(cell))
    except BadCellError:
        return False


def yes_or_no(cell: Cell) -> bool:
    text = text_of(cell).lower()
    if text in ("yes", "y", "true", "1", "x", "ja", "wahr", "oui", "ใช่"):
        return True
    if text in ("no", "n", "false", "0", "nein", "falsch", "non", "ไม่", "ไม่ใช่"):
        return False
    raise BadCellError("It should be yes or no.")
