import itertools

import numpy as np
import pytest

from tests.support import booking, week_of
from toolkit.engines.limits import within_limits
from toolkit.engines.presolve import preprocess

HOURS = 8


def problem_with(trains, hours, slots=None):
    limits = [{"trains": trains, "hours": hours}]
    bookings = (booking(f"B{number}", 50, 0, HOURS - 1) for number in range(HOURS))
    week = week_of(*bookings, slots=slots, hours=HOURS, limits=limits)
    return preprocess(week).problem


def test_trains_too_close_together_are_spread_out():
    wanted = np.isin(np.arange(HOURS), [5, 6, 7])
    assert np.flatnonzero(within_limits(problem_with(1, 3), wanted)).tolist() == [1, 4, 7]


@pytest.mark.parametrize("slots", [None, {3: {"status": "committed"}, 6: {"status": "closed"}}])
@pytest.mark.parametrize(("trains", "hours"), [(1, 2), (1, 4), (2, 3), (3, 8)])
def test_every_timetable_comes_back_legal_with_as_many_trains_as_can_run(trains, hours, slots):
    problem = problem_with(trains, hours, slots)

    def is_allowed(running):
        return (problem.trains_in_limits(running) <= problem.limit_trains).all()

    choices = map(np.array, itertools.product([False, True], repeat=HOURS))
    timetables = [choice & problem.usable | problem.committed for choice in choices]
    most = max(running.sum() for running in timetables if is_allowed(running))
    for wanted in timetables:
        running = within_limits(problem, wanted)
        assert is_allowed(running)
        assert running.sum() == min(wanted.sum(), most)
