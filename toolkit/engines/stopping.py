"""When a search with no time limit ends. It goes by counted work alone, so a seed always ends at one place."""

from bisect import bisect_right
from operator import attrgetter
from typing import NamedTuple

from toolkit.engines.control import Score

TIGHT_GAP = 0.001  # of the cost
DRIED_UP = 0.0005  # of the cost: what the plan and the bound gained together in the latter half of the work
LEAST_SHARE = 0.25  # of the budget, before which a lull proves nothing. A low effort does not lower it.


class Standing(NamedTuple):
    work: float
    score: Score | None
    bound: int


class StoppingRule:
    """It stops once the budget is spent, the proof is tight, or the gains have dried up.

    `effort` multiplies the budget, and above 1 tightens both tolerances.
    No plan strands fewer TEU than `least_stranded`.
    """

    def __init__(self, budget: float, effort: float = 1.0, least_stranded: int = 0) -> None:
        self.budget, self._effort, self._least_stranded = budget * effort, effort, least_stranded
        self._history = [Standing(0, None, 0)]

    def record(self, work: float, score: Score | None, bound: int) -> None:
        """After each round: all the work so far, the best plan's score, and the bound in cents."""
        self._history.append(Standing(work, score, bound))

    @property
    def is_met(self) -> bool:
        now = self._history[-1]
        return now.work >= self.budget or self._is_tight(now) or self._has_dried_up(now)

    def _is_tight(self, now: Standing) -> bool:
        if now.score is None or now.score[0] > self._least_stranded:
            return False
        return now.score[1] - now.bound <= self._cents(TIGHT_GAP, now.score)

    def _has_dried_up(self, now: Standing) -> bool:
        then = self._history[bisect_right(self._history, now.work / 2, key=attrgetter("work")) - 1]
        if now.work < LEAST_SHARE * self.budget / min(1.0, self._effort) or not (now.score and then.score):
            return False
        gain = then.score[1] - now.score[1] + now.bound - then.bound
        return now.score[0] == then.score[0] and gain <= self._cents(DRIED_UP, now.score)

    def _cents(self, share: float, score: Score) -> float:
        return share * score[1] / max(1.0, self._effort)
