"""A railway's plan goes out to its files and comes back the same."""

import json
from dataclasses import replace

import pandas as pd
import pytest

import toolkit
from tests.reporting.railway import AFTERNOON, BOOKINGS, OUT, SERVICE, planned, railway
from tests.support import at, booking, read_csv, week_of
from toolkit.io.outputs import given, plans
from toolkit.io.outputs.fingerprints import fingerprint
from toolkit.io.outputs.summaries import read_summary


@pytest.fixture
def result():
    return planned()


@pytest.fixture
def folder(result, tmp_path):
    toolkit.save_plan(result, tmp_path)
    return tmp_path


def test_a_row_for_each_input_row_and_piece_with_prices_that_add_up(result):
    table = result.bookings
    rice = table.loc[table["booking"] == "rice", ["mode", "piece", "teu", "tonnes", "window", "split_cost"]]
    assert rice.to_numpy().tolist() == [
        ["rail", "1 of 3", 2, 20, "preferred", 0],
        ["rail", "2 of 3", 6, 60, "later", 5],
        ["road", "3 of 3", 1, 10, "", 5],
    ]
    assert table["container"].tolist() == ["RWKU0000010", "0042", "", "", "", "#1", "#2"]
    total = table[["dissatisfaction", "road_cost", "split_cost"]].sum().sum() + result.trains["cost"].sum()
    assert total == pytest.approx(result.total_cost) == 400 + 90 + 10 + 54.7


def test_the_files_list_empty_trains_and_read_back(result, folder):
    assert read_csv(folder / "trains.csv")[["departure", "set", "teu"]].iloc[-1].tolist() == [
        "2027-01-04 21:13",
        "007",
        "0",
    ]
    summary = read_summary(folder / "summary.json")
    assert (summary["format"], set(summary["outputs"])) == (2, {"plan.csv", "trains.csv"})
    assert toolkit.check_plan(result.week, folder / "plan.csv") == result.verdict


def test_tables_read_back_alone_in_a_pair_or_edited(result):
    bookings, trains = result.bookings, result.trains
    for plan in (bookings, bookings.sort_values("teu")[["teu", "departure", "booking", "container"]]):
        assert toolkit.check_plan(result.week, plan) == result.verdict
    bare = pd.DataFrame(bookings.to_dict("list"))
    assert toolkit.check_plan(result.week, (bare, trains)) == result.verdict
    assert "Depot ends with 0 sets like 007" in toolkit.check_plan(result.week, bare).faults[0]


def test_a_plan_with_only_the_contracts_columns_as_excel_saves_it(result, folder):
    for name, columns in (("plan", "booking container departure teu"), ("trains", "set departure route")):
        table = read_csv(folder / f"{name}.csv")[columns.split()].replace({"0042": "42", "007": "7"})
        table["departure"] = pd.to_datetime(table["departure"]).dt.strftime("%d/%m/%Y %H:%M")
        table.to_csv(folder / f"{name}.csv", sep=";", index=False)
    assert toolkit.check_plan(result.week, folder / "plan.csv") == result.verdict


def test_a_missing_list_of_trains_is_refused_except_in_a_plan_to_start_from(result, folder):
    (folder / "trains.csv").unlink()
    with pytest.raises(toolkit.InputError, match=r"trains\.csv: It is missing. The service has sets"):
        toolkit.check_plan(result.week, folder / "plan.csv")
    assert len(plans.read_plan(folder / "plan.csv", result.week, may_be_partial=True).placements) == 7


def test_a_list_of_trains_that_is_out_of_date_says_so(result, folder, caplog):
    toolkit.check_plan(result.week, folder / "plan.csv")
    assert not caplog.text
    plan = folder / "plan.csv"
    plan.write_text(plan.read_text().replace("2027-01-04 16:07", "2027-01-05 16:07"))
    assert "has no set" in toolkit.check_plan(result.week, plan).faults[0]
    assert "lacks 1 train that the plan loads: Tue 5 Jan 16:07" in caplog.text
    assert "would run empty, at full cost: Mon 4 Jan 16:07" in caplog.text


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("out,2027-01-05 05:42,,007", "row 6, column 'route', value 'out': The service has no such route"),
        ("=out,2027-01-04 16:07,,007", "row 6.*Row 4 lists this train too"),
        ("=out,,,007", "row 6, column 'departure'"),
    ],
)
def test_a_bad_train_is_refused_with_its_place(result, folder, row, message):
    with (folder / "trains.csv").open("a") as file:
        file.write(row)
    with pytest.raises(toolkit.InputError, match=message):
        toolkit.check_plan(result.week, folder / "plan.csv")


def test_a_corridors_plan_has_format_1_and_takes_away_an_earlier_railways_trains(folder):
    toolkit.save_plan(planned(week_of(booking("A", 50, 1)), plans.Plan.of({"A": at(1)})), folder)
    assert sorted(path.name for path in folder.iterdir()) == ["plan.csv", "summary.json"]
    assert json.loads((folder / "summary.json").read_text())["format"] == 1


def test_a_dictionary_of_datetimes_is_taken_as_it_is(monkeypatch):
    week = week_of(booking("A", 50, 1))
    assert plans.read_plan({"A": "2027-01-04 01:00"}, week).departures() == {"A": at(1)}
    monkeypatch.delattr(given, "CargoTable")
    assert plans.read_plan({"A": pd.Timestamp(at(1)), "B": None}, week).departures() == {"A": at(1), "B": None}


def changed(key, **changes):
    return {key: [SERVICE[key][0] | changes, *SERVICE[key][1:]]}


def with_lot(**changes):
    first = BOOKINGS[0]
    return {
        "bookings": (replace(first, itemised=(replace(first.lots[0], **changes), first.lots[1])), *BOOKINGS[1:])
    }


def test_the_fingerprint_tells_apart_all_that_a_railway_adds():
    variants = [
        {},
        changed("paths", time="05:43"),
        changed("paths", max_tonnes=60),
        changed("paths", quota={"reefer": 0}),
        changed("paths", fee=11),
        changed("routes", run_minutes=190),
        changed("routes", turn_minutes=61),
        changed("sets", at="Port & Quay"),
        changed("sets", capacity=7),
        changed("sets", free_from="2027-01-04 01:00"),
        {"sets_end_as_begun": False},
        {"limits": [{"trains": 1, "hours": 5}]},
        {"limits": [{"trains": 1, "hours": 5, "routes": [OUT]}]},
        with_lot(kilograms=21_501),
        with_lot(quotas=frozenset()),
        with_lot(container="RWKU0000020"),
        {"bookings": (replace(BOOKINGS[0], splittable=False), *BOOKINGS[1:])},
        {"bookings": (replace(BOOKINGS[0], arrive_by=AFTERNOON), *BOOKINGS[1:])},
    ]
    weeks = [railway(**variant) for variant in variants] + [railway().with_service({"bookings.split_cost": 6})]
    assert len(set(map(fingerprint, weeks))) == len(weeks)


def test_the_fingerprint_ignores_the_order_of_things():
    backwards = {key: SERVICE[key][::-1] for key in ("routes", "paths", "sets")}
    assert fingerprint(railway(BOOKINGS[::-1], **backwards)) == fingerprint(railway())
