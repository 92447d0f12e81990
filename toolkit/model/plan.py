"""A plan: where the cargo goes, and which set works each train."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from toolkit.model.units import when

Departures = Mapping[str, datetime | None]  # each booking's departure, or None when it is not on a train


class TrainId(NamedTuple):
    departure: datetime
    route: str = ""  # empty where the service names no routes

    def __str__(self) -> str:
        return f"{when(self.departure)} ({self.route})" if self.route else when(self.departure)


class Placement(NamedTuple):
    """Cargo, and the departure on its booking's route that takes it. None is off rail."""

    booking: str
    departure: datetime | None
    container: str = ""  # which of the booking's lots. Empty is all of them.
    teu: int | None = None  # how much of the lot. It counts only where the lot has several placements.


class PlanRow(NamedTuple):
    """A placement, with what else a plan's file says of it. Its booking may have changed since."""

    booking: str
    departure: datetime | None
    container: str = ""
    teu: int | None = None
    route: str = ""
    customer: str = ""


@dataclass(frozen=True)
class Plan:
    """A train runs if it has cargo or is committed. Where the service has sets, `sets` lists every train."""

    placements: tuple[Placement, ...] = ()
    sets: Mapping[TrainId, str] = field(default_factory=dict)

    @staticmethod
    def of(plan: "Plan | Departures | Iterable[tuple[str, datetime | None]]") -> "Plan":
        if isinstance(plan, Plan):
            return plan
        return Plan(tuple(Placement(*row) for row in (plan.items() if isinstance(plan, Mapping) else plan)))

    def by_booking(self) -> dict[str, list[Placement]]:
        grouped: dict[str, list[Placement]] = {}
        for placement in self.placements:
            grouped.setdefault(placement.booking, []).append(placement)
        return grouped

    def departures(self) -> dict[str, datetime | None]:
        """A booking that is split has its first train here."""
        return {
            booking: min((each.departure for each in own if each.departure), default=None)
            for booking, own in self.by_booking().items()
        }
