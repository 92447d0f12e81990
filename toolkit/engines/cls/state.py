"""The variables x and y, and the violation h, kept up to date flip by flip.

Each slot has one load constraint: P1 x_t <= sum of N_j y_tj <= P2 x_t. Each limit is one more.
Constraints are numbered slots first, then limits.
"""

from typing import NamedTuple

import numpy as np

from toolkit.engines.compiled import Rng, routine, step
from toolkit.engines.problem import Flags, Ints, Problem, assignment_taking

H, SOFT, VIOLATED, RUNNING, BEST_H, STALL, ITERATION = range(7)  # places in `State.tally`


class Ordering(NamedTuple):
    """Items in an order that can be changed, and searched, in constant time."""

    items: Ints
    place: Ints


class State(NamedTuple):
    x: Flags
    y: Ints  # each booking's one option that is on, or -1 if it was set aside
    load: Ints
    aboard: Ints  # how many bookings each slot holds
    riders: Ordering  # each slot's options, those that are on first
    free_slots: Ordering  # the slots whose x may flip, those with a train first
    free_count: int
    violated: Ordering  # all constraints, the violated ones first
    violation: Ints
    limit_use: Ints
    active: Ints  # the bookings that have a slot
    by_cost: Ints  # each booking's options, the least dissatisfying first
    tally: Ints
    rng: Rng


def _ordering(items: Ints, size: int) -> Ordering:
    place = np.zeros(size, np.int64)
    place[items] = np.arange(len(items))
    return Ordering(items.copy(), place)


def empty_state(problem: Problem, rng: Rng) -> State:
    """Only the committed trains, and no booking placed yet."""
    slots, constraints = len(problem.slot_cost), len(problem.slot_cost) + len(problem.limit_trains)
    free = np.flatnonzero(problem.usable & ~problem.committed)
    return State(
        x=problem.committed.copy(),
        y=np.full(len(problem.teu), -1),
        load=np.zeros(slots, np.int64),
        aboard=np.zeros(slots, np.int64),
        riders=_ordering(problem.candidates, len(problem.candidates)),
        free_slots=_ordering(free, slots),
        free_count=len(free),
        violated=_ordering(np.arange(constraints), constraints),
        violation=np.zeros(constraints, np.int64),
        limit_use=problem.trains_in_limits(problem.committed),
        active=np.flatnonzero(problem.placeable),
        by_cost=np.lexsort((problem.option_cost, problem.option_booking)),
        tally=np.zeros(7, np.int64),
        rng=rng,
    )


def assignment_in(problem: Problem, state: State) -> Ints:
    return assignment_taking(problem, state.y[state.active])


@step
def _put(ordering: Ordering, item: int, place: int) -> None:
    displaced = ordering.items[place]
    ordering.items[ordering.place[item]], ordering.place[displaced] = displaced, ordering.place[item]
    ordering.items[place], ordering.place[item] = item, place


@step
def slot_violation(problem: Problem, slot: int, has_train: bool, load: int) -> int:
    """In TEU. An empty train violates nothing, because it is dropped from the plan."""
    if not has_train or load == 0:
        return load
    return max(0, load - problem.capacity[slot]) + max(0, problem.min_load[slot] - load)


@step
def _set_violation(state: State, constraint: int, violation: int) -> None:
    before = state.violation[constraint]
    state.violation[constraint] = violation
    state.tally[H] += violation - before
    if violation and not before:
        _put(state.violated, constraint, state.tally[VIOLATED])
        state.tally[VIOLATED] += 1
    elif before and not violation:
        state.tally[VIOLATED] -= 1
        _put(state.violated, constraint, state.tally[VIOLATED])


@step
def _count_train(problem: Problem, state: State, limit: int, sign: int) -> None:
    state.limit_use[limit] += sign
    # A train too many counts as a full train of TEU.
    excess = max(0, state.limit_use[limit] - problem.limit_trains[limit])
    _set_violation(state, len(state.x) + limit, excess * max(1, problem.capacity[problem.limit_first[limit]]))


@routine
def toggle_x(problem: Problem, state: State, slot: int) -> None:
    state.x[slot] = not state.x[slot]
    sign = 1 if state.x[slot] else -1
    _put(state.free_slots, slot, state.tally[RUNNING] - (sign < 0))
    state.tally[RUNNING] += sign
    state.tally[SOFT] += sign * problem.slot_cost[slot]
    _set_violation(state, slot, slot_violation(problem, slot, state.x[slot], state.load[slot]))
    for rule in range(problem.slot_limits.shape[1]):
        for limit in range(problem.slot_limits[slot, rule, 0], problem.slot_limits[slot, rule, 1]):
            _count_train(problem, state, limit, sign)


@step
def _count_option(problem: Problem, state: State, option: int, sign: int) -> None:
    slot = problem.option_slot[option]
    _put(state.riders, option, problem.candidate_start[slot] + state.aboard[slot] - (sign < 0))
    state.aboard[slot] += sign
    state.load[slot] += sign * problem.teu[problem.option_booking[option]]
    state.tally[SOFT] += sign * problem.option_cost[option]
    _set_violation(state, slot, slot_violation(problem, slot, state.x[slot], state.load[slot]))


@routine
def set_y(problem: Problem, state: State, option: int) -> None:
    """Turns an option on and its booking's other one off, so the booking is always assigned exactly once."""
    booking = problem.option_booking[option]
    if state.y[booking] >= 0:
        _count_option(problem, state, state.y[booking], -1)
    _count_option(problem, state, option, 1)
    state.y[booking] = option
