"""What is known of a plan's file as it was written, from its hidden sheet or the summary beside it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from toolkit.io.outputs.edits import Edits, Likeness
from toolkit.io.outputs.fingerprints import sha256
from toolkit.io.outputs.imprints import DAMAGE, HIDDEN_SHEET, Imprint, parse_imprint, read_hidden
from toolkit.io.outputs.plan_records import PlanRecord
from toolkit.io.outputs.summaries import SUMMARY_FILE, read_summary
from toolkit.io.outputs.tables import PLAN_FILE
from toolkit.io.tabular.headers import squeezed
from toolkit.io.tabular.sheet import Sheet
from toolkit.model.findings import Finding, InputError, refusal
from toolkit.model.units import long_date
from toolkit.model.week import Week

WITHOUT_IT = "The plan was read without it, so any pins, delays and earlier re-plans are unknown."
SAME_BOOKING = Likeness("booking", fixed=["booking"])
WORKBOOK_FILE = "plan.xlsx"
PRICES = ("dissatisfaction", "roadcost")


@dataclass(frozen=True)
class Origin:
    record: PlanRecord | None = None
    imprint: Imprint = field(default_factory=dict)
    fingerprints: frozenset[str] = frozenset()
    empty_times: frozenset[datetime] | None = None  # of the trains that ran empty, where there is no record
    warnings: tuple[Finding, ...] = ()

    @classmethod
    def of(cls, record: PlanRecord, imprint: Imprint | None = None) -> "Origin":
        return cls(record, imprint or {}, frozenset([record.export]))

    def edits(self, sheet: Sheet, name: str, likeness: Likeness) -> Edits | None:
        """`name` is that of the file, if it is no worksheet."""
        written = self.imprint.get(sheet.name or name)
        edits = Edits.of(sheet, written, likeness) if written else None
        return edits if edits and edits.columns else None


def origin_of(path: Path, data: bytes, sheets: list[Sheet], week: Week) -> Origin:
    if hidden := [sheet for sheet in sheets if sheet.name == HIDDEN_SHEET]:
        return _in_workbook(hidden[0])
    if not (beside := path.with_name(SUMMARY_FILE)).is_file():
        return Origin()
    try:
        return _in_summary(read_summary(beside), path, sha256(data), sheets[0], week)
    except InputError as error:
        return Origin(warnings=(Finding(str(beside), error.findings[0].message, WITHOUT_IT),))
    except DAMAGE:
        return Origin(warnings=(Finding(str(beside), "It is damaged.", WITHOUT_IT),))


def require_same_week(name: object, record: PlanRecord, week: Week) -> None:
    if record.start != week.start:
        theirs, ours = (
            f"{long_date(start)} {start:%H:%M}".removesuffix(" 00:00") for start in (record.start, week.start)
        )
        message = f"It is a plan for the week of {theirs}, and the export is for the week of {ours}."
        raise refusal(
            name, message, "Check that the plan and the export are for the same week, or give the start."
        )
    if week.service.sets and record.trains and not any(train.route for train, _ in record.trains):
        raise refusal(name, "It is a plan for another service, which has no routes or sets.")


def _in_workbook(sheet: Sheet) -> Origin:
    try:
        record, imprint = read_hidden(sheet)
        return Origin.of(PlanRecord.parse(record, sheet.file), parse_imprint(imprint))
    except InputError:  # such as a later format
        raise
    except DAMAGE:
        return Origin(warnings=(Finding(sheet.file, "This hidden sheet is damaged.", WITHOUT_IT, sheet.name),))


def _in_summary(summary: Mapping[str, Any], path: Path, checksum: str, sheet: Sheet, week: Week) -> Origin:
    outputs, own = summary.get("outputs", {}), WORKBOOK_FILE if sheet.name else PLAN_FILE
    is_unedited = outputs.get(own) == checksum
    is_other_output = checksum in outputs.values() or (path.name != own and path.name in outputs)
    if own not in outputs or (is_other_output and not (is_unedited and path.name not in set(outputs) - {own})):
        return Origin()
    if not summary.get("record"):
        return _before_records(summary) if summary["start"] == f"{week.start:%Y-%m-%d}" else Origin()
    origin = Origin.of(record := PlanRecord.parse(summary["record"], SUMMARY_FILE))
    if "imprint" in summary and not sheet.name:
        origin = replace(origin, imprint=parse_imprint(summary["imprint"]))
    if is_unedited:
        return origin
    is_another = path.name != own and _was_priced_anew(origin.edits(sheet, PLAN_FILE, SAME_BOOKING))
    return Origin() if is_another or record.start != week.start else origin


def _before_records(summary: Mapping[str, Any]) -> Origin:
    fingerprints = (summary.get(key) for key in ("week_fingerprint", "export_fingerprint"))
    return Origin(
        fingerprints=frozenset(filter(None, fingerprints)),
        empty_times=frozenset(map(datetime.fromisoformat, summary.get("empty_trains", ()))),
    )


def _was_priced_anew(edits: Edits | None) -> bool:
    """An edited copy keeps the old prices on the rows that moved. Another plan, as old-plan.csv, does not."""
    if edits is None:
        return False
    changes = ({squeezed(edits.label(at)) for at in edits.changed(number)} for number in edits.now)
    moved = [columns for columns in changes if "departure" in columns]
    repriced = sum(not columns.isdisjoint(PRICES) for columns in moved)
    return repriced >= 2 and 3 * repriced > len(moved)
