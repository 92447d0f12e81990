"""The compiled kernels of the railway's annealer, against costs worked out afresh."""

import numpy as np
import pytest

import toolkit
from tests.engines.railway.searches import objective, searches, solution_in
from toolkit.engines.control import Control
from toolkit.engines.problem import OFF_RAIL
from toolkit.engines.railway.encoding import encode
from toolkit.engines.railway.network import IDLE
from toolkit.engines.railway.search.annealing import anneal_railway, unload_excess
from toolkit.engines.railway.search.cooling import Annealer, Run

CHAINS, TIMETABLE_MOVES = 0.0, 1.0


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


def test_a_loaded_solution_is_the_working_plan_less_the_cargo_of_cancelled_trains():
    dropped = 0
    for problem, search, _ in searches():
        plan = solution_in(search)
        if problem.network is None and not problem.committed[0]:
            plan.timetable[0] = IDLE
        loaded = Annealer(problem).begin(Run(plan, 1, problem.usable), np.random.default_rng(1))
        runs = np.append(plan.timetable != IDLE, False)[problem.cell_slot]
        timetable, boxes = solution_in(loaded)
        assert (timetable == plan.timetable).all() and (boxes == plan.boxes)[runs].all()
        assert not boxes[~runs & (problem.cell_slot != OFF_RAIL)].any()
        assert (np.bincount(problem.cell_lot, boxes) == problem.lot_boxes).all()
        dropped += (boxes != plan.boxes).any()
    assert dropped > 2


def test_the_best_plan_kept_is_the_best_legal_one_met():
    changed = 0
    for problem, search, stage in searches():
        search.state.totals["best_stranded"], met = np.inf, []
        search.state.holds["penalty"] = stage.highest_penalty
        hot = stage._replace(temperature=5 * stage.temperature)
        for turn in range(60):
            before = solution_in(search)
            anneal_railway(search, hot, turn, 1)
            now = solution_in(search)
            if not all(map(np.array_equal, before, now)) and problem.is_legal(now):
                met.append(problem.score(now))
        if met:
            (stranded, cents), least = problem.score(search.best), min(met)
            assert problem.is_legal(search.best)
            assert (stranded, cents) <= (least[0], least[1] + 2)  # the kernels do not round to cents
            changed += met[0] != least
    assert changed > 10


def test_a_run_that_settles_throughout_keeps_its_timetable():
    problem = encode(toolkit.generate_railway("shuttle", 60, road=False)).problem
    annealer, rng = Annealer(problem), np.random.default_rng(1)
    (start, *_), _ = annealer.cool(Run(problem.all_off_rail(), 10, problem.usable), rng, Control())
    held, free = (
        annealer.cool(Run(start, 100, problem.usable, settling=share), rng, Control())[0][0]
        for share in (1, 0.5)
    )
    assert (held.timetable == start.timetable).all() and (free.timetable != start.timetable).any()


def test_a_run_that_its_time_cuts_short_still_ends_cold():
    class Ticking(Control):
        looks = 0

        def elapsed(self):
            self.looks += 1
            return self.looks / 1000

    class Watched(Annealer):
        def stage(self, run, progress, *others):
            reached.append(progress)
            return super().stage(run, progress, *others)

    problem, reached = encode(toolkit.generate_railway("shuttle", 80)).problem, []
    endless = Run(problem.all_off_rail(), 10**9, problem.usable)
    plans, _ = Watched(problem).cool(endless, np.random.default_rng(1), Ticking(seconds=0.3))
    assert reached[-1] > 0.95 and np.diff(reached).max() < 0.05
    assert problem.is_legal(plans[0])
