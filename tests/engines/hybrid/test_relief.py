"""Passing an overload along a path of swaps."""

import numpy as np
import pytest

from tests.engines.hybrid.searches import Search, searches
from tests.engines.interpreted import interpreted, with_attributes
from toolkit.engines.hybrid.search import annealing, relief
from toolkit.engines.problem import NO_ROAD, Problem, limit_arrays, option_arrays


def test_a_path_returns_its_real_cost_and_makes_no_other_train_worse():
    found = 0
    for search in searches():
        problem, paths = search.problem, with_attributes(relief.new_paths(len(search.running)))
        for slot in np.tile(np.flatnonzero(problem.loads(search.assignment)), 2):
            before, teu = search.assignment, search.rng.integers(1, 5)
            change = interpreted(relief).pass_on(search.view, paths, slot, teu)
            search.assert_books_are_true()
            assert (paths.labels["cost"] == np.inf).all() and not paths.labels["is_settled"].any()
            if change == np.inf:
                assert (search.assignment == before).all()
                continue
            paid = [problem.option_cost[problem.taken(each)].sum() for each in (before, search.assignment)]
            assert change == pytest.approx(paid[1] - paid[0])
            assert problem.loads(search.assignment)[slot] <= problem.loads(before)[slot] - teu
            assert (search.violations(search.assignment) <= search.violations(before)).all()
            found += 1
    assert found > 30


def test_an_overload_crosses_full_trains_to_the_only_space():
    """Trains of 10 TEU hold 11, 10, 10 and 9. A booking can move to the next train on either side."""
    teu, home = np.array([5, 6, 5, 5, 4, 6, 5, 4]), np.repeat(np.arange(4), 2)
    booking, slot = np.nonzero(np.abs(home[:, None] - np.arange(4)) <= 1)
    none = np.zeros(0, np.int64)
    problem = Problem(
        teu=teu,
        road_cost=np.full(8, NO_ROAD),
        slot_cost=np.full(4, 100),
        min_load=np.zeros(4, np.int64),
        capacity=np.full(4, 10),
        committed=np.zeros(4, np.bool_),
        **option_arrays(booking, slot, np.abs(home[booking] - slot), 8, 4),
        **limit_arrays(none, none, none, 4),
    )
    search = Search(problem, seed=0)
    annealing.lay_out(search.state, problem.usable, home, np.arange(8))
    relief.relieve(search.state, relief.new_paths(4))
    assert problem.loads(search.state.best).tolist() == [10, 10, 10, 10]
    assert problem.score(search.state.best) == (0, 400 + 6)
