"""The times that a table's dates mean. Whatever one cell leaves open is settled by the rest of the file."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace
from datetime import datetime, timedelta
from functools import cache
from zoneinfo import ZoneInfo

from toolkit.io.tabular.calendar import ORDERS, Calendar
from toolkit.io.tabular.cells import BadCellError, Cell
from toolkit.io.tabular.date_cells import DateCells
from toolkit.io.tabular.date_text import WRITE_IN_FULL, WrittenDate
from toolkit.io.tabular.no_dates import is_never
from toolkit.io.tabular.table import Row, Table
from toolkit.io.tabular.zones import in_short
from toolkit.model.service import Service
from toolkit.model.units import HOUR, some

MIDNIGHT, END_OF_DAY, SECOND = timedelta(), timedelta(hours=23, minutes=59), timedelta(seconds=1)
NO_END = datetime(2999, 12, 31, 23, 59)
IN_UTC = "It is in UTC, and times must be the corridor's wall-clock times."
NAME_THE_ZONE = 'Set time_zone in the service, such as "Asia/Bangkok", to have times converted.'
SAYS_UTC = re.compile(r'(^|"|\b(in|are|times?|zone)\W+)(utc|gmt|zulu)(?! ?[+-] ?0?[1-9])($|\W*$|\W+time|")')
SAY_WHICH = "Write 23:59 for the end of a day, and 00:01 for its start."


class Dates:
    """Reads the `openings`, at which something begins, and the `closings`, at which something ends."""

    def __init__(
        self,
        table: Table,
        service: Service,
        start: datetime | None,
        openings: Collection[str],
        closings: Collection[str] = (),
    ) -> None:
        self._table, self._home = table, ZoneInfo(service.time_zone) if service.time_zone else None
        self._columns = [column for column in (*openings, *closings) if column in table.positions]
        self._cells = cells = DateCells(table, [*openings, *closings])
        self.is_unsettled = False  # in a way that no skipping of rows gets past
        self.zones = list(dict.fromkeys(written.zone for written in cells.first_place if written.zone))
        self.has_weekdays_alone = any(written.day is None for written in cells.first_place)

        calendar = Calendar(start, service.hours * HOUR)
        self._day_of = cache(
            replace(calendar, order=service.date_order or self._inferred_order(calendar)).day_of
        )
        clocks = {written.clock for written in cells.first_place} - {None}
        self._never_writes_midnight = bool(clocks) and MIDNIGHT not in clocks
        self._has_times = cache(lambda columns: any(written.clock for written in cells.under(columns)))
        self._falls_short = _fall_a_second_short(cells.under(openings), cells.under(closings))
        self._moment = cache(self._moment_of)
        self._remark_on_days()
        self._remark_on_zones()

    def is_empty(self, row: Row, column: str) -> bool:
        try:
            return self._cells.at(row, column) is None
        except BadCellError:
            return False

    def opening(self, row: Row, column: str, required: bool = False) -> datetime | None:
        """A date alone means the start of that day."""
        return self._read(row, column, required, self._moment)

    def closing(self, row: Row, column: str) -> datetime | None:
        """A date alone means the end of that day."""
        return self._read(row, column, False, lambda written: self._end(written, row, column, (column,)))

    def window_end(self, row: Row, column: str, opens: str, windows: tuple[str, ...]) -> datetime | None:
        """Some exports leave the time off at midnight. `windows` are the columns of every window."""

        def end(written: WrittenDate) -> datetime:
            may_be_midnight = written.clock is None and self._never_writes_midnight and not row.bad
            opening = self._cells.at(row, opens) if may_be_midnight else None
            if opening and opening.clock is not None and self._moment(opening) < self._moment(written):
                message = "A window that opens at a time and ends in a bare date was read as ending at 00:00."
                row.warn(column, message, "If the whole day is meant, write 23:59.")
                return self._moment(written)
            return self._end(written, row, column, windows)

        return (
            NO_END
            if self.is_empty(row, column) and is_never(row[column])
            else self._read(row, column, True, end)
        )

    def departure(self, row: Row, column: str, required: bool = False) -> datetime | None:
        """An Excel cell whose format hides the time looks like a bare date at midnight."""

        def exactly(written: WrittenDate) -> datetime:
            if written.clock is None:
                if isinstance(row[column], str) or not self._never_writes_midnight:
                    raise BadCellError("A departure needs a time as well as a date.", WRITE_IN_FULL)
                row.warn(column, "A departure that shows a date alone was read as 00:00.", "Write its time.")
            return self._moment(written)

        return self._read(row, column, required, exactly)

    def _read(
        self, row: Row, column: str, required: bool, meaning: Callable[[WrittenDate], datetime]
    ) -> datetime | None:
        def parse(_: Cell) -> datetime | None:
            if written := self._cells.at(row, column):
                return meaning(written)
            if required:
                raise BadCellError("It holds no date.", WRITE_IN_FULL)
            return None

        return row.read(column, parse, required)

    def _end(self, written: WrittenDate, row: Row, column: str, peers: tuple[str, ...]) -> datetime:
        """Without Excel's formats, a typed date alone is a midnight. The `peers` columns show which it is."""
        has_format = self._table.sheet.formatting is not None and isinstance(row[column], datetime)
        if written.is_typed and written.clock == MIDNIGHT and not has_format:
            if not self._has_times(peers):
                row.warn(column, "It was read as that whole day, since no other has a time either.", SAY_WHICH)
                written = written._replace(clock=None)
            elif peers == (column,):  # unlike a window, which often ends at midnight
                row.warn(column, "It was read as the start of that day, since others have times.", SAY_WHICH)
        return self._moment(written) + (END_OF_DAY if written.clock is None else MIDNIGHT)

    def _moment_of(self, written: WrittenDate) -> datetime:
        day, clock, zone = self._day_of(written), written.clock, written.zone
        if clock is None:
            return day
        is_short = self._falls_short and clock.seconds % 60 == 59
        moment = day + (clock // SECOND + is_short) * SECOND
        if zone and zone.rules and self._home:
            return moment.replace(tzinfo=zone.rules).astimezone(self._home).replace(tzinfo=None)
        if zone and zone.is_utc and not self.is_unsettled:
            raise BadCellError(IN_UTC, NAME_THE_ZONE)
        return moment

    def _inferred_order(self, calendar: Calendar) -> str:
        swappable = [written for written in self._cells.first_place if written.swappable]
        readings = calendar.both_ways(swappable)
        differing = [each for each, a, b in zip(swappable, *readings.values(), strict=True) if a != b]
        if not differing:
            return ORDERS[0]
        order, reason = calendar.likelier_order(readings)
        if reason:
            self._table.note(f"Dates were read as {order}, because {reason}.")
        else:
            fix = 'Set date_order = "day-first" or "month-first" in the service.'
            self._refuse_all(differing[0], "The dates could be day-first or month-first.", fix)
        return order  # even so, for the file's other problems to be found

    def _refuse_all(self, example: WrittenDate, message: str, fix: str) -> None:
        row, column = self._cells.first_place[example]
        self._table.errors.append(self._table.finding(message, fix, row.number, column, row.text(column)))
        self.is_unsettled = True

    def _remark_on_days(self) -> None:
        table, every = self._table, self._cells.first_place
        if any((written.year or 0) > 2400 for written in every):
            table.note("Years are Buddhist era, so 543 was taken off.")
        if any(written.clock is None for written in every):
            table.note("A date with no time stands for the whole of that day.")
        if self.has_weekdays_alone:
            table.warn("Weekdays with no date were taken to be in the planned week.", "Write the dates too.")

    def _remark_on_zones(self) -> None:
        zones, every = self.zones, self._cells.first_place
        timed = [written for written in every if written.clock is not None]
        if not zones or not timed:
            self._question_mentions_of_utc()
        elif self._home and all(zone.rules for zone in zones):
            self._table.note(f"Times were converted to {self._home}.")
        elif all(written.zone and written.zone.is_utc for written in timed):
            self._refuse_all(timed[0], IN_UTC, NAME_THE_ZONE)
        elif len(named := list(dict.fromkeys(written.zone for written in timed))) > 1:
            row, column = next(every[written] for written in timed if written.zone == named[1])
            names = some([zone.name if zone else "none" for zone in named])
            message = f"The times name several zones ({names}), and were read as written."
            row.warn(column, f"{message} Check that they are all local times.", NAME_THE_ZONE)
        else:
            self._table.note(f"Times in {zones[0].name} were read as written.")

    def _question_mentions_of_utc(self) -> None:
        table = self._table
        said = {
            each for column in self._columns for each in table.said_of(column, beside="zone|time|note|remark")
        }
        for number, text in sorted(said):
            if SAYS_UTC.search(in_short(text.lower())):
                fix = "If they are in UTC, add (UTC) to their headers and set time_zone in the service."
                table.warn("The file speaks of UTC, and its times were read as local.", fix, number, value=text)


def _fall_a_second_short(openings: set[WrittenDate], closings: set[WrittenDate]) -> bool:
    """A time that has been stored as a share of a day comes back as 07:59:59.997, or cut to 07:59:59.

    An end at 10:59:59, or at 23:59:59.997, may be meant as written, so it is no sign of that.
    """
    suspects = [each.clock for each in openings if each.clock]
    suspects += [each.clock for each in closings if each.clock and each.clock.microseconds]
    return any(clock.seconds % 60 == 59 and clock < END_OF_DAY for clock in suspects)
