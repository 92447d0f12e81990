"""Brute force, the exact model and the hybrid search must agree."""

import pytest

import toolkit
from tests.support import legal_plans, random_week
from toolkit.engines import portfolio
from toolkit.engines.presolve import preprocess


@pytest.fixture(autouse=True)
def compiled_search_for_tiny_weeks(monkeypatch):
    monkeypatch.setattr(portfolio, "TINY", 0)
    monkeypatch.setattr(portfolio, "NARROW", 0)


@pytest.mark.parametrize("seed", range(80))
def test_engines_find_the_optimum_of_brute_force(seed):
    week = random_week(seed)
    plans = legal_plans(week)
    results = [toolkit.solve(week, engine=engine, threads=1, effort=0.3) for engine in ("mip", "hybrid")]
    if plans.empty:
        assert [result.status for result in results] == ["no_plan", "no_plan"]
        return
    best = plans.iloc[0]
    for result in results:
        assert (result.stranded_teu, result.total_cost) == (best["stranded_teu"], best["total_cost"])
        assert result.lower_bound <= best["total_cost"]


@pytest.mark.parametrize("seed", range(25))
def test_the_bound_never_exceeds_an_optimum_that_highs_proves(seed):
    week = random_week(1000 + seed, bookings=16, hours=14)
    exact, found = toolkit.solve(week, engine="mip", effort=1000), toolkit.solve(week, threads=1, effort=0.3)
    assert (found.stranded_teu, found.total_cost) == (exact.stranded_teu, exact.total_cost)
    assert exact.lower_bound == exact.total_cost
    assert found.status == "no_plan" or found.lower_bound <= exact.total_cost


@pytest.mark.parametrize("seed", range(40))
def test_preprocessing_removes_no_legal_plan(seed):
    week = random_week(seed)
    problem = preprocess(week).problem
    kept = {
        (week.bookings[booking].id, week.slots[slot].departure)
        for booking, slot in zip(problem.option_booking, problem.option_slot, strict=True)
    }
    used = {choice for plan in legal_plans(week)["plan"] for choice in plan.items() if choice[1]}
    assert used <= kept
