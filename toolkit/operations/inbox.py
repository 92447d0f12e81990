"""Finding a week's export among the files of an inbox, by what they hold."""

import logging
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

from toolkit.io.inputs.loading import OWN_WEEK
from toolkit.model.findings import Finding, InputError, refusal
from toolkit.model.units import HOUR, long_date
from toolkit.model.week import Week
from toolkit.solving.request import Request

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")
WEEK = timedelta(days=7)

log = logging.getLogger("railweek")


@dataclass(frozen=True)
class Export:
    path: Path
    week: Week
    doubts: tuple[str, ...]  # about newer files that might have been meant to replace it


class _PassedOver(NamedTuple):
    path: Path
    why: tuple[Finding, ...]
    inside: float  # how many of its bookings are for the week. Infinite if it might be meant for any.


def find_export(request: Request, start: date) -> Export:
    """The newest file in which most preferred windows begin in the week. `request.path` is the inbox."""
    newer: list[_PassedOver] = []
    for path in _files(request.path):
        week = _examine(replace(request, path=path, start=start, skip_bad_rows=True), start)
        if isinstance(week, _PassedOver):
            log.debug(f"Passed over {week.why[0]}")
            newer.append(week)
        elif week.reading.skipped and not request.skip_bad_rows:
            raise InputError(*week.reading.skipped, can_skip=True)
        else:
            return Export(
                path, week, tuple(_doubt(each) for each in newer if 2 * each.inside > len(week.bookings))
            )
    missing = Finding(str(request.path), f"No file here holds the bookings for the week of {long_date(start)}.")
    raise InputError(missing, *[finding for each in newer for finding in each.why][:12])


def _examine(trial: Request, start: date) -> Week | _PassedOver:
    def passed_over(message: str, inside: float = 0) -> _PassedOver:
        return _PassedOver(trial.path, (Finding(str(trial.path), message),), inside)

    try:
        week = trial.load()
    except InputError as error:
        if (other := _own_week(trial)) is None or abs(other - start) < WEEK:
            return _PassedOver(trial.path, error.findings[:3], math.inf)
        return passed_over(f"It holds the week of {long_date(other)}.")
    if not week.reading.has_dates:
        return passed_over("It gives weekdays without dates, so it could be any week's.", math.inf)
    if not week.bookings:
        return passed_over("It holds no bookings.", math.inf)
    length = week.service.hours * HOUR
    inside, early = _wanted_within(week, length), _wanted_within(week, min(length, WEEK))
    if not inside and (other := _own_week(trial)):
        return passed_over(f"It holds the week of {long_date(other)}.")
    if 2 * inside <= len(week.bookings):
        return passed_over(f"Only {inside:,} of its {len(week.bookings):,} bookings are for this week.", inside)
    if 4 * early < inside * min(1, WEEK / length):  # a horizon of several weeks also holds next week's export
        return passed_over("Its bookings begin in a later week.")
    return week


def _doubt(newer: _PassedOver) -> str:
    fact = f"A newer file, {newer.path.name}, could not be read for this week"
    return f"{fact}, so this plan may be out of date. {newer.why[0].message}"


def weeks_in(request: Request, first_weekday: int) -> list[date]:
    """The first day of each week for which the inbox has an export."""
    middles = filter(None, (_middle_day(replace(request, path=path)) for path in _files(request.path)))
    return sorted({day - timedelta(days=(day.weekday() - first_weekday) % 7) for day in middles})


def _files(inbox: Path) -> Iterator[Path]:
    if not inbox.is_dir():
        raise refusal(inbox, "There is no such folder.")
    files = [path for path in inbox.iterdir() if path.is_file() and path.suffix.lower() in SUFFIXES]
    newest_first = sorted(files, key=lambda path: (path.stat().st_mtime_ns, path.name), reverse=True)
    return (path for path in newest_first if not path.name.startswith((".", "~$")))  # hidden, or Excel's lock


def _wanted_within(week: Week, length: timedelta) -> int:
    opens = (booking.wanted.first for booking in week.bookings if booking.wanted)
    return sum(week.start <= time < week.start + length for time in opens)


def _middle_day(request: Request) -> date | None:
    """The median preferred day, by the file's own dates and whichever week the service names."""
    try:
        week = replace(request, start=OWN_WEEK, skip_bad_rows=True).load()
    except InputError:
        return None
    days = sorted(booking.wanted.first.date() for booking in week.bookings if booking.wanted)
    return days[len(days) // 2] if days else None


def _own_week(request: Request) -> date | None:
    day = _middle_day(request)
    return day and day - timedelta(days=day.weekday())
