"""Report folders: how they are named, published whole, and read back."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field

from toolkit.checker import check
from toolkit.engines.settings import Settings
from toolkit.io.files import REPORT_NAME, REPORT_PAGE, printable
from toolkit.io.outputs.origins import WORKBOOK_FILE
from toolkit.io.outputs.plan_records import PlanRecord
from toolkit.io.outputs.summaries import SUMMARY_FILE, read_summary
from toolkit.io.outputs.tables import PLAN_FILE
from toolkit.model.findings import Finding, InputError, refusal
from toolkit.model.plan import Plan
from toolkit.model.reading import Reading
from toolkit.model.schema import Schema
from toolkit.model.standing import Standing
from toolkit.model.units import count
from toolkit.model.week import Week
from toolkit.planning.drafts import Draft
from toolkit.solving.request import Request, Tuning
from toolkit.solving.result import Progress, Result, Status, about_stranding
from toolkit.solving.solve import plan_from

TIMETABLE_PREFIX = "timetable-"
TIMETABLE_PLAN = TIMETABLE_PREFIX + PLAN_FILE
Count = Annotated[int, Field(ge=0, lt=2**53)]


class Figures(Schema, extra="ignore"):
    """A week's headline figures, with which the next week's report compares its own."""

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
    skipped_rows: int
    stopped_early: bool = False
    reading_alarms: tuple[str, ...] = ()


class Summary(Figures):
    """What later runs need from a past one's summary.json. Keys with a default may be missing from it."""

    total_cost: float | None
    moved_customers: dict[str, Count]
    written: datetime
    inputs: dict[str, str]
    outputs: dict[str, str] = Field(default_factory=dict)
    fees: float | None = None
    stranded_bound: Count | None = None
    week_fingerprint: str
    export: Annotated[str, BeforeValidator(lambda name: printable(str(name)))] = ""
    run_key: str = ""
    alarms: tuple[str, ...] = ()  # the inbox's doubts about the export
    reading_warnings: tuple[str, ...] = ()

    @property
    def concerns(self) -> list[str]:
        """Why the report needs a person, if it does."""
        concerns = [*self.reading_alarms, *self.alarms]
        if self.status == "no_plan" or self.stranded_teu:
            trouble = f"{self.stranded_teu:,} TEU are stranded" if self.stranded_teu else "no plan was found"
            proof = (
                f" {about_stranding(self.stranded_teu, self.stranded_bound or 0)}" if self.stranded_teu else ""
            )
            concerns.append(f"The status is {self.status}: {trouble}.{proof}")
        if self.stopped_early:
            concerns.append("The search was stopped early. Run it again for a full one.")
        return concerns

    @property
    def cautions(self) -> list[str]:
        """What a reader should know of the export, even if the plan can be used."""
        left_out = f"The plan leaves out {count(self.skipped_rows, 'bad row')} of the export."
        return [left_out, *self.reading_warnings] if self.skipped_rows else list(self.reading_warnings)


@dataclass(frozen=True)
class PastRun:
    folder: Path
    revision: int
    figures: Summary

    @classmethod
    def read(cls, folder: Path) -> Self:
        summary = Summary.parse(read_summary(folder / "summary.json"), str(folder / "summary.json"))
        if not (folder / REPORT_PAGE).is_file():
            raise refusal(folder / REPORT_PAGE, "It is missing.")
        return cls(folder, int(folder.name.rpartition("-r")[2]), summary)

    @classmethod
    def is_readable(cls, folder: Path) -> bool:
        try:
            return bool(cls.read(folder))
        except InputError:
            return False

    @property
    def stamp(self) -> str:
        """Names this report for good. The folder's name alone comes back if the folder is deleted."""
        return f"{self.folder.name} {self.figures.written.isoformat()}"

    @property
    def is_whole(self) -> bool:
        """Whether its search ran to the end, and its plan is still there."""
        files = {PLAN_FILE, WORKBOOK_FILE} | ({"trains.csv"} & self.figures.outputs.keys())
        has_plan = all((self.folder / name).is_file() for name in files)
        return has_plan and not self.figures.stopped_early


def past_runs(out: Path) -> tuple[list[PastRun], list[str]]:
    """The readable reports by week and revision, and a sentence on each that is not."""
    runs, damaged = [], []
    for folder in sorted(out.iterdir()) if out.is_dir() else ():
        if not REPORT_NAME.fullmatch(folder.name):
            continue
        try:
            runs.append(PastRun.read(folder))
        except InputError as error:
            first = error.findings[0]
            place = f"{Path(first.file).name} {first.column}".strip()
            damaged.append(f"{folder.name} was skipped. {place}: {first.message}")
    return sorted(runs, key=lambda run: (run.figures.start, run.revision)), damaged


def runs_of(out: Path, service: str) -> list[PastRun]:
    """One service's reports, by week and revision. A service is known by its name."""
    return [run for run in past_runs(out)[0] if run.figures.name == service]


def week_before(out: Path, week: Week) -> dict[str, Any] | None:
    """The figures of this service's latest earlier week."""
    earlier = [run for run in runs_of(out, week.service.name) if run.figures.start < week.start.date()]
    return earlier[-1].figures.model_dump(mode="json", include=set(Figures.model_fields)) if earlier else None


def revision_folders(out: Path, start: datetime) -> dict[int, Path]:
    """Of every service with a week that begins then."""
    names = filter(None, (REPORT_NAME.fullmatch(path.name) for path in out.glob(f"week-{start:%Y-%m-%d}-r*")))
    return {int(name[2]): out / name[0] for name in names}


def next_revision(out: Path, start: datetime) -> int:
    return 1 + max(revision_folders(out, start), default=0)


def claim(draft: Path, start: datetime, revision: int) -> Path | None:
    """One rename makes the report appear whole. None if another run has taken the name."""
    target = draft.with_name(f"week-{start:%Y-%m-%d}-r{revision}")
    try:
        return draft.rename(target)  # which cannot replace a folder that holds anything
    except OSError:
        if not target.exists():
            raise
        return None


def plan_record(folder: Path, record: Mapping[str, Any]) -> PlanRecord | None:
    """Release 1 kept none."""
    return PlanRecord.parse(record["record"], folder / SUMMARY_FILE) if "record" in record else None


def saved_week(folder: Path, record: Mapping[str, Any]) -> Week:
    """With any delays and carry-over."""
    tuning = Tuning.parse({"train": record["train_changes"]})
    week = Request(folder / "inputs", None, record["start"], bool(record["skipped_rows"]), tuning).load()
    if kept := plan_record(folder, record):
        week = kept.amend(week)
    # The copies cannot give a warning of how the files were found, such as of a newer one beside them.
    found_again = [warning.message for warning in week.reading.warnings]
    lost = [
        Finding("", text)
        for text in record.get("reading_warnings", ())
        if not any(each in text for each in found_again)
    ]
    reading = replace(week.reading, warnings=(*lost, *week.reading.warnings))
    return replace(week, reading=_naming_export(reading, printable(record.get("export", ""))))


def _naming_export(reading: Reading, export: str) -> Reading:
    """Findings name the file that she must correct, and not the report's copy of it."""
    if not Path(export).suffix[1:].isalpha():  # a week's folder, whose files have the copies' names
        return reading

    def named(findings: tuple[Finding, ...]) -> tuple[Finding, ...]:
        return tuple(
            replace(each, file=export) if Path(each.file).stem == "bookings" else each for each in findings
        )

    return replace(
        reading,
        skipped=named(reading.skipped),
        alarms=named(reading.alarms),
        warnings=named(reading.warnings),
        notes=named(reading.notes),
    )


def saved_result(week: Week, plan_file: Path, record: Mapping[str, Any], standing: Standing) -> Result:
    history = tuple(Progress(*point) for point in record["history"])
    run = Settings.parse(record["settings"]), record["seconds"], history, record["stopped_early"]
    if record["status"] == "no_plan":
        return Result(week, Plan(), None, None, *run, standing=standing)
    if standing == Standing():
        plan = plan_from(plan_file, week)
        verdict = check(week, plan)
    else:
        draft = Draft.open(week, plan_file)
        week, plan, verdict = draft.week, draft.plan, draft.verdict
    bounds = {"stranded_bound": record.get("stranded_bound", 0), "standing": standing}
    result = Result(week, plan, verdict, record["lower_bound"], *run, **bounds)
    if result.unaccepted or verdict.total_cost != record["total_cost"]:
        message = "It no longer matches the inputs beside it: one has changed, or was misread when it was made."
        raise refusal(plan_file, message, "Check it with railweek check.")
    return result
