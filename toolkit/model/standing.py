"""What a plan's placements cannot say: the past that it rests on, and what its planner has decided."""

from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from typing import Any, Self

from pydantic import BaseModel, ConfigDict

from toolkit.model.plan import PlanRow, TrainId


class Stored(BaseModel):
    """Kept in a plan's record. Its fields are a file format, so they may be added to but never renamed."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    def but(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)


class Breach(Stored):
    """A fault that the planner has accepted. It is known again by its sentence."""

    kind: str
    sentence: str
    booking: str | None = None
    train: TrainId | None = None
    reason: str


class Standing(Stored):
    now: datetime | None = None  # of a re-plan
    announced: tuple[TrainId, ...] = ()  # they run whatever their load, or have run
    left: dict[str, dict[datetime, int]] = {}  # the TEU of each booking on each train before `now`
    dropped: tuple[PlanRow, ...] = ()  # cargo that has left, and that the export no longer lists
    missing: tuple[PlanRow, ...] = ()  # cargo whose train did not run, and that the export no longer lists
    sets_end_away: bool = False  # if the sets can no longer end the week as they began

    pinned: tuple[str, ...] = ()  # bookings that stay where the plan has them
    added: tuple[TrainId, ...] = ()  # by hand. A retimed train is cancelled and added.
    cancelled: tuple[TrainId, ...] = ()
    accepted: tuple[Breach, ...] = ()

    @property
    def is_overruled(self) -> bool:
        return bool(self.pinned or self.added or self.cancelled or self.accepted)

    def reason_for(self, sentence: str) -> str | None:
        """Why this fault was accepted, if it was."""
        return next((breach.reason for breach in self.accepted if breach.sentence == sentence), None)

    def dropped_teu(self, only_route: str) -> Counter[TrainId]:
        """By train. A row need not name its route where the service has only one."""
        teu = Counter[TrainId]()
        for row in self.dropped:
            if row.departure:  # an old plan may not say how much it was, but the train was not empty
                teu[TrainId(row.departure, row.route or only_route)] += row.teu or 1
        return teu

    def told(self, fault: str) -> str:
        reason = self.reason_for(fault)
        return fault if reason is None else f"{fault} Accepted: {reason}"

    def accepted_on(self, kind: str) -> set[TrainId]:
        return {breach.train for breach in self.accepted if breach.kind == kind and breach.train}

    def pinning(self, bookings: Iterable[str]) -> Self:
        return self.but(pinned=tuple(sorted({*self.pinned, *bookings})))

    def unpinning(self, bookings: Iterable[str]) -> Self:
        return self.but(pinned=tuple(sorted(set(self.pinned).difference(bookings))))

    def adding(self, *trains: TrainId) -> Self:
        return self.but(added=_with(self.added, trains), cancelled=_without(self.cancelled, trains))

    def cancelling(self, *trains: TrainId) -> Self:
        return self.but(
            added=_without(self.added, trains),
            announced=_without(self.announced, trains),
            cancelled=_with(self.cancelled, trains),
        )


def _with(trains: Iterable[TrainId], more: Iterable[TrainId]) -> tuple[TrainId, ...]:
    return tuple(sorted({*trains, *more}))


def _without(trains: Iterable[TrainId], fewer: Iterable[TrainId]) -> tuple[TrainId, ...]:
    return tuple(sorted(set(trains).difference(fewer)))
