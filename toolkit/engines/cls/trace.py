"""A recording of the search that solves: its rounds, its iterations and its refinement swaps."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from toolkit.engines.cls import refinement, search
from toolkit.engines.problem import Flags, Ints, Problem

ITERATION_COLUMNS = search.RECORDED.split()
SWAP_COLUMNS = refinement.RECORDED.split()
PICTURE_BYTES_PER_ROW = 100  # a round's starting point counts against the limit as this many bytes to a row


class SoftCosts(NamedTuple):
    trains: int  # s1
    unrefined: int  # s2 in cents, before and after refinement
    dissatisfaction: int
    train_cost: int  # s3 and the trains' fixed cost


@dataclass
class Round:
    """One subproblem."""

    trains: int  # allowed, counting any that end up empty
    removed_slot: int | None
    outcome: Literal["solved", "stalled", "stopped"] = "stopped"
    iterations: int = 0
    first_h: int = 0
    best_h: int = 0
    soft: SoftCosts | None = None  # if it was solved
    swaps: int = 0
    # The rest is kept only while the trace has room.
    start_x: Flags | None = None
    start_assignment: Ints | None = None
    end_loads: Ints | None = None
    iteration_rows: list[Ints] = field(default_factory=list)
    swap_rows: Ints = field(default_factory=lambda: np.zeros((0, len(SWAP_COLUMNS)), np.int64))

    def recorded_iterations(self) -> np.ndarray:
        """One record for each, with fields named as in ITERATION_COLUMNS."""
        rows = np.concatenate([np.zeros((0, len(ITERATION_COLUMNS)), np.int64), *self.iteration_rows])
        return rows.view([(name, np.int64) for name in ITERATION_COLUMNS]).ravel()


@dataclass
class Trace:
    problem: Problem
    room: int  # rows that may still be recorded
    rounds: list[Round] = field(default_factory=list)

    def begin_round(self, trains: int, removed_slot: int | None, x: Flags, assignment: Ints) -> Round:
        self.rounds.append(current := Round(trains, removed_slot))
        if self.room > 0:
            current.start_x, current.start_assignment = x.copy(), assignment
            self.room -= (9 * x.nbytes + assignment.nbytes) // PICTURE_BYTES_PER_ROW
        return current

    def blank_rows(self, wanted: int) -> Ints:
        return np.empty((max(0, min(wanted, self.room)), len(ITERATION_COLUMNS)), np.int64)

    def keep(self, rows: Ints) -> Ints:
        """As many of the rows as there is room for."""
        kept = rows[: max(0, self.room)].copy()
        self.room -= len(kept)
        return kept
