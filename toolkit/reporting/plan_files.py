"""A result as the files that scripts read."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

from toolkit.io.files import REPORT_PAGE, printable, require_no_report, write_files
from toolkit.io.outputs.plans import plan_csvs
from toolkit.io.outputs.summaries import SUMMARY_FILE, summary_beside, summary_bytes
from toolkit.io.outputs.tables import PLAN_FILE, table_csv
from toolkit.io.outputs.trains import TRAINS_FILE
from toolkit.model.findings import Finding, expect, refusal
from toolkit.planning.drafts import Draft
from toolkit.planning.replanning import Replan
from toolkit.reporting.decisions import accepted
from toolkit.reporting.past import trains_as_run
from toolkit.solving.result import Result

CHANGES_FILE = "changes.csv"
MOST_HISTORY = 200


def save_plan(result: Result | Replan | Draft, folder: str | Path) -> None:
    """Write plan.csv and summary.json into the folder, and any trains.csv and changes.csv."""
    expect(result, Result | Replan | Draft, "save_plan takes what solve or replan returns, or a Draft")
    folder = Path(folder)
    require_room_for_a_plan(folder)
    earlier = summary_beside(folder / PLAN_FILE).get("outputs", ())
    if isinstance(result, Replan):
        extras = {"moved": result.moved, "move_cost": result.move_cost, "warnings": result.warnings}
        files = plan_files(result.result, extras, {CHANGES_FILE: table_csv(result.changes)})
    elif isinstance(result, Draft):
        files = plan_files(result.result, {"given": True})
    else:
        files = plan_files(result)
    write_files(folder, files)
    for name in (CHANGES_FILE, TRAINS_FILE):
        if name in earlier and name not in files:  # it described the plan that has just been replaced
            (folder / name).unlink(missing_ok=True)


def require_room_for_a_plan(folder: Path) -> None:
    """A report that has been renamed, and has lost its inputs, still keeps its plan."""
    require_no_report(folder)
    if (folder / REPORT_PAGE).exists() and (folder / SUMMARY_FILE).exists():
        raise refusal(folder, "It holds a report, whose plan must not be replaced.", "Choose another folder.")


def plan_files(
    result: Result, extras: Mapping[str, Any] | None = None, others: Mapping[str, bytes] | None = None
) -> dict[str, bytes]:
    files = {**plan_csvs(result.week, result.bookings, result.trains), **(others or {})}
    return files | {SUMMARY_FILE: summary_bytes(result.week, _record(result, extras or {}), files)}


def _record(result: Result, extras: Mapping[str, Any]) -> dict[str, Any]:
    week, bookings = result.week, result.bookings
    moved = bookings[bookings["window"].isin(["alternative", "not agreed"]) & (bookings["customer"] != "")]
    empty, stranded = trains_as_run(result).query("teu == 0"), bookings[bookings["mode"] == "stranded"]
    return {
        **result.summary,
        "accepted": [{"sentence": each.sentence, "reason": each.reason} for each in accepted(result)],
        "name": week.service.name,
        "currency": week.service.currency,
        "start": f"{week.start:%Y-%m-%d}",
        "hours": week.service.hours,
        "needs_a_person": result.needs_a_person or bool(extras.get("alarms")),
        "reading_alarms": _sentences(week.reading.alarms),
        "reading_warnings": _sentences(week.reading.warnings),
        "stopped_early": result.stopped,
        "skipped_rows": week.reading.rows.get("skipped", 0),
        "empty_trains": [f"{time:%Y-%m-%d %H:%M}" for time in empty["departure"]],
        "stranded_bookings": stranded["booking"].unique().tolist(),
        "moved_customers": moved.groupby("customer")["teu"].sum().to_dict(),
        "version": version("railweek"),
        "written": datetime.now().isoformat(timespec="seconds"),
        "settings": result.settings.model_dump(),
        **extras,
        "record": result.record.values(),
        "history": result.history[::-1][:: len(result.history) // MOST_HISTORY + 1][::-1],
    }


def _sentences(findings: Iterable[Finding]) -> list[str]:
    return [printable(finding.sentence) for finding in findings]
