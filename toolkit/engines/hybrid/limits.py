"""Timetables that keep within the limits.

Every limit counts a run of slots. So taking each slot as soon as the limits allow gives the most trains.
"""

from collections.abc import Iterable
from itertools import repeat

import numpy as np

from toolkit.engines.problem import Flags, Ints, Problem


def within_limits(problem: Problem, wanted: Flags) -> Flags:
    """The wanted trains, each shifted as far as it takes for all to run. Any too many are dropped evenly."""
    if problem.keeps_limits(wanted | problem.committed):
        return wanted
    latest, times = _latest(problem), np.flatnonzero(wanted & ~problem.committed)
    trains = min(len(times), len(latest))
    times = times[np.linspace(0, len(times) - 1, trains).round().astype(int)]
    earliest = np.minimum(times, latest[len(latest) - trains :])  # leaves room for the trains that follow
    running = problem.committed.copy()
    running[_taken_in_turn(problem, _free_slots(problem), earliest)] = True
    return running


def _latest(problem: Problem) -> Ints:
    """As many trains as can be added to the committed ones, each as late as it can be."""
    return _taken_in_turn(problem, _free_slots(problem)[::-1], repeat(0))[::-1]


def _free_slots(problem: Problem) -> Ints:
    return np.flatnonzero(problem.usable & ~problem.committed)


def _taken_in_turn(problem: Problem, slots: Ints, earliest: Iterable[int]) -> Ints:
    """For each train, the next of `slots` that the limits allow and that is not before its `earliest`."""
    room = problem.limit_trains - problem.trains_in_limits(problem.committed)
    taken, untried, starts = [], iter(slots.tolist()), problem.slot_limit_start
    for first in earliest:
        for slot in untried:
            if slot >= first and room[limits := problem.slot_limits[starts[slot] : starts[slot + 1]]].all():
                room[limits] -= 1
                taken.append(slot)
                break
        else:
            break
    return np.array(taken, np.int64)
