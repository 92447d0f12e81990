"""Work that can be paused: a generator that yields what it has done since it last yielded."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import TypeVar

from toolkit.engines.control import Control

T = TypeVar("T")
Task = Generator[int, None, T]  # its unit of work is about a microsecond, but is counted and never timed
FEWEST_ROUNDS = 4  # in which a schedule is still of use
OVERRUN = 1.25  # of its share of the work, that a round may reach


@dataclass
class Pace:
    """A schedule of rounds that is gone through in fewer, longer steps where the work would not last."""

    rounds: int
    work: float
    control: Control
    rounds_done: int = 0
    spent: int = 0
    is_abandoned: bool = False

    def __iter__(self) -> Iterator[float]:
        """Before each round, how far the schedule has come, from 0 to 1."""
        while self.rounds_done < self.rounds and self.spent < self.work:
            if self.is_abandoned or self.control.over():
                return
            yield max(self.rounds_done / self.rounds, self.spent / self.work)

    def run(self, task: Task[None]) -> None:
        """One round. The schedule is abandoned in the midst of it if the fewest rounds would not fit."""
        most = OVERRUN * self.work * min(1.0, (self.rounds_done + 1) / FEWEST_ROUNDS)
        for spent in task:
            self.spent += spent
            if self.spent > most or self.control.over():
                self.is_abandoned = True
                return
        self.rounds_done += 1
