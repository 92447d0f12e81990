from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

import toolkit
from tests.support import SERVICE, at, booking, sample, week_of
from toolkit.studies import batches
from toolkit.studies.against_timetable import against_timetable
from toolkit.studies.scenarios import changed_week

SIX = {
    "minimum 30": {"train.min_load": 30},
    "capacity 80": {"train": {"capacity": 80}},
    "closed": {"closures": [{"first": "2027-01-05 23:00", "last": "2027-01-05 23:00"}]},
    "no road": {"road": False},
}


def test_the_scenarios_of_six():
    comparison = toolkit.compare(sample("six"), SIX)
    assert comparison.table[["total_cost", "finding"]].to_numpy().tolist() == [
        [466, ""],
        [406, "proved cheaper"],
        [466, "proved equal"],
        [543, "proved dearer"],
        [206, "strands 52 TEU more, so costs do not compare"],
    ]
    assert comparison.affected.query("scenario == 'minimum 30'")[["booking", "change"]].to_numpy().tolist() == [
        ["F", "put on"]
    ]


def test_a_relaxation_is_never_dearer_and_noise_is_called_noise():
    looser = {f"minimum {load}": {"train.min_load": load} for load in (39, 38, 37)}
    table = toolkit.compare(sample("medium"), looser, effort=0.005).table.iloc[1:]
    assert (table["difference"] <= 0).all()
    assert (table["finding"] == "within search noise").all()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"train.min_laod": 3}, "Did you mean 'min_load'"),
        ({"demnad": 2}, "Did you mean 'demand'"),
        ({"cargo.perishible.late": 2}, "Did you mean 'perishable'"),
        ({"remove": ["train set"]}, "Did you mean 'train sets'"),
    ],
)
def test_a_misspelt_key_is_refused(changes, message):
    with pytest.raises(toolkit.InputError, match=message):
        toolkit.compare(sample(), {"typo": changes})


def test_demand_and_named_rules():
    week = sample()
    changed = changed_week(
        week, {"demand": 1.1, "change": {"train sets": {"trains": 5}}, "remove": ["congestion"]}
    )
    assert changed.teu == pytest.approx(1.1 * week.teu, abs=34)
    assert changed.service.limits[0].trains == 5
    assert len(changed.service.slot_costs) == len(week.service.slot_costs) - 1


def test_the_fixed_timetable_runs_all_its_trains_and_no_other():
    timetable = [{"days": ["mon"], "times": ["02:00", "09:00"]}]
    week = week_of(booking("A", 50, 1, 2), booking("B", 50, 5), timetable=timetable)
    fixed = against_timetable(toolkit.solve(week)).results["fixed timetable"]
    assert (fixed.verdict.loads, fixed.stranded_teu) == ({at(2): 50, at(9): 0}, 50)


def test_sweep_and_trade_off():
    swept = toolkit.sweep(sample("six"), "train.min_load", [20, 40])
    assert swept[["value", "total_cost"]].to_numpy().tolist() == [[20, 406], [40, 466]]
    frontier = toolkit.trade_off(sample("small"), effort=0.02)
    assert frontier["trains"].is_monotonic_increasing
    assert frontier["dissatisfaction"].iloc[-1] < frontier["dissatisfaction"].iloc[0]


def test_one_failed_run_does_not_lose_the_others(monkeypatch):
    def solve(week, **settings):
        if week.service.train.capacity == 80:
            raise MemoryError("too big")
        return toolkit.solve(week, **settings)

    monkeypatch.setattr(batches, "solve", solve)
    with ThreadPoolExecutor(1) as executor:
        comparison = toolkit.compare(sample("six"), SIX, executor=executor)
    assert comparison.errors == {"capacity 80": "MemoryError: too big"}
    assert comparison.table["total_cost"].count() == 4


def test_dask_gives_the_same_results_as_this_machine():
    distributed = pytest.importorskip("distributed")
    week, scenarios = sample("small"), {"longer": {"train.capacity": 75}}
    local = toolkit.compare(week, scenarios, seeds=2, effort=0.02)
    options = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(**options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}) as cluster,
        batches.dask_executor(cluster.scheduler_address) as executor,
    ):
        remote = toolkit.compare(week, scenarios, seeds=2, effort=0.02, executor=executor)
    assert remote.table.equals(local.table)
    assert remote.results["longer"].plan == local.results["longer"].plan


def test_dotted_and_nested_keys_add_up():
    changes = {"train.min_load": 30, "train": {"capacity": 80}, 'change."train sets".trains': 5}
    service = changed_week(sample(), changes).service
    assert (service.train.min_load, service.train.capacity, service.limits[0].trains) == (30, 80, 5)


def test_a_proposed_timetable_replaces_todays():
    week = changed_week(sample(), {"timetable": [{"days": ["mon"], "times": ["04:00", "12:00"]}]})
    assert [slot.departure for slot in week.slots if not slot.closure] == [at(4), at(12)]


def test_a_scenario_that_misses_the_week_is_not_called_free():
    last_year = {"closures": [{"first": "2026-01-05 20:00", "last": "2026-01-06 04:00"}]}
    assert (
        toolkit.compare(sample("six"), {"works": last_year}).table["finding"][1]
        == "changes nothing in this week"
    )


@pytest.mark.parametrize("scenarios", [{"train.min_load": 30}, [{"demand": 2}]])
def test_scenarios_of_the_wrong_shape_are_explained(scenarios):
    with pytest.raises(TypeError, match="names and changes"):
        toolkit.compare(sample("six"), scenarios)


def test_stranding_cargo_is_no_saving():
    week = week_of(booking("A", 50, 1), booking("B", 45, 30))
    swept = toolkit.sweep(week, "train.min_load", [48]).iloc[0]
    assert (swept["total_cost"], swept["stranded_teu"]) == (1000, 45)
    assert pd.isna(swept["difference"]) and "costs do not compare" in swept["finding"]
    carried = toolkit.sweep(week.with_service({"train.min_load": 48}), "train.min_load", [40]).iloc[0]
    assert carried["difference"] == 1000


def test_a_trade_off_strands_the_same_at_every_point():
    tight = sample("tiny").with_service({"road": None, "limits": [{"trains": 2, "hours": 168}]})
    (stranded,) = set(toolkit.trade_off(tight, effort=0.002)["stranded_teu"])
    assert stranded > 0


def test_every_display_says_that_rows_were_skipped():
    frame = pd.DataFrame({"booking": ["A", "B"], "teu": [50, "5O"], "preferred_from": at(8)})
    week = toolkit.week_from_frames(frame.assign(preferred_to=at(8)), SERVICE, skip_bad_rows=True)
    comparison = toolkit.compare(week, {"lower": {"train.min_load": 30}})
    for shown in (comparison, comparison.results["baseline"]):
        assert repr(shown).startswith("Rows were skipped.") and "Rows were skipped." in shown._repr_html_()
    assert "1 skipped row" in comparison.table["finding"][0]
    for table in (comparison.table, toolkit.sweep(week, "train.min_load", [30]), toolkit.trade_off(week)):
        assert set(table["skipped_rows"]) == {1}


def test_a_booking_that_a_scenario_splits_is_not_cancelled():
    study = toolkit.compare(week_of(booking("BIG", 90, 1, 2)), {"split": {"bookings.split_oversize": True}})
    assert study.affected[["booking", "change"]].to_numpy().tolist() == [["BIG/1", "split"], ["BIG/2", "split"]]
    assert study.table["finding"][1] == "strands 90 TEU less, so its total covers more cargo"
