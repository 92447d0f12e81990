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
from toolkit.engines.railway.bound.proof import Proof
from toolkit.engines.railway.encoding import encode

SEEDS = range(50)


def proof_of(problem, best, work=200_000):
    proof = Proof(problem, Control())
    proof.improve(best, work)
    return proof


def above(score):
    return score[0], 2 * score[1] + 1000


@cache
def bound_and_optimum(seed):
    week = random_railway(seed)
    best = optimum(week)
    return (proof_of(encode(week).problem, above(best)).bound, best[1]) if best else None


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
    assert not proof.fractional_timetable(np.random.default_rng(0)).any()


def test_a_plan_that_meets_the_bound_finishes_the_proof():
    problem, best = shuttle()
    proof = proof_of(problem, best, 50_000)
    assert not proof.is_finished
    proof.improve((0, proof.bound), 0)
    assert proof.is_finished


def test_its_fractional_timetable_is_one_that_the_sets_could_work():
    problem, best = shuttle()
    runs = proof_of(problem, best).fractional_timetable(np.random.default_rng(0))
    out, back = np.bincount(problem.slot_route, runs.sum(axis=1))
    assert out > 1 and out == pytest.approx(back, abs=0.2)
    assert not runs[~problem.may_work].any()


def test_a_million_times_the_boxes_on_trains_a_million_times_as_long():
    problem = encode(generate_railway("one-way", 20, hours=48, kinds_of_set=0)).problem
    problem = replace(problem, split_cost=0, min_load=0 * problem.min_load)
    scaled = {name: 10**6 * getattr(problem, name) for name in ("lot_boxes", "room", "slot_cost")}
    small, huge = (
        proof_of(each, each.score(each.all_off_rail())).bound for each in (problem, replace(problem, **scaled))
    )
    assert 0.9 * small < huge / 10**6 < 1.001 * small
