"""What the player shows of one step."""

from dataclasses import dataclass

import pandas as pd

from toolkit.teaching.fixing import Fixing


@dataclass(frozen=True)
class Trial:
    number: int  # 1 or 2
    flip: str
    ends: str  # how its two slots stood before it was tried
    slots: tuple[int, ...]  # from and to, or none if it changes nothing
    h: int
    won: bool


@dataclass(frozen=True)
class Frame:
    """The state after one step. `slots` has a row for each slot with a train, a load or a mark."""

    round: int
    trains: int
    iteration: int
    h: int
    best_h: int
    stall: int
    slots: pd.DataFrame
    sentence: str
    constraint: str = ""
    trials: tuple[Trial, ...] = ()
    worse: bool = False
    fixed: tuple[Fixing, ...] = ()  # by prediction, the oldest first
    predictions: tuple[str, ...] = ()  # what prediction did in this step
    is_question: bool = False  # then it is the state before the step, and the trials' results are secret

    @property
    def h_from_limits(self) -> int:
        """The part of h that no bar shows: it is from trains over a limit on departures."""
        teu, most, least = (self.slots[column] for column in ("teu", "capacity", "min_load"))
        misload = (teu - most).clip(lower=0) + (least - teu).clip(lower=0).where(teu > 0, 0)
        return self.h - int(misload.where(self.slots["has_train"], teu).sum())
