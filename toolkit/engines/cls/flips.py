"""Choosing a variable, and flipping it.

Variables are numbered x first, by slot, and then y, by option.
A flip is paired, so that the number of trains stays fixed and every booking stays assigned once.
It is written (kind, source, target): two slots for a train, or two options for a booking.
"""

from toolkit.engines.cls.state import RUNNING, State, set_y, toggle_x
from toolkit.engines.compiled import below, int64, routine, step
from toolkit.engines.problem import Ints, Problem

NOTHING, TRAIN, BOOKING = 0, 1, 2  # NOTHING: the variable has no partner, as with a booking that has one slot
Flip = tuple[int, int, int]
# For each variable, the fixings that keep it from flipping. For None, numba compiles the checks away.
Locks = Ints | None


@step
def is_free(locks: Locks, variable: int) -> bool:
    if locks is None:
        return True
    return locks[variable] == 0


@step
def value_of(problem: Problem, state: State, variable: int) -> bool:
    option = variable - len(state.x)
    return state.x[variable] if option < 0 else state.y[problem.option_booking[option]] == option


@step
def _no_flip() -> Flip:
    return int64(NOTHING), int64(-1), int64(-1)


@step
def _has_free(locks: Locks, slots: Ints) -> bool:
    for slot in slots:  # noqa: SIM110, since numba cannot compile a generator expression
        if is_free(locks, slot):
            return True
    return False


@step
def _flip_x(problem: Problem, state: State, locks: Locks, slot: int) -> Flip:
    """Moves a train between this slot and a random slot in the other state."""
    running, slots = state.tally[RUNNING], state.free_slots.items
    partners = slots[running : state.free_count] if state.x[slot] else slots[:running]
    if problem.committed[slot] or not _has_free(locks, partners):
        return _no_flip()
    while True:
        partner = partners[below(state.rng, len(partners))]
        if is_free(locks, partner):
            return (int64(TRAIN), slot, partner) if state.x[slot] else (int64(TRAIN), partner, slot)


@routine
def other_option(problem: Problem, state: State, locks: Locks, booking: int, aim_at_trains: bool) -> int:
    """Another of the booking's options at random: one with a train, if it aims for that and there is one."""
    first, end, current = problem.option_start[booking], problem.option_start[booking + 1], state.y[booking]
    others = with_train = 0
    for option in range(first, end):
        is_open = option != current and is_free(locks, len(state.x) + option)
        others += is_open
        with_train += is_open and aim_at_trains and state.x[problem.option_slot[option]]
    skip = below(state.rng, with_train if with_train else others)
    for option in range(first, end):
        is_open = option != current and is_free(locks, len(state.x) + option)
        if is_open and (state.x[problem.option_slot[option]] or not with_train):
            if skip == 0:
                return option
            skip -= 1
    return current


@step
def _flip_y(problem: Problem, state: State, locks: Locks, option: int, aim_at_trains: bool) -> Flip:
    """On, it brings the booking here. Off, it sends the booking to another of its slots."""
    booking = problem.option_booking[option]
    current = state.y[booking]
    target = option if option != current else other_option(problem, state, locks, booking, aim_at_trains)
    return _no_flip() if target == current else (int64(BOOKING), current, target)


@step
def flip_of(problem: Problem, state: State, locks: Locks, variable: int, aim_at_trains: bool) -> Flip:
    if variable < len(state.x):
        return _flip_x(problem, state, locks, variable)
    return _flip_y(problem, state, locks, variable - len(state.x), aim_at_trains)


@step
def places_in(problem: Problem, state: State, constraint: int) -> int:
    """For `variable_at`. A violated constraint's variables are those whose flip works towards mending it."""
    slot, limit = constraint, constraint - len(state.x)
    if limit >= 0:  # too many trains: move one
        return problem.limit_end[limit] - problem.limit_first[limit]
    if not state.x[slot]:  # bookings with no train: move one of them, or bring a train
        return state.aboard[slot] + 1
    if state.load[slot] > problem.capacity[slot]:  # overloaded: move one off
        return state.aboard[slot]
    # Under the minimum: bring one on, or move one off, since an empty train is legal too.
    return problem.candidate_start[slot + 1] - problem.candidate_start[slot]


@step
def variable_at(problem: Problem, state: State, constraint: int, place: int) -> int:
    """It is -1 where a limit's slot has no train to move."""
    slot, limit = constraint, constraint - len(state.x)
    if limit >= 0:
        slot = problem.limit_first[limit] + place
        return slot if state.x[slot] else -1
    if not state.x[slot] and place == state.aboard[slot]:
        return slot
    return len(state.x) + state.riders.items[problem.candidate_start[slot] + place]


@routine
def flip_from_constraint(
    problem: Problem, state: State, locks: Locks, constraint: int, aim_at_trains: bool
) -> tuple[int, Flip]:
    """A random free variable of a violated constraint, which must have one, and its flip."""
    places = places_in(problem, state, constraint)
    while True:
        variable = variable_at(problem, state, constraint, below(state.rng, places))
        if variable >= 0 and is_free(locks, variable):
            return variable, flip_of(problem, state, locks, variable, aim_at_trains)


@routine
def flip_from_anywhere(problem: Problem, state: State, locks: Locks, aim_at_trains: bool) -> tuple[int, Flip]:
    while True:
        pick = below(state.rng, state.free_count + len(problem.option_slot))
        option = pick - state.free_count
        variable = state.free_slots.items[pick] if option < 0 else len(state.x) + option
        if is_free(locks, variable):
            return variable, flip_of(problem, state, locks, variable, aim_at_trains)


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
