"""Past weeks of one railway, each counted once."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import overload

from toolkit.model.findings import Finding, InputError, expect, refusal
from toolkit.model.service import Service
from toolkit.model.units import HOUR, count, long_date, some
from toolkit.model.week import Week

WEEK = timedelta(days=7)
SHARE_OF_A_PARTIAL_EXPORT = 0.4  # of the usual week's TEU


@dataclass(frozen=True, repr=False)
class History(Sequence[Week]):
    """The weeks in order of time. `passed_over` names the files that lay among their exports."""

    weeks: tuple[Week, ...]
    passed_over: tuple[Finding, ...] = ()

    @staticmethod
    def of(weeks: Iterable[Week]) -> "History":
        """Refuses weeks that would distort a mean over them."""
        advice = "A study of a season takes several Weeks, such as load_history(...) returns"
        expect(weeks, Iterable, advice)
        listed = list(weeks)
        for week in listed:
            expect(week, Week, advice)
        if not listed:
            raise refusal("weeks", "There are none.", "Give one export for each past week.")
        listed.sort(key=lambda week: week.start)
        if faults := [*(fault for week in listed for fault in _faults(week)), *_repeats(listed)]:
            raise InputError(*faults)
        return History(tuple(listed), weeks.passed_over if isinstance(weeks, History) else ())

    @staticmethod
    def joined(first: "History", second: "History | None") -> "History":
        passed_over = dict.fromkeys(first.passed_over + (second.passed_over if second else ()))
        return History(History.of([*first, *(second or ())]).weeks, tuple(passed_over))

    @overload
    def __getitem__(self, index: int) -> Week: ...
    @overload
    def __getitem__(self, index: slice) -> "History": ...
    def __getitem__(self, index: int | slice) -> "Week | History":
        return replace(self, weeks=self.weeks[index]) if isinstance(index, slice) else self.weeks[index]

    def __len__(self) -> int:
        return len(self.weeks)

    @property
    def service(self) -> Service:
        return self.weeks[0].service

    @property
    def warnings(self) -> list[Finding]:
        """Of the weeks as a whole. Each has its own in `reading`."""
        return [*self.passed_over, *_gaps(self.weeks), *_partial_weeks(self.weeks), *_overlaps(self.service)]

    @property
    def span(self) -> str:
        """Which weeks these are, as in "the 3 weeks of 4 January 2027 to 18 January 2027"."""
        first, *later = (long_date(week.start) for week in self.weeks)
        if not later:
            return f"the week of {first}"
        if self.weeks[-1].start - self.weeks[0].start == len(later) * WEEK:
            return f"the {len(self)} weeks of {first} to {later[-1]}"
        return f"the {len(self)} weeks of {', '.join([first, *later[:-1]])} and {later[-1]}"

    def __repr__(self) -> str:
        return "\n".join([f"<{self.service.name}, {self.span}>", *(f"Warning: {w}" for w in self.warnings)])


def _name(week: Week) -> str:
    return week.reading.file or week.title


def _faults(week: Week) -> Iterator[Finding]:
    if not week.bookings:
        fix = "Export the week again, or leave this one out."
        yield Finding(_name(week), "It holds no bookings, and would count as a week with no trade.", fix)
    for alarm in week.reading.alarms:
        yield replace(alarm, fix="Each export must hold one week.")


def _repeats(weeks: Sequence[Week]) -> Iterator[Finding]:
    for earlier, later in pairwise(weeks):
        if later.start - earlier.start < WEEK:
            twin = "It is named twice" if _name(earlier) == _name(later) else f"So does {_name(earlier)}"
            message = f"It holds the week of {long_date(later.start)}. {twin}, and the week would count twice."
            yield Finding(_name(later), message, "Leave one of them out.")


def _gaps(weeks: Sequence[Week]) -> Iterator[Finding]:
    missing = [
        long_date(earlier.start + number * WEEK)
        for earlier, later in pairwise(weeks)
        for number in range(1, (later.start - earlier.start) // WEEK)
    ]
    if missing:
        which = f"the {'weeks' if missing[1:] else 'week'} of {some(missing)}"
        yield Finding("", f"No export holds {which}.", f"The figures are for the other {len(weeks)} alone.")


def _overlaps(service: Service) -> Iterator[Finding]:
    if service.hours * HOUR > WEEK:
        message = (
            f"Each week is planned over {service.hours:,} hours, so it may use the next week's paths and sets "
            "as if they were free. Fees are those of one week."
        )
        yield Finding("", message, "Set hours = 168 to count each week by itself.")


def _partial_weeks(weeks: Sequence[Week]) -> Iterator[Finding]:
    usual = median(week.teu for week in weeks)
    for week in weeks:
        if week.teu < SHARE_OF_A_PARTIAL_EXPORT * usual:
            message = (
                f"It has {count(len(week.bookings), 'booking')} and {week.teu:,} TEU, where a usual week has "
                f"{usual:,.0f} TEU. It counts as a whole week."
            )
            yield Finding(Path(_name(week)).name, message, "If it is only part of one, leave it out.")
