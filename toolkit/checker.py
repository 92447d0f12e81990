"""A plan's cost and the rules that it breaks.

This works from the bookings and the service as they were written. It uses none of the slot numbers,
choices or limit spans that `Week` derives for the engines, so that a mistake in those cannot hide here.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from toolkit.model.booking import Booking
from toolkit.model.service import Service
from toolkit.model.units import Cents, cents, count, short_date, when
from toolkit.model.week import Plan, Slot, Week

PlanRows = Iterable[tuple[str, datetime | None]]


@dataclass(frozen=True)
class Verdict:
    """What a plan costs, and its `faults`: none if it is legal."""

    loads: Mapping[datetime, int] = field(default_factory=dict, repr=False)  # TEU on each train that runs
    train_cents: Cents = 0
    road_cents: Cents = 0
    dissatisfaction_cents: Cents = 0
    road_teu: int = 0
    stranded_teu: int = 0
    faults: tuple[str, ...] = ()

    @property
    def trains(self) -> int:
        return len(self.loads)

    @property
    def total_cents(self) -> Cents:
        return self.train_cents + self.road_cents + self.dissatisfaction_cents

    @property
    def total_cost(self) -> float:
        return self.total_cents / 100

    @property
    def rank(self) -> tuple[int, Cents, int]:
        """Lower is better: strand less, then cost less, then prefer rail."""
        return self.stranded_teu, self.total_cents, self.road_teu


class Move(NamedTuple):
    """A booking leaves one place for another. None is off rail."""

    booking: Booking
    old: datetime | None
    new: datetime | None


def check(week: Week, plan: Plan | PlanRows) -> Verdict:
    rows = list(plan.items() if isinstance(plan, Mapping) else plan)
    bookings = {booking.id: booking for booking in week.bookings}
    listing = Verdict(faults=tuple(_listing_faults(bookings, [name for name, _ in rows])))
    ledger = _Ledger(week, listing, touched=(slot.departure for slot in week.slots if slot.committed))
    for name, departure in rows:
        if name in bookings:
            ledger.enter(bookings[name], departure)
    return ledger.verdict()


def check_moves(week: Week, legal: Verdict, moves: Iterable[Move], waived: datetime | None = None) -> Verdict:
    """The verdict on a legal plan after a few moves. The train at `waived` may run under its minimum load."""
    ledger = _Ledger(week, legal)
    for booking, old, new in moves:
        ledger.enter(booking, old, times=-1)
        ledger.enter(booking, new)
    return ledger.verdict(waived)


class _Ledger:
    """Judges only the trains that its entries touch, so that checking a move is quick on any horizon."""

    def __init__(self, week: Week, opening: Verdict, touched: Iterable[datetime] = ()) -> None:
        self.week, self.service, self.opening = week, week.service, opening
        self.boarded, self.faults = dict.fromkeys(touched, 0), list(opening.faults)
        self.road, self.dissatisfaction = opening.road_cents, opening.dissatisfaction_cents
        self.road_teu, self.stranded_teu = opening.road_teu, opening.stranded_teu

    def enter(self, booking: Booking, departure: datetime | None, times: int = 1) -> None:
        if departure is None and (price := _road_price(self.service, booking)) is not None:
            self.road += times * price
            self.road_teu += times * booking.teu
        elif departure is None:
            self.stranded_teu += times * booking.teu
        elif objection := self._closure(departure) or _objection(self.service, booking, departure):
            self.faults.append(f"{booking.id} cannot leave on {when(departure)}: {objection}.")
        else:
            self.boarded[departure] = self.boarded.get(departure, 0) + times * booking.teu
            self.dissatisfaction += times * _dissatisfaction(self.service, booking, departure)

    def verdict(self, waived: datetime | None = None) -> Verdict:
        loads, train_cents = dict(self.opening.loads), self.opening.train_cents
        for departure, boarded in sorted(self.boarded.items()):
            slot, ran = self._slot_from(departure), departure in loads
            load = loads.pop(departure, 0) + boarded
            if load or slot.committed:
                loads[departure] = load
                self.faults += _load_faults(slot, load, departure == waived)
            train_cents += slot.cost * ((departure in loads) - ran)
        if self.service.limits and any(departure not in self.opening.loads for departure in self.boarded):
            self.faults += _limit_faults(self.service, sorted(loads))
        costs = train_cents, self.road, self.dissatisfaction
        return Verdict(loads, *costs, self.road_teu, self.stranded_teu, tuple(self.faults))

    def _slot_from(self, time: datetime) -> Slot:
        """The first slot at or after the time, or else the last."""
        slots = self.week.slots
        return slots[bisect_left(slots, time, hi=len(slots) - 1, key=lambda slot: slot.departure)]

    def _closure(self, departure: datetime) -> str:
        slot = self._slot_from(departure)
        if slot.departure != departure:
            return "no slot of this week is at that time"
        return slot.closure and f"the slot is closed ({slot.closure})"


def _load_faults(slot: Slot, load: int, may_be_light: bool) -> Iterator[str]:
    carries = f"The train on {when(slot.departure)} carries {load} TEU"
    if load > slot.capacity:
        yield f"{carries}, over its capacity of {slot.capacity}."
    elif load < slot.min_load and not may_be_light:
        yield f"{carries}, under its minimum of {slot.min_load}."


def _listing_faults(bookings: Mapping[str, Booking], names: list[str]) -> Iterator[str]:
    seen = Counter(names)
    yield from (f"{name} is not a booking of this week." for name in seen if name not in bookings)
    yield from (f"{name} is missing from the plan." for name in bookings if not seen[name])
    yield from (f"{name} is listed {seen[name]} times." for name in bookings if seen[name] > 1)


def _road_price(service: Service, booking: Booking) -> Cents | None:
    if booking.pinned is not None or booking.must_go:
        return None
    if booking.road_cost is not None:
        return booking.road_cost
    return None if service.road is None else cents(service.road.cost_per_teu * booking.teu)


def _objection(service: Service, booking: Booking, departure: datetime) -> str:
    if booking.pinned and departure != booking.pinned:
        return f"it is pinned to {when(booking.pinned)}"
    if booking.ready and departure < booking.ready:
        return f"it is not ready until {when(booking.ready)}"
    if booking.deadline and departure > booking.deadline:
        return f"its deadline is {when(booking.deadline)}"
    if booking.listed is not None:
        return "" if departure in booking.listed else "that is not among its listed departures"
    early, late = _time_outside(booking, departure)
    if booking.alternatives:
        allowed = not (early or late) or any(first <= departure <= last for first, last in booking.alternatives)
    else:
        rules = service.bookings
        allowed = early <= timedelta(hours=rules.hours_earlier) and late <= timedelta(hours=rules.hours_later)
    return "" if allowed else "that is outside its windows"


def _time_outside(booking: Booking, departure: datetime) -> tuple[timedelta, timedelta]:
    assert booking.preferred, "a booking has windows or listed departures"
    first, last = booking.preferred
    return max(first - departure, timedelta()), max(departure - last, timedelta())


def _dissatisfaction(service: Service, booking: Booking, departure: datetime) -> Cents:
    if booking.listed is not None:
        return booking.listed[departure]
    rates = service.cargo.get(booking.cargo or "default")
    if rates is None:
        return 0
    early, late = (Decimal(time.total_seconds()) for time in _time_outside(booking, departure))
    return cents(booking.teu * (rates.early * early + rates.late * late) / 3600)


def _limit_faults(service: Service, departures: list[datetime]) -> Iterator[str]:
    for limit in service.limits:
        breaks = f"The limit {limit.name!r} allows" if limit.name else "A limit allows"
        allows = f"{breaks} {count(limit.trains, 'train')}"
        if limit.hours is None:
            for day, trains in Counter(departure.date() for departure in departures).items():
                if trains > limit.trains:
                    yield f"{allows} a day, and {short_date(day)} has {trains}."
            continue
        span = timedelta(hours=min(limit.hours, service.hours))
        for position, first in enumerate(departures):
            trains = bisect_left(departures, first + span) - position
            if trains > limit.trains:
                yield f"{allows} in {limit.hours} h, and the {limit.hours} h from {when(first)} have {trains}."
