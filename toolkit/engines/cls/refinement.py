"""Step 4 of the thesis, refined improvement: swaps that lower dissatisfaction, with the timetable fixed."""

import numpy as np

from toolkit.engines.cls.state import State, set_y, slot_violation
from toolkit.engines.compiled import kernel, step
from toolkit.engines.control import Control, Pacer
from toolkit.engines.problem import Ints, Problem

SWAP_COLUMNS = ("booking", "other", "from_slot", "to_slot", "gain")
REFINED_IN_FIRST_CALL = 100


@step
def _option_in(problem: Problem, booking: int, slot: int) -> int:
    """By bisection, since a booking's options are in order of slot. It is -1 if there is none."""
    low, high = problem.option_start[booking], problem.option_start[booking + 1] - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if problem.option_slot[middle] < slot else (low, middle)
    return low if problem.option_slot[low] == slot else -1


@step
def _swap_into(problem: Problem, state: State, booking: int, wanted: int, row: Ints) -> bool:
    """Swaps the booking with the first one aboard that keeps the plan feasible and lowers s2."""
    held = state.y[booking]
    here, there = problem.option_slot[held], problem.option_slot[wanted]
    for at in range(problem.candidate_start[there], problem.candidate_start[there + 1]):
        others_held = problem.candidates[at]
        other = problem.option_booking[others_held]
        others_new = _option_in(problem, other, here) if state.y[other] == others_held else -1
        if others_new < 0:
            continue
        shift, cost = problem.teu[other] - problem.teu[booking], problem.option_cost
        gain = cost[held] + cost[others_held] - cost[wanted] - cost[others_new]
        broken = slot_violation(problem, here, state.x[here], state.load[here] + shift)
        broken += slot_violation(problem, there, state.x[there], state.load[there] - shift)
        if gain > 0 and not broken:
            set_y(problem, state, wanted)
            set_y(problem, state, others_new)
            row[0], row[1], row[2], row[3], row[4] = booking, other, here, there, gain
            return True
    return False


@kernel
def refine(problem: Problem, state: State, record: Ints) -> int:
    """One pass, with at most one swap for each booking."""
    swaps = 0
    for booking in state.active:
        for at in range(problem.option_start[booking], problem.option_start[booking + 1]):
            wanted = state.by_cost[at]
            is_other_train = wanted != state.y[booking] and state.x[problem.option_slot[wanted]]
            if is_other_train and _swap_into(problem, state, booking, wanted, record[swaps]):
                swaps += 1
                break
    return swaps


def refine_in_calls(problem: Problem, state: State, control: Control, bookings: int) -> tuple[Ints, int]:
    """The swaps of a pass over the first `bookings`, and how many of those had their turn in time."""
    swaps, made, refined = np.empty((bookings + 1, len(SWAP_COLUMNS)), np.int64), 0, 0
    for turns in Pacer(control, REFINED_IN_FIRST_CALL).calls(bookings):
        some = state._replace(active=state.active[turns.start : turns.stop])
        made, refined = made + refine(problem, some, swaps[made:]), turns.stop
    return swaps[:made].copy(), refined
