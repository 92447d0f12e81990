"""Step 3 of the thesis, the two-flip search, with step 6, S*, in how the flips are compared."""

from typing import NamedTuple

from toolkit.engines.cls.flips import Flip, flip_from_anywhere, flip_from_constraint, make, other_option, undo
from toolkit.engines.cls.state import BEST_H, ITERATION, SOFT, STALL, VIOLATED, H, State, set_y, toggle_x
from toolkit.engines.compiled import below, kernel, step, uniform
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


@step
def _trial(problem: Problem, state: State, flip: Flip, rules: Rules) -> tuple[int, float]:
    """The h that a flip would give, and the score by which it is compared: h plus S*."""
    soft = state.tally[SOFT]
    make(problem, state, flip)
    h, soft_change = state.tally[H], state.tally[SOFT] - soft
    undo(problem, state, flip)
    return h, h + rules.soft_weight * soft_change


@kernel
def search(problem: Problem, state: State, rules: Rules, iterations: int, record: Ints) -> bool:
    """Runs up to `iterations`, recording as many as `record` has rows. True if the subproblem has ended."""
    tally = state.tally
    for row in range(iterations):
        if tally[H] == 0 or tally[STALL] >= rules.stall_limit:
            return True
        # 1. A violated constraint, at random.
        constraint = state.violated.items[below(state.rng, tally[VIOLATED])]
        # 2. One of its variables, and a second from it or from the whole space.
        first = flip_from_constraint(problem, state, constraint, rules.aim_at_trains)
        if uniform(state.rng) < rules.same_constraint:
            second = flip_from_constraint(problem, state, constraint, rules.aim_at_trains)
        else:
            second = flip_from_anywhere(problem, state, rules.aim_at_trains)
        # 3. Try each by itself.
        h1, score1 = _trial(problem, state, first, rules)
        h2, score2 = _trial(problem, state, second, rules)
        # 4. Move to the better, even when it is worse than where we are.
        winner = 1 if score1 < score2 else 2
        if rules.accept_worse or (h1 if winner == 1 else h2) <= tally[H]:
            make(problem, state, first if winner == 1 else second)
        else:
            winner = 0
        # 5. A new lowest h resets the stall counter.
        tally[STALL] = 0 if tally[H] < tally[BEST_H] else tally[STALL] + 1
        tally[BEST_H] = min(tally[BEST_H], tally[H])
        tally[ITERATION] += 1
        if row < len(record):
            _write(record[row], constraint, first, h1, second, h2, winner, tally)
    return False


@step
def _write(
    row: Ints, constraint: int, first: Flip, h1: int, second: Flip, h2: int, winner: int, tally: Ints
) -> None:
    row[0], row[4], row[8], row[9] = constraint, h1, h2, winner
    row[1], row[2], row[3] = first
    row[5], row[6], row[7] = second
    row[10], row[11], row[12] = tally[H], tally[BEST_H], tally[STALL]


def search_in_calls(
    problem: Problem, state: State, rules: Rules, control: Control, iterations: int, record: Ints
) -> bool:
    """Searches a new subproblem for up to `iterations`. True if it ended, solved or stalled, in time."""
    tally = state.tally
    tally[STALL], tally[BEST_H], tally[ITERATION] = 0, tally[H], 0
    calls = Pacer(control, ITERATIONS_IN_FIRST_CALL).calls(iterations)
    return tally[H] == 0 or any(
        search(problem, state, rules, len(call), record[call.start :]) for call in calls
    )


@kernel
def start_at_random(problem: Problem, state: State, trains: int, aim_at_trains: bool) -> None:
    """Adds `trains` trains in random slots, and puts each booking in a random slot of its own."""
    for placed in range(trains):
        toggle_x(problem, state, state.free_slots.items[placed + below(state.rng, state.free_count - placed)])
    for booking in state.active:
        set_y(problem, state, other_option(problem, state, booking, aim_at_trains))


@kernel
def remove_train(problem: Problem, state: State, slot: int) -> None:
    toggle_x(problem, state, slot)
