"""Where some cargo could go instead, and what each place would cost and break."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import NamedTuple

import pandas as pd

from toolkit.checker import Fault, FaultKind, Reshare
from toolkit.model.booking import Booking
from toolkit.model.plan import TrainId
from toolkit.model.units import Cents
from toolkit.planning.drafts.cargo import Cargo, cargo_of, placements_after, placements_of
from toolkit.planning.drafts.state import DraftState
from toolkit.solving.frames import TIME, typed_table

COLUMNS = {
    "departure": TIME,
    "kind": "str",
    "fits": "bool",
    "extra_cost": "float64",
    "extra_stranded_teu": "int64",
    "faults": "str",
}


class Place(NamedTuple):
    departure: datetime | None  # None is off rail
    runs: bool  # whether the draft has a train there
    cents: Cents  # the change in the total
    stranded_teu: int  # the change
    faults: tuple[Fault, ...]  # that the move would add
    fits: bool  # whether they all concern the train that it leaves, if there are any


def places(draft: DraftState, booking: Booking, moved: Cargo) -> list[Place]:
    """Each train of its route, the road and, without sets, each slot that it would take. Best first."""
    before, old = draft.verdict, placements_of(booking, cargo_of(draft, booking))
    route, known, found = draft.route_of(booking.id), set(before.faults), []
    sources = {place for place, _ in moved}
    for departure in _candidates(draft, booking):
        if sources == {departure}:
            continue
        new = placements_after(draft, booking, moved, departure)
        after = draft.checker.check_moves(before, [Reshare(booking, old, new)])
        left_behind = {TrainId(place, route) for place in sources if place and place != departure}
        faults = tuple(f for f in after.breaches if f.sentence not in known and not _is_eased(f, left_behind))
        found.append(
            Place(
                departure,
                departure is not None and TrainId(departure, route) in draft.trains,
                after.total_cents - before.total_cents,
                after.stranded_teu - before.stranded_teu,
                faults,
                all(fault.train in left_behind for fault in faults),
            )
        )
    return sorted(found, key=lambda p: (not p.fits, bool(p.faults), p.stranded_teu, p.cents))


def _candidates(draft: DraftState, booking: Booking) -> Iterator[datetime | None]:
    week, route = draft.week, draft.route_of(booking.id)
    times = {train.departure for train in draft.trains if train.route == route}
    if not week.service.sets:
        slots = (week.slots[slot] for run in week.reach(booking) for slot in run)
        times |= {slot.departure for slot in slots if not slot.closure}
    yield from sorted(time for time in times if time >= week.now)
    yield None


def _is_eased(fault: Fault, left_behind: set[TrainId]) -> bool:
    """A train that is still overloaded with less aboard has no new fault."""
    return fault.kind == FaultKind.OVERLOAD and fault.train in left_behind


def as_a_table(found: Iterable[Place]) -> pd.DataFrame:
    rows = [
        (p.departure, _kind(p), p.fits, p.cents / 100, p.stranded_teu, " ".join(f.sentence for f in p.faults))
        for p in found
    ]
    return typed_table(rows, COLUMNS)


def _kind(place: Place) -> str:
    return "off rail" if place.departure is None else "train" if place.runs else "new train"
