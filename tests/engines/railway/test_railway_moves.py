"""Each move of the railway's annealer, by itself, against costs worked out afresh."""

import numpy as np
import pytest

import toolkit
from tests.railways import random_railway
from toolkit.engines.control import Control
from toolkit.engines.railway.encoding import encode
from toolkit.engines.railway.network import IDLE
from toolkit.engines.railway.problem import TEU, Solution
from toolkit.engines.railway.search.annealing import anneal_railway, unload_excess
from toolkit.engines.railway.search.attempts import workable_start
from toolkit.engines.railway.search.cooling import Annealer, Run

CHAINS, TIMETABLE_MOVES = 0.0, 1.0


def searches(seeds=range(60), **design):
    """With some random moves made already."""
    for seed in seeds:
        problem = encode(random_railway(seed, bookings=12, departures=6, **design)).problem
        if problem.usable.any() and (start := workable_start(problem, None, Control())):
            annealer, run = Annealer(problem), Run(start, 100, problem.usable)
            search, stage = annealer.begin(run, np.random.default_rng(seed)), annealer.stage(run, 0, 0, 0)
            if search.state.totals["in_focus"][0]:
                anneal_railway(search, stage, 0, 300)
                yield problem, search, stage


def solution_in(search):
    return Solution(search.state.trains["pool"][:-1].astype(np.int64), search.state.boxes.astype(np.int64))


def objective(problem, search, holds):
    """With the penalties in `holds`."""
    timetable, boxes = solution_in(search)
    runs, loads, teu = timetable != IDLE, problem.loads(boxes), problem.piece_teu(boxes)
    violation = (loads - problem.room[np.arange(len(runs)), timetable]).clip(0)
    violation[:, TEU] += (problem.min_load - loads[:, TEU]).clip(0)
    penalties = holds["penalty"][:-1] * (violation + holds["surcharge"][:-1] * (violation > 0))
    pieces = np.bincount(problem.option_booking, (teu > 0) & ~problem.strands)
    prices = teu @ search.state.pieces["rate"] + problem.split_cost * (pieces - 1).clip(0).sum()
    return prices + problem.slot_cost[runs].sum() + penalties[runs].sum()


@pytest.mark.parametrize("kind", [CHAINS, TIMETABLE_MOVES])
def test_when_cold_a_move_is_made_only_if_it_really_gains(kind):
    gains = 0
    for problem, search, stage in searches():
        cold = stage._replace(temperature=1e-9, timetable_share=kind)
        for turn in range(40):
            holds = search.state.holds.copy()
            before = objective(problem, search, holds)
            anneal_railway(search, cold, turn, 1)
            change = objective(problem, search, holds) - before
            assert change < 1e-4
            gains += change < -1
    assert gains > 50


def test_the_running_totals_stay_true_and_the_sets_and_limits_always_hold():
    for problem, search, stage in searches():
        for _ in range(10):
            anneal_railway(search, stage._replace(timetable_share=0.5), 0, 50)
            solution, totals = solution_in(search), search.state.totals[0]
            stranded, cents = problem.score(solution)
            assert problem.can_run(solution.timetable)
            assert (totals["violations"] == 0) == problem.is_legal(solution)
            assert (search.state.holds["load"][:-1] == problem.loads(solution.boxes)).all()
            assert totals["stranded"] == stranded
            assert totals["cost"] == pytest.approx(cents, abs=np.count_nonzero(solution.boxes) / 2 + 0.01)


def test_unloading_leaves_no_train_over_any_limit():
    overloaded = 0
    for problem, search, stage in searches():
        search.state.holds["penalty"] = 0
        anneal_railway(search, stage._replace(lowest_penalty=0 * stage.lowest_penalty), 0, 200)
        overloaded += (search.state.holds["load"] > search.state.holds["most"]).any()
        search.state.holds["penalty"], search.state.holds["least"] = 1e15, 0
        unload_excess(search)
        timetable, boxes = solution_in(search)
        assert (problem.loads(boxes) <= problem.room[np.arange(len(timetable)), timetable]).all()
    assert overloaded > 10


@pytest.mark.parametrize(("shape", "trains"), [("shuttle", 2), ("ring", 3)])
def test_one_move_adds_a_whole_round_trip(shape, trains):
    problem = encode(toolkit.generate_railway(shape, 40, terminals=3)).problem
    annealer, run = Annealer(problem), Run(problem.all_off_rail(), 1, problem.usable)
    search = annealer.begin(run, np.random.default_rng(1))
    stage = annealer.stage(run, 0, 0, 0)._replace(timetable_share=TIMETABLE_MOVES, most_trains=trains)
    anneal_railway(search, stage, 0, 200)
    assert sorted(problem.slot_route[solution_in(search).timetable != IDLE]) == list(range(trains))


def test_a_run_changes_nothing_outside_its_focus():
    problem = encode(toolkit.generate_railway("shuttle", 60)).problem
    annealer, rng = Annealer(problem), np.random.default_rng(1)
    (start, *_), _ = annealer.cool(Run(problem.all_off_rail(), 10, problem.usable), rng, Control())
    focus = problem.slot_minute < 4000
    (found, *_), _ = annealer.cool(Run(start, 200, focus), rng, Control())
    outside = np.append(~focus, False)[problem.cell_slot]
    assert (found.timetable == start.timetable)[~focus].all() and (found.boxes == start.boxes)[outside].all()
    assert problem.is_legal(found) and (found.boxes != start.boxes).any()
