"""What earlier releases wrote still opens. Each numbered folder is frozen: add another, and never edit one."""

from pathlib import Path

import pytest

import toolkit
from toolkit.io.outputs.fingerprints import fingerprint
from toolkit.reporting.records import past_runs
from toolkit.reporting.sections import Report
from toolkit.solving.request import Tuning

STORED = sorted(Path(__file__).parent.glob("*/week-*"))


@pytest.mark.parametrize("folder", STORED, ids=lambda folder: folder.parent.name)
def test_a_stored_report_folder_opens_whole(folder):
    report = Report.saved_in(folder)
    assert report.result.summary.items() <= report.record.items()
    assert fingerprint(report.result.week) == report.record["week_fingerprint"]
    assert report.timetable.table["total_cost"][1] == report.record["timetable"]["total_cost"]

    (run,), damaged = past_runs(folder.parent)
    assert (run.figures.trains, damaged) == (report.record["trains"], [])

    assert Tuning.read(folder / "settings.toml", {}).search == report.result.settings
    assert toolkit.replan(report.result.week, folder / "plan.csv", "2027-01-04").changes.empty
