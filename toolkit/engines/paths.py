"""Fitting trains under the limits, earliest first. Every limit counts a run of slots, so that fits the most."""

from collections.abc import Iterable
from itertools import repeat

import numpy as np

from toolkit.engines.problem import Ints, Problem


def free_slots(problem: Problem) -> Ints:
    return np.flatnonzero(problem.usable & ~problem.committed)


def taken_in_turn(problem: Problem, slots: Ints, earliest: Iterable[int] = repeat(0)) -> Ints:
    """For each train, the next of `slots` that the limits allow and that is not before its `earliest`."""
    room = problem.limit_trains - problem.trains_in_limits(problem.committed)
    taken, untried = [], iter(slots.tolist())
    for first in earliest:
        for slot in untried:
            if slot >= first and all(room[limits].all() for limits in problem.limits_on(slot)):
                for limits in problem.limits_on(slot):
                    room[limits] -= 1
                taken.append(slot)
                break
        else:
            break
    return np.array(taken, np.int64)
