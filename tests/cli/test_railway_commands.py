import json
import shutil
from pathlib import Path

import pytest

import toolkit

STORED = Path(__file__).parent.parent / "formats/2"


@pytest.fixture
def home(tmp_path):
    return shutil.copytree(STORED, tmp_path / "home")


def test_solve_says_what_it_read_and_check_agrees_with_what_it_wrote(railweek, home):
    code, text = railweek("solve", home / "railway", "--out", home / "new", "--engine", "mip")
    assert code == 0 and "3 bookings, 21 TEU, 2 routes, 7 departures on paths, 1 set." in text
    assert "1 runs empty. Splitting is 10 THB of the total. Fees of 340 THB are no part of the total." in text
    assert f"Trains: {home / 'new/trains.csv'}" in text
    code, text = railweek("check", home / "railway", home / "new/plan.csv", "--json")
    assert (code, json.loads(text)["total_cost"]) == (0, 575.85)


def test_a_plan_with_the_wrong_trains_needs_a_person_and_one_with_none_is_refused(railweek, home):
    trains, check = home / "plan/trains.csv", ("check", home / "railway", home / "plan/plan.csv")
    trains.write_text("route,departure,set\nexport,2027-01-05 05:42,Set 1\n")
    code, text = railweek(*check)
    assert code == 3 and "trains.csv: It lacks 3 trains that the plan loads" in text
    trains.unlink()
    code, text = railweek(*check)
    assert code == 2 and "trains.csv: It is missing." in text


def test_a_set_is_known_however_its_name_is_spaced(railweek, home):
    trains = home / "plan/trains.csv"
    trains.write_bytes(trains.read_bytes().replace(b"Set 1", "Set\N{NO-BREAK SPACE}1".encode()))
    assert railweek("check", home / "railway", home / "plan/plan.csv")[0] == 0


def test_a_replan_gives_boxes_that_fare_alike_one_line(railweek, home):
    bookings = home / "railway/bookings.csv"
    bookings.write_text("".join(row for row in bookings.read_text().splitlines(True) if "parts" not in row))
    plan = "--published", home / "plan/plan.csv", "--now", "2027-01-04 06:00"
    code, text = railweek("replan", home / "railway", *plan, "--out", home / "new", "--engine", "mip")
    assert code == 0 and "  parts cancelled (5 TEU): was Mon 4 Jan 10:30\n" in text
    assert text.index("TEU: 5 cancelled") < text.index("  parts cancelled")
    assert f"Plan: {home / 'new/plan.csv'}\nTrains: {home / 'new/trains.csv'}\nChanges: " in text
    assert (home / "new/trains.csv").read_text().count("Set 1") == 4


def test_a_set_that_is_out_all_week_is_a_warning_and_no_fault(railweek, tmp_path):
    week = shutil.copytree(toolkit.sample("out-and-back"), tmp_path / "week")
    with (week / "service.toml").open("a") as service:
        service.write('\n[[sets]]\nname = "Spare"\nat = "Depot"\nfree_from = "2027-02-01 06:00"\n')
    code, text = railweek("check", week)
    assert code == 0 and "Spare" in text
