"""A file's dates. Day-first or month-first is decided once, for all of them."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta

from toolkit.io.tabular.date_text import WrittenDate, take_apart
from toolkit.io.tabular.sheets import Cell
from toolkit.io.tabular.table import BadCellError, Table, text_of
from toolkit.model.service import Service
from toolkit.model.units import HOUR, midnight

ORDERS = ("day-first", "month-first")
BUDDHIST_ERA = 543
END_OF_DAY = timedelta(hours=23, minutes=59)
NEARBY = timedelta(days=2)  # windows often reach a little past the ends of the week
WEEKDAYS_ALONE = "Weekdays with no date were taken to be in the planned week."


class Dates:
    def __init__(self, table: Table, columns: Iterable[str], service: Service, start: datetime | None) -> None:
        self._table, self._start, self._length = table, start, service.hours * HOUR
        self._written: dict[Cell, WrittenDate] = {}
        for cell in dict.fromkeys(table.cells(*columns)):
            with suppress(BadCellError):  # reported with its row, when the row is read
                self._written[cell] = take_apart(cell)
        self.is_ambiguous = False
        self._order = service.date_order or self._infer_order()
        self._days: dict[Cell, datetime] = {}
        clocks = {each.clock for each in self._written.values()} - {None}
        self._hides_midnight = bool(clocks) and timedelta() not in clocks
        self._note_readings()

    def opening(self, cell: Cell) -> datetime:
        """A time at which something begins. A date alone means the start of that day."""
        return self._read(cell, timedelta())

    def closing(self, cell: Cell) -> datetime:
        """A time at which something ends. A date alone means the end of that day."""
        return self._read(cell, END_OF_DAY)

    def window_end(self, cell: Cell, opening: Cell) -> datetime:
        """Some exports leave the time off at midnight. Reading that as a whole day would widen the window."""
        may_be_midnight = self._hides_midnight and self._has_time(opening) and not self._has_time(cell)
        if not may_be_midnight or self.opening(cell) <= self.opening(opening):
            return self.closing(cell)
        message = "Windows that open at a time and end in a bare date were read as ending at 00:00."
        self._warn_once(message, "If the whole day is meant, write 23:59.")
        return self.opening(cell)

    def departure(self, cell: Cell) -> datetime:
        """An Excel cell whose format hides the time looks like a bare date at midnight."""
        time = self.opening(cell)
        if not self._has_time(cell):
            if isinstance(cell, str) or not self._hides_midnight:
                fix = "Write it like 2027-01-04 08:00."
                raise BadCellError("A departure needs a time as well as a date.", fix)
            self._warn_once("Departures that show a date alone were read as 00:00.", "Write their times.")
        return time

    def _warn_once(self, message: str, fix: str) -> None:
        if (warning := self._table.finding(message, fix)) not in self._table.warnings:
            self._table.warnings.append(warning)

    def _has_time(self, cell: Cell) -> bool:
        return cell in self._written and self._written[cell].clock is not None

    def _read(self, cell: Cell, default_clock: timedelta) -> datetime:
        written = self._written.get(cell) or take_apart(cell)
        if cell not in self._days:
            self._days[cell] = _day_of(written, self._order, self._start, self._length)
        return self._days[cell] + (default_clock if written.clock is None else written.clock)

    def _infer_order(self) -> str:
        cells = [cell for cell, written in self._written.items() if written.swappable]
        readings = {order: [self._try(cell, order) for cell in cells] for order in ORDERS}
        if readings[ORDERS[0]] == readings[ORDERS[1]]:
            return ORDERS[0]
        possible = [order for order in ORDERS if all(readings[order])]
        in_week = {order: self._count_in_week([day for day in days if day]) for order, days in readings.items()}
        best, other = sorted(ORDERS, key=in_week.__getitem__, reverse=True)
        if in_week[best] > in_week[other] and in_week[best] >= 0.75 * len(cells):
            order, reason = best, f"only that order puts them in {'the planned' if self._start else 'one'} week"
        elif len(possible) == 1:
            order, reason = possible[0], "some are impossible the other way"
        else:
            example = next(cell for cell, a, b in zip(cells, *readings.values(), strict=True) if a != b)
            row = next(row for row in self._table.rows if example in row.cells)
            column = self._table.headers[row.cells.index(example)]
            fix = 'Set date_order = "day-first" or "month-first" in the service.'
            message = "The dates could be day-first or month-first."
            self._table.errors.append(self._table.finding(message, fix, row.number, column, text_of(example)))
            self.is_ambiguous = True
            return best  # so that the file's other problems are found too
        self._table.notes.append(self._table.finding(f"Dates were read as {order}, because {reason}."))
        return order

    def _try(self, cell: Cell, order: str) -> datetime | None:
        try:
            return _day_of(self._written[cell], order, self._start, self._length)
        except BadCellError:
            return None

    def _count_in_week(self, days: list[datetime]) -> int:
        if not days:
            return 0
        start = self._start or sorted(days)[len(days) // 2] - self._length / 2
        return sum(start - NEARBY <= day <= start + self._length + NEARBY for day in days)

    def _note_readings(self) -> None:
        written = self._written.values()
        remarks = {
            "Years are Buddhist era, so 543 was taken off.": any((each.year or 0) > 2400 for each in written),
            "A date with no time stands for the whole of that day.": any(
                each.clock is None for each in written
            ),
            WEEKDAYS_ALONE: any(each.day is None for each in written),
            "Time zones were ignored: times were read as written.": any(each.has_offset for each in written),
        }
        self._table.notes += [self._table.finding(remark) for remark, applies in remarks.items() if applies]


def busiest_monday(times: Iterable[datetime]) -> datetime | None:
    """The Monday of the week that holds most of the times. The earlier one wins a tie."""
    mondays = Counter(sorted(time.date() - timedelta(days=time.weekday()) for time in times))
    return midnight(mondays.most_common(1)[0][0]) if mondays else None


def _day_of(written: WrittenDate, order: str, start: datetime | None, length: timedelta) -> datetime:
    if written.month is None or written.day is None:
        if start is None or length > timedelta(days=7):
            raise BadCellError("A weekday alone does not say which date is meant.", "Write the date as well.")
        return start + timedelta(days=((written.weekday or 0) - start.weekday()) % 7)
    month, day = written.month, written.day
    if written.swappable and order == "month-first":
        month, day = day, month
    candidates = []
    for year in _years(written.year, start):
        with suppress(ValueError, OverflowError):
            candidates.append(datetime(year, month, day))
    if not candidates:
        raise BadCellError(f"There is no such date{f' in a {order} file' * written.swappable}.", "Correct it.")
    found = min(candidates, key=lambda candidate: abs(candidate - (start or datetime.now())))
    if start and (written.year or 0) < 100 and abs(found - start) > length + timedelta(days=366):
        raise BadCellError("Its two-digit year is nowhere near the planned week.", "Write the year in full.")
    if written.weekday not in (None, found.weekday()):
        raise BadCellError(f"{found:%d %B %Y} is a {found:%A}.", "Correct the weekday or the date.")
    return found


def _years(written: int | None, start: datetime | None) -> list[int]:
    if written is None:
        if start is None:
            raise BadCellError("It has no year.", "Write the year, or say which week is planned.")
        return [start.year - 1, start.year, start.year + 1]
    if written < 100:
        return [2000 + written, 2500 + written - BUDDHIST_ERA]
    year = written - BUDDHIST_ERA if written > 2400 else written
    if year == 9999 - BUDDHIST_ERA:  # how databases write "never"
        return [2999]
    if not 1950 <= year < 2200:
        raise BadCellError(f"The year {written} is not plausible.", "Correct it.")
    return [year]
