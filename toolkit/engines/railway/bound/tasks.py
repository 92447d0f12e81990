"""Work that can be paused: a generator that yields what it has done since it last yielded."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import TypeVar

from toolkit.engines.control import Control

T = TypeVar("T")
Task = Generator[int, None, T]  # its unit of work is about a microsecond, but is counted and never timed
OVERRUN = 1.25  # of a schedule's work, that its last round may reach


@dataclass
class Pace:
    """A schedule of rounds that is gone through in fewer, longer steps where the work would not last."""

    rounds: int
    work: float
    control: Control
    rounds_done: int = 0
    spent: int = 0

    def __iter__(self) -> Iterator[float]:
        """Before each round, how far the schedule has come, from 0 to 1."""
        while self.rounds_done < self.rounds and self.spent < self.work and not self.control.over():
            yield max(self.rounds_done / self.rounds, self.spent / self.work)
            self.rounds_done += 1

    def run(self, task: Task[None]) -> None:
        """On a huge week even one round may take too long, and is then left unfinished."""
        for spent in task:
            self.spent += spent
            if self.spent > OVERRUN * self.work or self.control.over():
                break
