"""A table's dates as they are written, with times and zones from the header or columns of their own."""

import re
from collections.abc import Iterable

from toolkit.io.tabular.cells import BadCellError, Cell, is_placeholder, text_of
from toolkit.io.tabular.date_text import WrittenDate, take_apart, time_within
from toolkit.io.tabular.headers import squeezed
from toolkit.io.tabular.no_dates import is_no_date
from toolkit.io.tabular.table import Row, Table
from toolkit.io.tabular.zones import zone_in_cell, zone_in_header

ZONE_HEADER = re.compile(r"timezone|tz|(utc|gmt)offset|zeitzone")


class DateCells:
    """Takes each distinct cell apart once."""

    def __init__(self, table: Table, columns: Iterable[str]) -> None:
        self._table = table
        zoned = (
            at for label, at in table.questioned_columns().items() if ZONE_HEADER.fullmatch(squeezed(label))
        )
        self._zone_position = next(zoned, None)
        self._parsed: dict[tuple[str, Cell, Cell, str, str], WrittenDate | None] = {}
        self._by_column: dict[str, set[WrittenDate]] = {}
        self.first_place: dict[WrittenDate, tuple[Row, str]] = {}
        for column in columns:
            found = self._by_column[column] = set()
            for row in table.rows if column in table.positions else ():
                try:
                    written = self.at(row, column)
                except BadCellError:
                    continue  # it is reported when its row is read
                if written and written not in found:
                    found.add(written)
                    self.first_place.setdefault(written, (row, column))

    def under(self, columns: Iterable[str]) -> set[WrittenDate]:
        return set().union(*(self._by_column[column] for column in columns))

    def at(self, row: Row, column: str) -> WrittenDate | None:
        """None where there is no date."""
        if (cell := row[column]) == "":
            return None
        halves = self._table.halves.get(column)
        day, clock = map(row.at, halves) if halves else (cell, "")
        zone = "" if self._zone_position is None else text_of(row.at(self._zone_position))
        key = column, day, clock, zone, str(getattr(day, "tzinfo", ""))  # times in different zones can be equal
        if key not in self._parsed:
            positions = halves or [self._table.positions[column]]
            self._parsed[key] = None if is_placeholder(cell) else self._joined(day, clock, zone, positions)
        return self._parsed[key]

    def _joined(self, day: Cell, clock: Cell, zone: str, positions: Iterable[int]) -> WrittenDate | None:
        if is_no_date(day) and is_no_date(clock):
            return None
        if is_no_date(day):
            raise BadCellError("It has a time but no date.", "Fill in the date.")
        written = take_apart(day)
        if not is_placeholder(clock):
            written = written._replace(clock=time_within(clock), is_typed=False)
        zones = (zone_in_header(label) for at in positions for label in self._table.header.labels[at : at + 1])
        return written._replace(zone=written.zone or next(filter(None, zones), zone_in_cell(zone)))
