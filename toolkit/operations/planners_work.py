"""A scheduled run must not bury a plan that a person has published. It leaves that standing, or re-plans it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from zoneinfo import ZoneInfo

from toolkit.io.files import read_bytes, write_files
from toolkit.io.outputs.fingerprints import sha256
from toolkit.io.outputs.plan_records import PlanRecord
from toolkit.io.outputs.summaries import SUMMARY_FILE, read_summary
from toolkit.model.carry_over import CarryOver, with_carry_over
from toolkit.model.findings import Finding, InputError, refusal
from toolkit.model.week import Week
from toolkit.planning.replanning import Replan, replan
from toolkit.reporting.briefing import Briefing
from toolkit.reporting.records import PastRun, plan_record
from toolkit.solving.request import Request, Tuning

OWN_TABLES = ("slots", "options")  # which a week's folder may have, and an inbox does not
BY_HAND = "Re-plan it with railweek replan, and publish that with railweek report --plan."


def record_of(run: PastRun) -> PlanRecord | None:
    return plan_record(run.folder, read_summary(run.folder / SUMMARY_FILE))


def is_planners_work(run: PastRun) -> bool:
    """So is a re-plan of it, whoever made that."""
    if read_summary(run.folder / SUMMARY_FILE).get("given"):
        return True
    record = record_of(run)
    return bool(record and (record.standing.is_overruled or record.standing.now or record.delays))


def replan_warnings(run: PastRun) -> list[str]:
    warnings = read_summary(run.folder / SUMMARY_FILE).get("warnings")
    return list(map(str, warnings)) if isinstance(warnings, list) else []


def has_no_news(week: Week, run_key: str, revisions: Sequence[PastRun]) -> bool:
    """Whether the last revision was made for these inputs, or the last scheduled one was.

    She may have worked from a newer export than the inbox has, and the older one must not undo that.
    """
    scheduled = [run for run in revisions if run.figures.run_key]
    if scheduled and scheduled[-1] is revisions[-1] and scheduled[-1].figures.stopped_early:
        return False
    compared = revisions[-1], *scheduled[-1:]
    return any(run.figures.run_key == run_key or _is_made_for(run, week) for run in compared)


def _is_made_for(run: PastRun, week: Week) -> bool:
    if any(run.figures.inputs.get(name) != sha256(data) for name, data in week.reading.files.items()):
        return False
    if week.carry_over is None:
        return True
    record = record_of(run)
    return bool(record and record.carry_over and _substance(record.carry_over) == _substance(week.carry_over))


def _substance(carried: CarryOver) -> tuple[object, ...]:
    """A new revision of the week before may have ended just as the old one did."""
    return [(each.number, each.terms, each.boxes) for each in carried.leftovers], carried.sets, carried.trains


def _named_as_in(carried: CarryOver | None, published: CarryOver | None) -> CarryOver | None:
    """Cargo that her plan has already keeps its name there."""
    if not (carried and published):
        return carried
    names = {(each.number, each.since): each.name for each in published.leftovers if each.is_planned}
    leftovers = (
        each.but(name=name, is_planned=True) if (name := names.get((each.number, each.since))) else each
        for each in carried.leftovers
    )
    return carried.but(leftovers=tuple(leftovers))


def replanned(run: PastRun, export: Week, carried: CarryOver | None, tuning: Tuning, **more: Any) -> Replan:
    """From now on, for the `export` as it was read. `more` goes to the search."""
    published = Briefing.saved_in(run.folder).result
    carried = _named_as_in(carried, published.record.carry_over)
    week = with_carry_over(_with_her_tables(export, run, tuning), carried)
    revised = replan(week, published, clock(week), **tuning.search.model_dump(), **more)
    if revised.result.verdict is None:
        raise refusal("re-plan", " ".join(["No new plan was found.", *revised.warnings]))
    return revised


@contextmanager
def leaving_on_refusal(run: PastRun) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        message = "It is the planner's own, and could not be re-planned for the new inputs, so it was left."
        raise InputError(Finding(str(run.folder), message, BY_HAND), *error.findings) from None


def clock(week: Week) -> datetime:
    zone = ZoneInfo(week.service.time_zone) if week.service.time_zone else None
    return datetime.now(zone).replace(tzinfo=None, second=0, microsecond=0)


def _with_her_tables(export: Week, run: PastRun, tuning: Tuning) -> Week:
    """Or a departure that she has closed would open again."""
    names = [name for name in run.figures.inputs if Path(name).stem in OWN_TABLES and Path(name).name == name]
    tables = {name: read_bytes(run.folder / "inputs" / name) for name in names}
    if not tables:
        return export
    with TemporaryDirectory() as folder:
        write_files(Path(folder), {**tables, **export.reading.files})
        return Request(Path(folder), None, export.start, bool(export.reading.skipped), tuning).load()
