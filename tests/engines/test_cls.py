import numpy as np
import pytest

import toolkit
from tests.support import at, booking, random_week, sample, week_of
from toolkit import lessons
from toolkit.engines.cls.engine import NO_RECORD, first_number_of_trains, search_rules
from toolkit.engines.cls.refinement import SWAP_COLUMNS, refine
from toolkit.engines.cls.search import search, start_at_random
from toolkit.engines.cls.state import H, assignment_in, empty_state
from toolkit.engines.compiled import new_rng
from toolkit.engines.presolve import preprocess
from toolkit.engines.settings import Settings


def started(week, seed):
    problem = preprocess(week).problem
    state = empty_state(problem, new_rng(seed))
    start_at_random(problem, state, first_number_of_trains(problem) - int(problem.committed.sum()), True)
    return problem, state


def recomputed_h(problem, state):
    loads = problem.loads(assignment_in(problem, state))
    misload = (loads - problem.capacity).clip(0) + (problem.min_load - loads).clip(0) * (loads > 0)
    extra_trains = (problem.trains_in_limits(state.x) - problem.limit_trains).clip(0)
    return np.where(state.x, misload, loads).sum() + extra_trains @ problem.capacity[problem.limit_first]


@pytest.mark.parametrize("seed", range(30))
def test_incremental_h_equals_recomputed_h(seed):
    week = random_week(seed, bookings=20, hours=12)
    problem, state = started(week, seed)
    if not problem.is_legal(np.full(len(problem.teu), -1)):
        problem, state = started(sample(), seed)
    rules, trains = search_rules(problem, Settings(soft_weight=seed % 2)), state.x.sum()
    for _ in range(60):
        search(problem, state, rules, 3, NO_RECORD)
        assert state.tally[H] == recomputed_h(problem, state)
        assert state.x.sum() == trains


@pytest.mark.parametrize("seed", range(10))
def test_refinement_lowers_s2_by_its_gains_and_breaks_no_rule(seed):
    problem, state = started(toolkit.generate_week(90, seed=seed), seed)
    search(problem, state, search_rules(problem, Settings()), 10**6, NO_RECORD)
    before, timetable = assignment_in(problem, state), state.x.copy()
    assert problem.is_legal(before)
    swaps = np.zeros((len(before) + 1, len(SWAP_COLUMNS)), np.int64)
    made = refine(problem, state, swaps)
    after, gains = assignment_in(problem, state), swaps[:made, -1]
    assert made and (gains > 0).all()
    assert problem.is_legal(after) and (state.x == timetable).all()
    assert problem.score(before)[1] - problem.score(after)[1] == gains.sum()


def test_each_iteration_follows_the_two_flip_rule():
    result = lessons.record(sample("small"), stall_limit=300)
    for number in lessons.rounds(result)["round"]:
        steps = lessons.iterations(result, number)
        assert (steps["winner"] == np.where(steps["h1"] < steps["h2"], 1, 2)).all()
        assert (steps["h"] == steps[["h1", "h2"]].min(axis=1)).all()
        assert (steps["stall"].iloc[1:] == 0).equals(steps["best_h"].diff().iloc[1:] < 0)
    assert steps["worse"].any()
    assert steps["stall"].iloc[-1] == 300


def test_without_worsening_moves_h_never_rises():
    result = lessons.record(sample("small"), accept_worse=False)
    assert not lessons.iterations(result, 1)["worse"].any()


def test_trains_are_removed_one_at_a_time_and_the_cheapest_plan_is_the_answer():
    week = sample("medium")
    result = toolkit.solve(week, engine="cls")
    rounds = lessons.rounds(result)
    assert rounds["trains"].iloc[0] == week.teu // week.service.train.min_load
    assert (rounds["trains"].diff().dropna() == -1).all()
    assert result.total_cost == rounds["total_cost"].min()
    assert (result.status, result.lower_bound) == ("feasible", None)


def test_committed_and_pinned_trains_are_never_removed():
    loose = [booking(f"B{n}", 20, 0, 9) for n in range(12)]
    week = week_of(booking("P", 20, 0, 9, pinned=at(3)), *loose, slots={7: {"status": "committed"}})
    result = toolkit.solve(week, engine="cls")
    assert not lessons.rounds(result)["removed"].isin([at(3), at(7)]).any()
    assert result.plan["P"] == at(3) and at(7) in result.verdict.loads


@pytest.mark.parametrize("name", ["small", "medium"])
def test_ten_seeds_out_of_ten_find_a_plan(name):
    assert (toolkit.experiment(sample(name), seeds=10, engine="cls").runs["status"] == "feasible").all()


def test_no_solved_subproblem_means_no_plan():
    result = toolkit.solve(week_of(booking("A", 38, 1), booking("B", 38, 1)), engine="cls", stall_limit=50)
    assert (result.status, result.total_cost) == ("no_plan", None)
    assert "no proof" in result.guarantee


def test_preprocessing_says_why_each_slot_went():
    bookings = booking("A", 50, 0, 1), booking("B", 10, 2)
    week = week_of(*bookings, hours=4, slots={1: {"status": "closed"}})
    fates = ["kept", "closed", "too little cargo", "nobody can use it"]
    assert lessons.slot_fates(week)["fate"].tolist() == fates
    assert lessons.set_aside(week) == ["B"]
    assert lessons.model_size(week)[["before", "after"]].head(2).to_numpy().tolist() == [[4, 1], [3, 1]]
