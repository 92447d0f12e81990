"""Fixing a variable at its predicted value, propagating that, and freeing it again.

A fixing locks its own variable and those that follow from it. A locked variable keeps its value, which is
therefore not stored.
"""

from toolkit.engines.cls.choice import LONGEST_FIXING, RECORDS_NEEDED, forget, predict, record_trial
from toolkit.engines.cls.flips import NOTHING, Flip, flip_of, make, places_in, value_of, variable_at
from toolkit.engines.cls.memory import (
    EXPIRED,
    FIXED,
    FORCED,
    LAST_SLOT,
    MADE,
    NO_SLOT,
    NO_TRAIN,
    STANDING,
    WHOLLY_FIXED,
    Memory,
    log_event,
)
from toolkit.engines.cls.state import ITERATION, H, State
from toolkit.engines.compiled import int64, routine, step
from toolkit.engines.problem import Problem


@step
def note_trial(problem: Problem, state: State, memory: Memory, variable: int, flip: Flip, h: int) -> None:
    """Before the move. A variable that cannot flip has no h at its other value."""
    if flip[0] != NOTHING:
        record_trial(memory.histories[variable], value_of(problem, state, variable), state.tally[H], h)


@step
def is_ready(memory: Memory, variable: int, h: int) -> bool:
    """Whether to fix it now. Never in a feasible plan, which a forced flip could spoil."""
    return memory.histories[variable]["records"] >= RECORDS_NEEDED and not memory.locks[variable] and h > 0


@routine
def fix(problem: Problem, state: State, memory: Memory, variable: int, aim_at_trains: bool) -> None:
    """A prediction that has to be refused starts the history afresh."""
    history, iteration = memory.histories[variable], state.tally[ITERATION]
    predicted = predict(history)
    lasts = int64(LONGEST_FIXING * predicted.probability + 0.5)
    outcome = _impose(problem, state, memory, variable, predicted.value, aim_at_trains)
    row = log_event(memory, iteration, outcome, variable)
    row["value"], row["by_vote"], row["probability"], row["h0"], row["h1"] = predicted
    row["records"], row["lasts"] = history["records"], lasts
    row["wins"] = history["wins1"] if predicted.value else history["wins0"]
    if outcome == FIXED:
        fixing = memory.standing[memory.counts[STANDING]]
        fixing["variable"], fixing["until"] = variable, iteration + lasts
        memory.counts[STANDING] += 1
        memory.counts[MADE] += 1
        _add_locks(problem, state, memory, variable, int64(1))
    else:
        forget(history)


@step
def _impose(problem: Problem, state: State, memory: Memory, variable: int, value: bool, aim: bool) -> int:
    """Gives the variable its value, with all that follows. If that cannot be, it says why and moves nothing."""
    is_x = variable < len(state.x)
    slot = variable if is_x else problem.option_slot[variable - len(state.x)]
    if is_x and not value:
        return _vacate(problem, state, memory, slot, aim)
    if value and not state.x[slot] and not _force(problem, state, memory, slot, aim):
        return NO_TRAIN
    if value_of(problem, state, variable) != value and not _force(problem, state, memory, variable, aim):
        return LAST_SLOT
    return FIXED


@step
def _vacate(problem: Problem, state: State, memory: Memory, slot: int, aim_at_trains: bool) -> int:
    """Sends the slot's train and its bookings elsewhere."""
    first = problem.candidate_start[slot]
    for option in state.riders.items[first : first + state.aboard[slot]]:
        if _is_last_slot(problem, state, memory, option):
            return LAST_SLOT
    if state.x[slot] and not _force(problem, state, memory, slot, aim_at_trains):
        return NO_SLOT
    for _ in range(state.aboard[slot]):
        _force(problem, state, memory, len(state.x) + state.riders.items[first], aim_at_trains)
    return FIXED


@step
def _is_last_slot(problem: Problem, state: State, memory: Memory, option: int) -> bool:
    booking = problem.option_booking[option]
    for other in range(problem.option_start[booking], problem.option_start[booking + 1]):
        if other != option and not memory.locks[len(state.x) + other]:
            return False
    return True


@routine
def _force(problem: Problem, state: State, memory: Memory, variable: int, aim_at_trains: bool) -> bool:
    """Flips the variable, whatever that does to h. False if it has no partner that is free to flip."""
    flip = flip_of(problem, state, memory.locks, variable, aim_at_trains)
    if flip[0] == NOTHING:
        return False
    make(problem, state, flip)
    row = log_event(memory, state.tally[ITERATION], int64(FORCED), variable)
    row["kind"], row["source"], row["target"] = flip
    return True


@routine
def _add_locks(problem: Problem, state: State, memory: Memory, variable: int, sign: int) -> None:
    """Propagation. A `sign` of -1 takes the same locks off."""
    slots, is_on = len(state.x), value_of(problem, state, variable)
    memory.locks[variable] += sign
    if variable < slots and not is_on:  # x = 0 bars every y of the slot
        for at in range(problem.candidate_start[variable], problem.candidate_start[variable + 1]):
            memory.locks[slots + problem.candidates[at]] += sign
    elif variable >= slots and is_on:  # y = 1 holds x = 1, and the booking can be nowhere else
        memory.locks[problem.option_slot[variable - slots]] += sign
        booking = problem.option_booking[variable - slots]
        for option in range(problem.option_start[booking], problem.option_start[booking + 1]):
            memory.locks[slots + option] += sign


@routine
def _free(problem: Problem, state: State, memory: Memory, place: int, why: int) -> None:
    variable = memory.standing[place]["variable"]
    _add_locks(problem, state, memory, variable, int64(-1))
    forget(memory.histories[variable])
    log_event(memory, state.tally[ITERATION], why, variable)
    memory.counts[STANDING] -= 1
    for later in range(place, memory.counts[STANDING]):
        memory.standing[later] = memory.standing[later + 1]


@step
def free_expired(problem: Problem, state: State, memory: Memory) -> None:
    for place in range(memory.counts[STANDING] - 1, -1, -1):
        if memory.standing[place]["until"] <= state.tally[ITERATION]:
            _free(problem, state, memory, place, int64(EXPIRED))


@step
def free_if_wholly_fixed(problem: Problem, state: State, memory: Memory, constraint: int) -> None:
    """Frees the oldest of the fixings that lock a violated constraint, until it has a variable to flip."""
    while _locks_if_wholly_fixed(problem, state, memory, constraint) > 0:
        _free(problem, state, memory, _oldest_on(problem, state, memory, constraint), int64(WHOLLY_FIXED))


@step
def _oldest_on(problem: Problem, state: State, memory: Memory, constraint: int) -> int:
    """The place of the first standing fixing without which a wholly fixed constraint has fewer locks."""
    locks, place = _locks_if_wholly_fixed(problem, state, memory, constraint), int64(0)
    while True:
        variable = memory.standing[place]["variable"]
        _add_locks(problem, state, memory, variable, int64(-1))
        without = _locks_if_wholly_fixed(problem, state, memory, constraint)
        _add_locks(problem, state, memory, variable, int64(1))
        if without < locks:
            return place
        place += 1


@routine
def _locks_if_wholly_fixed(problem: Problem, state: State, memory: Memory, constraint: int) -> int:
    """The locks on a violated constraint's variables, or 0 if the search may flip one of them."""
    locks = 0
    for place in range(places_in(problem, state, constraint)):
        variable = variable_at(problem, state, constraint, place)
        if variable >= 0 and not _is_constant(problem, variable):
            if not memory.locks[variable]:
                return 0
            locks += memory.locks[variable]
    return locks


@step
def _is_constant(problem: Problem, variable: int) -> bool:
    """The x of a committed train, or the y of a booking that has one slot."""
    if variable < len(problem.committed):
        return problem.committed[variable]
    booking = problem.option_booking[variable - len(problem.committed)]
    return problem.option_start[booking + 1] - problem.option_start[booking] == 1
