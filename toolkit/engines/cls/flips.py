"""Choosing a variable, and flipping it.

A flip is paired, so that the number of trains stays fixed and every booking stays assigned once.
It is written (kind, source, target): two slots for a train, or two options for a booking.
"""

from toolkit.engines.cls.state import RUNNING, State, set_y, toggle_x
from toolkit.engines.compiled import below, int64, routine, step
from toolkit.engines.problem import Problem

NOTHING, TRAIN, BOOKING = 0, 1, 2  # NOTHING: the variable has no partner, as with a booking that has one slot
Flip = tuple[int, int, int]


@step
def _no_flip() -> Flip:
    return int64(NOTHING), int64(-1), int64(-1)


@step
def _flip_x(problem: Problem, state: State, slot: int) -> Flip:
    """Moves a train between this slot and a random slot in the other state."""
    running = state.tally[RUNNING]
    if problem.committed[slot] or running == 0 or running == state.free_count:
        return _no_flip()
    if state.x[slot]:
        idle = running + below(state.rng, state.free_count - running)
        return int64(TRAIN), slot, state.free_slots.items[idle]
    return int64(TRAIN), state.free_slots.items[below(state.rng, running)], slot


@routine
def other_option(problem: Problem, state: State, booking: int, aim_at_trains: bool) -> int:
    """Another of the booking's options at random: one with a train, if it aims for that and there is one."""
    first, end, current = problem.option_start[booking], problem.option_start[booking + 1], state.y[booking]
    with_train = 0
    for option in range(first, end if aim_at_trains else first):
        with_train += option != current and state.x[problem.option_slot[option]]
    skip = below(state.rng, with_train if with_train else end - first - (current >= 0))
    for option in range(first, end):
        if option != current and (state.x[problem.option_slot[option]] or not with_train):
            if skip == 0:
                return option
            skip -= 1
    return current


@step
def _flip_y(problem: Problem, state: State, option: int, aim_at_trains: bool) -> Flip:
    """On, it brings the booking here. Off, it sends the booking to another of its slots."""
    booking = problem.option_booking[option]
    current = state.y[booking]
    target = option if option != current else other_option(problem, state, booking, aim_at_trains)
    return _no_flip() if target == current else (int64(BOOKING), current, target)


@step
def _train_under(problem: Problem, state: State, limit: int) -> int:
    first, end = problem.limit_first[limit], problem.limit_end[limit]
    while True:
        slot = first + below(state.rng, end - first)
        if state.x[slot]:
            return slot


@routine
def flip_from_constraint(problem: Problem, state: State, constraint: int, aim_at_trains: bool) -> Flip:
    """A random variable of a violated constraint, from those whose flip works towards mending it."""
    if constraint >= len(state.x):
        return _flip_x(problem, state, _train_under(problem, state, constraint - len(state.x)))
    slot = constraint
    first, variables = problem.candidate_start[slot], state.aboard[slot]
    if not state.x[slot]:  # bookings with no train: move one of them, or bring a train
        pick = below(state.rng, variables + 1)
        if pick == variables:
            return _flip_x(problem, state, slot)
    elif state.load[slot] > problem.capacity[slot]:  # overloaded: move one off
        pick = below(state.rng, variables)
    else:  # under the minimum: bring one on, or move one off, since an empty train is legal too
        pick = below(state.rng, problem.candidate_start[slot + 1] - first)
    return _flip_y(problem, state, state.riders.items[first + pick], aim_at_trains)


@routine
def flip_from_anywhere(problem: Problem, state: State, aim_at_trains: bool) -> Flip:
    pick = below(state.rng, state.free_count + len(problem.option_slot))
    if pick < state.free_count:
        return _flip_x(problem, state, state.free_slots.items[pick])
    return _flip_y(problem, state, pick - state.free_count, aim_at_trains)


@step
def make(problem: Problem, state: State, flip: Flip) -> None:
    kind, source, target = flip
    if kind == TRAIN:
        toggle_x(problem, state, source)
        toggle_x(problem, state, target)
    elif kind == BOOKING:
        set_y(problem, state, target)


@step
def undo(problem: Problem, state: State, flip: Flip) -> None:
    make(problem, state, (flip[0], flip[2], flip[1]))
