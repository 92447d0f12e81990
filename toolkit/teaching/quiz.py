"""Predict the move: a student's guesses at which flip the search took, and her score."""

from dataclasses import dataclass, field

from toolkit.teaching.frames import Trial
from toolkit.teaching.replay import ITERATION, Replay

NEITHER = 0  # the other guesses are the flips' numbers


@dataclass(frozen=True)
class Answer:
    is_right: bool
    explanation: str


@dataclass
class Quiz:
    """Every iteration is a question, and only the first guess at it counts."""

    replay: Replay
    answers: dict[int, Answer] = field(default_factory=dict)  # by step

    @property
    def score(self) -> int:
        return sum(answer.is_right for answer in self.answers.values())

    @property
    def rule(self) -> str:
        settings = self.replay.result.settings
        measure = "h plus S*, the weighted soft cost," if settings.soft_weight else "h"
        rule = f"The flip with the lower {measure} is taken, and a tie goes to flip 2."
        return rule if settings.accept_worse else f"{rule} But if it would raise h, neither is."

    def is_open(self, step: int) -> bool:
        return self.replay.is_iteration(step) and step not in self.answers

    def next_question(self, after: int) -> int | None:
        step = self.replay.next_event(ITERATION, after)
        while step is not None and step in self.answers:
            step = self.replay.next_event(ITERATION, step)
        return step

    def guess(self, step: int, number: int) -> None:
        if not self.is_open(step):
            return
        first, second = self.replay.question(step).trials
        taken = next((trial for trial in (first, second) if trial.won), None)
        if taken is None:
            is_right, why = number == NEITHER, "The better flip would raise h, so neither is taken."
        elif first.flip == second.flip:
            is_right, why = number != NEITHER, "The two flips are the same, so either counts."
        else:
            is_right, why = number == taken.number, self._why(taken, second if taken is first else first)
        guessed = "neither" if number == NEITHER else f"flip {number}"
        self.answers[step] = Answer(is_right, f"You said {guessed}. {why}")

    def _why(self, taken: Trial, other: Trial) -> str:
        if taken.h < other.h:
            return f"Flip {taken.number} gives the lower h: {taken.h} against {other.h}."
        if self.replay.result.settings.soft_weight:
            return f"Flip {taken.number} does not give the lower h, but it is taken once S* is added."
        return f"Both give h = {taken.h}, and a tie goes to flip 2."
