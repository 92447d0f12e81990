"""One recorded round, wound to any step: first its start, then its iterations, then its swaps."""

from functools import cached_property

import numpy as np
import pandas as pd

from toolkit.engines.cls.flips import BOOKING, TRAIN
from toolkit.engines.problem import Flags, Ints
from toolkit.solving.result import Result
from toolkit.teaching.fixing import RoundFixings
from toolkit.teaching.recordings import trace_of


class Reel:
    def __init__(self, result: Result, number: int) -> None:
        trace = trace_of(result)
        self.number, self.round, self._problem = number, trace.rounds[number - 1], trace.problem
        start_x, start_assignment = self.round.start_x, self.round.start_assignment
        assert start_x is not None and start_assignment is not None, "the search was recorded"
        self._start_x, self._start_assignment = start_x, start_assignment
        self.rows, self.fixings = self.round.recorded_iterations(), RoundFixings(result, number)
        # The swaps of a round that is cut short start from a plan that its recording never reaches.
        self.swaps = self.round.swap_rows[:0] if self.round.is_cut else self.round.swap_rows
        self.h = np.concatenate([[self.round.first_h], self.rows["h"]])  # by iteration, as are the next two
        self.best_h = np.minimum.accumulate(self.h)
        moved_to = np.choose(self.rows["winner"], [self.h[:-1], self.rows["h1"], self.rows["h2"]])
        self.worse = np.concatenate([[False], moved_to > self.h[:-1]])  # by the move, not by a forced flip

    def __len__(self) -> int:
        return len(self.h) + len(self.swaps)

    def iteration_at(self, step: int) -> int:
        return min(step, len(self.rows))

    def plan(self, step: int) -> tuple[Flags, Ints]:
        """The trains, and each booking's slot."""
        problem, iteration = self._problem, self.iteration_at(step)
        kind, source, target = self.round.moves(iteration).T
        ends = np.concatenate([source[kind == TRAIN], target[kind == TRAIN]])
        is_toggled = np.bincount(ends, minlength=len(self._start_x)) % 2 == 1
        assignment, latest_first = self._start_assignment.copy(), target[kind == BOOKING][::-1]
        moved, at = np.unique(problem.option_booking[latest_first], return_index=True)
        assignment[moved] = problem.option_slot[latest_first[at]]
        for booking, other, here, there, _ in self.swaps[: step - iteration]:
            assignment[booking], assignment[other] = there, here
        return self._start_x ^ is_toggled, assignment

    @cached_property
    def ceiling(self) -> int:
        """No load of the round is higher, nor is any capacity. A swap keeps within the capacities."""
        problem, moves = self._problem, self.round.moves(len(self.rows))
        options = moves[moves[:, 0] == BOOKING, 1:]  # left, then taken
        slots = problem.option_slot[options].ravel()
        changes = (problem.teu[problem.option_booking[options]] * [-1, 1]).ravel()
        start = problem.loads(self._start_assignment)
        later = start[slots] + pd.Series(changes).groupby(slots).cumsum().to_numpy()
        return int(np.concatenate([start, later, problem.capacity]).max())
