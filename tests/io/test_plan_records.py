"""Which record a plan's file is read against, and what happens when that is damaged."""

import json
import shutil
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import pytest

import toolkit
from tests.io.edited_plans import BOOKINGS, PLACES, corridor, places
from tests.reporting.railway import planned
from toolkit.io.outputs.draft_files import draft_bytes
from toolkit.io.outputs.given import read_given
from toolkit.io.outputs.imprints import HIDDEN_SHEET
from toolkit.io.outputs.plans import read_plan
from toolkit.model.plan import Plan

DAY = timedelta(days=1)
STORED = Path(__file__).parents[1] / "formats"


def test_a_summary_is_taken_only_by_its_own_plan_and_copies_of_that(desk, tmp_path):
    files, week = desk(corridor, "csv"), corridor().week
    files.type(BOOKINGS, "B", mode="road")
    files.save()
    assert read_given(shutil.copy(files.path, tmp_path / "mine.csv"), week).record
    summary = json.loads((tmp_path / "summary.json").read_text())
    summary["outputs"]["timetable-plan.csv"] = "0"
    (tmp_path / "summary.json").write_text(json.dumps(summary))
    assert not read_given(shutil.copy(files.path, tmp_path / "timetable-plan.csv"), week).record
    toolkit.save_plan(planned(week, Plan.of(PLACES | {"C": None, "D": None})), tmp_path / "old")
    other = read_given(shutil.copy(tmp_path / "old/plan.csv", tmp_path / "old-plan.csv"), week)
    assert (other.record, other.warnings) == (None, ())
    assert not read_given(files.path, replace(week, start=week.start - DAY)).record


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[:200],
        lambda text: "[]",
        lambda text: text.replace('"pieces"', '"bits"'),
        lambda text: text.replace('"digests": "', '"digests": "AAAA'),
        lambda text: text.replace('"outputs": {', '"outputs": 3, "x": {'),
        lambda text: text.replace('"format": 1', '"format": 9', 1),
    ],
)
def test_a_damaged_summary_stops_nothing(desk, tmp_path, damage):
    files, summary = desk(corridor, "csv"), tmp_path / "summary.json"
    summary.write_text(damage(summary.read_text()))
    given = files.read()
    assert (places(given), given.plan.departures()) == ([("summary.json", None, "")], PLACES)


def test_the_record_is_very_hidden_and_damage_to_it_is_a_warning(desk):
    files = desk()
    sheet = files.book[HIDDEN_SHEET]
    sheet["A2"] = sheet["A2"].value[:-20]
    given = files.read()
    assert sheet.sheet_state == "veryHidden"
    assert (places(given), given.plan.departures()) == ([(HIDDEN_SHEET, None, "")], PLACES)


def test_a_plan_for_another_week_is_refused_except_to_start_from(desk, tmp_path):
    result, workbook = corridor(), desk()
    workbook.save()
    toolkit.save_plan(result, tmp_path)
    (tmp_path / "draft.json").write_bytes(draft_bytes(result.rows, result.record))
    later = replace(result.week, start=result.week.start + 7 * DAY)
    for file in (workbook.path, tmp_path / "plan.csv", tmp_path / "draft.json"):
        assert read_given(file, result.week).trains == dict(result.record.trains)
        with pytest.raises(toolkit.InputError, match=r"week of 4 January 2027.* week of 11 January 2027"):
            read_given(file, later)
        assert read_plan(file, later, may_be_partial=True).departures() == PLACES


@pytest.mark.parametrize("file", ["plan.csv", "plan.xlsx"])
@pytest.mark.parametrize("release", "12")
def test_a_plan_from_before_records_has_its_summarys_fingerprint(release, file):
    folder = STORED / release / "week-2027-01-04-r1"
    week, summary = toolkit.load_week(folder / "inputs"), json.loads((folder / "summary.json").read_text())
    given = read_given(folder / file, week)
    assert (given.record, given.warnings, given.edited) == (None, (), set())
    assert (given.fingerprints, len(given.trains)) == ({summary["week_fingerprint"]}, summary["trains"])
    fixed = read_given(folder / "timetable-plan.csv", week)
    assert (fixed.fingerprints, fixed.warnings) == (set(), ())
