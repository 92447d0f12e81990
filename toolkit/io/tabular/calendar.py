"""The day that a written date means. Day-first or month-first is decided once for a whole file."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from toolkit.io.tabular.cells import BadCellError
from toolkit.io.tabular.date_text import WrittenDate

ORDERS = ("day-first", "month-first")
BUDDHIST_ERA = 543
NEARBY = timedelta(days=2)  # windows often reach a little past the ends of the week


@dataclass(frozen=True)
class Calendar:
    start: datetime | None  # of the planned week, if that is known
    length: timedelta
    order: str = ORDERS[0]

    def day_of(self, written: WrittenDate) -> datetime:
        start = self.start
        if written.month is None or written.day is None:
            if start is None or self.length > timedelta(days=7):
                raise BadCellError(
                    "A weekday alone does not say which date is meant.", "Write the date as well."
                )
            return start + timedelta(days=((written.weekday or 0) - start.weekday()) % 7)
        month, day = written.month, written.day
        if written.swappable and self.order == "month-first":
            month, day = day, month
        candidates = []
        for year in self._years(written.year):
            with suppress(ValueError):
                candidates.append(datetime(year, month, day))
        if not candidates:
            where = f" in a {self.order} file" if written.swappable else ""
            raise BadCellError(f"There is no such date{where}.", "Correct it.")
        found = min(candidates, key=lambda candidate: abs(candidate - (start or datetime.now())))
        if start and (written.year or 0) < 100 and abs(found - start) > self.length + timedelta(days=366):
            raise BadCellError(
                "Its two-digit year is nowhere near the planned week.", "Write the year in full."
            )
        if written.weekday not in (None, found.weekday()):
            raise BadCellError(f"{found:%d %B %Y} is a {found:%A}.", "Correct the weekday or the date.")
        return found

    def both_ways(self, dates: list[WrittenDate]) -> dict[str, list[datetime | None]]:
        """The days that the dates would mean in each order."""
        return {order: list(map(replace(self, order=order)._possible_day, dates)) for order in ORDERS}

    def likelier_order(self, readings: Mapping[str, list[datetime | None]]) -> tuple[str, str]:
        """The order, and the reason for it. The reason is empty if the file does not settle it."""
        in_week = {order: self._count_in_week([day for day in days if day]) for order, days in readings.items()}
        best, other = sorted(ORDERS, key=in_week.__getitem__, reverse=True)
        if in_week[best] > in_week[other] and in_week[best] >= 0.75 * len(readings[best]):
            return best, f"only that order puts them in {'the planned' if self.start else 'one'} week"
        possible = [order for order in ORDERS if all(readings[order])]
        return (possible[0], "some are impossible the other way") if len(possible) == 1 else (best, "")

    def _possible_day(self, written: WrittenDate) -> datetime | None:
        with suppress(BadCellError):
            return self.day_of(written)
        return None

    def _count_in_week(self, days: list[datetime]) -> int:
        if not days:
            return 0
        start = self.start or sorted(days)[len(days) // 2] - self.length / 2
        return sum(start - NEARBY <= day <= start + self.length + NEARBY for day in days)

    def _years(self, written: int | None) -> list[int]:
        if written is None:
            if self.start is None:
                raise BadCellError("It has no year.", "Write the year, or say which week is planned.")
            return [self.start.year - 1, self.start.year, self.start.year + 1]
        if written < 100:
            return [2000 + written, 2500 + written - BUDDHIST_ERA]
        year = written - BUDDHIST_ERA if written > 2400 else written
        if not 1950 <= year < 2200:
            raise BadCellError(f"The year {written} is not plausible.", "Correct it.")
        return [year]
