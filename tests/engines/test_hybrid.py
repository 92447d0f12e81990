import os
import signal
import subprocess
import sys
from threading import Event

import numpy as np
import pytest

import toolkit
from tests.support import at, booking, sample, week_of
from toolkit.engines.control import Control
from toolkit.engines.hybrid import engine as hybrid
from toolkit.engines.hybrid.search import cooling
from toolkit.engines.hybrid.search.restarts import quick_start
from toolkit.engines.presolve import preprocess


@pytest.fixture(scope="module")
def week():
    return sample()


@pytest.fixture(scope="module")
def good(week):
    return toolkit.solve(week, effort=0.1, threads=2)


def test_it_packs_far_better_than_the_thesis_and_bounds_its_gap():
    week = sample("medium")
    result = toolkit.solve(week, effort=0.1)
    assert result.summary["trains"] < toolkit.solve(week, engine="cls").summary["trains"]
    assert result.summary["load_factor"] > 0.94
    assert result.gap < 0.03


def test_the_bound_of_a_rough_plan_holds_for_a_better_one(week, good):
    """A run caps its bound at its own plan's cost, so only another run's plan can show it to be too high."""
    rough = toolkit.solve(week, effort=0.001, seed=1)
    assert 0.95 * good.total_cost < rough.lower_bound <= good.total_cost < rough.total_cost


def test_the_number_of_threads_does_not_change_the_plan(week, good):
    alone = toolkit.solve(week, effort=0.1, threads=1)
    assert (alone.plan, alone.lower_bound) == (good.plan, good.lower_bound)


def test_multiplying_every_price_changes_nothing_that_matters():
    """On a week that is proved nearly optimal, since rounding sends each search its own way."""
    week = sample("small").with_service({"road.cost_per_teu": 2600})
    good = toolkit.solve(week)
    values = week.service.values()
    values["train"]["cost"] *= 1000
    values["road"]["cost_per_teu"] *= 1000
    for rule in values["slot_costs"]:
        rule["cost"] *= 1000
    for rates in values["cargo"].values():
        rates.update(early=1000 * rates["early"], late=1000 * rates["late"])
    dear = toolkit.solve(type(week)(week.service.parse(values), week.start, week.booked))
    assert dear.total_cost == pytest.approx(1000 * good.total_cost, rel=0.005)
    assert dear.lower_bound == pytest.approx(1000 * good.lower_bound, rel=0.005)


def test_it_never_returns_worse_than_a_legal_start(week, good):
    assert toolkit.solve(week, start=good, effort=0.001, seed=9).total_cost <= good.total_cost


@pytest.mark.parametrize("damage", ["partial", "overloaded", "strange"])
def test_it_mends_a_broken_start(week, good, damage):
    start = {
        "partial": dict(list(good.plan.items())[:30]),
        "overloaded": {
            b.id: week.slots[min(c)].departure for b, c in zip(week.bookings, week.choices, strict=True)
        },
        "strange": {"nobody": at(1), week.bookings[0].id: at(-500)},
    }[damage]
    assert toolkit.solve(week, start=start, effort=0.02).total_cost < 1.05 * good.total_cost


def test_stop_keeps_the_best_plan_so_far(week):
    stop, seen = Event(), []

    def watch(point):
        seen.append(point)
        if point.lower_bound is not None:
            stop.set()

    result = toolkit.solve(week, effort=1000, progress=watch, stop=stop)
    assert result.stopped
    assert result.total_cost <= seen[-1].total_cost
    assert all(word in str(seen[-1]) for word in ("cost", "bound", "gap"))


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
@pytest.mark.parametrize("engine", ["hybrid", "mip"])
def test_ctrl_c_returns_a_checked_plan(week, engine):
    result = toolkit.solve(
        week, engine=engine, effort=1000, progress=lambda _: signal.raise_signal(signal.SIGINT)
    )
    assert result.stopped
    assert not toolkit.check_plan(week, result).faults


def test_a_week_of_narrow_windows_comes_back_proved():
    result = toolkit.solve(toolkit.generate_week(150, seed=7, tightness=0.95), effort=0.3)
    assert result.stranded_teu and result.lower_bound == result.total_cost


def test_where_limits_are_tight_the_bound_still_comes_close():
    headway = {"limits": [{"trains": 1, "hours": 3}], "road": {"cost_per_teu": 2600}}
    assert toolkit.solve(toolkit.generate_week(200, seed=10).with_service(headway), effort=0.1).gap < 0.03


def test_a_long_horizon_keeps_its_limits():
    week = toolkit.generate_week(500, hours=600, seed=4)
    week = week.with_service({"limits": [{"trains": 5, "per": "day"}], "road": {"cost_per_teu": 2600}})
    result = toolkit.solve(week, effort=0.02)
    assert result.trains.groupby(result.trains["departure"].dt.date).size().max() == 5
    assert result.gap < 0.05


def test_no_kernel_is_left_to_compile_on_the_clock():
    script = """
import toolkit
from toolkit.engines import warm_up
from toolkit.engines.hybrid.engine import KERNELS
from toolkit.engines.settings import Settings
week = toolkit.generate_week()
warm_up.prepare(week, Settings())
print({len(kernel.signatures) for kernel in KERNELS})
toolkit.solve(week.with_service({"limits": [{"trains": 7, "per": "day"}]}), effort=0.03)
print({len(kernel.signatures) for kernel in KERNELS})
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["{1}", "{1}"]


def test_a_tight_proof_ends_the_default_budget_early(monkeypatch):
    def with_budget(moves):
        monkeypatch.setattr(hybrid, "MOVES_PER_BOOKING", moves)
        return toolkit.solve(toolkit.generate_week(250, seed=8, tightness=0))

    usual, endless = with_budget(10**6), with_budget(10**9)
    assert (usual.plan, usual.lower_bound) == (endless.plan, endless.lower_bound)
    assert 0 < usual.gap <= 0.001


@pytest.mark.parametrize("seed", range(3))
def test_even_the_least_budget_comes_close_on_many_small_bookings(seed):
    """A short run may fail to pack the bound's trains, and must not then fall back on the first plan."""
    week = toolkit.generate_week(600, seed=21, mean_teu=8)
    assert toolkit.solve(week, effort=0.002, seed=seed).gap < 0.04


@pytest.mark.parametrize(("riders", "is_relieved"), [(1000, True), (1001, False)])
def test_relief_leaves_out_trains_too_crowded_to_swap_every_pair(monkeypatch, riders, is_relieved):
    crowd = (booking(f"B{number}", 1, 1) for number in range(riders))
    problem, calls = preprocess(week_of(*crowd, train={"capacity": 2000, "min_load": 0, "cost": 1})).problem, []
    monkeypatch.setattr(cooling, "relieve", lambda *_: calls.append(1))
    quick_start(problem, None, np.random.default_rng(0), Control())
    assert bool(calls) == is_relieved
