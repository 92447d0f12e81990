"""Timetables that keep within the limits."""

import numpy as np

from toolkit.engines.paths import free_slots, taken_in_turn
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
    running[taken_in_turn(problem, free_slots(problem), earliest)] = True
    return running


def _latest(problem: Problem) -> Ints:
    """As many trains as can be added to the committed ones, each as late as it can be."""
    return taken_in_turn(problem, free_slots(problem)[::-1])[::-1]
