"""What the boxes of a row weigh, and whether boxes can weigh that."""

from dataclasses import replace
from functools import lru_cache, partial

from toolkit.io.tabular.cells import is_placeholder
from toolkit.io.tabular.numbers import Numbers
from toolkit.io.tabular.table import Row, Table
from toolkit.model.findings import Finding
from toolkit.model.service import HEAVIEST_TEU, Service

WEIGHTS = ("tonnes", "kilograms")
# In kilograms a TEU. An empty box weighs about 2,000, so a slip of the unit lands far outside POSSIBLE.
USUAL, POSSIBLE = range(1000, 1000 * HEAVIEST_TEU + 1), range(100, 200_001)
ASSUME_A_WEIGHT = "For rows with no weight, set tonnes_per_teu under [bookings]."


class Weights:
    def __init__(self, table: Table, service: Service, numbers: Numbers) -> None:
        self._table, self._assumed = table, service.bookings.tonnes_per_teu
        self._in_wrong_unit: dict[str, list[Finding]] = {column: [] for column in WEIGHTS}
        remembered = lru_cache(maxsize=None, typed=True)
        self._parsers = {
            each: remembered(partial(numbers.kilograms, in_tonnes=each == "tonnes")) for each in WEIGHTS
        }
        self._columns = [column for column in WEIGHTS if column in table.positions]
        if not service.limits_weight:
            return
        if not self._assumed:
            table.require(
                "tonnes", *self._columns[-1:], otherwise=f"Trains have a weight limit. {ASSUME_A_WEIGHT}"
            )
        elif unweighed := sum(all(is_placeholder(row[each]) for each in self._columns) for row in table.rows):
            table.note(f"Rows with no weight, {unweighed:,} in all, were taken as {self._assumed} t a TEU.")
        if "kilograms" in self._columns:
            table.note(f"{table.header.labels[table.positions['kilograms']]!r} was read as kilograms.")

    def read(self, row: Row, teu: int) -> int | None:
        """In kilograms, if the row says."""
        column = next((each for each in self._columns if not is_placeholder(row[each])), None)
        if column is None:
            if self._columns and not self._assumed:
                row.reject(self._columns[0], "It has no weight, and trains have a limit.", ASSUME_A_WEIGHT)
            return None
        weight = row.read(column, self._parsers[column])
        if weight is not None and teu and weight // teu not in USUAL:
            self._question(row, column, weight // teu)
        return weight

    def require_right_units(self) -> None:
        """Where most of a column is in the wrong unit, the fault is the header's, and no row can be trusted."""
        table = self._table
        for column, slips in self._in_wrong_unit.items():
            if len(slips) > 1 and 2 * len(slips) > len(table.cells_at(table.positions[column])):
                first = slips[0]
                message = f"{first.message} The same goes for most of the column: {len(slips):,} rows."
                whole = replace(first, message=message)
                table.errors = [whole, *(error for error in table.errors if error.column != first.column)]
                table.raise_errors()

    def _question(self, row: Row, column: str, per_teu: int) -> None:
        if column == "tonnes" and per_teu >= POSSIBLE.stop:
            fix = 'If so, add (kg) to a header such as Weight, or set kilograms = "its header" under [columns].'
            self._reject_unit(row, column, "No box weighs so many tonnes, so this seems to be kilograms.", fix)
        elif column == "kilograms" and 0 < per_teu < POSSIBLE.start:
            message = "No box weighs so few kilograms, so this seems to be tonnes."
            self._reject_unit(row, column, message, "Correct the header.")
        else:
            doubt = "less than empty boxes weigh" if per_teu < USUAL.start else "more than any box may weigh"
            row.warn(column, f"This is {doubt}.", "It must be the gross weight of all the boxes in this row.")

    def _reject_unit(self, row: Row, column: str, message: str, fix: str) -> None:
        row.reject(column, message, fix)
        self._in_wrong_unit[column].append(self._table.errors[-1])
