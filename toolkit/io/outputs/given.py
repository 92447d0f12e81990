"""A plan that someone hands over, with all that its files say about it."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from toolkit.io.outputs.draft_files import DRAFT_SUFFIX, read_draft
from toolkit.io.outputs.plan_records import PlanRecord
from toolkit.io.outputs.plans import PlanSource, read_plan, read_rows
from toolkit.io.outputs.summaries import SUMMARY_FILE, read_summary
from toolkit.model.findings import Finding
from toolkit.model.plan import Placement, Plan, PlanRow
from toolkit.model.week import Week


class GivenPlan(NamedTuple):
    name: str  # for messages
    week: Week  # with any carry-over and delays of the record
    plan: Plan  # a placement for each row, repeats and strangers included, for the checker to judge
    rows: Sequence[PlanRow]
    record: PlanRecord | None = None
    edited: frozenset[str] = frozenset()  # bookings whose own rows show that their place was changed by hand
    warnings: tuple[Finding, ...] = ()  # of edits that do not count


def read_given(source: PlanSource, week: Week) -> GivenPlan:
    if not isinstance(source, str | Path):
        return GivenPlan("plan", week, read_plan(source, week), read_rows(source, week))
    path = Path(source)
    if path.suffix.lower() == DRAFT_SUFFIX:
        rows, saved = read_draft(path)
        sets = dict(saved.trains) if week.service.sets else {}
        return GivenPlan(
            str(path), saved.amend(week), Plan(tuple(Placement(*row[:4]) for row in rows), sets), rows, saved
        )
    record = None
    if (summary := path.with_name(SUMMARY_FILE)).is_file() and (values := read_summary(summary).get("record")):
        record = PlanRecord.parse(values, summary)
        week = record.amend(week)
    return GivenPlan(str(path), week, read_plan(path, week), read_rows(path, week), record)
