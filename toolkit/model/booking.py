"""A customer's booking."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import NamedTuple

from toolkit.model.units import Cents


class Window(NamedTuple):
    """A range of departure times that includes both of its ends."""

    first: datetime
    last: datetime

    def holds(self, time: datetime) -> bool:
        return self.first <= time <= self.last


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
        if self.listed is not None or departure == self.pinned:
            return True
        return self.prefers(departure) or any(window.holds(departure) for window in self.alternatives)

    @property
    def _box(self) -> int:
        # With only a TEU figure, an even one may be all 40 ft boxes, which must not be cut in two.
        return self.teu_per_box or 2 - self.teu % 2

    def parts(self, capacity: int) -> int:
        """The fewest parts of whole containers that each fit `capacity`, or 1 if not even a box does."""
        if self.teu <= capacity or self._box > capacity:
            return 1
        return -(-(self.teu // self._box) // (capacity // self._box))

    def split(self, capacity: int) -> list["Booking"]:
        """Into near-equal `parts`. Prices go by share."""
        if (parts := self.parts(capacity)) == 1:
            return [self]
        box, boxes = self._box, self.teu // self._box
        edges = [box * (boxes * part // parts) for part in range(parts + 1)]
        return [self._part(part + 1, edges[part], edges[part + 1]) for part in range(parts)]

    def _part(self, number: int, from_teu: int, to_teu: int) -> "Booking":
        def share(price: Cents) -> Cents:
            return price * to_teu // self.teu - price * from_teu // self.teu

        return replace(
            self,
            id=f"{self.id}/{number}",
            teu=to_teu - from_teu,
            road_cost=None if self.road_cost is None else share(self.road_cost),
            listed=self.listed and {time: share(cost) for time, cost in self.listed.items()},
        )
