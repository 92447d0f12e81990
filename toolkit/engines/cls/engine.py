"""The outer loop of CLS. Step 1, preprocessing, has already made the `Problem`."""

import sys
from copy import deepcopy

import numpy as np

from toolkit.engines.cls.memory import LOGGED, MADE, Memory, blank_memory
from toolkit.engines.cls.refinement import refine, refine_in_calls
from toolkit.engines.cls.rerun import Rerun
from toolkit.engines.cls.search import (
    ITERATION_COLUMNS,
    Rules,
    remove_train,
    search,
    search_in_calls,
    search_with_prediction,
    start_at_random,
)
from toolkit.engines.cls.state import BEST_H, ITERATION, H, State, assignment_in, empty_state
from toolkit.engines.cls.trace import Round, SoftCosts, Trace
from toolkit.engines.compiled import new_rng
from toolkit.engines.control import Control, Outcome
from toolkit.engines.limits import free_slots, taken_in_turn
from toolkit.engines.problem import Problem
from toolkit.engines.settings import Settings

KERNELS = (start_at_random, search, refine, remove_train)
PREDICTION_KERNELS = (search_with_prediction,)
NO_RECORD = np.empty((0, len(ITERATION_COLUMNS)), np.int64)


def solve_cls(problem: Problem, settings: Settings, control: Control) -> Outcome:
    state = empty_state(problem, new_rng(settings.seed))
    rules, choices = search_rules(problem, settings), np.random.default_rng(settings.seed)
    best, removed = None, None

    # 2. Each subproblem fixes the number of trains, but not their slots.
    trains, fewest = first_number_of_trains(problem), _fewest_trains(problem)
    start_at_random(problem, state, trains - int(problem.committed.sum()), settings.aim_at_trains)
    rerun = Rerun(problem, rules, deepcopy(state), settings.trace_limit) if settings.trace_limit else None
    trace = Trace(problem, rerun)
    while True:
        current, refined = Round(trains, removed), 0
        # 3. The two-flip search, with 6, S*.
        # A memory lasts one round, so removing a train clears every history and fixing.
        memory = blank_memory(problem, settings.trace_limit) if settings.prediction else None
        _search_subproblem(problem, state, rules, memory, control, current)
        if current.outcome == "solved":
            unrefined = _dissatisfaction(problem, state)
            # 4. Refined improvement.
            if settings.refine:
                swaps, refined = refine_in_calls(problem, state, control, len(state.active))
                current.swaps = len(swaps)
            found = assignment_in(problem, state)
            current.soft = _soft_costs(problem, state, unrefined)
            best = found if best is None else min(best, found, key=problem.score)
        trace.add(current, refined, None if memory is None else int(memory.counts[LOGGED]))
        control.report(None if best is None else problem.score(best), None)
        # 5. Train removal.
        removed = _train_to_remove(problem, state, settings.removal, choices)
        if removed is None or trains <= fewest or control.over():
            return Outcome(best, trace=trace)
        remove_train(problem, state, removed)
        trains -= 1


def search_rules(problem: Problem, settings: Settings) -> Rules:
    # S* is normalised so that, at weight 1, an average option's dissatisfaction counts as 1 TEU of violation.
    typical = max(1.0, float(problem.option_cost.mean())) if len(problem.option_cost) else 1.0
    return Rules(
        settings.stall_limit,
        settings.same_constraint,
        settings.soft_weight / typical,
        settings.accept_worse,
        settings.aim_at_trains,
    )


def first_number_of_trains(problem: Problem) -> int:
    """floor(total TEU / P1), at most the slots left and what the limits allow."""
    free = free_slots(problem)
    least_load = max(1, int(problem.min_load[free].min())) if len(free) else 1
    loadable = int(problem.teu[problem.placeable].sum()) // least_load
    return int(problem.committed.sum()) + min(len(taken_in_turn(problem, free)), loadable)


def _fewest_trains(problem: Problem) -> int:
    return -(-int(problem.teu[problem.placeable].sum()) // max(1, int(problem.capacity.max())))


def _search_subproblem(
    problem: Problem, state: State, rules: Rules, memory: Memory | None, control: Control, current: Round
) -> None:
    tally = state.tally
    current.first_h = int(tally[H])
    ended = search_in_calls(problem, state, rules, memory, control, sys.maxsize, NO_RECORD)
    current.outcome = "solved" if tally[H] == 0 else "stalled" if ended else "stopped"
    current.iterations, current.best_h = int(tally[ITERATION]), int(tally[BEST_H])
    current.fixings = 0 if memory is None else int(memory.counts[MADE])


def _dissatisfaction(problem: Problem, state: State) -> int:
    return int(problem.option_cost[state.y[state.active]].sum())


def _soft_costs(problem: Problem, state: State, unrefined: int) -> SoftCosts:
    running = (state.load > 0) | problem.committed
    return SoftCosts(
        int(running.sum()), unrefined, _dissatisfaction(problem, state), int(problem.slot_cost[running].sum())
    )


def _train_to_remove(problem: Problem, state: State, rule: str, choices: np.random.Generator) -> int | None:
    """Committed trains stay, and so do those with a booking that has no other slot, such as a pinned one."""
    removable = state.x & ~problem.committed
    removable[problem.option_slot[state.y[np.diff(problem.option_start) == 1]]] = False
    slots = np.flatnonzero(removable)
    if not len(slots):
        return None
    return int(choices.choice(slots) if rule == "random" else slots[state.load[slots].argmin()])
