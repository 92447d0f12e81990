"""The hybrid on a railway, from end to end."""

import subprocess
import sys
from itertools import pairwise
from threading import Event

import numpy as np
import pytest

import toolkit
from tests.brute_force import optimum
from tests.railways import random_railway
from toolkit.engines import portfolio
from toolkit.engines.control import Control
from toolkit.engines.railway import budget
from toolkit.engines.railway.encoding import encode
from toolkit.engines.railway.engine import solve_railway
from toolkit.engines.railway.network import IDLE
from toolkit.engines.railway.search.attempts import guided_run
from toolkit.engines.railway.search.cooling import Annealer, Run
from toolkit.engines.railway.search.crossover import improved_by, rebased, scored
from toolkit.engines.settings import Settings
from toolkit.engines.stopping import StoppingRule


@pytest.fixture(scope="module")
def hub():
    return toolkit.generate_railway("hub", 90, kinds_of_set=2, container_rows=True)


@pytest.mark.parametrize("seed", range(60))
def test_the_compiled_search_finds_the_optimum_of_brute_force(seed):
    week = random_railway(seed, large=seed % 2 == 0)
    problem = encode(week).problem
    if len(problem.candidates):
        found, _ = solve_railway(problem, None, Settings(effort=0.05), Control())
        assert (found and problem.score(found)) == optimum(week)
    else:
        verdict = toolkit.solve(week).verdict
        assert (verdict and verdict.rank[:2]) == optimum(week)


def test_a_small_railway_is_proved_optimal():
    week = toolkit.generate_railway("shuttle", 22, hours=48, seed=2)
    problem = encode(week).problem
    assert not portfolio.is_tiny(len(problem.lot_boxes), len(problem.candidates))
    assert len(problem.candidates) < portfolio.SMALL
    assert toolkit.solve(week).status == "optimal"


def test_no_kernel_is_left_to_compile_on_the_clock():
    script = """
import toolkit
from toolkit.engines import warm_up
from toolkit.engines.railway.engine import KERNELS
from toolkit.engines.settings import Settings
weeks = [toolkit.generate_railway("hub", 60), toolkit.generate_railway("one-way", 60, kinds_of_set=0)]
warm_up.prepare(weeks[0], Settings())
print({len(kernel.signatures) for kernel in KERNELS})
for week in weeks:
    toolkit.solve(week, effort=0.03)
print({len(kernel.signatures) for kernel in KERNELS})
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["{1}", "{1}"]


def test_threads_change_only_the_speed(hub):
    one, three = (toolkit.solve(hub, effort=0.05, threads=threads) for threads in (1, 3))
    assert (one.full_plan, one.lower_bound) == (three.full_plan, three.lower_bound)
    assert 0 < one.lower_bound <= one.total_cost < 1.15 * one.lower_bound


def test_the_default_budget_ends_once_the_gains_have_dried_up(monkeypatch):
    rules = []

    def watched(*given):
        rules.append(StoppingRule(*given))
        return rules[-1]

    monkeypatch.setattr(budget, "StoppingRule", watched)
    problem = encode(toolkit.generate_railway("shuttle", 30, hours=72, splitting=False)).problem
    found, bound = solve_railway(problem, None, Settings(), Control())
    assert rules[0].is_met and rules[0]._history[-1].work < rules[0].budget / 2
    assert bound < problem.score(found)[1]


def test_a_run_takes_a_whole_guide_as_it_is_and_mends_one_that_lacks_a_return():
    problem = encode(toolkit.generate_railway("shuttle", 40)).problem
    run = Run(problem.all_off_rail(), 30, problem.usable)
    timetable = Annealer(problem).cool(run, np.random.default_rng(1), Control())[0][0].timetable
    runs, last = 0.95 * (timetable[:, None] == 0), np.flatnonzero(timetable != IDLE)[-1]
    for runs[last] in (0.95, 0.3):
        guided = guided_run(problem, run, runs, Control())
        assert (guided.start.timetable == timetable).all() and guided.settling > 0


def test_it_never_returns_worse_than_its_start_even_when_stopped_at_once(hub):
    good, stop = toolkit.solve(hub, effort=0.05), Event()
    stop.set()
    assert toolkit.solve(hub, start=good, stop=stop).total_cost == good.total_cost
    assert toolkit.solve(hub, start=good, effort=0.001, seed=2).total_cost <= good.total_cost


def test_a_start_that_names_no_sets_is_mended(hub):
    rough = toolkit.solve(hub, effort=0.001)
    assert toolkit.check_plan(hub, rough.plan).faults
    assert toolkit.solve(hub, start=rough.plan, effort=0.001).total_cost < 1.15 * rough.total_cost


def test_crossover_joins_the_gains_of_two_regions():
    week = toolkit.generate_railway("hub", 90, kinds_of_set=0)
    problem, rng = encode(week).problem, np.random.default_rng(1)
    annealer, first_line = Annealer(problem), problem.slot_route < 2

    def annealed(start, sweeps, focus):
        return min(annealer.cool(Run(start, sweeps, focus), rng, Control())[0], key=problem.score)

    rough = annealed(problem.all_off_rail(), 2, problem.usable)
    one, other = annealed(rough, 300, first_line), annealed(rough, 300, ~first_line)
    child = improved_by(problem, scored(problem, one), rebased(problem, other, rough, one))
    assert child.score == problem.score(child.solution) < min(map(problem.score, (one, other)))
    assert problem.is_legal(child.solution)


def test_crossover_is_legal_and_no_worse_than_either_parent(hub):
    problem = encode(hub).problem
    annealer, run = Annealer(problem), Run(problem.all_off_rail(), 30, problem.usable)
    plans = [annealer.cool(run, np.random.default_rng(seed), Control())[0][0] for seed in range(12)]
    for one, other in pairwise(plans):
        child = improved_by(problem, scored(problem, one), other)
        assert problem.is_legal(child.solution)
        assert child.score <= min(map(problem.score, (one, other)))


@pytest.mark.parametrize(
    ("design", "rule"),
    [({"shape": "shuttle"}, "train sets"), ({"shape": "one-way", "kinds_of_set": 0}, "weight limits")],
)
def test_cls_names_the_rule_that_it_lacks(design, rule):
    with pytest.raises(toolkit.InputError, match=rule):
        toolkit.solve(toolkit.generate_railway(bookings=10, **design), engine="cls")
