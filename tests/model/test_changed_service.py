"""A week with a changed service is the week that loading with that service gives."""

import pickle
from dataclasses import replace

import pytest

import toolkit
from tests.io.exports import as_csv
from tests.io.railway_exports import CLEAN, SERVICE, boxes, paths, read, service_toml
from tests.support import write_week
from toolkit.studies.scenarios import changed_week, with_demand

KEYS = {
    "train.max_tonnes": 300,
    "train.quota.reefer": 2,
    "bookings.split_cost": 5,
    "routes": SERVICE["routes"],
}
HOURLY = {"paths_file": None, "format": 2}


def same(one, other):
    return (one.booked, one.slots, one.choices) == (other.booked, other.slots, other.choices)


@pytest.mark.parametrize("key", KEYS)
def test_a_key_that_is_added_or_removed_changes_which_columns_count(key):
    full, without = read(None, HOURLY), read(None, HOURLY | {key: None})
    assert full.booked != without.booked
    assert same(pickle.loads(pickle.dumps(without)).with_service({key: KEYS[key]}), full)
    assert same(changed_week(without, {key: KEYS[key]}), full)
    assert same(full.with_service({key: None}), without)


def test_a_column_that_cannot_be_read_refuses_the_change():
    week = read(boxes(tonnes=[21_000, 18, 27]), {"train.max_tonnes": None})
    with pytest.raises(toolkit.InputError, match=r"(?s)heavier: .*bookings.csv, row 2.*kilograms"):
        week.with_service({"train.max_tonnes": 300}, "heavier")


def test_changes_to_the_bookings_are_kept_or_stand_in_the_way():
    week = read(None, {"train.max_tonnes": None})
    edited = replace(week, booked=(replace(week.booked[1], must_go=True),))
    assert edited.with_service({"train.max_tonnes": 300}).booked == (replace(CLEAN.booked[1], must_go=True),)
    for busier in (with_demand(week, 2), replace(week, booked=(replace(week.booked[0], id="copy"),))):
        with pytest.raises(toolkit.InputError, match="'tonnes' would now count"):
            busier.with_service({"train.max_tonnes": 300})


def test_another_paths_file_replaces_the_first_ones_paths(tmp_path):
    own = {"paths": [{"route": "import", "time": "20:00", "days": ["tue"]}]}
    write_week(tmp_path, as_csv(boxes()), service_toml(own))
    (tmp_path / "paths.csv").write_bytes(as_csv(paths()))
    (tmp_path / "fewer.csv").write_bytes(as_csv(paths()[:2]))
    fewer = toolkit.load_week(tmp_path).with_service({"paths_file": "fewer.csv"})
    assert same(fewer, read(None, own, paths=paths()[:2]))
    assert len(fewer.with_service({"paths_file": None}).slots) == 1
    assert len(CLEAN.with_service({"paths_file": None}).slots) == 2 * 168


def test_a_curve_is_replaced_and_not_added_to():
    week = CLEAN.with_service({"cargo.default.late": [[6, 0], [16, 300]]})
    assert week.with_service({"cargo.default.late": [[2, 10]]}).service.cargo["default"].late == ((2, 10),)
