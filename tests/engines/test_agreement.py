"""Brute force, the exact models and the hybrid search must agree, and no bound may pass the optimum."""

import numpy as np
import pytest

import toolkit
from tests.brute_force import every_legal_plan, optimum
from tests.railways import random_railway
from tests.support import booking, legal_plans, random_full_week, random_week, week_of
from toolkit.checker import check
from toolkit.engines import portfolio
from toolkit.engines.control import Control
from toolkit.engines.hybrid.bound.parameters import BoundParameters
from toolkit.engines.hybrid.bound.relaxation import Relaxation
from toolkit.engines.hybrid.bound.tree import Tree
from toolkit.engines.hybrid.subproblem import placeable_subproblem
from toolkit.engines.mip import railway as railway_mip
from toolkit.engines.presolve import preprocess
from toolkit.engines.problem import OFF_RAIL
from toolkit.engines.railway.encoding import encode


@pytest.fixture(autouse=True)
def compiled_search_for_tiny_weeks(monkeypatch):
    monkeypatch.setattr(portfolio, "TINY", 0)
    monkeypatch.setattr(portfolio, "SMALL", 0)
    monkeypatch.setattr(portfolio, "NARROW", 0)


def score(result):
    """As `optimum` gives it."""
    return result.verdict and result.verdict.rank[:2]


def assert_engines_agree(week):
    exact, found = (toolkit.solve(week, engine=engine, threads=1) for engine in ("mip", "hybrid"))
    assert score(exact) == score(found) == optimum(week)
    assert exact.status == "no_plan" or exact.lower_bound == exact.total_cost


@pytest.mark.parametrize("make_week", [random_week, random_full_week])
@pytest.mark.parametrize("seed", range(20))
def test_engines_find_the_optimum_of_brute_force(make_week, seed):
    assert_engines_agree(make_week(seed))


@pytest.mark.parametrize("seed", range(60))
def test_engines_find_the_optimum_of_a_railway(seed):
    assert_engines_agree(random_railway(seed))


@pytest.mark.parametrize("seed", [2018, 2060, 2267, 2287, 2312, 2330, 2338, 2419, 2515, 2596])
def test_mip_proves_the_optimum_to_the_cent_at_real_prices_and_weights(seed):
    """On these, a model that rounds whole prices in its rows is a cent out, within HiGHS's tolerance."""
    week = random_railway(seed, 5, large=True, weight=True, splitting=True, no_paths=False)
    result = toolkit.solve(week, engine="mip")
    assert score(result) == optimum(week)
    assert result.lower_bound == result.total_cost


def test_mip_is_not_misled_by_a_train_that_is_overweight_within_its_tolerance():
    week = random_railway(53159, 3, large=True)
    result = toolkit.solve(week, engine="mip")
    assert (result.stranded_bound, round(100 * result.lower_bound)) == score(result) == optimum(week)


@pytest.mark.parametrize("seed", range(25))
def test_the_hybrid_finds_an_optimum_that_highs_proves(seed):
    week = random_week(1000 + seed, bookings=16, hours=14)
    exact, found = toolkit.solve(week, engine="mip", effort=1000), toolkit.solve(week, threads=1, effort=0.3)
    assert (found.stranded_teu, found.total_cost) == (exact.stranded_teu, exact.total_cost)
    assert exact.lower_bound == exact.total_cost


def tree_bounds(week, stranded, cents):
    """The bound of the root with no cutoff, and of a whole tree whose cutoff is above the optimum `cents`."""
    whole = preprocess(week).problem
    problem, nowhere = placeable_subproblem(whole).problem, np.full(len(whole.teu), OFF_RAIL)
    if not len(problem.teu):
        return []
    teu_aside, cents_aside = np.subtract(whole.score(nowhere), problem.score(nowhere[: len(problem.teu)]))
    strandable, cutoff = int(stranded - teu_aside), cents - cents_aside + 500
    relaxation = Relaxation(problem, strandable, Control(), BoundParameters())
    root = Tree.from_root(relaxation, Control()).bound
    grown = Tree.from_root(relaxation, Control(), cutoff).grow(300_000).bound
    return [root + cents_aside, grown + cents_aside]


@pytest.mark.parametrize("make_week", [random_week, random_full_week])
def test_the_hybrids_own_bound_is_never_above_the_optimum(make_week):
    """A result's bound is capped at its plan's cost, so only the tree itself can show one to be too high."""
    shortfalls = []
    for seed in range(40):
        if best := optimum(week := make_week(seed)):
            shortfalls += [best[1] - bound for bound in tree_bounds(week, *best)]
    assert min(shortfalls) == 0
    assert shortfalls.count(0) > len(shortfalls) / 2


@pytest.mark.parametrize(("most_rounded", "least_bound"), [(10, 1000), (0, 999.97)])
def test_the_bound_of_mip_allows_for_prices_that_round_down(monkeypatch, most_rounded, least_bound):
    """Each booking is 12 minutes late, which costs it 0.4 cents, and so nothing."""
    monkeypatch.setattr(railway_mip, "MOST_ROUNDED_EXACTLY", most_rounded)
    week = week_of(
        *(booking(f"B{number}", 2, 0.8, alt=[(1, 1)]) for number in range(10)),
        train={"capacity": 20, "min_load": 0, "cost": 1000},
        cargo={"default": {"early": 0, "late": "0.01"}},
        bookings={"split_cost": 0},
    )
    result = toolkit.solve(week, engine="mip")
    assert least_bound <= result.lower_bound <= result.total_cost == 1000


@pytest.mark.parametrize("seed", range(40))
def test_preprocessing_removes_no_legal_plan(seed):
    week = (random_week, random_full_week)[seed % 2](seed)
    problem = preprocess(week).problem
    kept = {
        (week.bookings[booking].id, week.slots[slot].departure)
        for booking, slot in zip(problem.option_booking, problem.option_slot, strict=True)
    }
    used = {choice for plan in legal_plans(week)["plan"] for choice in plan.items() if choice[1]}
    assert used <= kept


def test_encoding_keeps_every_legal_plan_and_its_cost_both_ways():
    compared = 0
    for seed in range(60):
        encoding = encode(week := random_railway(seed, bookings=2))
        for expected, plan in list(every_legal_plan(week))[::-7][:10]:
            solution = encoding.solution(plan)
            assert encoding.problem.is_legal(solution), seed
            verdict = check(week, encoding.plan(solution))
            assert (verdict.faults, verdict.rank[:2], encoding.problem.score(solution)) == (
                (),
                expected,
                expected,
            )
            compared += 1
    assert compared > 100
