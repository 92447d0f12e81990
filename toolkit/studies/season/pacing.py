"""How a season study spends its time or its effort, and says where it is."""

import math
from collections.abc import Callable
from enum import Enum
from threading import Event
from typing import Any

from toolkit.engines.control import Control
from toolkit.engines.settings import Settings
from toolkit.studies.batches import cores_for
from toolkit.studies.season.descent import Allowance

EFFORT_OF_A_RUN, LEAST_EFFORT = 0.04, 0.002
ESTIMATES = 1000  # of each week, for all the steps together, at an effort of 1
SECONDS_AROUND_A_RUN = 0.15  # for preparing and checking it
SHORTEST_RUN = 0.3  # seconds. A shorter one might end with no train at all, so it gets a fixed effort.
SHARE_USED = 0.95  # of the time limit. The rest is for reading and writing.


class Step(Enum):
    """In order, each with its share of the budget."""

    EVERYTHING = "Planning each week with every path", 0.05
    TRIAL = "Making a trial choice, for the test", 0.18
    CHOICE = "Choosing", 0.26
    OTHER_FEES = "Looking at larger and smaller holdings", 0.13
    CONTENDERS = "Planning each week with each holding", 0.18
    MENDING = "Adding paths for stranded cargo", 0.02
    WORTH = "Estimating what each path earns", 0.07
    TEST = "Planning the test weeks", 0.04
    PROOF = "Narrowing what is proved", 0.07

    def __init__(self, words: str, share: float) -> None:
        self.words, self.share = words, share

    @property
    def share_of_the_rest(self) -> float:
        steps = list(Step)
        return self.share / sum(step.share for step in steps[steps.index(self) :])


class Pacing:
    """A step takes its share of the time that is left, so what one saves goes to the later ones."""

    def __init__(self, settings: Settings, stop: Event, progress: Callable[[str], None] | None) -> None:
        self.settings, self.stop, self._progress = settings, stop, progress
        self.control = Control(settings.seconds and SHARE_USED * settings.seconds, stop=stop)
        self._step, self._ends, self._rounds = Step.EVERYTHING, self.control.seconds, 0

    def budget(self, step: Step, runs: int) -> dict[str, Any]:
        """The settings for each of so many runs."""
        self.begin(step)
        self._rounds += 1  # a run that goes on from another needs another seed
        settings = {"seed": self.settings.seed + self._rounds, "threads": self.settings.threads}
        if self.settings.seconds is None:
            return settings | {"effort": EFFORT_OF_A_RUN * self.settings.effort}
        seconds = self._seconds_each(step, runs)
        return settings | ({"seconds": seconds} if seconds > SHORTEST_RUN else {"effort": LEAST_EFFORT})

    def has_time_for(self, runs: int) -> bool:
        return self._seconds_each(Step.PROOF, runs) > SHORTEST_RUN

    def least_budget(self) -> dict[str, Any]:
        return {"seed": self.settings.seed, "threads": self.settings.threads, "effort": LEAST_EFFORT}

    def allowance(self, step: Step, weeks: int, part: float = 1.0) -> Allowance:
        """For this part of what is left of a step, in which each trial estimates so many weeks."""
        if step is not self._step:
            self.begin(step)
        left = Control(self._ends, stop=self.stop, began=self.control.began).share(part)
        estimates = math.inf if self.settings.seconds else ESTIMATES * self.settings.effort * step.share * part
        return Allowance(left, estimates * weeks, lambda detail: self.tell(detail=detail))

    def heed_a_stop(self) -> None:
        """However it came, it ends the steps as Ctrl-C does."""
        if self.stop.is_set():
            raise KeyboardInterrupt

    def begin(self, step: Step) -> None:
        self.heed_a_stop()
        self._step, self._ends = step, self.control.share(step.share_of_the_rest).seconds
        self.tell()

    def tick(self, done: int, total: int) -> None:
        self.tell(detail=f"{done} of {total} runs done")

    def tell(self, words: str = "", detail: str = "") -> None:
        if self._progress:
            place = words or f"Step {list(Step).index(self._step) + 1} of {len(Step)}. {self._step.words}"
            self._progress(f"{self.control.elapsed():.0f} s. {place}{': ' + detail if detail else ''}")

    def _seconds_each(self, step: Step, runs: int) -> float:
        turns = math.ceil(runs / cores_for(self.settings))
        return self.control.remaining() * step.share_of_the_rest / turns - SECONDS_AROUND_A_RUN
