"""Finding a week's export among the files of an inbox, by what they hold."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path

from toolkit.io.dates import WEEKDAYS_ALONE
from toolkit.io.loading import OWN_WEEK
from toolkit.model.findings import Finding, InputError, refusal
from toolkit.model.units import HOUR, long_date
from toolkit.model.week import Week
from toolkit.solving.request import Request

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")


@dataclass(frozen=True)
class Export:
    path: Path
    week: Week
    doubts: tuple[str, ...]  # newer files that could not be read, any of which might have replaced it


def find_export(request: Request, start: date) -> Export:
    """The newest file in which most preferred windows begin in the week. `request.path` is the inbox."""
    passed_over: list[Finding] = []
    doubts = []
    for path in _files(request.path):
        trial = replace(request, path=path, start=start, skip_bad_rows=True)
        try:
            week = trial.load()
        except InputError as error:
            if (other := _own_week(trial)) is None or abs(other - start) < timedelta(days=7):
                passed_over += error.findings[:3]
                doubts.append(f"A newer file, {path.name}, could not be read, so this plan may be out of date.")
            else:
                passed_over.append(Finding(str(path), f"It holds the week of {long_date(other)}."))
            continue
        if any(note.message == WEEKDAYS_ALONE for note in week.reading.notes):
            passed_over.append(
                Finding(str(path), "It gives weekdays without dates, so it could be any week's.")
            )
        elif not _is_mostly_within(week):
            other = _own_week(trial)
            passed_over.append(
                Finding(
                    str(path), f"It holds {f'the week of {long_date(other)}' if other else 'another week'}."
                )
            )
        elif week.reading.skipped and not request.skip_bad_rows:
            raise InputError(*week.reading.skipped, can_skip=True)
        else:
            return Export(path, week, tuple(doubts))
    missing = Finding(str(request.path), f"No file here holds the bookings for the week of {long_date(start)}.")
    raise InputError(missing, *passed_over[:12])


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


def _is_mostly_within(week: Week) -> bool:
    end = week.start + week.service.hours * HOUR
    inside = sum(
        booking.wanted is not None and week.start <= booking.wanted.first < end for booking in week.bookings
    )
    return 2 * inside > len(week.bookings)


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
