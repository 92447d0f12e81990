"""Step 3 of the thesis, the two-flip search, with step 6, S*, in how the flips are compared."""

from typing import NamedTuple

from toolkit.engines.cls.fixing import fix, free_expired, free_if_wholly_fixed, is_ready, note_trial
from toolkit.engines.cls.flips import (
    Flip,
    Locks,
    flip_from_anywhere,
    flip_from_constraint,
    make,
    other_option,
    undo,
)
from toolkit.engines.cls.memory import Memory, log_variables
from toolkit.engines.cls.state import BEST_H, ITERATION, SOFT, STALL, VIOLATED, H, State, set_y, toggle_x
from toolkit.engines.compiled import below, int64, kernel, step, uniform
from toolkit.engines.control import Control, Pacer
from toolkit.engines.problem import Ints, Problem

_FLIPS = ("kind1", "source1", "target1", "h1", "kind2", "source2", "target2", "h2")
ITERATION_COLUMNS = ("constraint", *_FLIPS, "winner", "h", "best_h", "stall")
ITERATIONS_IN_FIRST_CALL = 1000


class Rules(NamedTuple):
    stall_limit: int
    same_constraint: float
    soft_weight: float  # per cent of soft cost
    accept_worse: bool
    aim_at_trains: bool


class Trial(NamedTuple):
    variable: int
    flip: Flip
    h: int  # that the flip would give
    score: float  # by which it is compared: h plus S*


@kernel
def search(problem: Problem, state: State, rules: Rules, iterations: int, record: Ints) -> bool:
    """Runs up to `iterations`, recording as many as `record` has rows. True if the subproblem has ended."""
    for row in range(iterations):
        if _has_ended(state, rules):
            return True
        constraint = _begin_iteration(state)
        first, second = _two_trials(problem, state, None, rules, constraint)
        winner = _move(problem, state, rules, first, second)
        _count_stall(state)
        if row < len(record):
            _write(record[row], constraint, first, second, winner, state.tally)
    return False


@kernel
def search_with_prediction(
    problem: Problem, state: State, rules: Rules, memory: Memory, iterations: int, record: Ints
) -> bool:
    """The same among the variables that are not fixed. It learns from each trial, and fixes after the move."""
    for row in range(iterations):
        if _has_ended(state, rules):
            return True
        constraint = _begin_iteration(state)
        free_if_wholly_fixed(problem, state, memory, constraint)
        first, second = _two_trials(problem, state, memory.locks, rules, constraint)
        log_variables(memory, state.tally[ITERATION], first.variable, second.variable)
        for trial in (first, second):
            note_trial(problem, state, memory, trial.variable, trial.flip, trial.h)
        winner = _move(problem, state, rules, first, second)
        free_expired(problem, state, memory)
        for trial in (first, second):
            if is_ready(memory, trial.variable, state.tally[H]):
                fix(problem, state, memory, trial.variable, rules.aim_at_trains)
        _count_stall(state)
        if row < len(record):
            _write(record[row], constraint, first, second, winner, state.tally)
    return False


@step
def _has_ended(state: State, rules: Rules) -> bool:
    return state.tally[H] == 0 or state.tally[STALL] >= rules.stall_limit


@step
def _begin_iteration(state: State) -> int:
    """1. A violated constraint, at random."""
    state.tally[ITERATION] += 1
    return state.violated.items[below(state.rng, state.tally[VIOLATED])]


@step
def _two_trials(
    problem: Problem, state: State, locks: Locks, rules: Rules, constraint: int
) -> tuple[Trial, Trial]:
    """2. One of its variables, and a second from it or from the whole space."""
    first = flip_from_constraint(problem, state, locks, constraint, rules.aim_at_trains)
    if uniform(state.rng) < rules.same_constraint:
        second = flip_from_constraint(problem, state, locks, constraint, rules.aim_at_trains)
    else:
        second = flip_from_anywhere(problem, state, locks, rules.aim_at_trains)
    return _trial(problem, state, rules, first), _trial(problem, state, rules, second)


@step
def _trial(problem: Problem, state: State, rules: Rules, chosen: tuple[int, Flip]) -> Trial:
    """3. Try each by itself."""
    variable, flip = chosen
    soft = state.tally[SOFT]
    make(problem, state, flip)
    h, soft_change = state.tally[H], state.tally[SOFT] - soft
    undo(problem, state, flip)
    return Trial(variable, flip, h, h + rules.soft_weight * soft_change)


@step
def _move(problem: Problem, state: State, rules: Rules, first: Trial, second: Trial) -> int:
    """4. Move to the better, even when it is worse than where we are. It says which, or 0 for neither."""
    winner, better = (int64(1), first) if first.score < second.score else (int64(2), second)
    if not rules.accept_worse and better.h > state.tally[H]:
        return 0
    make(problem, state, better.flip)
    return winner


@step
def _count_stall(state: State) -> None:
    """5. A new lowest h resets the stall counter."""
    tally = state.tally
    tally[STALL] = 0 if tally[H] < tally[BEST_H] else tally[STALL] + 1
    tally[BEST_H] = min(tally[BEST_H], tally[H])


@step
def _write(row: Ints, constraint: int, first: Trial, second: Trial, winner: int, tally: Ints) -> None:
    row[0], row[4], row[8], row[9] = constraint, first.h, second.h, winner
    row[1], row[2], row[3] = first.flip
    row[5], row[6], row[7] = second.flip
    row[10], row[11], row[12] = tally[H], tally[BEST_H], tally[STALL]


def search_in_calls(
    problem: Problem,
    state: State,
    rules: Rules,
    memory: Memory | None,
    control: Control,
    iterations: int,
    record: Ints,
) -> bool:
    """Searches a new subproblem for up to `iterations`. True if it ended, solved or stalled, in time."""

    def run(call: range) -> bool:
        if memory is None:
            return search(problem, state, rules, len(call), record[call.start :])
        return search_with_prediction(problem, state, rules, memory, len(call), record[call.start :])

    tally = state.tally
    tally[STALL], tally[BEST_H], tally[ITERATION] = 0, tally[H], 0
    return tally[H] == 0 or any(map(run, Pacer(control, ITERATIONS_IN_FIRST_CALL).calls(iterations)))


@kernel
def start_at_random(problem: Problem, state: State, trains: int, aim_at_trains: bool) -> None:
    """Adds `trains` trains in random slots, and puts each booking in a random slot of its own."""
    for placed in range(trains):
        toggle_x(problem, state, state.free_slots.items[placed + below(state.rng, state.free_count - placed)])
    for booking in state.active:
        set_y(problem, state, other_option(problem, state, None, booking, aim_at_trains))


@kernel
def remove_train(problem: Problem, state: State, slot: int) -> None:
    toggle_x(problem, state, slot)
