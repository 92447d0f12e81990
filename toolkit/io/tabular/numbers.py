"""Numbers and prices, as people write them."""

import re
import unicodedata
from collections.abc import Collection
from decimal import ROUND_HALF_UP, Decimal

from toolkit.io.tabular.cells import BadCellError, Cell, is_number, text_of
from toolkit.io.tabular.currencies import CURRENCY, are_different, currency_in
from toolkit.io.tabular.table import Table
from toolkit.model.fields import MOST_TEU
from toolkit.model.service import Service
from toolkit.model.units import LARGEST_PRICE, Cents, cents

ACCOUNTING_NEGATIVE = re.compile(r"\((.+)\)|(.*\d)-")
EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
SHAPES = {  # by decimal mark
    ".": re.compile(r"[+-]?(\d{1,3}(,\d{2,3})*,\d{3}|\d{1,3}([ ']\d{3})+|\d*)(\.\d*)?(e[+-]?\d{1,2})?"),
    ",": re.compile(r"[+-]?(\d{1,3}([. ']\d{3})+|\d*)(,\d*)?(e[+-]?\d{1,2})?"),
}
PART_OF_A_PRICE = re.compile(
    r"['’]000\b|\bin (thousands|millions)|(\bper |/)(teu|box|container|cntr)", re.IGNORECASE
)
SAYS_WHAT_A_PRICE_IS = r"^(road|truck|price|rate|cost)*(cur|ccy|währung|devise|basis|unit|per$)"  # a header
WEIGHT_UNIT = re.compile(r"(?<=[\d\s])(kg[sm]?|m?t|tonnes?|tons?)\.?$")
OTHER_MARK = {".": ",", ",": "."}
NAME_THE_MARK = 'Leave out thousands separators, or set decimal = "." or "," under [bookings].'


class Numbers:
    """Reads one table's `counts`, `prices` and `weights`. Its decimal mark is decided once, for all of them."""

    def __init__(
        self,
        table: Table,
        service: Service,
        counts: Collection[str] = (),
        prices: Collection[str] = (),
        weights: Collection[str] = (),
    ) -> None:
        self._table, self._currency = table, service.currency
        written = {self._bare(cell) for cell in set(table.cells(*counts, *prices)) if isinstance(cell, str)}
        written |= {_unit_apart(cell)[0] for cell in set(table.cells(*weights)) if isinstance(cell, str)}
        readings = ([mark for mark, shape in SHAPES.items() if shape.fullmatch(text)] for text in written)
        evidence = {marks[0] for marks in readings if len(marks) == 1}
        self._mixed = len(evidence) == 2
        self._mark = service.bookings.decimal or (evidence.pop() if len(evidence) == 1 else None)
        if not self._mark and service.train.capacity < 1000:
            self._spot_padded_counts(counts)
        for column in prices:
            self._question_prices(column)

    def money(self, cell: Cell, signed: bool = False) -> Cents:
        if isinstance(cell, str) and are_different(currency_in(cell), self._currency):
            raise BadCellError(f"It is in another currency than the service's {self._currency}.", "Convert it.")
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

    def kilograms(self, cell: Cell, in_tonnes: bool, is_large: bool = False) -> int:
        """To the nearest one. 21.345 t has decimals, but where a weight `is_large`, 1.050 may have none."""
        figure, unit = _unit_apart(cell) if isinstance(cell, str) else (cell, "")
        if unit and unit.startswith("k") == in_tonnes:
            message = f"It is in {'kilograms' if in_tonnes else 'tonnes'}, and its column is not."
            raise BadCellError(message, "Convert it, or give the header its unit, as in Weight (kg).")
        weight = self._number(figure, has_three_decimals=in_tonnes and not is_large) * (
            1000 if in_tonnes else 1
        )
        if weight < 0:
            raise BadCellError("A weight cannot be negative.")
        return int(weight.to_integral_value(ROUND_HALF_UP))

    def _bare(self, text: str) -> str:
        text = unicodedata.normalize("NFKC", text).lower().replace("’", "'").replace("−", "-").lstrip("'")
        sign, own = "", self._currency.lower()
        if negative := ACCOUNTING_NEGATIVE.fullmatch(text):
            sign, text = "-", negative[1] or negative[2]
        return sign + CURRENCY.sub("", text).strip().removeprefix(own).removesuffix(own).strip()

    def _number(self, cell: Cell, has_three_decimals: bool = False) -> Decimal:
        # Excel and Python keep 15 digits. The rest is noise, as in 650 * 1.1 = 715.0000000000001.
        if (
            is_number(cell)
            and (typed := Decimal(f"{cell:.15g}" if isinstance(cell, float) else cell)).is_finite()
        ):
            return typed
        text = self._bare(cell) if isinstance(cell, str) else ""
        marks = [mark for mark, shape in SHAPES.items() if shape.fullmatch(text)]
        if not marks or not re.match(r"[+-]?[.,]?\d", text):
            raise BadCellError("It is not a number.", "Write digits alone, such as 12 or 2600.50.")
        if not EITHER_WAY.fullmatch(text):
            mark = marks[0]
        elif has_three_decimals and not self._mixed and text[-4] != self._table.sheet.separator:
            mark = self._mark or text[-4]
        else:
            mark = self._mark or self._guess_mark(text)
        return Decimal(re.sub(rf"[^\de+\-{mark}]", "", text).replace(",", "."))

    def _spot_padded_counts(self, counts: Collection[str]) -> None:
        """A database writes 9 boxes as 9.000, and no train takes nine thousand."""
        matches = [
            EITHER_WAY.fullmatch(text_of(cell)) for cell in self._table.cells(*counts) if isinstance(cell, str)
        ]
        padded = [match for match in matches if match and match[0].endswith("000")]
        if 2 * len(padded) > len(matches):
            self._take_mark(padded[0][1], f"{padded[0][0]} was read as having three decimals.")

    def _guess_mark(self, text: str) -> str:
        """The decimal mark, for a number such as 1,234. Prices have two decimals, not three."""
        written, separator = text[-4], self._table.sheet.separator
        if self._mixed or (written, separator) in ((".", ","), (",", ";")):
            raise BadCellError(f"The {written!r} could mark decimals or thousands.", NAME_THE_MARK)
        if written == separator:  # a file whose decimal mark is a comma has another separator
            return "."
        return self._take_mark(OTHER_MARK[written], f"In {text}, {written!r} was read as marking thousands.")

    def _take_mark(self, mark: str, guess: str) -> str:
        self._mark = mark
        self._table.warn(guess, f'If that is right, set decimal = "{mark}" under [bookings].')
        return mark

    def _question_prices(self, column: str) -> None:
        table = self._table
        if not any(table.cells(column)):
            return
        said = [(table.header.row, table.header.labels[table.positions[column]])]
        said += table.said_of(column, beside=SAYS_WHAT_A_PRICE_IS)
        for number, text in said[1:]:
            if PART_OF_A_PRICE.search(text):
                message = (
                    "The file speaks of prices in thousands or by the box, and each was read as the whole."
                )
                table.warn(message, "Give the whole amounts.", number, column, text)
        if not self._currency:  # otherwise a foreign price is refused
            said += [(row.number, row.text(column)) for row in table.rows]
        named = [(number, name) for number, text in said if (name := currency_in(text.replace("[$", "[")))]
        for number, name in named:
            if are_different(name, own := self._currency or named[0][1]):
                message = f"The file names the currency {name}, and its prices were read as {own}."
                table.warn(message, "Convert them, or correct currency in the service.", number, column)


def _unit_apart(weight: str) -> tuple[str, str]:
    figure, unit, *_ = [*WEIGHT_UNIT.split(weight.lower()), ""]
    return figure.strip(), unit
