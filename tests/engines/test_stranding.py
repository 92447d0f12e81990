"""The bound on stranded TEU: that it is true, that it bites, and what it may take of the budget."""

from functools import partial

import numpy as np
import pytest

import toolkit
from benchmarks import exactness
from tests.brute_force import optimum
from tests.railways import random_railway
from tests.support import booking, random_week, week_of
from toolkit.engines import portfolio, stranding
from toolkit.engines.control import Control, Proved
from toolkit.engines.mip import linear
from toolkit.engines.mip.fluid import fluid_corridor, fullest_load
from toolkit.engines.presolve import preprocess
from toolkit.engines.railway import portfolio as railway_portfolio
from toolkit.engines.railway.encoding import encode
from toolkit.engines.settings import Settings

FOUR_A_DAY = {"limits": [{"trains": 4, "per": "day"}]}


def corridor_methods(seed):
    week = random_week(seed)
    return week, portfolio.methods_for(preprocess(week).problem)


def railway_methods(seed):
    week = random_railway(seed, road=False)
    return week, railway_portfolio.methods_for(encode(week).problem)


@pytest.mark.parametrize("draw", [corridor_methods, railway_methods])
def test_the_relaxations_never_pass_brute_force_and_often_meet_it(draw):
    met = 0
    for week, methods in map(draw, range(60)):
        if best := optimum(week):
            bound = linear.linear_bound(methods.fluid(), Control(), enough=10**6)
            assert methods.overflow <= bound <= best[0]
            met += methods.overflow < bound == best[0]
    assert met >= 3


@pytest.mark.parametrize(
    ("sizes", "fullest"), [([40, 40, 40], 40), ([30, 20, 19, 17], 67), ([], 0), ([34, 34], 68)]
)
def test_whole_bookings_may_be_unable_to_fill_a_train(sizes, fullest):
    assert fullest_load(np.array(sizes, int), 68) == fullest


def test_a_linear_programme_that_is_cut_short_still_gives_a_true_bound(monkeypatch):
    week = toolkit.generate_week(135).with_service(FOUR_A_DAY)
    model, bounds = fluid_corridor(preprocess(week).problem), []
    monkeypatch.setattr(linear, "ITERATIONS_PER_STEP", 100)
    for steps in (1, 50):
        monkeypatch.setattr(linear, "MOST_STEPS", steps)
        bounds.append(linear.linear_bound(model, Control(), enough=10**6))
    assert bounds[0] < week.teu - 7 * 4 * 68 <= bounds[1] <= toolkit.solve(week, effort=0.001).stranded_teu


def test_a_large_week_that_strands_gets_a_bound_and_no_false_proof():
    week = toolkit.generate_week(135).with_service(FOUR_A_DAY)
    result = toolkit.solve(week, effort=0.001)
    assert result.stranded_teu > result.stranded_bound >= week.teu - 7 * 4 * 68
    assert not result.strands_least and not result.summary["strands_least"]
    assert f"may exist, but none strands under {result.stranded_bound} TEU." in result.guarantee


@pytest.mark.parametrize("effort", [0.001, 1])
def test_a_week_of_few_bookings_is_settled_at_any_effort(effort):
    """Two trains could hold all 136 TEU, but not in whole bookings."""
    sizes = [36, 36, 36, 7, 7, 7, 7]
    bookings = (booking(f"B{number}", teu, 0, 19) for number, teu in enumerate(sizes))
    week = week_of(*bookings, limits=[{"trains": 2, "per": "day"}])
    result = toolkit.solve(week, effort=effort)
    assert (result.stranded_teu, result.stranded_bound, result.lower_bound) == (36, 36, 2000)
    assert result.guarantee == "No plan strands less. No plan that strands as little is cheaper."


@pytest.mark.parametrize("engine", ["hybrid", "mip", "cls"])
def test_every_engine_proves_that_a_booking_with_no_slot_strands(engine):
    result = toolkit.solve(week_of(booking("A", 50, 1), booking("B", 99, 2)), engine=engine)
    assert result.strands_least and result.stranded_bound == 99


def scripted(search, **others):
    """Its plans are their own scores."""
    return stranding.Methods(
        search, lambda plan: plan, **{"overflow": 0, "fluid": None, "strand_least": None} | others
    )


@pytest.mark.parametrize(("stranded", "elapsed", "left"), [(0, 60, 40), (5, 20, 80), (5, 60, 25)])
def test_time_is_kept_back_only_for_a_plan_that_strands_at_half_time(stranded, elapsed, left):
    def search(start, settings, control):
        control.report((stranded, 7), None)
        assert control.remaining() == pytest.approx(left, abs=2)
        return Proved((0, 7), 7)

    control = Control(seconds=100)
    control.began -= elapsed
    stranding.search_and_bound(scripted(search, fluid=partial(pytest.fail)), None, Settings(), control)


def test_a_plan_that_the_exact_model_makes_strand_less_is_then_made_cheap():
    def search(start, settings, control):
        return Proved((9, 100), 90) if start is None else Proved((start[0], 120), 110)

    methods = scripted(search, strand_least=lambda *_: ((4, 999), 3))
    assert stranding.search_and_bound(methods, None, Settings(), Control()) == ((4, 120), 110, 3)
    assert stranding.search_and_bound(methods, None, Settings(effort=0.5), Control()) == ((9, 100), 90, 0)


def test_the_exactness_benchmark_passes_true_bounds_and_catches_a_false_one(monkeypatch):
    def faults():
        return sum(tally["Faults"] for tally in exactness.run(range(0, 140, 7)).values())

    assert faults() == 0
    monkeypatch.setattr(stranding, "linear_bound", lambda model, control, enough: enough + 1)
    assert faults() > 0
