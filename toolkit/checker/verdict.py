"""What the checker says of a plan."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from toolkit.model.loads import TEU, Load
from toolkit.model.plan import TrainId
from toolkit.model.units import Cents


class FaultKind(StrEnum):
    LISTING = "listing"  # cargo is missing, repeated or unknown
    NO_DEPARTURE = "no departure"  # there is no such slot, or it is closed or past
    TIMING = "timing"  # the booking may not leave then
    SPLIT = "split"
    OVERLOAD = "overload"
    UNDERLOAD = "underload"
    LIMIT = "limit"
    SET = "set"


class Fault(NamedTuple):
    """`booking` and `train` are what a screen should point at, where the fault has one."""

    kind: FaultKind
    sentence: str
    booking: str | None = None
    train: TrainId | None = None


class Working(NamedTuple):
    """A train that runs."""

    load: Load
    set: str = ""

    @property
    def teu(self) -> int:
        return int(self.load.get(TEU, 0))


@dataclass(frozen=True)
class Verdict:
    """What a plan costs, and its `faults`: none if it is legal."""

    running: Mapping[TrainId, Working] = field(default_factory=dict, repr=False)
    train_cents: Cents = 0
    road_cents: Cents = 0
    dissatisfaction_cents: Cents = 0
    split_cents: Cents = 0
    road_teu: int = 0
    stranded_teu: int = 0
    breaches: tuple[Fault, ...] = ()

    @property
    def faults(self) -> tuple[str, ...]:
        return tuple(breach.sentence for breach in self.breaches)

    @cached_property
    def loads(self) -> dict[datetime, int]:
        """The TEU that leave at each time. On one route, those of each train."""
        loads = Counter[datetime]()
        for train, working in self.running.items():
            loads[train.departure] += working.teu
        return dict(loads)

    @property
    def trains(self) -> int:
        return len(self.running)

    @property
    def total_cents(self) -> Cents:
        return self.train_cents + self.road_cents + self.dissatisfaction_cents + self.split_cents

    @property
    def total_cost(self) -> float:
        return self.total_cents / 100

    @property
    def rank(self) -> tuple[int, Cents, int]:
        """Lower is better: strand less, then cost less, then prefer rail."""
        return self.stranded_teu, self.total_cents, self.road_teu
