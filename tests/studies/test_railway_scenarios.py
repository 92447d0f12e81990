import re
import tomllib
from pathlib import Path

import pytest

import toolkit
from tests.studies.support import BACK, OUT, RAILWAY, boxes, railway, write_railway
from tests.support import SERVICE_TOML, write_week
from toolkit import charts
from toolkit.io.outputs.fingerprints import fingerprint
from toolkit.model.loads import KILOGRAMS, TEU
from toolkit.studies import comparison, rounds
from toolkit.studies.scenarios import changed_week
from toolkit.studies.starter_scenarios import scenarios_for

LONG = {"name": "Long", "at": "Depot", "capacity": 30, "max_tonnes": 450, "quota": {"reefer": 2}, "fee": 70}
TWO_SETS = [*RAILWAY["sets"], LONG]


def changed(toml, week=None):
    return changed_week(week or railway(), tomllib.loads(toml))


def test_totals_count_splitting_and_fees_stand_apart():
    scenarios = {"no weight": {"train.max_tonnes": False}, "whole": {"bookings.split_cost": False}}
    study = toolkit.compare(railway(), scenarios | {"long": {"sets": [LONG]}})
    assert study.brief[["total_cost", "split_cost", "fees", "finding"]].to_numpy().tolist() == [
        [355, 5, 0, ""],  # out and back, and five boxes by road
        [200, 0, 0, "proved cheaper"],
        [800, 0, 0, "proved dearer"],
        [200, 0, 70, "proved cheaper, with or without fees"],
    ]
    assert "fees of 70 besides" in repr(study)
    chart = charts.cost_differences(study.table)
    assert set(chart.data["kind"]) == {"proved"} and chart.title.subtitle == "Fees are counted."


def test_fees_can_outweigh_a_saving():
    study = toolkit.compare(railway(), {"long": {"sets": [LONG | {"fee": 200}]}})
    net = study.brief.loc[1, ["difference", "difference_with_fees", "finding"]].tolist()
    assert net == [-155, 45, "proved cheaper; with fees, proved dearer"]


def test_a_corridors_table_keeps_its_columns_in_their_places():
    study = toolkit.compare(toolkit.load_week(toolkit.sample("six")), {"lower": {"train.min_load": 30}})
    assert list(study.table) == [*comparison.FIGURES, *comparison.RANGE, "changes"]
    assert list(study.brief) == comparison.BRIEF


def test_pieces_and_sets_are_borrowed_and_started_from(monkeypatch):
    week, starts = railway(), []
    best = toolkit.solve(week)

    def run_jobs(jobs, *_):
        """Only the baseline's search finds anything."""
        starts.append([job.start for job in jobs])
        return [best, *(toolkit.solve(job.week, seconds=1e-9) for job in jobs[1:])]

    monkeypatch.setattr(rounds, "run_jobs", run_jobs)
    relaxed = toolkit.compare(week, {"later": {"paths": [{"route": "export", "time": "23:59"}]}})
    assert best.verdict.split_cents and best.full_plan.sets
    assert starts == [[None, None], [best.full_plan, best.full_plan]]
    assert relaxed.results["later"].full_plan == best.full_plan


def test_sweep_and_trade_off_cost_the_whole_plan():
    swept = toolkit.sweep(railway(), "train.max_tonnes", [300, 400])
    assert swept[["total_cost", "split_cost"]].to_numpy().tolist() == [[355, 5], [200, 0]]
    frontier = toolkit.trade_off(railway())
    assert frontier[["trains", "total_cost", "split_cost"]].to_numpy().tolist() == [[2, 355, 5], [4, 405, 5]]


def test_a_curve_replaces_a_curve():
    assert changed("cargo.default.late = [[2, 10]]").service.cargo["default"].late == ((2, 10),)


def test_a_rule_is_switched_off_wherever_it_is_stated():
    week = railway(sets=TWO_SETS, routes=[OUT | {"road_cost_per_teu": 9}, BACK])
    assert changed("train.max_tonnes = false", week).resources == (TEU, "quota.reefer")
    assert changed("train.quota.reefer = false", week).resources == (TEU, KILOGRAMS)
    assert changed("train.quota = false", week).resources == (TEU, KILOGRAMS)
    assert changed("sets = false", week).service.sets == ()
    assert len(changed("paths = false", week).slots) == 2 * 48
    assert changed("road = false", week).road_price(week.bookings[0]) is None
    assert not changed("sets_end_as_begun = false", week).service.sets_end_as_begun


def test_named_routes_paths_and_sets_are_changed_and_removed():
    toml = """
        remove = [803, "Set 1"]
        change.801.days = "tue"
        change.import.run_minutes = 60
        change.Long = { max_tonnes = false, quota.hazardous = 1 }
    """
    week = changed(toml, railway(sets=TWO_SETS))
    assert [str(slot.train) for slot in week.slots if slot.route.name == "export"] == [
        "Tue 5 Jan 05:30 (export)"
    ]
    assert week.route("import").run_minutes == 60
    assert [each.room for each in week.service.sets] == [{TEU: 30, "quota.reefer": 2, "quota.hazardous": 1}]


def test_a_removed_routes_bookings_go_by_road_and_its_fees_are_saved():
    paths = [path | {"fee": 1} for path in RAILWAY["paths"]]
    table = toolkit.compare(railway(paths=paths, sets=[]), {"one way": {"remove": ["import"]}}).table
    assert table[["road_teu", "fees"]].to_numpy().tolist() == [[0, 28], [10, 14]]


def test_a_name_that_two_kinds_share_needs_its_kind():
    week = railway(sets=[*RAILWAY["sets"], {"name": "801", "at": "Port"}])
    with pytest.raises(toolkit.InputError, match='Write "path 801" or "set 801"'):
        changed('remove = ["801"]', week)
    service = changed('remove = ["set 801"]', week).service
    assert (len(service.sets), len(service.paths)) == (1, 4)


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ('remove = ["Set 1"]', "any number of trains could run. If that is meant, write sets = false"),
        ("remove = [801, 802, 803, 804]", "write paths = false"),
        ('remove = ["Set1"]', "No route, path, set, slot cost, closure or limit.*Did you mean 'Set 1'"),
        ("train.quota.reefer = false", "no such quota"),
        ("train.capacity = false", "It should be a number"),
        ('change.801.time = "16:30"', "leaves on the same route at this time"),
    ],
)
def test_what_cannot_be_meant_is_refused(toml, message):
    with pytest.raises(toolkit.InputError, match=message):
        changed(toml)


def test_demand_copies_and_drops_whole_bookings_with_their_boxes():
    week = railway(*(boxes(name, 3, 10, 0, 24, quotas=["reefer"]) for name in "ABCD"))
    more = changed("demand = 2.5", week)
    containers = [lot.container for booking in more.bookings for lot in booking.lots]
    assert len(containers) == len(set(containers)) == 30
    assert {tuple(more.whole_load(booking).values()) for booking in more.bookings} == {(3, 30_000, 3)}
    assert changed("demand = 0.5", week).teu == 6


def test_every_starter_scenario_changes_the_railway(tmp_path):
    week = railway(*(boxes(name, 1, 10, 0, 24) for name in "ABCDEFGHIJ"), sets=TWO_SETS, hours=72)
    starters = scenarios_for(week, tmp_path)
    assert {"no weight limit", "no splitting", "one more set like Long", "without Long"} < set(starters)
    assert all(changed_week(week, each) != week for each in starters.values())
    every_set_has_its_own_length = scenarios_for(railway(sets=[LONG]), tmp_path)
    assert not any(name.startswith(("capacity", "without")) for name in every_set_has_its_own_length)


def test_a_new_key_brings_in_its_column(tmp_path):
    week = toolkit.load_week(write_railway(tmp_path, train={"capacity": 20, "min_load": 0, "cost": 100}))
    scenarios = {
        "weight": {"train.max_tonnes": 300},
        "plugs": {"change.801.quota.reefer": 0, "remove": ["803"]},
    }
    study = toolkit.compare(week, scenarios)
    assert study.table["road_teu"].tolist() == [0, 5, 7]


def test_another_paths_file_replaces_the_first(tmp_path):
    week = toolkit.load_week(write_railway(tmp_path))
    (tmp_path / "summer.csv").write_text("route,days,time\nexport,Tue,07:07\n")
    assert [str(slot.train) for slot in changed('paths_file = "summer.csv"', week).slots] == [
        "Tue 5 Jan 07:07 (export)"
    ]
    assert len(changed("paths = false", week).slots) == len(changed("paths_file = false", week).slots) == 96
    assert changed("remove = [801, 802, 803, 804]", week).slots == ()
    with pytest.raises(toolkit.InputError, match=r"sumer\.csv.*Did you mean 'summer\.csv'"):
        changed('paths_file = "sumer.csv"', week)


def test_container_rows_are_still_read_once_the_last_railway_rule_is_off(tmp_path):
    rows = "booking,container,size,ready\nA,A1,40,2027-01-04 08:00\nA,A2,20,2027-01-04 08:00\n"
    week = toolkit.load_week(write_week(tmp_path, rows, f"{SERVICE_TOML}[bookings]\nsplit_cost = 5\n"))
    assert [booking.teu for booking in changed("bookings.split_cost = false", week).bookings] == [3]


def test_a_corridor_can_gain_a_way_back_and_a_set():
    six = toolkit.load_week(toolkit.sample("six"))
    loop = {"routes": [OUT, BACK | {"min_load": 0}], "sets": RAILWAY["sets"]}
    before, after = toolkit.compare(six, {"loop": loop}).results.values()
    assert after.plan == before.plan and after.verdict.trains == 2 * before.verdict.trains


def test_paths_that_named_no_route_stay_on_theirs_when_another_is_added():
    week = railway(boxes("A", 5, 10, 0, 24, ""), routes=[OUT], paths=[{"time": "05:30"}], sets=[])
    wider = changed_week(week, {"routes": [BACK], "paths": [{"route": "import", "time": "10:00"}]})
    assert [len(slots) for slots in wider.route_slots.values()] == [2, 2]
    assert toolkit.solve(wider).plan == toolkit.solve(week).plan


def test_the_manuals_examples_change_the_shuttle():
    page = (Path(__file__).parents[2] / "docs/scenarios.md").read_text(encoding="utf-8")
    examples = tomllib.loads("".join(re.findall(r"```toml\n(.*?)```", page, re.DOTALL)))["scenario"]
    week = toolkit.load_week(toolkit.sample("shuttle"))
    weeks = [changed_week(week, {key: each[key] for key in each.keys() - {"name"}}) for each in examples]
    assert len({fingerprint(each) for each in (week, *weeks)}) == 5
