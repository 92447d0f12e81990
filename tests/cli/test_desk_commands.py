"""A planner's week on the command line: edit, publish, re-plan, and publish again."""

import json
import shutil
from pathlib import Path

import pytest

import toolkit
from tests.support import read_csv


@pytest.fixture(autouse=True)
def friday(tmp_path, monkeypatch, railweek):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(toolkit.sample("out-and-back"), "week")
    railweek("solve", "week", "--out", "friday")
    assert railweek("edit", "week", "mine.json", "--from", "friday/plan.csv")[0] == 0


def opened():
    return toolkit.Draft.open(toolkit.load_week("week"), "mine.json")


def test_each_edit_changes_the_draft_and_can_be_taken_back(railweek):
    before = opened()
    assert railweek("edit", "week", "mine.json", "--move", "tyres", "road", "--boxes", "2")[0] == 0
    assert opened().verdict == before.move("tyres", "road", boxes=2).verdict != before.verdict
    railweek("edit", "week", "mine.json", "--undo")
    assert (opened().verdict, opened().standing.pinned) == (before.verdict, ())
    railweek("edit", "week", "mine.json", "--undo")
    assert opened().standing.pinned == ("tyres",)


def test_an_edit_says_what_it_costs(railweek):
    before = opened()
    text = railweek("edit", "week", "mine.json", "--move", "tyres", "road")[1]
    assert f"This edit: +{opened().verdict.total_cost - before.verdict.total_cost:,.0f}" in text
    assert "This edit" not in railweek("edit", "week", "mine.json", "--pin", "rice")[1]


def test_a_folder_is_no_plan(railweek):
    assert railweek("check", "week", "friday") == (
        2,
        "friday: It is a folder. Name the file in it that you mean.\n",
    )


def test_with_no_customers_publishing_says_why_there_are_no_notices(railweek):
    text = railweek("report", "week", "--plan", "friday/plan.csv")[1]
    assert "no booking has a customer" in text and "Notices:" not in text


def test_a_dry_run_and_a_refused_edit_save_nothing(railweek):
    saved = Path("mine.json").read_bytes()
    code, text = railweek("edit", "week", "mine.json", "--cancel-train", "2027-01-04 22:15", "--dry-run")
    assert (code, "Nothing was saved" in text) == (3, True)
    assert railweek("edit", "week", "mine.json", "--pin", "rice", "nobody")[0] == 2
    assert "off rail: fits, +" in railweek("edit", "week", "mine.json", "--places", "parts")[1]
    assert Path("mine.json").read_bytes() == saved


def test_a_missing_draft_says_how_to_begin(railweek):
    code, text = railweek("edit", "week", "other.json", "--pin", "rice")
    assert (code, "--from PLAN" in text) == (2, True)


def test_a_broken_rule_is_published_only_with_a_reason_and_survives_the_re_plan(railweek):
    assert (
        railweek("edit", "week", "mine.json", "--retime-train", "2027-01-04 22:15", "2027-01-04 22:40")[0] == 3
    )
    code, text = railweek("report", "week", "--plan", "mine.json")
    assert (code, "no path of this week" in text, Path("reports").exists()) == (3, True, False)
    assert railweek("report", "week", "--plan", "mine.json", "--accept", "a path for the day")[0] == 0
    first = Path("reports/week-2027-01-04-r1")
    assert "2027-01-04 22:40" in set(read_csv(first / "trains.csv")["departure"])

    flags = "--published", first / "plan.xlsx", "--now", "2027-01-04 23:00", "--out", "monday"
    assert railweek("replan", "week", *flags)[0] == 0
    assert read_csv("monday/changes.csv").empty
    code, text = railweek("check", "week", "monday/plan.csv")
    assert (code, "as of Mon 4 Jan 23:00, with 2 gone" in text) == (0, True)


def test_a_delay_is_remembered_by_the_plan_and_never_doubled(railweek):
    delay = "--delay", "booking", "parts", "20"
    code, text = railweek("check", "week", "friday/plan.csv", *delay)
    assert (code, "parts cannot leave on Mon 4 Jan 22:15" in text) == (3, True)
    railweek(
        "replan",
        "week",
        "--published",
        "friday/plan.csv",
        "--now",
        "2027-01-04 06:00",
        "--out",
        "monday",
        *delay,
    )
    cost = json.loads(Path("monday/summary.json").read_text())["total_cost"]
    for flags in ((), delay):
        checked = json.loads(railweek("check", "week", "monday/plan.csv", "--json", *flags)[1])
        assert (checked["faults"], checked["total_cost"]) == ([], cost)
    assert "not a number of hours" in railweek("check", "week", "--delay", "booking", "parts", "six")[1]


def test_a_plan_for_another_export_gets_one_sentence(railweek):
    for command in (
        ("check", toolkit.sample("small"), "mine.json"),
        ("report", toolkit.sample("small"), "--plan", "mine.json", "--accept", "so"),
    ):
        code, text = railweek(*command)
        assert (code, "it lacks 80 bookings of this export" in text, "is missing" in text) == (3, True, False)
