"""Which of a booking's boxes a planner means, and where they are afterwards."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from numbers import Integral

from toolkit.io.arguments import time_argument
from toolkit.model.booking import Booking, Lot
from toolkit.model.findings import refusal, suggest
from toolkit.model.plan import Placement
from toolkit.model.units import count, when
from toolkit.planning.drafts.state import DraftState

ALL, ROAD, OFF_RAIL = "all", "road", "off"
# A departure, or ROAD, or OFF_RAIL or None, which also suit cargo with no road price.
Where = date | str | None
Boxes = int | str | Iterable[str] | Mapping[str, int] | None
Cargo = Counter[tuple[datetime | None, Lot]]  # TEU, by where they are and their row


def departure_of(where: Where, name: str) -> datetime | None:
    return None if where is None or is_word(where, ROAD, OFF_RAIL) else time_argument(where, name)


def is_word(where: Where, *words: str) -> bool:
    return isinstance(where, str) and where.strip().lower() in words


def cargo_of(draft: DraftState, booking: Booking) -> Cargo:
    pieces = draft.pieces[booking.id]
    return Counter({(piece.departure, lot): teu for piece in pieces for lot, teu in piece.shares})


def chosen(draft: DraftState, booking: Booking, source: Where, boxes: Boxes) -> Cargo:
    if not (cargo := cargo_of(draft, booking)):
        raise refusal("booking", f"{booking.id} is missing from the plan.", "Re-plan from the plan first.")
    if not is_word(source, ALL):
        place = departure_of(source, "source")
        if not (cargo := Counter({key: teu for key, teu in cargo.items() if key[0] == place})):
            raise refusal("source", f"{booking.id} has nothing {f'on {when(place)}' if place else 'off rail'}.")
    if not (here := Counter({key: teu for key, teu in cargo.items() if key[0] not in booking.departed})):
        raise refusal("booking", f"{booking.id} has left, on {when(min(booking.departed))}.")
    some = here if boxes is None else _some_of(booking, here, boxes)
    if some != here and not draft.week.is_railway:
        fix = "To let it be divided, give the service a split_cost."
        raise refusal("boxes", f"{booking.id} travels whole, as every booking of a corridor does.", fix)
    return some


def _some_of(booking: Booking, here: Cargo, boxes: int | str | Iterable[str]) -> Cargo:
    if isinstance(boxes, Integral):
        return _so_many(booking, here, int(boxes), "")
    assert not isinstance(boxes, int)
    named = boxes if isinstance(boxes, Mapping) else dict.fromkeys([boxes] if isinstance(boxes, str) else boxes)
    if not named:
        raise refusal("boxes", "No box is chosen.")
    return sum((_of_one_row(booking, here, *pair) for pair in named.items()), Counter())


def placements_after(draft: DraftState, booking: Booking, moved: Cargo, to: datetime | None) -> list[Placement]:
    cargo = cargo_of(draft, booking) - moved
    for (_, lot), teu in moved.items():
        cargo[to, lot] += teu
    return placements_of(booking, cargo)


def placements_of(booking: Booking, cargo: Cargo) -> list[Placement]:
    in_order = sorted(cargo.items(), key=lambda item: item[0][0] or datetime.max)
    return [Placement(booking.id, place, lot.container, teu) for (place, lot), teu in in_order]


def _of_one_row(booking: Booking, here: Cargo, container: str, boxes: int | None) -> Cargo:
    if not (own := Counter({key: teu for key, teu in here.items() if key[1].container == container})):
        known = [lot.container for _, lot in here if lot.container]
        raise refusal(
            "boxes", f"{booking.id} has no container {container!r} there.", suggest(str(container), known)
        )
    return own if boxes is None else _so_many(booking, own, boxes, container)


def _so_many(booking: Booking, here: Cargo, boxes: int, container: str) -> Cargo:
    """The last rows go first. A row whose boxes' sizes are not known goes whole or not at all."""
    taken, wanted = Cargo(), boxes
    for (place, lot), teu in reversed(here.items()):
        boxes_in_a_step = lot.boxes * lot.step // lot.teu
        if (steps := min(teu // lot.step, wanted // boxes_in_a_step)) > 0:
            taken[place, lot], wanted = steps * lot.step, wanted - steps * boxes_in_a_step
    if wanted or not taken:
        held = sum(lot.boxes * teu // lot.teu for (_, lot), teu in here.items())
        whose = f"{booking.id} {container}".strip()
        cause = (
            "their sizes are not known" if 0 < boxes < held else f"it has {count(held, 'box', 'boxes')} there"
        )
        raise refusal("boxes", f"{whose} cannot give {count(boxes, 'box', 'boxes')}: {cause}.")
    return taken
