"""plan.csv and summary.json: what scripts read."""

import json
from collections.abc import Iterable, Mapping
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from toolkit.io.files import printable, write_files
from toolkit.io.outputs.summaries import SUMMARY_FORMAT, fingerprint, sha256, summary_beside
from toolkit.io.tabular.csv_writing import csv_bytes
from toolkit.model.findings import Finding, expect, refusal
from toolkit.planning.replanning import Replan
from toolkit.solving.frames import none_for_missing
from toolkit.solving.result import Result

MOST_HISTORY = 200


def save_plan(result: Result | Replan, folder: str | Path) -> None:
    """Write plan.csv and summary.json into the folder, and changes.csv for a re-plan."""
    expect(result, Result | Replan, "save_plan takes what solve or replan returns")
    folder = Path(folder)
    require_no_report(folder)
    had_changes = "changes.csv" in summary_beside(folder / "plan.csv").get("outputs", ())
    if isinstance(result, Replan):
        extras = {"moved": result.moved, "move_cost": result.move_cost, "warnings": result.warnings}
        files = plan_files(result.result, extras, {"changes.csv": table_csv(result.changes)})
    else:
        files = plan_files(result)
    write_files(folder, files)
    if had_changes and "changes.csv" not in files:  # it described the plan that has just been replaced
        (folder / "changes.csv").unlink(missing_ok=True)


def require_no_report(folder: Path) -> None:
    if (folder / "report.html").exists() and (folder / "summary.json").exists():
        raise refusal(folder, "It holds a report, whose plan must not be replaced.", "Choose another folder.")


def table_csv(table: pd.DataFrame) -> bytes:
    return csv_bytes(table.columns, none_for_missing(table).itertuples(index=False))


def plan_files(
    result: Result, extras: Mapping[str, Any] | None = None, others: Mapping[str, bytes] | None = None
) -> dict[str, bytes]:
    week, bookings = result.week, result.bookings
    files = {"plan.csv": table_csv(bookings), **(others or {})}
    moved = bookings[bookings["window"].isin(["alternative", "not agreed"]) & (bookings["customer"] != "")]
    summary = {
        "format": SUMMARY_FORMAT,
        **result.summary,
        "name": week.service.name,
        "currency": week.service.currency,
        "start": f"{week.start:%Y-%m-%d}",
        "hours": week.service.hours,
        "needs_a_person": result.needs_a_person or bool(extras and extras.get("alarms")),
        "reading_alarms": _sentences(week.reading.alarms),
        "reading_warnings": _sentences(week.reading.warnings),
        "stopped_early": result.stopped,
        "skipped_rows": week.reading.rows.get("skipped", 0),
        "empty_trains": [f"{time:%Y-%m-%d %H:%M}" for time in result.trains.query("teu == 0")["departure"]],
        "moved_customers": moved.groupby("customer")["teu"].sum().to_dict(),
        "version": version("railweek"),
        "written": datetime.now().isoformat(timespec="seconds"),
        "settings": result.settings.model_dump(),
        "inputs": {name: sha256(data) for name, data in week.reading.files.items()},
        "outputs": {name: sha256(data) for name, data in files.items()},
        "week_fingerprint": fingerprint(week),
        **(extras or {}),
        "history": result.history[::-1][:: len(result.history) // MOST_HISTORY + 1][::-1],
    }
    return files | {"summary.json": json.dumps(summary, indent=1).encode()}


def _sentences(findings: Iterable[Finding]) -> list[str]:
    return [printable(finding.sentence) for finding in findings]
