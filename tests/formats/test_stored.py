"""What earlier releases wrote still opens. Each numbered folder is frozen: add another, and never edit one."""

from pathlib import Path

import pytest

import toolkit
from toolkit.io.outputs.fingerprints import fingerprint
from toolkit.io.outputs.summaries import summary_beside
from toolkit.reporting.records import past_runs
from toolkit.reporting.sections import Report
from toolkit.solving.request import Tuning

STORED = sorted(Path(__file__).parent.glob("*/week-*"))
RAILWAY = Path(__file__).parent / "2"
DESK = Path(__file__).parent / "3/desk"


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.parent.name)
def test_a_stored_report_folder_opens_whole(folder):
    report = Report.saved_in(folder)
    added_since = {"stranded_bound", "strands_least"}
    assert all(
        report.record[key] == figure for key, figure in report.result.summary.items() if key not in added_since
    )
    assert fingerprint(report.result.week) == report.record["week_fingerprint"]
    assert report.timetable.table["total_cost"][1] == report.record["timetable"]["total_cost"]

    assert toolkit.check_plan(report.result.week, folder / "plan.xlsx") == report.result.verdict

    (run,), damaged = past_runs(folder.parent)
    assert (run.figures.trains, damaged) == (report.record["trains"], [])

    assert Tuning.read(folder / "settings.toml", {}).search == report.result.settings
    assert toolkit.replan(report.result.week, folder / "plan.csv", "2027-01-04").changes.empty


def test_a_stored_railway_and_its_plan_open_whole():
    week, folder = toolkit.load_week(RAILWAY / "railway"), RAILWAY / "plan"
    summary, verdict = summary_beside(folder / "plan.csv"), toolkit.check_plan(week, folder / "plan.csv")
    assert (summary["format"], summary["week_fingerprint"]) == (2, fingerprint(week))
    assert (verdict.faults, verdict.trains, verdict.road_teu, verdict.total_cost) == ((), 4, 2, 575.85)
    assert verdict.total_cost == summary["total_cost"]


@pytest.mark.parametrize("name", ["draft.json", "week-2027-01-11-r2/plan.csv", "week-2027-01-11-r2/plan.xlsx"])
def test_a_stored_record_brings_back_pins_breaches_delays_and_cargo_carried_over(name):
    export = toolkit.load_week(DESK / "week-2027-01-11-r2/inputs", start="2027-01-11")
    draft = toolkit.Draft.open(export, DESK / name)
    assert (draft.total_cost, draft.standing.pinned, draft.notes) == (504, ("fruit",), ())
    assert (len(draft.faults), draft.unaccepted) == (1, [])
    assert (draft.export.delays[0].value, draft.export.carry_over.rolled) == ("Moon", {"rice": 1})
    assert bool(draft.standing.left) == (name != "draft.json")


def test_a_stored_revision_opens_whole():
    report = Report.saved_in(DESK / "week-2027-01-11-r2")
    assert (report.result.status, report.result.total_cost, report.revision.since) == ("breaks_rules", 504, 1)
