"""What the report and the workbook both say about a plan."""

import io
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import pandas as pd

from toolkit.io.outputs.summaries import SUMMARY_FILE, read_summary
from toolkit.io.outputs.tables import PLAN_FILE
from toolkit.model.standing import Standing
from toolkit.planning.reasons import explain
from toolkit.reporting.attention import attention
from toolkit.reporting.breakdowns import pieces
from toolkit.reporting.headline import Caveats, status_words
from toolkit.reporting.records import TIMETABLE_PLAN, plan_record, saved_result, saved_week
from toolkit.reporting.revisions import Revision
from toolkit.solving.frames import TIME
from toolkit.solving.result import Result
from toolkit.studies.against_timetable import against_timetable
from toolkit.studies.comparison import Comparison
from toolkit.studies.fixed_timetable import on_fixed_timetable
from toolkit.studies.scenarios import BASELINE, TIMETABLE

# Reasons are slow to verify. This file takes them to the report's notebook, and is gone once that has run.
REASONS_FILE = ".reasons.json"
WHY_CALL = {  # the most urgent first
    "stranded": "no place at all",
    "not agreed": "time not agreed",
    "road": "goes by road",
    "alternative": "alternative window",
    "split": "is split",
}


@dataclass(frozen=True, eq=False)
class Briefing:
    result: Result
    timetable: Comparison | None = None
    record: Mapping[str, Any] = field(default_factory=dict)  # what summary.json holds, for a saved run
    folder: Path | None = None  # of a saved run

    @classmethod
    def of(cls, result: Result) -> Self:
        has_timetable = result.week.service.timetable and result.verdict
        return cls(result, against_timetable(result) if has_timetable else None)

    @classmethod
    def saved_in(cls, folder: str | Path) -> Self:
        """A report folder, read back. Its plans pass the checker again."""
        folder = Path(folder)
        record = read_summary(folder / SUMMARY_FILE)
        week, kept = saved_week(folder, record), plan_record(folder, record)
        result = saved_result(week, folder / PLAN_FILE, record, kept.standing if kept else Standing())
        if not record.get("timetable"):
            return cls(result, None, record, folder)
        if "timetable_steps" not in record:  # release 1 kept pinned cargo off the road on the timetable too
            week = replace(week, booked=tuple(replace(b, must_go=True) if b.pinned else b for b in week.booked))
        fixed = saved_result(
            on_fixed_timetable(week), folder / TIMETABLE_PLAN, record | record["timetable"], Standing()
        )
        steps = record.get("timetable_steps", ())
        return cls(result, Comparison({BASELINE: result, TIMETABLE: fixed}, {}, False, steps), record, folder)

    @cached_property
    def caveats(self) -> Caveats:
        return Caveats.of(self.result.week.reading, self.record.get("alarms", ()))

    @cached_property
    def revision(self) -> Revision | None:
        return Revision.model_validate(self.record["revision"]) if "revision" in self.record else None

    @property
    def is_given(self) -> bool:
        """Whether it was published as it was, with no search."""
        return bool(self.record.get("given"))

    @property
    def warnings(self) -> list[str]:
        """Those of a re-plan."""
        return list(self.record.get("warnings", ()))

    @property
    def notes(self) -> list[str]:
        """From opening a given plan, such as of edits that did not count."""
        return list(self.record.get("notes", ()))

    @property
    def alarms(self) -> list[str]:
        return self.caveats.alarms

    @property
    def status(self) -> tuple[str, str]:
        return status_words(self.result, self.caveats)

    @cached_property
    def reasons(self) -> pd.DataFrame:
        if self.folder and (handed_over := self.folder / REASONS_FILE).is_file():
            return pd.read_json(io.StringIO(handed_over.read_text()), orient="table").astype(
                {"departure": TIME}
            )
        return explain(self.result)

    def reasons_file(self) -> dict[str, bytes]:
        return {REASONS_FILE: self.reasons.to_json(orient="table", index=False).encode()}

    @cached_property
    def attention(self) -> list[str]:
        return list(attention(self.result))

    @cached_property
    def explained(self) -> pd.DataFrame:
        """Each piece of each booking, with its reason and remedy if it needs one."""
        shown = ["customer", "booking", "teu", "mode", "window", "preferred_from", "preferred_to", "departure"]
        reasons = self.reasons[["booking", "departure", "reason", "remedy"]]
        return pieces(self.result)[[*shown, "hours_moved", "dissatisfaction"]].merge(reasons, how="left")

    @cached_property
    def calls(self) -> pd.DataFrame:
        """Customers who must hear from the planner. One who named no window needs no call about a wait."""
        table = self.explained
        case = table["window"].where(table["mode"] == "rail", table["mode"])
        case = case.mask(table.duplicated("booking", keep=False) & ~case.isin(WHY_CALL), "split")
        calls = table.assign(
            why=case.map(WHY_CALL), urgency=case.map({name: at for at, name in enumerate(WHY_CALL)})
        )
        calls = calls.dropna(subset="why").sort_values(["urgency", "customer"], kind="stable")
        times = ["preferred_from", "preferred_to", "departure", "hours_moved"]
        return calls[["customer", "booking", "teu", "why", *times, "reason", "remedy"]]
