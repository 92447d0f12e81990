"""Checksums: of a file's bytes, and of the problem that a week poses."""

import hashlib
import json
from fractions import Fraction
from typing import Any

from toolkit.model.booking import Booking
from toolkit.model.slots import Slot, room_of
from toolkit.model.week import Week


def sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def fingerprint(week: Week) -> str:
    """Equal for two weeks that pose the same problem, however their files were saved or ordered.

    Stored summaries hold it, so for a week that they could describe it must never change.
    """
    terms = _railway_terms(week) if week.is_railway else _corridor_terms(week)
    return sha256(json.dumps(terms, sort_keys=True, default=str).encode())


def _corridor_terms(week: Week) -> list[Any]:
    bookings = sorted(
        (booking.id, booking.teu, week.road_price(booking), sorted(choices.items()))
        for booking, choices in zip(week.bookings, week.choices, strict=True)
    )
    slots = [(slot.cost, slot.min_load, slot.capacity, slot.committed) for slot in week.slots]
    limits = [
        (*(end for run in span.runs for end in (run.start, run.stop)), span.trains) for span in week.limit_spans
    ]
    return [week.start.isoformat(), bookings, slots, limits]


def _railway_terms(week: Week) -> list[Any]:
    """Everything goes by its name and not its position, since routes and sets may be listed in any order."""
    service, names = week.service, [f"{slot.departure} {slot.route.name}" for slot in week.slots]
    bookings = {
        booking.id: [_cargo_terms(week, booking), {names[slot]: cost for slot, cost in choices.items()}]
        for booking, choices in zip(week.bookings, week.choices, strict=True)
    }
    slots = {name: _slot_terms(week, slot) for name, slot in zip(names, week.slots, strict=True)}
    limits = sorted((sorted(names[slot] for slot in span.slots), span.trains) for span in week.limit_spans)
    sets = {each.name: [each.at, each.free_from, room_of(service, {}, each)] for each in service.sets}
    prices = [Fraction(price or 0) for price in (service.bookings.split_cost, service.weekly_fees)]
    return [week.start, bookings, slots, limits, sets, bool(sets) and service.sets_end_as_begun, prices]


def _cargo_terms(week: Week, booking: Booking) -> list[Any]:
    lots = {
        lot.container: [lot.boxes, *(Fraction(week.load(lot).get(each, 0)) for each in week.resources)]
        for lot in booking.lots
    }
    return [week.route(booking.route).name, lots, week.road_price(booking), week.may_split(booking)]


def _slot_terms(week: Week, slot: Slot) -> list[Any]:
    journey = [slot.path, slot.route.origin, slot.route.destination, slot.arrival, slot.free_again]
    rooms = {each.name: week.room(slot, each) for each in week.service.sets} or week.room(slot)
    return [journey, rooms, slot.cost, slot.min_load, slot.committed, bool(slot.closure), slot.set]
