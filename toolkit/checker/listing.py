"""Whether a plan lists every box exactly once, and the pieces into which it cuts a booking."""

from collections import Counter, deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from fractions import Fraction

from toolkit.checker.verdict import Fault, FaultKind
from toolkit.model.booking import Booking, Lot
from toolkit.model.loads import KILOGRAMS, QUOTA, TEU, Amount, Load
from toolkit.model.plan import Placement
from toolkit.model.week import Week

Tally = dict[str, Amount]  # a load that is being added up
Pieces = dict[datetime | None, Tally]  # the load in each place. None is off rail.


def bookings_to_place(week: Week) -> tuple[dict[str, Booking], list[Fault]]:
    """By name. Where `split_oversize` has made parts, only their sizes are taken from it, and are audited."""
    bookings = {booking.id: booking for booking in week.booked}
    if not week.service.bookings.split_oversize:
        return bookings, []
    made, placed, faults = deque(week.bookings), dict[str, Booking](), []
    for name, booking in bookings.items():
        parts = _take_parts(made, booking)
        if parts and _contents(parts) != _contents([booking]):
            faults.append(Fault(FaultKind.LISTING, f"The parts of {name} do not add up to the booking.", name))
        placed |= {part.id: part for part in _priced_by_share(booking, parts)} or {name: booking}
    return placed, faults


def _take_parts(made: deque[Booking], booking: Booking) -> list[Booking]:
    """They go by order as well as name, since another booking may be called what a further part would be."""
    if made and made[0].id == booking.id:
        made.popleft()
        return []
    parts, teu = list[Booking](), 0
    while made and made[0].id == f"{booking.id}/{len(parts) + 1}" and teu < booking.teu:
        teu += made[0].teu
        parts.append(made.popleft())
    return parts


def _contents(bookings: Sequence[Booking]) -> Counter[tuple[str, str]]:
    contents = Counter({("", TEU): sum(booking.teu for booking in bookings)})
    for lot in (lot for booking in bookings for lot in booking.itemised):
        contents.update({(f"#{lot.container}", key): amount for key, amount in _load(lot, lot.teu, 0).items()})
    return contents


def _priced_by_share(booking: Booking, parts: Sequence[Booking]) -> Iterator[Booking]:
    done = 0
    for part in parts:
        before, done = done, done + part.teu

        def share(price: int, before: int = before, done: int = done) -> int:
            return price * done // booking.teu - price * before // booking.teu

        yield replace(
            booking,
            id=part.id,
            teu=part.teu,
            itemised=part.itemised,
            road_cost=booking.road_cost and share(booking.road_cost),
            listed=booking.listed and {time: share(cost) for time, cost in booking.listed.items()},
        )


def strangers(bookings: Mapping[str, Booking], listed: Mapping[str, object]) -> Iterator[Fault]:
    for name in listed:
        if name not in bookings:
            yield Fault(FaultKind.LISTING, f"{name} is not a booking of this week.", name)
    for name in bookings:
        if name not in listed:
            yield Fault(FaultKind.LISTING, f"{name} is missing from the plan.", name)


def pieces_of(
    booking: Booking, placements: Sequence[Placement], kilograms_per_teu: int
) -> tuple[Pieces, list[str]]:
    """With a sentence for each thing that is wrong with the listing."""
    lots = booking.lots
    if len(lots) == len(placements) == 1:
        return {placements[0].departure: _load(lots[0], lots[0].teu, kilograms_per_teu)}, []
    rows: dict[str, list[Placement]] = {lot.container: [] for lot in lots}
    wrong = []
    for placement in placements:
        if len(lots) == 1 or not placement.container:
            for own in rows.values():
                own.append(placement if len(lots) == 1 else placement._replace(teu=None))
        elif placement.container in rows:
            rows[placement.container].append(placement)
        else:
            wrong.append(f"{booking.id} has no container {placement.container}.")
    pieces: Pieces = {}
    for lot in lots:
        own = rows[lot.container]
        if len(own) == 1:
            shares = [lot.teu]
        else:
            shares = [lot.teu if each.teu is None else each.teu for each in own]
            wrong += _misshared(f"{booking.id} {lot.container}" if lots[1:] else booking.id, lot, shares)
        for placement, teu in zip(own, shares, strict=True):
            add_to(pieces.setdefault(placement.departure, {}), _load(lot, teu, kilograms_per_teu))
    return pieces, wrong


def add_to(tally: Tally, load: Load, times: int = 1) -> None:
    for resource, amount in load.items():
        tally[resource] = tally.get(resource, 0) + times * amount


def _misshared(name: str, lot: Lot, shares: list[int]) -> Iterator[str]:
    if not shares:
        yield f"{name} is missing from the plan."
    elif set(shares) == {lot.teu}:
        yield f"{name} is listed {len(shares)} times."
    elif sum(shares) != lot.teu:
        yield f"{name} is {lot.teu} TEU, and its rows in the plan add up to {sum(shares)}."
    elif lot.teu % lot.boxes or any(teu < 1 or teu * lot.boxes % lot.teu for teu in shares):
        yield f"{name} is not divided in whole boxes."


def _load(lot: Lot, teu: int, kilograms_per_teu: int) -> Tally:
    share = 1 if teu == lot.teu else Fraction(teu, lot.teu)
    weight = kilograms_per_teu * teu if lot.kilograms is None else lot.kilograms * share
    load: Tally = {TEU: teu, KILOGRAMS: weight}
    for name in lot.quotas:
        load[QUOTA + name] = lot.boxes * share
    return load
