"""Which set works each of some given trains."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from toolkit.model.booking import Booking, Lot
from toolkit.model.plan import TrainId
from toolkit.model.slots import Slot
from toolkit.model.week import Week
from toolkit.solving.solve import solve


def roster(week: Week, trains: Sequence[Slot], free_routes: Sequence[str] = ()) -> Mapping[TrainId, str]:
    """A set for as many of the trains as can have one, the earlier first. Loads play no part.

    On `free_routes` any train may run besides. That is itself a week to plan: each of the trains has a token
    box that can take no other, and the search strands as few as it can.
    """
    price = {train: rank for rank, train in enumerate(sorted(slot.train for slot in trains), start=1)}
    overrides = {}
    for slot in week.slots:
        own = week.override(slot)
        is_open = slot.train in price or slot.route.name in free_routes
        overrides[slot.train] = replace(
            own,
            cost=own.cost - slot.cost + price.get(slot.train, 0),
            capacity=1,
            min_load=0,
            status=own.status if is_open else "closed",
        )
    trial = replace(week, booked=tuple(map(_token, price)), overrides=overrides)
    return solve(trial, engine="mip", threads=1).full_plan.sets


def _token(train: TrainId) -> Booking:
    box = Lot("", boxes=1, teu=1, kilograms=0)
    name = f"{train.departure} {train.route}"
    return Booking(name, 1, listed={train.departure: 0}, must_go=True, route=train.route, itemised=(box,))
