"""`split_oversize`: a booking that no train could take becomes several, before any search."""

from collections import Counter
from dataclasses import replace
from itertools import accumulate, pairwise

from toolkit.model.booking import Booking, Lot
from toolkit.model.loads import TEU, Load, Room, exceeded, total
from toolkit.model.units import Cents


def fewest_parts(booking: Booking, room: Room, kilograms_per_teu: int = 0) -> int:
    """At least so many parts of whole boxes are needed to fit the room. It is 1 if not even a box does."""
    if not booking.itemised:
        box, capacity = _box(booking), room[TEU]
        return 1 if booking.teu <= capacity or box > capacity else -(-(booking.teu // box) // (capacity // box))
    if any(exceeded(lot.load(lot.step, kilograms_per_teu), room) for lot in booking.lots):
        return 1
    load = total(lot.load(lot.teu, kilograms_per_teu) for lot in booking.lots)
    return max(-(-load[resource] // most) for resource, most in room.items() if load.get(resource))


def parts_of(booking: Booking, room: Room, kilograms_per_teu: int = 0) -> list[Booking]:
    """Near-equal parts that each fit the room. Prices go by share."""
    if (parts := fewest_parts(booking, room, kilograms_per_teu)) == 1:
        return [booking]
    if booking.itemised:
        while any(exceeded(_load(lots, kilograms_per_teu), room) for lots in _dealt(booking, parts)):
            parts += 1
        dealt = _dealt(booking, parts)
        edges = [0, *accumulate(sum(lot.teu for lot in lots) for lots in dealt)]
    else:
        box, dealt = _box(booking), [()] * parts
        edges = [box * (booking.teu // box * part // parts) for part in range(parts + 1)]
    return [_part(booking, at + 1, *ends, dealt[at]) for at, ends in enumerate(pairwise(edges))]


def _box(booking: Booking) -> int:
    # With only a TEU figure, an even one may be all 40 ft boxes, which must not be cut in two.
    return booking.teu_per_box or 2 - booking.teu % 2


def _dealt(booking: Booking, parts: int) -> list[tuple[Lot, ...]]:
    """Like cards, with like boxes following one another, so that each part gets its share of every kind."""
    lots = booking.lots
    order = sorted(
        range(len(lots)), key=lambda at: (lots[at].step, sorted(lots[at].quotas), _density(lots[at]))
    )
    boxes = [at for at in order for _ in range(lots[at].teu // lots[at].step)]
    hands = (sorted(Counter(boxes[part::parts]).items()) for part in range(parts))
    return [tuple(lots[at].part(steps * lots[at].step) for at, steps in hand) for hand in hands]


def _density(lot: Lot) -> float:
    return float(lot.kilograms or 0) / lot.teu


def _load(lots: tuple[Lot, ...], kilograms_per_teu: int) -> Load:
    return total(lot.load(lot.teu, kilograms_per_teu) for lot in lots)


def _part(booking: Booking, number: int, from_teu: int, to_teu: int, lots: tuple[Lot, ...]) -> Booking:
    def share(price: Cents) -> Cents:
        return price * to_teu // booking.teu - price * from_teu // booking.teu

    return replace(
        booking,
        id=f"{booking.id}/{number}",
        teu=to_teu - from_teu,
        road_cost=None if booking.road_cost is None else share(booking.road_cost),
        listed=booking.listed and {time: share(cost) for time, cost in booking.listed.items()},
        itemised=lots,
    )
