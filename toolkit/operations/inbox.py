"""Finding a week's export among the files of an inbox, by what they hold."""

import logging
import math
import stat
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from toolkit.io.files import printable, read_bytes
from toolkit.io.inputs.loading import OWN_WEEK
from toolkit.io.inputs.week_files import NEVER_AN_EXPORT, TABLE_SUFFIXES
from toolkit.io.outputs.fingerprints import sha256
from toolkit.model.findings import Finding, InputError, refusal
from toolkit.model.history import WEEK
from toolkit.model.units import HOUR, count, long_date
from toolkit.model.week import Week
from toolkit.reporting.records import Summary
from toolkit.solving.request import Request

MOST_FINDINGS = 12
LONGEST_BETWEEN_EXPORTS = 2 * WEEK  # of one week. It spares reading years of older files.

log = logging.getLogger("railweek")


@dataclass(frozen=True)
class Export:
    path: Path
    week: Week
    doubts: tuple[str, ...]  # whether it is the file that was meant, and all of it


class _PassedOver(NamedTuple):
    path: Path
    why: tuple[Finding, ...]
    inside: float  # how many of its bookings are for the week. Infinite if it might be meant for any.


@dataclass(frozen=True)
class Inbox:
    request: Request  # its path is the folder
    own_files: tuple[Path, ...] = ()  # the run's other files, in case they lie here too

    def find_export(self, start: date) -> Export:
        """The newest file in which most bookings are wanted in the week: a window begins, or they are ready."""
        newer: list[_PassedOver] = []
        files = self._examined(start)
        for path, week in files:
            if isinstance(week, _PassedOver):
                log.debug(f"Passed over {week.why[0]}")
                newer.append(week)
            elif week.reading.skipped and not self.request.skip_bad_rows:
                raise InputError(*week.reading.skipped, can_skip=True)
            else:
                rivals = (each for each in newer if 2 * each.inside > len(week.bookings))
                return Export(path, week, (*map(_doubt, rivals), *_doubt_if_partial(path, week, files)))
        missing = f"No file here holds the bookings for the week of {long_date(start)}."
        reasons = [finding for each in newer for finding in each.why]
        raise InputError(Finding(str(self.request.path), missing), *reasons[:MOST_FINDINGS])

    def newer_than(self, report: Summary) -> Path | None:
        """A file that might be the report's week's export, and has arrived or changed since the report."""
        with suppress(InputError, OSError):
            for path, week in self._examined(report.start):
                if isinstance(week, _PassedOver) and not week.inside:
                    continue
                if sha256(read_bytes(path)) in report.inputs.values():
                    return None
                if printable(path.name) == report.export or path.stat().st_mtime > report.written.timestamp():
                    return path
                if isinstance(week, Week):
                    return path  # copied in with its old date
        return None

    def weeks(self, first_weekday: int) -> list[date]:
        """The first day of each week for which there is an export."""
        exports = (path for path in self._files() if path.suffix.lower() in TABLE_SUFFIXES)
        middles = filter(None, (_middle_day(replace(self.request, path=path)) for path in exports))
        starts = {day - timedelta(days=(day.weekday() - first_weekday) % 7) for day in middles}
        if not starts:
            raise refusal(self.request.path, "No file here can be read as a week's bookings.")
        return sorted(starts)

    def _examined(self, start: date) -> Iterator[tuple[Path, Week | _PassedOver]]:
        for path in self._files():
            yield path, _examine(replace(self.request, path=path, start=start, skip_bad_rows=True), start)

    def _files(self) -> list[Path]:
        """Every file that might be an export, the newest first."""
        if not self.request.path.is_dir():
            raise refusal(self.request.path, "There is no such folder.")
        own, files = {path.resolve() for path in self.own_files}, []
        for path in self.request.path.iterdir():
            with suppress(FileNotFoundError):  # it has just been moved away
                status = path.stat()
                is_hidden = getattr(status, "st_file_attributes", 0) & stat.FILE_ATTRIBUTE_HIDDEN
                is_ours = path.resolve() in own
                if path.is_file() and not (is_hidden or is_ours or NEVER_AN_EXPORT.fullmatch(path.name)):
                    files.append((status.st_mtime_ns, path))
        return [path for _, path in sorted(files, reverse=True)]


def _load(request: Request) -> Week:
    """Anything may lie in an inbox, and whatever a stray file does to the reader must not end the run."""
    try:
        return request.load()
    except InputError:
        raise
    except Exception as error:
        raise refusal(request.path, f"It cannot be read as a table ({type(error).__name__}).") from error


def _examine(trial: Request, start: date) -> Week | _PassedOver:
    def passed_over(message: str, inside: float = 0) -> _PassedOver:
        return _PassedOver(trial.path, (Finding(str(trial.path), message),), inside)

    try:
        week = _load(trial)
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
    if trial.path.suffix.lower() not in TABLE_SUFFIXES:  # export.csv.part may read well and still lack its end
        return passed_over("Its name is not that of a finished export, such as .csv or .xlsx.", math.inf)
    return week


def _doubt(newer: _PassedOver) -> str:
    fact = f"A newer file, {printable(newer.path.name)}, could not be read for this week"
    return f"{fact}, so this plan may be out of date. {newer.why[0].message}"


def _doubt_if_partial(
    path: Path, week: Week, older: Iterable[tuple[Path, Week | _PassedOver]]
) -> Iterator[str]:
    """A file of late corrections, or a filtered export, would otherwise take the place of the whole week."""
    since = path.stat().st_mtime - LONGEST_BETWEEN_EXPORTS.total_seconds()
    for other_path, other in takewhile(lambda each: each[0].stat().st_mtime >= since, older):
        if isinstance(other, Week) and 2 * _booked(week) < _booked(other):
            name, other_name = printable(path.name), printable(other_path.name)
            yield (
                f"{name} has {count(_booked(week), 'booking')}, and the older {other_name} has "
                f"{_booked(other):,} for this week. If {name} is the whole week, remove {other_name}."
            )
            return


def _booked(week: Week) -> int:
    """With those that were skipped or left out. Where a booking takes several rows, these are estimated."""
    planned, *unplanned = (week.reading.rows.get(kind, 0) for kind in ("booking", "skipped", "left out"))
    return len(week.booked) + round(sum(unplanned) * len(week.booked) / max(1, planned))


def _wanted_within(week: Week, length: timedelta) -> int:
    opens = (booking.wanted.first for booking in week.bookings if booking.wanted)
    return sum(week.start <= time < week.start + length for time in opens)


def _middle_day(request: Request) -> date | None:
    """The median preferred day, by the file's own dates and whichever week the service names."""
    try:
        week = _load(replace(request, start=OWN_WEEK, skip_bad_rows=True))
    except InputError:
        return None
    days = sorted(booking.wanted.first.date() for booking in week.bookings if booking.wanted)
    return days[len(days) // 2] if days else None


def _own_week(request: Request) -> date | None:
    day = _middle_day(request)
    return day and day - timedelta(days=day.weekday())
