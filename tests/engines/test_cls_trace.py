import hashlib
import tracemalloc

import numpy as np
import pytest

import toolkit
from tests.support import sample
from toolkit import lessons
from toolkit.engines.cls import rerun
from toolkit.engines.cls.engine import solve_cls
from toolkit.engines.control import Control
from toolkit.engines.presolve import preprocess
from toolkit.engines.settings import Settings

# Of the plan, and each round's iterations, swaps and loads, as release 1 recorded them while it searched.
RELEASE_1 = [
    ("six", {"seed": 1, "stall_limit": 500}, "a544db0866da1083"),
    ("tiny", {"seed": 3}, "953732d020b3c425"),
    ("small", {"seed": 2, "soft_weight": 0.5, "removal": "random"}, "06d1829ec928e1df"),
    ("small", {"seed": 3, "accept_worse": False, "stall_limit": 500}, "d0b2c2c74d536caf"),
    ("medium", {"seed": 1, "aim_at_trains": False, "refine": False, "stall_limit": 2000}, "f94e798231f7586e"),
    ("sample", {"seed": 4}, "995e76fce91de0c4"),
]


def digest(result):
    parts = [repr(sorted((name, str(time)) for name, time in result.plan.items())).encode()]
    for each in result.trace.rounds:
        parts += [each.recorded_iterations().tobytes(), each.swap_rows.tobytes(), each.end_loads.tobytes()]
    return hashlib.sha256(b"".join(parts)).hexdigest()[:16]


def assert_details_match_the_summary(trace):
    for each, following in zip(trace.rounds, [*trace.rounds[1:], None], strict=True):
        assert each.start_x.sum() == each.end_x.sum() == each.trains
        assert len(each.swap_rows) == each.swaps
        if each.soft:
            assert each.swap_rows[:, -1].sum() == each.soft.unrefined - each.soft.dissatisfaction
            assert each.end_x[each.end_loads > 0].all()
        if following:
            assert np.flatnonzero(each.end_x ^ following.start_x).tolist() == [following.removed_slot]
            assert (each.end_loads == trace.problem.loads(following.start_assignment)).all()


@pytest.mark.parametrize(("name", "settings", "expected"), RELEASE_1)
def test_plans_and_traces_are_those_of_release_1(name, settings, expected):
    assert digest(lessons.record(sample(name), **settings)) == expected


def test_a_long_run_costs_no_round_its_trace():
    trace = lessons.record(sample(), seed=4, trace_limit=100_000).trace
    assert sum(each.iterations for each in trace.rounds) > 400_000
    assert_details_match_the_summary(trace)
    for each in trace.rounds:
        assert len(each.recorded_iterations()) == each.iterations and not each.is_cut


def test_the_limit_cuts_only_the_iterations_of_longer_rounds_and_never_changes_the_plan():
    week = sample("medium")
    plain, short, long = (toolkit.solve(week, engine="cls", trace_limit=rows) for rows in (0, 500, 10**6))
    assert plain.plan == short.plan == long.plan
    assert lessons.rounds(plain).equals(lessons.rounds(long))
    assert lessons.swaps(short).equals(lessons.swaps(long)) and lessons.swaps(plain).empty
    assert {each.is_cut for each in short.trace.rounds} == {False, True}
    for cut, whole in zip(short.trace.rounds, long.trace.rounds, strict=True):
        assert cut.recorded_iterations().tolist() == whole.recorded_iterations()[:500].tolist()
        assert cut.is_cut == (whole.iterations > 500)
        assert (cut.end_loads == whole.end_loads).all()


def test_rounds_may_be_asked_for_in_any_order_within_a_bounded_memory(monkeypatch):
    whole, forgetful = (lessons.record(sample("medium"), stall_limit=2000).trace.rounds for _ in range(2))
    expected = [each.recorded_iterations() for each in whole]
    budget = sum(rows.nbytes for rows in expected) // 3
    monkeypatch.setattr(rerun, "REMEMBERED_BYTES", budget)
    tracemalloc.start()
    for index in np.random.default_rng(1).permutation(len(whole)):
        assert np.array_equal(forgetful[index].recorded_iterations(), expected[index])
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held < 2 * budget


@pytest.mark.parametrize("checks", range(8))
def test_a_stopped_search_is_recorded_as_far_as_it_went(checks):
    control, answers = Control(), iter([False] * checks)
    control.over = lambda: next(answers, True)
    problem = preprocess(toolkit.generate_week(150, seed=1)).problem
    trace = solve_cls(problem, Settings(trace_limit=10**6), control).trace
    assert_details_match_the_summary(trace)
    last = trace.rounds[-1]
    assert min(last.recorded_iterations()["h"], default=last.first_h) == last.best_h
