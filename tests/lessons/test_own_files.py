"""The analyst's notebooks on files other than their samples. Their cells run here, to spare a kernel each."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import toolkit
from tests.lessons.running import run_lesson
from tests.support import SERVICE_TOML, at, write_week

HEADER = "booking,teu,preferred_from,preferred_to,alt1_from,alt1_to"


def export(first_hour=0, **teu):
    """Each booking prefers hour 60, and accepts hour 61."""
    windows = ",".join(str(at(first_hour + hour)) for hour in (60, 60, 61, 61))
    return "\n".join([HEADER, *(f"{name},{size},{windows}" for name, size in teu.items())])


def shown(notebook, **parameters):
    return run_lesson(notebook, **parameters).text


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    """Her service starts a week before her exports. She published the worse of two legal plans."""
    mine = write_week(tmp_path / "mine", export(168, A=30, B=30), name="first.csv")
    (mine / "later.csv").write_text(export(168, A=30, B=30, C=5))
    (mine / "plan.csv").write_text(f"booking,departure\nA,{at(229)}\nB,{at(229)}")
    (mine / "old-plan.csv").write_text(f"booking,departure\nA,{at(61)}\nB,{at(61)}")
    (mine / "strangers.csv").write_text(f"booking,departure\nX,{at(229)}")
    (mine / "old.csv").write_text(export(A=30, B=30))
    (mine / "empty.csv").write_text(HEADER)
    (tmp_path / "notebooks").mkdir()
    monkeypatch.chdir(tmp_path / "notebooks")


HERS = {
    "export_file": "mine/first.csv",
    "later_export_file": "mine/later.csv",
    "published_plan": "mine/plan.csv",
}


def test_the_replan_starts_from_the_plan_that_she_published():
    text = shown("08", **HERS, now="2027-01-12 09:00")
    assert "C5newWed 13 Jan 13:00" in text and "moved by the re-plan: 0" in text
    assert "would place 3 of the 3 somewhere else" in text
    assert "synthetic" not in text and "No row had to be skipped" in text


def test_an_export_alone_is_enough():
    text = shown("08", export_file="mine/first.csv")
    assert all(part in text for part in ("stands in", "one export only", "Nothing changed"))


def test_a_report_folder_brings_its_own_export_and_service():
    report = Path(__file__).parent.parent / "formats/1/week-2027-01-04-r1"
    assert "moved by the re-plan: 0" in shown("08", published_plan=str(report))


def test_a_folder_with_the_samples_names_is_enough():
    for name, old in (("friday.xlsx", "first.csv"), ("tuesday.xlsx", "later.csv")):
        pd.read_csv(f"../mine/{old}").to_excel(f"../mine/{name}", index=False)
    assert "Bookings: 1 new." in shown("08", folder="../mine", now="2027-01-12 09:00")


def test_a_plan_that_was_published_split_is_replanned_split():
    Path("../mine/later.csv").write_text(export(168, A=120))
    week = toolkit.load_week("../mine/later.csv", "../mine/service.toml", start="auto")
    toolkit.save_plan(toolkit.solve(week.with_service({"bookings": {"split_oversize": True}})), "../out")
    assert "Nothing changed" in shown("08", later_export_file="mine/later.csv", published_plan="out")


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        ({"published_plan": "mine/old-plan.csv"}, "for the same week"),
        ({"published_plan": "mine/strangers.csv"}, "none of the bookings in later.csv"),
        ({"later_export_file": "mine/old.csv"}, "two exports of one week"),
        ({"later_export_file": "mine/empty.csv"}, "holds no bookings"),
        ({"export_file": "", "later_export_file": ""}, "Name an export too"),
        ({"now": "2027-02-01"}, "after the week of 11 January 2027"),
        ({"now": "Tuesday"}, "not a wall-clock date or time"),
    ],
)
def test_a_planners_mistakes_are_refused_in_words(mistake, words):
    with pytest.raises(toolkit.InputError, match=words):
        shown("08", **HERS | mistake)


def test_what_if_needs_only_a_week_and_prefers_its_own_scenarios():
    assert "Tue 12 Jan 20:00 to Wed 13 Jan 04:00 closed" in shown("09", week_folder="mine/first.csv")
    shutil.copytree(toolkit.sample("six"), "../six")
    Path("../six/scenarios.toml").write_text('[[scenario]]\nname = "my own idea"\ntrain.min_load = 30')
    assert "my own idea" in shown("09", week_folder="six")


def test_what_if_says_how_to_skip_a_bad_row_and_then_that_it_did():
    Path("../mine/rough.csv").write_text(export(168, A=30, B=30, C="tbc"))
    with pytest.raises(toolkit.InputError, match=r"set skip_bad_rows=True.*\n.*row 4"):
        shown("09", week_folder="mine/rough.csv")
    text = shown("09", week_folder="mine/rough.csv", skip_bad_rows=True)
    assert "leaves out 1 skipped row" in text and text.count("these figures leave them out") == 4


def test_skipped_rows_of_unknown_size_are_given_no_size():
    Path("../mine/rough.csv").write_text(export(168, A=30, B=30, C="tbc"))
    text = shown("08", export_file="mine/rough.csv")
    assert "the skipped rows hold is unknown" in text and "at least 0" not in text


@pytest.mark.parametrize(
    ("notebook", "parameter", "words"),
    [
        ("00", "week_folder", "The search found no legal plan"),
        ("05", "week_folder", "no_plan"),
        ("08", "folder", "There is no plan to fit it into"),
        ("09", "week_folder", "The search found no plan for this week"),
    ],
)
def test_a_week_with_no_plan_is_told_in_words(notebook, parameter, words):
    folder = write_week(Path("../hopeless"), export(A=5), SERVICE_TOML + "[[limits]]\ntrains = 1\nhours = 24\n")
    (folder / "slots.csv").write_text(f"departure,status\n{at(60)},committed\n{at(61)},committed")
    text = shown(notebook, **{parameter: "hopeless"})
    assert words in text
