"""What a row's other cells say of the departure that it was written with, where no record does."""

from datetime import datetime
from functools import cached_property

from toolkit.io.outputs.tables import recognise
from toolkit.io.tabular.dates import Dates
from toolkit.io.tabular.table import Row, Table
from toolkit.model.units import HOUR, MINUTE
from toolkit.model.week import Week

TIMES = ("preferred_from", "preferred_to", "arrival")
ROUNDING = 2 * MINUTE


class Clues:
    """It reads a copy of the table, so that a clue which cannot be read refuses nothing."""

    def __init__(self, table: Table, week: Week) -> None:
        self._week, self._copy = week, Table(table.sheet, table.header, table.known, dict(table.positions))
        recognise(self._copy, *TIMES, "hours_moved")
        self._rows = {row: Row(self._copy, row.number, row.cells) for row in table.rows}
        self._copy.rows = list(self._rows.values())

    def allow(self, row: Row, departure: datetime) -> bool:
        """Whether the row's hours from its preferred window could have been worked out for this departure."""
        try:
            moved = float(self._rows[row].text("hours_moved").replace(",", ".")) * HOUR
        except (ValueError, OverflowError):
            return True
        first, last = self.time(row, "preferred_from"), self.time(row, "preferred_to")
        return not (first and last) or abs(departure - min(max(departure, first), last) - moved) <= ROUNDING

    def allow_train(self, row: Row, departure: datetime, route: str) -> bool:
        """And whether its arrival could."""
        arrival, slot = self.time(row, "arrival"), self._week.slot_at(departure, route)
        arrives = arrival is None or (slot is not None and self._week.slots[slot].arrival == arrival)
        return arrives and self.allow(row, departure)

    def time(self, row: Row, column: str) -> datetime | None:
        return None if self._rows[row][column] == "" else self._dates.opening(self._rows[row], column)

    @cached_property
    def _dates(self) -> Dates:
        return Dates(self._copy, self._week.service, self._week.start, TIMES)
