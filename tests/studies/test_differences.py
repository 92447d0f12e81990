from dataclasses import replace
from threading import Event

import pandas as pd
import pytest

import toolkit
from tests.studies.season.support import steady_history, write_export
from tests.studies.support import railway
from tests.support import at, booking, sample, week_of
from toolkit import charts
from toolkit.studies import batches, rounds
from toolkit.studies.against_timetable import against_timetable
from toolkit.studies.descriptions import changes_in_words
from toolkit.studies.differences import Difference
from toolkit.studies.scenarios import changed_week

LOWER = {"lower": {"train.min_load": 30}}
SECOND_SET = {"second": {"sets": [{"name": "Set 2", "at": "Depot", "fee": 50}]}}


@pytest.mark.parametrize(
    ("our_bound", "their_bound", "amount", "words"),
    [
        (406, 466, (-60, -60, -60), "costs 60 THB less (proved exactly)"),
        (400, 411, (-60, -66, -5), "costs 60 THB less (proved to be between 5 and 66 less)"),
        (
            400,
            390,
            (-60, -66, 16),
            "costs 60 THB less (within search noise: it lies between 66 less and 16 more)",
        ),
        (400, None, (-60, None, None), "costs 60 THB less (not proved, for lack of a bound)"),
    ],
)
def test_a_difference_has_the_range_that_the_bounds_prove(our_bound, their_bound, amount, words):
    theirs, ours = toolkit.compare(sample("six"), LOWER).results.values()
    difference = Difference([replace(ours, lower_bound=our_bound)], [replace(theirs, lower_bound=their_bound)])
    assert (difference.amount, difference.in_words()) == (amount, words)


def test_a_weak_baseline_gets_more_time_and_a_proved_one_none(monkeypatch):
    def solve(week, effort, **settings):
        """Under the full budget, the baseline's search finds nothing."""
        if week.service.train.min_load == 40:
            efforts.append(effort)
        is_weak = week.service.train.min_load == 40 and effort < weak_below
        return toolkit.solve(week, **settings | {"seconds": 1e-9 if is_weak else None})

    monkeypatch.setattr(batches, "solve", solve)
    for weak_below, expected in ((1, [0.75, 1, 1, 0.25]), (0, [0.75, 0.25])):  # noqa: B007 - solve reads it
        efforts = []
        assert toolkit.compare(sample("six"), LOWER).table["difference"][1] == -60
        assert efforts == expected


@pytest.mark.parametrize(
    ("scenarios", "answer"),
    [
        (LOWER, "Against the baseline, “lower” costs 60 THB less (proved exactly)."),
        (
            LOWER | {"no road": {"road": False}, "few": {"demand": 0.5}},
            "Of 3 scenarios, “lower” came out best.",
        ),
        (
            {"dear": {"train.cost": 200}, "no road": {"road": False}},
            "No scenario came out cheaper than the baseline.",
        ),
        ({"no road": {"road": False}, "few": {"demand": 0.5}}, "No scenario carries the baseline's cargo"),
    ],
)
def test_the_answer_never_prefers_dropping_cargo(scenarios, answer):
    assert toolkit.compare(sample("six"), scenarios).answer.startswith(answer)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"train.capacity": 30, "road": False}, "train.capacity = 30 (was 20); no road.cost_per_teu"),
        (SECOND_SET["second"], "adds set “Set 2” (at Depot, fee 50)"),
        ({"remove": ["803"]}, "drops path “803” (route export, time 16:30)"),
        ({"change.803.time": "17:00"}, "gives path “803” time = 17:00 (was 16:30)"),
        ({"demand": 2}, "+100% TEU booked"),
        ({"train.capacity": 20}, "nothing"),
    ],
)
def test_what_a_scenario_changed(changes, words):
    assert changes_in_words(changed_week(railway(), changes), railway()) == words


def test_many_changed_paths_are_not_said_to_be_added_and_dropped():
    def on(days):
        return railway(
            paths=[{"name": f"P{h}", "route": "export", "time": f"0{h}:00", "days": days} for h in range(5)]
        )

    assert changes_in_words(on("mon"), on("mon tue")).startswith("changes 5 paths: P0, P1")


def test_a_fixed_timetable_says_that_it_pays_for_every_path(tmp_path):
    (week,) = toolkit.load_history(steady_history(tmp_path, weeks=1, timetable=[{"times": ["13:30", "20:15"]}]))
    assert "still pays for every path" in str(
        toolkit.compare(week, {"today": {"fixed_timetable": True}}).assumptions
    )


def test_the_trade_off_keeps_and_marks_the_baseline():
    frontier = toolkit.trade_off(railway())
    assert frontier.loc[frontier["is_baseline"] == 1, "total_cost"].tolist() == [
        toolkit.solve(railway()).total_cost
    ]


def interrupting_after(runs):
    def progress(done, total):
        if done >= runs:
            raise KeyboardInterrupt

    return progress


def test_ctrl_c_keeps_the_plans_so_far_but_a_bare_table_is_never_cut_short():
    study = toolkit.compare(sample("six"), LOWER, progress=interrupting_after(2))
    assert study.stopped and study.table["difference"][1] == -60 and repr(study).startswith("Stopped early")
    with pytest.raises(KeyboardInterrupt):
        toolkit.sweep(sample("six"), "train.min_load", [30], progress=interrupting_after(1))


def test_after_a_stop_no_job_begins():
    (stop := Event()).set()
    study = toolkit.compare(sample("six"), LOWER, stop=stop)
    assert not study.results and set(study.errors.values()) == {"not run, as the study was stopped"}


def test_a_dask_scheduler_with_no_workers_is_refused(monkeypatch, caplog):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(batches, "SECONDS_FOR_DASK", 2)
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with (
        distributed.LocalCluster(n_workers=0, processes=False, protocol="tcp", **options) as cluster,
        pytest.raises(toolkit.InputError, match=r"has no workers\. Start one"),
        batches.dask_executor(cluster.scheduler_address),
    ):
        pass
    assert "Waiting 2 s" in caplog.text


def test_the_saving_over_the_timetable_comes_in_parts():
    """Of six trains, one is empty. A and B can share one, and C and D one that the timetable lacks."""
    week = week_of(
        booking("A", 30, 2, 4, customer="Ann"),
        booking("B", 30, 4, customer="Bo"),
        replace(booking("C", 30, 10, 11), customer="Ann"),
        booking("D", 30, 11, 12),
        replace(booking("E", 50, 21), alternatives=(booking("E", 1, 20).preferred,)),
        train={"capacity": 68, "min_load": 25, "cost": 1000},
        cargo={"default": {"early": 1, "late": 1}},
        timetable=[{"days": ["mon"], "times": ["02:00", "04:00", "10:00", "12:00", "15:00", "20:00"]}],
    )
    steps = against_timetable(toolkit.solve(week)).saving
    assert steps["trains"].tolist() == [6, 5, 4, 3] and steps["saving"][1:].tolist() == [1000, 1000, 1050]
    assert steps["customers_moved"].tolist() == [1, 1, 1, 0]
    assert toolkit.compare(week, {"today": {"fixed_timetable": True}}).saving.equals(steps)


def test_a_customer_who_is_moved_twice_counts_once():
    week = week_of(
        *(
            booking(name, 20, 1, alt=[(2, 2)], customer=who)
            for name, who in {"A": "Ann", "B": "Ann", "C": "Bo"}.items()
        ),
        timetable=[{"days": ["mon"], "times": ["02:00"]}],
    )
    today = against_timetable(toolkit.solve(week)).saving.iloc[0]
    assert (today["customers_moved"], today["moved_teu"]) == (2, 60)


@pytest.mark.parametrize("pin", [{"pinned": at(5)}, {"by_road": True}])
def test_pins_do_not_change_the_timetables_side(pin):
    def fixed(**pin):
        bookings = replace(booking("A", 50, 5), **pin), replace(booking("B", 50, 2, 5), **pin)
        week = week_of(*bookings, road={"cost_per_teu": 90}, timetable=[{"days": ["mon"], "times": ["02:00"]}])
        return against_timetable(toolkit.solve(week)).results["fixed timetable"].verdict.rank

    assert fixed(**pin) == fixed() == (0, 100 * (1000 + 50 * 90), 50)


def test_whether_a_set_pays_over_many_weeks(tmp_path):
    write_export(steady_history(tmp_path, weeks=1), 1, [("export", 20, 5, 6), ("export", 18, 13, 14)])
    history = toolkit.load_history(tmp_path)
    gains = [
        toolkit.solve(w).total_cost - toolkit.solve(w.with_service(SECOND_SET["second"])).total_cost
        for w in history
    ]
    study = toolkit.compare_weeks(history, SECOND_SET | {"no 803": {"remove": ["803"]}})
    row, worth = study.table.iloc[1], gains[1] / 2
    assert gains[0] == 0 < gains[1]
    assert row[["break_even_fee", "break_even_fee_from", "break_even_fee_to"]].tolist() == [worth] * 3
    assert row[["best_week", "worst_week", "weeks_cheaper"]].tolist() == [50 - gains[1], 50, 1]
    assert row["difference_with_fees"] == 50 - worth
    assert study.table["difference_with_fees"][2] == -80 and study.weeks["week"].nunique() == 2


def test_stranding_in_one_week_voids_the_mean_saving(tmp_path):
    write_export(steady_history(tmp_path, weeks=1, road=None), 1, [("export", 18, 13, 14)])
    row = toolkit.compare_weeks(toolkit.load_history(tmp_path), {"no 803": {"remove": ["803"]}}).table.iloc[1]
    assert row["finding"] == "strands 18 TEU more in 1 of 2 weeks, so costs do not compare"
    assert pd.isna(row[["difference", "difference_with_fees", "break_even_fee", "best_week"]]).all()


def test_a_stopped_season_counts_only_its_finished_weeks(tmp_path, monkeypatch):
    def run_jobs(jobs, executor, progress, stop):
        outcomes = batches.run_jobs(jobs[:3], stop=stop)
        stop.set()
        return outcomes + batches.run_jobs(jobs[3:], stop=stop)

    monkeypatch.setattr(rounds, "run_jobs", run_jobs)
    study = toolkit.compare_weeks(toolkit.load_history(steady_history(tmp_path, weeks=2)), SECOND_SET)
    assert "The means leave out 1 unfinished week: 11 January 2027." in repr(study)
    assert study.table["total_cost"].tolist() == [207.5, 207.5]


def test_a_service_that_names_no_format_gets_its_saving_in_parts_too():
    week = railway(
        timetable=[{"routes": ["export"], "times": ["05:30"]}, {"routes": ["import"], "times": ["10:00"]}]
    )
    assert len(toolkit.compare(week, {"today": {"fixed_timetable": True}}).saving) == 4


def test_with_fees_the_chart_and_the_console_say_which_figure_they_give():
    study = toolkit.compare(railway(), SECOND_SET)
    assert "with fees, proved dearer. Before fees: 0)" in repr(study)
    assert charts.cost_differences(study.table).data["difference"].tolist() == [50]
