"""The files of a planner's week, and what stands in for those that she has not named."""

from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Self

from toolkit.io.arguments import time_argument
from toolkit.io.places import locate, typed_path
from toolkit.io.week_sources import SERVICE_FILE, TypedWeek
from toolkit.model.findings import refusal
from toolkit.model.units import HOUR, long_date, when
from toolkit.model.week import Week
from toolkit.samples.bundled import sample
from toolkit.solving.solve import plan_from

UNCORRECTED, FRIDAY, TUESDAY = "friday-with-mistakes.xlsx", "friday.xlsx", "tuesday.xlsx"  # as in the sample
SECOND_MORNING = 33 * HOUR  # Tuesday 09:00, in a week from Monday


@dataclass(frozen=True)
class PlannersFiles:
    """`uncorrected` and `later_export` are `export` again, where she has no such file."""

    uncorrected: Path
    export: Path
    later_export: Path
    service: Path
    published: Path | None

    @classmethod
    def named(cls, folder: str, export: str, service: str, later_export: str, published: str) -> Self:
        """Any of the names may be empty. They are looked for in `folder` first, if there is one."""
        home = locate(folder) if folder else None
        first, rules, later, plan = (_within(home, name) for name in (export, service, later_export, published))
        if plan and plan.is_dir():
            plan = plan / "plan.csv"
        reported = plan.parent / "inputs" if plan and (plan.parent / "inputs").is_dir() else None
        if not (home or first or later or plan):
            home = sample("real-week")

        uncorrected = None
        if home and not first and (home / FRIDAY).exists():
            uncorrected, first = _if_there(home, UNCORRECTED), home / FRIDAY
            later = later or _if_there(home, TUESDAY)
        first = first or reported or later or home
        if first is None:
            raise refusal("export_file", "The published plan needs its bookings.", "Name an export too.")
        rules = rules or _if_there(home, SERVICE_FILE) or _if_there(reported, SERVICE_FILE)
        rules = rules or TypedWeek(first).service_path()
        return cls(uncorrected or first, first, later or first, rules, plan)

    def __str__(self) -> str:
        said = [f"The export is {self.export}, and the service is {self.service}."]
        if self.export.parent == sample("real-week"):
            said = ["This is the synthetic sample. To follow your own week, name your files above."]
        if self.published:
            said.append(f"The published plan is {self.published}.")
        else:
            said.append("No published_plan is named, so the plan that is made here stands in for it.")
        if self.later_export == self.export:
            said.append("There is one export only, so the re-plan uses it again.")
        return " ".join(said)

    def time_of_replan(self, week: Week, now: date | str) -> datetime:
        """`now`, or else the clock while the week is running, or else its second morning."""
        last = week.last_departure
        if not now:
            clock = datetime.now().replace(second=0, microsecond=0)
            is_running = week.start <= clock <= last and self.export.parent != sample("real-week")
            return clock if is_running else min(week.start + SECOND_MORNING, last)
        time = time_argument(now if isinstance(now, date) else str(now), "now")
        if time > last:
            message = (
                f"{long_date(time)} {time:%H:%M} is after the week of {long_date(week.start)}, "
                f"whose last slot is {when(last)}. Nothing is left to re-plan."
            )
            raise refusal("now", message, "Give a time within that week, or leave it empty.")
        return time

    def as_published(self, later: Week, planned: Week) -> Week:
        """The `later` export's week, with its bookings split or whole as the published plan has them.

        With no published file, the plan is one that was made for `planned`.
        """
        if later.start != planned.start:
            message = (
                f"It is for the week of {long_date(later.start)}, "
                f"and {self.export.name} is for the week of {long_date(planned.start)}."
            )
            raise refusal(self.later_export, message, "Name two exports of one week.")
        split = _split_oversize(later)
        if self.published is None:
            return split if planned.service.bookings.split_oversize else later
        names = set(plan_from(self.published, later).by_booking())
        whole, parts = ({booking.id for booking in week.bookings} for week in (later, split))
        if not names & (whole | parts):
            fix = "Check that the plan and the export are for the same week."
            raise refusal(self.published, f"It has none of the bookings in {self.later_export.name}.", fix)
        return split if names & (parts - whole) else later


def _split_oversize(week: Week) -> Week:
    """Where the service has a split_cost, the search splits such bookings already."""
    return week if week.service.may_split else week.with_service({"bookings": {"split_oversize": True}})


def _within(home: Path | None, name: str) -> Path | None:
    return (_if_there(home, typed_path(name)) or locate(name)) if name else None


def _if_there(folder: Path | None, name: str | Path) -> Path | None:
    return folder / name if folder and (folder / name).exists() else None
