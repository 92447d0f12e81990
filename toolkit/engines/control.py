"""What every engine is told from outside: when to stop, and whom to tell of its progress."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from threading import Event
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from toolkit.engines.problem import Ints

if TYPE_CHECKING:
    from toolkit.engines.cls.trace import Trace

SECONDS_BETWEEN_CHECKS = 0.1
Score = tuple[int, int]  # stranded TEU, then cost in cents. Lower is better.
AnyPlan = TypeVar("AnyPlan")


@dataclass(frozen=True)
class Outcome:
    assignment: Ints | None  # None if no legal plan was found
    bound: int | None = None  # no plan that strands as little costs fewer cents
    trace: "Trace | None" = None
    stranded_bound: int = 0  # no plan strands fewer TEU


class Proved(NamedTuple, Generic[AnyPlan]):
    """A corridor's assignment or a railway's solution, and what is known of all the others."""

    plan: AnyPlan
    bound: int  # no plan that strands as little costs fewer cents
    stranded_bound: int = 0  # no plan strands fewer TEU


@dataclass
class Control:
    """`report` takes the best plan's stranded TEU and cost, and the bound. Either may be None."""

    seconds: float | None = None
    threads: int = 1
    stop: Event = field(default_factory=Event)
    report: Callable[[Score | None, int | None], None] = lambda score, bound: None
    began: float = field(default_factory=time.perf_counter)
    reserved: Callable[[], float] = lambda: 0.0  # seconds kept for what follows. They may change as it runs.

    def elapsed(self) -> float:
        return time.perf_counter() - self.began

    def remaining(self) -> float:
        if self.seconds is None:
            return float("inf")
        return max(0.0, self.seconds - self.reserved() - self.elapsed())

    def over(self) -> bool:
        return self.stop.is_set() or not self.remaining()

    def share(self, share: float) -> "Control":
        """For a step that may take only this share of the time that is left."""
        kept = (1 - share) * self.remaining()
        return self if self.seconds is None else replace(self, seconds=self.seconds - kept)

    def above(self, floor: int) -> "Control":
        """For an engine that follows another, which has proved this bound already."""
        return replace(self, report=lambda score, bound: self.report(score, max(floor, bound or 0)))


@dataclass
class Pacer:
    """Cuts a kernel's work into calls that are short, however long one step takes on this problem.

    Where the cuts fall must not change the result, since they depend on the clock.
    """

    control: Control
    steps: int  # in the next call

    def calls(self, steps: int) -> Iterator[range]:
        """The steps of each call, until all are done or time is up."""
        done = 0
        while done < steps and not self.control.over():
            call, began = range(done, min(steps, done + self.steps)), self.control.elapsed()
            yield call
            done, took = call.stop, self.control.elapsed() - began
            if took > SECONDS_BETWEEN_CHECKS:
                self.steps = max(1, len(call) // 2)
            elif took < SECONDS_BETWEEN_CHECKS / 4:
                self.steps = max(self.steps, 4 * len(call))
