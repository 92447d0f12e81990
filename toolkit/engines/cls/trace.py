"""A recording of the search that solves: its rounds, iterations, refinement swaps and fixings."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from toolkit.engines.cls.flips import NOTHING
from toolkit.engines.cls.memory import FORCED
from toolkit.engines.cls.refinement import SWAP_COLUMNS
from toolkit.engines.cls.rerun import NO_LOG, Details, Rerun, Script
from toolkit.engines.cls.search import ITERATION_COLUMNS
from toolkit.engines.problem import Flags, Ints, Problem

FLIP = ("kind", "source", "target")


class SoftCosts(NamedTuple):
    trains: int  # s1
    unrefined: int  # s2 in cents, before and after refinement
    dissatisfaction: int
    train_cost: int  # s3 and the trains' fixed cost


@dataclass
class Round:
    """One subproblem. If the search was not recorded, its start and end are None and it has no rows."""

    trains: int  # allowed, counting any that end up empty
    removed_slot: int | None
    outcome: Literal["solved", "stalled", "stopped"] = "stopped"
    iterations: int = 0
    first_h: int = 0
    best_h: int = 0
    soft: SoftCosts | None = None  # if it was solved
    swaps: int = 0
    fixings: int = 0
    details: Callable[[], Details] | None = field(default=None, repr=False, compare=False)

    @property
    def start_x(self) -> Flags | None:
        return self.details().start_x if self.details else None

    @property
    def start_assignment(self) -> Ints | None:
        return self.details().start_assignment if self.details else None

    @property
    def end_x(self) -> Flags | None:
        """The slots that had a train at the end, even an empty one."""
        return self.details().end_x if self.details else None

    @property
    def end_loads(self) -> Ints | None:
        return self.details().end_loads if self.details else None

    @property
    def swap_rows(self) -> Ints:
        if self.details and self.swaps:
            return self.details().swap_rows
        return np.zeros((0, len(SWAP_COLUMNS)), np.int64)

    @property
    def is_cut(self) -> bool:
        """Whether it ran more iterations than `trace_limit`, so that only the first of them are given."""
        return len(self.recorded_iterations()) < self.iterations

    def recorded_iterations(self) -> np.ndarray:
        """One record for each, with fields named as in ITERATION_COLUMNS."""
        rows = self.details().iteration_rows if self.details else np.zeros(0, np.int64)
        return rows.ravel().view([(name, np.int64) for name in ITERATION_COLUMNS])

    def recorded_events(self) -> np.ndarray:
        """What prediction did in the recorded iterations, in order, with the fields of `memory.EVENT`."""
        return self.details().events if self.details else NO_LOG[0]

    def tried_variables(self) -> Ints:
        """The two variables of each recorded iteration. Only a search with prediction records them."""
        return self.details().tried if self.details else NO_LOG[1]

    def moves(self, iterations: int) -> Ints:
        """Every flip made in the first `iterations`, won or forced, in order, as (kind, source, target)."""
        rows, events = self.recorded_iterations()[:iterations], self.recorded_events()
        forced = events[(events["event"] == FORCED) & (events["iteration"] <= iterations)]
        won = {part: np.choose(rows["winner"], [NOTHING, rows[f"{part}1"], rows[f"{part}2"]]) for part in FLIP}
        flips = np.column_stack([np.insert(won[part], forced["iteration"], forced[part]) for part in FLIP])
        return flips[flips[:, 0] != NOTHING]


@dataclass
class Trace:
    problem: Problem
    rerun: Rerun | None  # None if only the rounds are recorded
    rounds: list[Round] = field(default_factory=list)

    def add(self, ended: Round, refined: int, events: int | None) -> None:
        if self.rerun:
            self.rerun.scripts.append(Script(ended.removed_slot, ended.iterations, refined, events))
            ended.details = partial(self.rerun.details, len(self.rounds))
        self.rounds.append(ended)
