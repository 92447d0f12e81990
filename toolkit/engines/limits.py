"""Fitting trains under the limits. Each limit counts consecutive slots, so a greedy pass fits the most."""

from collections.abc import Iterable
from itertools import repeat

import numpy as np

from toolkit.engines.problem import Flags, Ints, Problem


def free_slots(problem: Problem) -> Ints:
    return np.flatnonzero(problem.usable & ~problem.committed)


def taken_in_turn(problem: Problem, slots: Ints, earliest: Iterable[int] = repeat(0)) -> Ints:
    """For each train, the next of `slots` that the limits allow and that is not before its `earliest`."""
    slack = problem.limit_slack(problem.committed)
    taken, untried = [], iter(slots.tolist())
    for first in earliest:
        for slot in untried:
            if slot >= first and all(slack[limits].all() for limits in problem.limits_on(slot)):
                for limits in problem.limits_on(slot):
                    slack[limits] -= 1
                taken.append(slot)
                break
        else:
            break
    return np.array(taken, np.int64)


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
