"""`weekly --carry-over`, through its report folders."""

import pytest

import toolkit
from tests.operations.support import FIRST, SECOND, arguments, folders, reports, summary, weekly
from tests.support import SERVICE_TOML, at, read_csv
from toolkit.operations import planners_work
from toolkit.operations.messages import report_message
from toolkit.reporting.briefing import Briefing
from toolkit.reporting.records import PastRun

THIRD = "week-2027-01-18-r1"
ONE_TRAIN = "[[limits]]\ntrains = 1\nhours = 12\n"

pytestmark = pytest.mark.usefixtures("blank_pages")


def write_export(home, name, *rows):
    lines = [f"{booking},{customer},{teu},{at(hour)},{at(hour)}" for booking, customer, teu, hour in rows]
    (home / "inbox" / name).write_text("\n".join(["booking,customer,teu,preferred_from,preferred_to", *lines]))


@pytest.fixture
def home(tmp_path):
    """The first week strands B, and its last train leaves on Sunday at 22:00."""
    (tmp_path / "inbox").mkdir()
    (tmp_path / "service.toml").write_text(SERVICE_TOML + ONE_TRAIN)
    write_export(tmp_path, "1.csv", ("A", "Siam", 50, 166), ("B", "Thai", 30, 20))
    write_export(tmp_path, "2.csv", ("B", "Lao", 45, 170), ("C", "Lao", 50, 200))
    return tmp_path


def every_week(railweek, home):
    return railweek("weekly", *arguments(home, "--all", "--carry-over"))


def plan(home, folder):
    return read_csv(home / "out" / folder / "plan.csv").set_index("booking")["mode"].to_dict()


def test_each_week_begins_where_the_last_ended_and_reads_back_from_its_raw_export(home, railweek):
    write_export(home, "3.csv", ("D", "Lao", 20, 350))
    code, text = every_week(railweek, home)
    assert code == 3 and "Nothing was carried into the week of 4 January 2027" in text
    assert plan(home, SECOND) == {"B": "stranded", "C": "rail", "B@2027-01-04": "stranded"}, (
        "Sunday's train counts"
    )
    assert plan(home, THIRD) == {"D": "rail", "B": "rail", "B@2027-01-04": "rail"}
    carried = Briefing.saved_in(home / "out" / THIRD).result.week.carry_over
    assert (carried.source, carried.rolled) == (SECOND, {"B": 1, "B@2027-01-04": 2})
    message = report_message(PastRun.read(home / "out" / THIRD), [], False)
    assert f"It begins where {SECOND} ended, with 2 bookings carried over." in message.body

    raw, saved = (
        toolkit.load_week(home / "inbox/3.csv", home / "service.toml", start="auto"),
        home / "out" / THIRD,
    )
    assert toolkit.replan(raw, saved / "plan.csv", at(340)).changes.empty
    inputs = home / "inbox/3.csv", "--service", home / "service.toml", "--week", "2027-01-18"
    assert railweek("check", inputs[0], saved / "plan.csv", *inputs[1:])[0] == 0

    before = reports(home)
    every_week(railweek, home)
    assert reports(home) == before


def test_a_changed_week_refreshes_the_next(home, railweek):
    every_week(railweek, home)
    write_export(home, "1.csv", ("A", "Siam", 50, 100), ("B", "Thai", 40, 20))
    assert every_week(railweek, home)[0] == 0
    assert plan(home, "week-2027-01-11-r2") == {"B": "rail", "C": "rail"}
    assert summary(home, "week-2027-01-11-r2")["record"]["carry_over"]["source"] == "week-2027-01-04-r2"


@pytest.mark.parametrize(("file", "text"), [("summary.json", "{"), ("plan.csv", "booking,departure\nA,\nB,\n")])
def test_a_damaged_last_report_fails_the_run_rather_than_lose_its_cargo(home, railweek, file, text):
    railweek(*weekly(home, "2027-01-04"))
    (home / "out" / FIRST / file).write_text(text)
    code, said = railweek(*weekly(home), "--carry-over")
    assert (code, folders(home)) == (2, [FIRST])
    assert f"{FIRST}: It cannot be carried over" in said and file in said


def test_the_planners_week_is_replanned_when_the_week_before_it_ends_otherwise(home, railweek, monkeypatch):
    monkeypatch.setattr(planners_work, "clock", lambda _: at(160))
    every_week(railweek, home)
    toolkit.publish(Briefing.saved_in(home / "out" / SECOND).result, home / "out")
    every_week(railweek, home)
    assert folders(home)[-1] == "week-2027-01-11-r2"
    write_export(home, "1.csv", ("A", "Siam", 50, 100), ("B", "Thai", 30, 20), ("E", "Thai", 5, 21))
    write_export(home, "2.csv", ("B", "Lao", 30, 170), ("C", "Lao", 50, 200))
    for _ in range(2):
        every_week(railweek, home)
    assert folders(home)[-1] == "week-2027-01-11-r3"
    assert plan(home, folders(home)[-1]) == dict.fromkeys(("B", "C", "B@2027-01-04", "E"), "rail")
    assert summary(home, folders(home)[-1])["record"]["standing"]["now"] == at(160).isoformat()


def test_another_services_week_is_not_carried(home, railweek):
    railweek(*weekly(home, "2027-01-04"))
    (home / "service.toml").write_text(f'name = "Other"\n{SERVICE_TOML}')
    code, said = railweek(*weekly(home), "--carry-over")
    assert code == 0 and "no earlier week of 'Other'" in said


def test_the_scheduled_command_keeps_the_flag(home, railweek):
    timing = "--day", "fri", "--at", "06:00", "--system", "cron"
    assert "--carry-over" in railweek("schedule", *arguments(home, "--carry-over", *timing))[1]
    assert "--carry-over" not in railweek("schedule", *arguments(home, *timing))[1]
