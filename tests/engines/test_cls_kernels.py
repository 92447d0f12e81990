"""Each step of the thesis's search, by itself, against figures worked out afresh."""

from collections import Counter
from copy import deepcopy
from functools import cache

import numpy as np
import pytest

from tests.engines.interpreted import interpreted
from tests.engines.test_cls import recomputed_h
from tests.support import random_week
from toolkit.engines.cls import flips, refinement, search
from toolkit.engines.cls.engine import NO_RECORD, search_rules
from toolkit.engines.cls.flips import BOOKING, NOTHING, TRAIN
from toolkit.engines.cls.state import RUNNING, SOFT, VIOLATED, H, assignment_in, empty_state
from toolkit.engines.compiled import new_rng
from toolkit.engines.presolve import preprocess
from toolkit.engines.settings import Settings

COMPILED = search
flips, refinement, search = map(interpreted, (flips, refinement, search))


@cache
def problems():
    found = (preprocess(random_week(seed, bookings=14, hours=8)).problem for seed in range(16))
    return [each for each in found if each.keeps_limits(each.committed) and each.placeable.any()]


def searches(aim_at_trains=False):
    """With trains in half of the free slots."""
    for seed, problem in enumerate(problems()):
        state = empty_state(problem, new_rng(seed))
        search.start_at_random(problem, state, state.free_count // 2, aim_at_trains)
        yield problem, state


def variables(problem, state):
    return [*state.free_slots.items, *len(state.x) + np.arange(len(problem.option_slot))]


def plan(state):
    return state.x.tolist(), state.y.tolist()


def soft_cost(problem, state):
    free_trains = state.x & ~problem.committed
    return problem.slot_cost[free_trains].sum() + problem.option_cost[state.y[state.active]].sum()


def assert_books_are_true(problem, state):
    tally, assignment = state.tally, assignment_in(problem, state)
    assert (tally[H], tally[SOFT]) == (recomputed_h(problem, state), soft_cost(problem, state))
    assert (state.load == problem.loads(assignment)).all()
    assert set(state.violated.items[: tally[VIOLATED]]) == set(np.flatnonzero(state.violation))
    assert set(state.free_slots.items[: tally[RUNNING]]) == set(np.flatnonzero(state.x & ~problem.committed))
    aboard = [
        state.riders.items[first:][:n] for first, n in zip(problem.candidate_start, state.aboard, strict=False)
    ]
    assert sorted(np.concatenate(aboard)) == sorted(state.y[state.active])


@pytest.mark.parametrize("aims", [False, True])
def test_a_random_start_has_its_trains_and_every_booking_in_a_slot_with_a_train_if_it_aims(aims):
    missed = 0
    for problem, state in searches(aims):
        assert state.x.sum() == problem.committed.sum() + state.free_count // 2
        assert (problem.option_booking[state.y[state.active]] == np.flatnonzero(problem.placeable)).all()
        could_ride = problem.option_booking[state.x[problem.option_slot]]
        missed += (~state.x[assignment_in(problem, state)[could_ride]]).sum()
        assert_books_are_true(problem, state)
    assert (missed == 0) == aims


def test_removing_a_train_leaves_its_bookings_where_they_were():
    for problem, state in searches():
        for slot in np.flatnonzero(state.x & ~problem.committed):
            x, y = plan(state)
            search.remove_train(problem, state, slot)
            assert plan(state) == ([*x[:slot], False, *x[slot + 1 :]], y)
            assert_books_are_true(problem, state)


def test_a_flip_changes_its_variable_and_keeps_the_number_of_trains_and_can_be_undone():
    kinds = Counter()
    for problem, state in searches():
        for variable in variables(problem, state):
            before, value = plan(state), flips.value_of(problem, state, variable)
            flip = flips.flip_of(problem, state, None, variable, False)
            flips.make(problem, state, flip)
            assert (flips.value_of(problem, state, variable) == value) == (flip[0] == NOTHING)
            assert state.x.sum() == sum(before[0])
            assert_books_are_true(problem, state)
            flips.undo(problem, state, flip)
            assert plan(state) == before
            kinds[flip[0]] += 1
    assert min(kinds[NOTHING], kinds[TRAIN], kinds[BOOKING]) > 10


def test_a_trials_predicted_violation_and_soft_cost_are_the_real_ones():
    for problem, state in searches():
        rules = search_rules(problem, Settings())._replace(soft_weight=0.25)
        for variable in variables(problem, state):
            before, soft = plan(state), soft_cost(problem, state)
            flip = flips.flip_of(problem, state, None, variable, False)
            trial = search._trial(problem, state, rules, (variable, flip))
            assert plan(state) == before
            flips.make(problem, state, flip)
            assert trial.h == recomputed_h(problem, state)
            assert trial.score == trial.h + 0.25 * (soft_cost(problem, state) - soft)


def menders(problem, state, constraint):
    """How the constraint is violated, and the variables whose flip works towards mending it."""
    slots = len(state.x)
    if (limit := constraint - slots) >= 0:
        return "limit", {t for t in range(problem.limit_first[limit], problem.limit_end[limit]) if state.x[t]}
    here = set(slots + np.flatnonzero(problem.option_slot == constraint))
    aboard = here & set(slots + state.y)
    if not state.x[constraint]:
        return "no train", aboard | {constraint}
    return ("over", aboard) if state.load[constraint] > problem.capacity[constraint] else ("under", here)


def test_a_violated_constraint_offers_just_the_variables_that_can_mend_it():
    faults = set()
    for problem, state in searches():
        for constraint in np.flatnonzero(state.violation):
            fault, expected = menders(problem, state, constraint)
            places = range(flips.places_in(problem, state, constraint))
            assert {flips.variable_at(problem, state, constraint, place) for place in places} - {-1} == expected
            assert flips.flip_from_constraint(problem, state, None, constraint, True)[0] in expected
            faults.add(fault)
    assert faults == {"limit", "no train", "over", "under"}


def test_any_variable_may_be_drawn_and_no_flip_touches_a_locked_one():
    problem, state = max(searches(), key=lambda each: each[1].free_count)
    every, slots = variables(problem, state), len(state.x)
    locks = np.zeros(slots + len(problem.option_slot), np.int64)
    locks[every[::3]], locks[slots + state.y[state.active]] = 1, 0
    drawn = [flips.flip_from_anywhere(problem, state, locks, False) for _ in range(15 * len(every))]
    assert {variable for variable, _ in drawn} == {variable for variable in every if not locks[variable]}
    for _, (kind, *ends) in drawn:
        assert kind == NOTHING or not locks[np.array(ends) + (slots if kind == BOOKING else 0)].any()


def test_a_swap_finds_a_bookings_option_in_a_slot():
    for problem, state in searches():
        pairs = zip(problem.option_booking, problem.option_slot, strict=True)
        options = {pair: option for option, pair in enumerate(pairs)}
        for pair in ((booking, slot) for booking in state.active for slot in range(len(state.x))):
            assert refinement._option_in(problem, *pair) == options.get(pair, -1)


def test_the_compiled_search_does_what_its_source_does():
    for problem, state in searches():
        twin, rules = deepcopy(state), search_rules(problem, Settings(soft_weight=1))
        search.search(problem, state, rules, 20, NO_RECORD)
        COMPILED.search(problem, twin, rules, 20, NO_RECORD)
        assert plan(twin) == plan(state) and (twin.tally == state.tally).all()
