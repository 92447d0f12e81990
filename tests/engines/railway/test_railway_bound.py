"""The bound as a whole. Each cutoff is well above the optimum, or a bound that is too high could not show."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tests.brute_force import optimum
from tests.railways import random_railway
from toolkit import generate_railway
from toolkit.engines.control import Control
from toolkit.engines.mip.highs import load_highs
from toolkit.engines.mip.railway import Formulation, solve_railway_mip
from toolkit.engines.railway.bound.dive import DiveParameters
from toolkit.engines.railway.bound.proof import Proof
from toolkit.engines.railway.bound.tasks import Pace
from toolkit.engines.railway.encoding import encode
from toolkit.engines.railway.network import IDLE

SEEDS = range(50)


def proof_of(problem, best, work=200_000, warming=0):
    proof = Proof(problem, Control())
    if warming:
        proof.warm_up(best, warming)
    proof.improve(best, work)
    return proof


def above(score):
    return score[0], 2 * score[1] + 1000


@cache
def bound_and_optimum(seed):
    week = random_railway(seed)
    best = optimum(week)
    problem = encode(week).problem
    warming = 20_000 if seed % 2 and problem.usable.any() else 0
    return (proof_of(problem, above(best), warming=warming).bound, best[1]) if best else None


@cache
def shuttle():
    problem = encode(generate_railway("shuttle", 40, hours=72)).problem
    return problem, problem.score(problem.all_off_rail())


def test_the_bound_is_never_above_the_optimum():
    found = {seed: pair for seed in SEEDS if (pair := bound_and_optimum(seed))}
    assert {seed: pair for seed, pair in found.items() if pair[0] > pair[1]} == {}


def test_the_bound_mostly_reaches_the_optimum():
    bounds, optima = np.array([pair for seed in SEEDS if (pair := bound_and_optimum(seed))]).T
    assert (bounds == optima).mean() > 0.7
    assert (bounds / optima.clip(1))[optima > 0].mean() > 0.995


@pytest.mark.parametrize("seed", range(8))
def test_a_cutoff_just_above_the_optimum_does_not_prune_it(seed):
    problem = encode(random_railway(seed, bookings=8, departures=4, splitting=True, overrides=False)).problem
    stranded, cents = problem.score(solve_railway_mip(problem, None, Control(), None)[0])
    assert proof_of(problem, (stranded, cents + 20)).bound <= cents


@pytest.mark.parametrize("seed", range(8))
def test_it_starts_afresh_when_a_dearer_plan_strands_less(seed):
    week = random_railway(seed, road=False, overrides=False)
    problem, best = encode(week).problem, optimum(week)
    proof = proof_of(problem, problem.score(problem.all_off_rail()))
    proof.improve(above(best), 200_000)
    assert 0.9 * proof_of(problem, above(best)).bound <= proof.bound <= best[1]


def test_it_is_tighter_than_the_linear_relaxation():
    problem, best = shuttle()
    highs = load_highs(Formulation(problem).model(0))
    highs.setOptionValue("solve_relaxation", True)
    highs.run()
    assert highs.getObjectiveValue() < proof_of(problem, best).bound < best[1]


def test_how_the_work_is_cut_into_calls_makes_no_difference():
    problem, best = shuttle()
    proof = Proof(problem, Control())
    for _ in range(50):
        proof.improve(best, 2000)
    assert proof.bound == proof_of(problem, best, 100_000).bound > 0


def test_it_does_nothing_once_told_to_stop():
    problem, best = shuttle()
    control = Control()
    control.stop.set()
    proof = Proof(problem, control)
    proof.improve(best, 10**12)
    assert (proof.bound, proof.is_finished) == (0, False)
    assert (proof.warm_up(best, 10**12), proof.cheapest_dive) == (0, np.inf)


def test_a_plan_that_meets_the_bound_finishes_the_proof():
    problem, best = shuttle()
    proof = proof_of(problem, best, 50_000)
    assert not proof.is_finished
    proof.improve((0, proof.bound), 0)
    assert proof.is_finished


def warm(problem, best):
    proof = Proof(problem, Control())
    proof.warm_up(best, np.inf)
    return proof


def dived(proof, work=np.inf, **changes):
    rng = np.random.default_rng(0)
    return proof.dive(rng).timetable(DiveParameters(**changes), work, rng, Control())


def test_a_warm_proof_starts_near_its_bound():
    problem, best = shuttle()
    proof = warm(problem, best)
    proof.improve(best, 8000)
    assert proof_of(problem, best, 8000).bound < 0.95 * proof_of(problem, best).bound < proof.bound


def test_a_dive_makes_the_timetable_whole_and_one_that_the_sets_can_work():
    problem = encode(generate_railway("shuttle", 100, splitting=False)).problem
    proof = warm(problem, problem.score(problem.all_off_rail()))
    runs, _ = dived(proof)
    unpulled, _ = dived(proof, first_pull=1e-9, last_pull=1e-9)
    assert np.abs(runs - runs.round()).sum() < np.abs(unpulled - unpulled.round()).sum() / 4
    assert runs.sum() == pytest.approx(unpulled.sum(), abs=2)
    assert problem.can_run(np.where(runs.max(axis=1) > 0.5, runs.argmax(axis=1), IDLE))


def test_a_dive_leaves_the_proof_as_it_was():
    problem, best = shuttle()
    plain, dived_from = warm(problem, best), warm(problem, best)
    dived_from.improve(best, 10_000)
    dived(dived_from)
    plain.improve(best, 40_000)
    dived_from.improve(best, 30_000)
    assert plain.bound == dived_from.bound > 0


@pytest.mark.parametrize(
    ("work", "progress"),
    [(1000, [0, 0.2, 0.4, 0.6, 0.8]), (40, [0, 0.25, 0.5, 0.75]), (25, [0]), (0, [])],
    ids=str,
)
def test_a_pace_takes_longer_steps_where_its_work_would_not_last(work, progress):
    pace, taken = Pace(5, work, Control()), []
    for each in pace:
        taken.append(each)
        pace.run(iter([4, 6]))
    assert taken == pytest.approx(progress)


def test_a_million_times_the_boxes_on_trains_a_million_times_as_long():
    problem = encode(generate_railway("one-way", 20, hours=48, kinds_of_set=0)).problem
    problem = replace(problem, split_cost=0, min_load=0 * problem.min_load)
    scaled = {name: 10**6 * getattr(problem, name) for name in ("lot_boxes", "room", "slot_cost")}
    small, huge = (
        proof_of(each, each.score(each.all_off_rail())).bound for each in (problem, replace(problem, **scaled))
    )
    assert 0.9 * small < huge / 10**6 < 1.001 * small
