"""Report folders: how they are named, published whole, and read back."""

import re
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from toolkit.engines.settings import Settings
from toolkit.io.outputs.summaries import read_summary
from toolkit.model.findings import InputError, refusal
from toolkit.model.schema import Schema
from toolkit.model.week import Week
from toolkit.solving.request import Request, Tuning
from toolkit.solving.result import Progress, Result, Status
from toolkit.solving.solve import check_plan, rows_of

FOLDER_NAME = re.compile(r"week-(\d{4}-\d\d-\d\d)-r(\d+)")
TIMETABLE_PLAN = "timetable-plan.csv"
Count = Annotated[int, Field(ge=0, lt=2**53)]


class Figures(Schema, extra="ignore"):
    """What later runs need from a past one's summary."""

    name: str
    currency: str
    start: date
    status: Status
    booked_teu: Count
    trains: Count | None
    rail_teu: Count | None
    road_teu: Count | None
    stranded_teu: Count | None
    cash_cost: float | None
    cash_per_teu: float | None
    dissatisfaction: float | None
    load_factor: float | None
    preferred_share: float | None
    moved_customers: dict[str, Count]
    skipped_rows: int
    stopped_early: bool = False
    alarms: tuple[str, ...] = ()
    run_key: str = ""


@dataclass(frozen=True)
class PastRun:
    folder: Path
    revision: int
    figures: Figures

    @property
    def is_whole(self) -> bool:
        """Whether its search ran to the end, and its plan is still there."""
        has_plan = all((self.folder / name).is_file() for name in ("plan.csv", "plan.xlsx"))
        return has_plan and not self.figures.stopped_early


def past_runs(out: Path) -> tuple[list[PastRun], list[str]]:
    """The readable reports by week and revision, and a sentence on each that is not."""
    runs, damaged = [], []
    for folder in sorted(out.iterdir()) if out.is_dir() else ():
        if not (name := FOLDER_NAME.fullmatch(folder.name)):
            continue
        try:
            figures = Figures.parse(read_summary(folder / "summary.json"), str(folder / "summary.json"))
            if not (folder / "report.html").is_file():
                raise refusal(folder / "report.html", "It is missing.")
            runs.append(PastRun(folder, int(name[2]), figures))
        except InputError as error:
            first = error.findings[0]
            place = f"{Path(first.file).name} {first.column}".strip()
            damaged.append(f"{folder.name} was skipped. {place}: {first.message}")
    return sorted(runs, key=lambda run: (run.figures.start, run.revision)), damaged


def week_before(out: Path, week: Week) -> dict[str, Any] | None:
    """The figures of this service's latest earlier week."""
    runs = (run.figures for run in past_runs(out)[0])
    earlier = [each for each in runs if each.start < week.start.date() and each.name == week.service.name]
    return (
        earlier[-1].model_dump(mode="json", exclude={"moved_customers", "alarms", "run_key"})
        if earlier
        else None
    )


@contextmanager
def draft_in(out: Path, prefix: str) -> Iterator[Path]:
    """A hidden folder that is deleted unless it is published."""
    draft = out / f"{prefix}{uuid.uuid4().hex}"
    draft.mkdir(parents=True)
    try:
        yield draft
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def publish(draft: Path, start: datetime) -> Path:
    """One rename makes the report appear whole. It cannot replace a folder that holds anything."""
    day = f"{start:%Y-%m-%d}"
    while True:
        names = filter(None, (FOLDER_NAME.fullmatch(path.name) for path in draft.parent.iterdir()))
        revision = 1 + max((int(name[2]) for name in names if name[1] == day), default=0)
        target = draft.with_name(f"week-{day}-r{revision}")
        try:
            return draft.rename(target)
        except OSError:
            if not target.exists():  # otherwise another run took the name first
                raise


def saved_week(folder: Path, record: Mapping[str, Any]) -> Week:
    tuning = Tuning.parse({"train": record["train_changes"]})
    return Request(folder / "inputs", None, record["start"], bool(record["skipped_rows"]), tuning).load()


def saved_result(week: Week, plan_file: Path, record: Mapping[str, Any]) -> Result:
    history = tuple(Progress(*point) for point in record["history"])
    run = Settings.parse(record["settings"]), record["seconds"], history, record["stopped_early"]
    if record["status"] == "no_plan":
        return Result(week, {}, None, None, *run)
    plan, verdict = dict(rows_of(plan_file, week)), check_plan(week, plan_file)
    if verdict.faults or verdict.total_cost != record["total_cost"]:
        raise refusal(
            plan_file, "It no longer matches the inputs and summary beside it.", "Check it with railweek check."
        )
    return Result(week, plan, verdict, record["lower_bound"], *run)
