"""What the predictive choice model holds during one round: histories, standing fixings, and a log of events."""

from typing import Any, NamedTuple

import numpy as np

from toolkit.engines.cls.choice import HISTORY
from toolkit.engines.compiled import step
from toolkit.engines.problem import Ints, Problem

FIXED, LAST_SLOT, NO_TRAIN, NO_SLOT = range(4)  # what came of a prediction: all but the first are refusals
FORCED, EXPIRED, WHOLLY_FIXED = range(4, 7)  # a flip that a fixing needed, and why a variable was freed
STANDING, MADE, LOGGED = range(3)  # places in `Memory.counts`: fixings now, fixings so far, and events

FIXING = np.dtype([("variable", np.int64), ("until", np.int64)])
EVENT = np.dtype(
    [(name, np.int64) for name in ("iteration", "event", "variable")]
    # of a prediction
    + [(name, np.int64) for name in ("value", "by_vote", "records", "wins", "lasts")]
    + [(name, np.float64) for name in ("probability", "h0", "h1")]
    # of a forced flip
    + [(name, np.int64) for name in ("kind", "source", "target")]
)


class Memory(NamedTuple):
    histories: np.ndarray  # by variable
    locks: Ints  # by variable: the standing fixings that fix it, or from which its value follows
    standing: np.ndarray  # fixings, the oldest first
    logged_iterations: int
    log: np.ndarray  # its last row takes the events for which there is no room
    tried: Ints  # each iteration's two variables, as far as it has rows
    counts: Ints


def blank_memory(problem: Problem, logged_iterations: int, events: int | None = None) -> Memory:
    """Without room for `events` it only counts them, so that a second run can be given the room."""
    variables = len(problem.slot_cost) + len(problem.option_slot)
    return Memory(
        histories=np.zeros(variables, HISTORY),
        locks=np.zeros(variables, np.int64),
        standing=np.zeros(variables, FIXING),
        logged_iterations=logged_iterations,
        log=np.zeros((events or 0) + 1, EVENT),
        tried=np.zeros((0 if events is None else logged_iterations, 2), np.int64),
        counts=np.zeros(3, np.int64),
    )


@step
def log_event(memory: Memory, iteration: int, event: int, variable: int) -> Any:
    """The event's row, for the caller to fill in."""
    row = memory.log[min(memory.counts[LOGGED], len(memory.log) - 1)]
    row["iteration"], row["event"], row["variable"] = iteration, event, variable
    memory.counts[LOGGED] += iteration <= memory.logged_iterations
    return row


@step
def log_variables(memory: Memory, iteration: int, first: int, second: int) -> None:
    if iteration <= len(memory.tried):
        memory.tried[iteration - 1, 0], memory.tried[iteration - 1, 1] = first, second
