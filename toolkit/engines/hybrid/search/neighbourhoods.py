"""Which slots a subproblem frees. Its size is the number of trains in them."""

import numpy as np

from toolkit.engines.hybrid.valuation import is_timeless
from toolkit.engines.problem import Ints, Problem


def random_slots(problem: Problem, assignment: Ints, size: int, rng: np.random.Generator) -> Ints:
    trains = np.flatnonzero(problem.running(assignment))
    if is_timeless(problem) and len(trains):
        return _slots_alike(problem, assignment, size, rng.choice(trains))
    # Drawing beyond both ends gives the first and last trains their fair share of subproblems.
    first = rng.integers(-size // 3, max(0, len(trains) - size) + size // 3 + 1)
    return _slots_in_a_row(trains, first, size, len(problem.slot_cost))


def slots_around(problem: Problem, assignment: Ints, size: int, slot: int) -> Ints:
    if is_timeless(problem):
        return _slots_alike(problem, assignment, size, slot)
    trains = np.flatnonzero(problem.running(assignment))
    return _slots_in_a_row(trains, np.searchsorted(trains, slot) - size // 2, size, len(problem.slot_cost))


def _slots_in_a_row(trains: Ints, first: int | np.integer, size: int, slots: int) -> Ints:
    """Those of `size` trains, and the idle slots on both sides of them."""
    first = max(0, min(first, len(trains) - size))
    edges = np.concatenate([[-1], trains, [slots]])
    return np.arange(edges[first] + 1, edges[min(first + size, len(trains)) + 1])


def _slots_alike(problem: Problem, assignment: Ints, size: int, slot: int) -> Ints:
    """Those that best suit the booking which this one suits best, for each of its TEU."""
    own = problem.candidates[problem.candidate_start[slot] : problem.candidate_start[slot + 1]]
    distance = np.full(len(problem.slot_cost), np.inf)
    if len(own):
        booking = problem.option_booking[
            own[np.argmin(problem.option_cost[own] / problem.teu[problem.option_booking[own]])]
        ]
        options = slice(problem.option_start[booking], problem.option_start[booking + 1])
        distance[problem.option_slot[options]] = problem.option_cost[options]
    distance[slot] = -1
    nearest = np.argsort(distance, kind="stable")
    return np.sort(nearest[np.cumsum(problem.running(assignment)[nearest]) <= size])
