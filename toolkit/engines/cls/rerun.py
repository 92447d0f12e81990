"""The details of a round, got by running it again when they are asked for.

The search is deterministic, so a few numbers for each round are enough to repeat it. However long it ran, and
however large the week, no round's details cost another round its own.
"""

from copy import deepcopy
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from toolkit.engines.cls.memory import EVENT, blank_memory
from toolkit.engines.cls.refinement import refine_in_calls
from toolkit.engines.cls.search import ITERATION_COLUMNS, Rules, remove_train, search_in_calls
from toolkit.engines.cls.state import State, assignment_in
from toolkit.engines.control import Control
from toolkit.engines.problem import Flags, Ints, Problem

REMEMBERED_BYTES = 128 * 2**20
NO_LOG = np.zeros(0, EVENT), np.zeros((0, 2), np.int64)


class Script(NamedTuple):
    """What a round did that its starting point does not settle, since the clock may have stopped it."""

    removed_slot: int | None
    iterations: int
    refined: int  # bookings that had their turn
    events: int | None  # the rows that its log of fixings needs, or None without prediction


class Details(NamedTuple):
    start_x: Flags
    start_assignment: Ints
    iteration_rows: Ints
    swap_rows: Ints
    end_x: Flags
    end_loads: Ints
    events: np.ndarray
    tried: Ints


@dataclass
class Rerun:
    problem: Problem
    rules: Rules
    start: State  # of the first round
    row_limit: int  # for the iterations of each round
    scripts: list[Script] = field(default_factory=list)
    _remembered: dict[int, Details] = field(default_factory=dict)
    _paused: tuple[int, State] | None = None  # after how many rounds, and where

    def details(self, index: int) -> Details:
        if known := self._remembered.get(index):
            return known
        done, state = self._paused if self._paused and self._paused[0] <= index else (0, self.start)
        state = deepcopy(state)  # so that an interrupt spoils nothing
        for passed in range(done, index + 1):
            details = self._run(state, self.scripts[passed])
            self._remember(passed, details)
        self._paused = index + 1, state
        return details

    def _run(self, state: State, script: Script) -> Details:
        problem, unhurried = self.problem, Control()
        if script.removed_slot is not None:
            remove_train(problem, state, script.removed_slot)
        start = state.x.copy(), assignment_in(problem, state)
        rows = np.empty((min(script.iterations, self.row_limit), len(ITERATION_COLUMNS)), np.int64)
        memory = None if script.events is None else blank_memory(problem, len(rows), script.events)
        search_in_calls(problem, state, self.rules, memory, unhurried, script.iterations, rows)
        swaps, _ = refine_in_calls(problem, state, unhurried, script.refined)
        log = NO_LOG if memory is None else (memory.log[:-1], memory.tried)
        return Details(*start, rows, swaps, state.x.copy(), state.load.copy(), *log)

    def _remember(self, index: int, details: Details) -> None:
        """Keeps the latest rounds that fit. On an ordinary week that is all of them."""
        for array in details:
            array.flags.writeable = False
        kept, room = {index: details}, REMEMBERED_BYTES - _bytes(details)
        for earlier, known in self._remembered.items():
            if (room := room - _bytes(known)) < 0:
                break
            kept[earlier] = known
        self._remembered = kept


def _bytes(details: Details) -> int:
    return sum(array.nbytes for array in details)
