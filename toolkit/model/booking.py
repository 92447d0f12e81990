"""A customer's booking."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from fractions import Fraction
from typing import NamedTuple

from toolkit.model.loads import KILOGRAMS, QUOTA, TEU, Amount, Load
from toolkit.model.units import Cents


class Window(NamedTuple):
    """A range of departure times that includes both of its ends."""

    first: datetime
    last: datetime

    def holds(self, time: datetime) -> bool:
        return self.first <= time <= self.last


@dataclass(frozen=True, slots=True)
class Lot:
    """One row of a booking: boxes that are alike. Its figures are for all of them together."""

    container: str  # the box's number, or "#1" and so on. It may be empty in a booking of one row.
    boxes: int
    teu: int
    kilograms: Amount | None = None  # None where the row gives no weight
    quotas: frozenset[str] = frozenset()  # those that count its boxes, as the service spells them
    extra: Mapping[str, str] = field(default_factory=dict, compare=False)  # the user's other columns
    size: str = field(default="", compare=False)  # as the user wrote it, such as 40HC

    @property
    def step(self) -> int:
        """The TEU by which it can be divided: a box, or all of it where the boxes' sizes are not known."""
        return self.teu if self.teu % self.boxes else self.teu // self.boxes

    def part(self, teu: int) -> "Lot":
        """So much of it, in whole boxes."""
        weight = self.kilograms and Fraction(self.kilograms * teu, self.teu)
        return replace(self, boxes=self.boxes * teu // self.teu, teu=teu, kilograms=weight)

    def load(self, teu: int, kilograms_per_teu: int) -> Load:
        """Of so much of it. `kilograms_per_teu` serves where it has no weight."""
        weight = kilograms_per_teu * self.teu if self.kilograms is None else self.kilograms
        load = {TEU: teu, KILOGRAMS: weight if teu == self.teu else Fraction(weight * teu, self.teu)}
        return load | {QUOTA + name: self.boxes * teu // self.teu for name in self.quotas}


@dataclass(frozen=True, slots=True)
class Booking:
    id: str
    teu: int
    preferred: Window | None = None
    alternatives: tuple[Window, ...] = ()
    listed: Mapping[datetime, Cents] | None = None  # departures and their cost, in place of the windows
    customer: str = ""
    cargo: str = ""
    ready: datetime | None = None
    deadline: datetime | None = None
    road_cost: Cents | None = None
    must_go: bool = False
    pinned: datetime | None = None
    teu_per_box: int | None = field(default=None, compare=False)
    extra: Mapping[str, str] = field(default_factory=dict, compare=False)  # the user's other columns

    route: str = ""  # it may be empty where the service has only one
    arrive_by: datetime | None = None
    open_ended: bool = False  # `preferred` is the moment it is ready, and any later departure is allowed
    splittable: bool = True  # where the service splits at all
    itemised: tuple[Lot, ...] = ()  # its rows, where the service needs more than their TEU
    departed: tuple[datetime, ...] = ()  # in a re-plan, when boxes of it left. No rule can object to those.
    by_road: bool = False  # it is pinned to the road, and may take no train

    @property
    def lots(self) -> tuple[Lot, ...]:
        return self.itemised or (Lot("", self.teu // (self.teu_per_box or 1), self.teu, extra=self.extra),)

    @property
    def wanted(self) -> Window | None:
        """The preferred window, or for listed departures the span of the least costly ones."""
        if self.listed is None:
            return self.preferred
        least = min(self.listed.values())
        best = [departure for departure, cost in self.listed.items() if cost == least]
        return Window(min(best), max(best))

    def prefers(self, departure: datetime) -> bool:
        if self.listed is not None:
            return self.listed.get(departure) == min(self.listed.values())
        return self.preferred is not None and self.preferred.holds(departure)

    def agreed_to(self, departure: datetime) -> bool:
        """Whether the customer named this departure, rather than the service's rules allowing it."""
        if self.listed is not None or self.open_ended or departure == self.pinned:
            return True
        return self.prefers(departure) or any(window.holds(departure) for window in self.alternatives)
