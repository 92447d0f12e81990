"""A week to plan: the service's rules laid over the calendar, and the bookings."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from html import escape
from typing import Any, Literal, NamedTuple

from toolkit.model.booking import Booking, Window
from toolkit.model.changes import merged, nested
from toolkit.model.findings import InputError, refusal
from toolkit.model.reading import Reading
from toolkit.model.service import Service
from toolkit.model.units import HOUR, Cents, cents, count, long_date, when

Plan = Mapping[str, datetime | None]  # each booking's departure, or None when it is not on a train


@dataclass(frozen=True, slots=True)
class SlotOverride:
    cost: Cents = 0
    capacity: int | None = None
    min_load: int | None = None
    status: Literal["closed", "committed", "departed"] | None = None  # no closure can undo a departure


@dataclass(frozen=True, slots=True)
class Slot:
    departure: datetime
    cost: Cents  # the train's fixed cost and the slot's own
    min_load: int
    capacity: int
    closure: str  # why it is closed, or empty
    committed: bool


class LimitSpan(NamedTuple):
    name: str
    slots: range
    trains: int


@dataclass(frozen=True, repr=False)
class Week:
    service: Service
    start: datetime
    booked: tuple[Booking, ...]  # as read; `bookings` is what gets planned
    overrides: Mapping[datetime, SlotOverride] = field(default_factory=dict)
    reading: Reading = field(default_factory=Reading, compare=False)
    now: datetime = datetime.min  # of a re-plan, whose pins and ready times hold the past still

    def __post_init__(self) -> None:
        for slot in self.slots:
            if slot.cost < 0:
                raise refusal("slot costs", f"A train on {when(slot.departure)} would cost less than nothing.")
        for name, times in Counter(booking.id for booking in self.bookings).items():
            if times > 1:
                raise refusal("bookings", f"Two bookings or split parts are called {name!r}.", "Rename one.")

    @cached_property
    def slots(self) -> tuple[Slot, ...]:
        return tuple(self._slot(self.start + hour * HOUR) for hour in range(self.service.hours))

    @cached_property
    def bookings(self) -> tuple[Booking, ...]:
        if not self.service.bookings.split_oversize:
            return self.booked
        return tuple(part for booking in self.booked for part in booking.split(self._largest_train(booking)))

    @cached_property
    def limit_spans(self) -> tuple[LimitSpan, ...]:
        """Every stretch of slots in which a limit counts the departures."""
        spans, hours = [], self.service.hours
        for limit in self.service.limits:
            length = limit.hours or 24
            firsts = range(0, hours, 24) if limit.per else range(max(1, hours - length + 1))
            name = limit.name or f"{count(limit.trains, 'train')} in {'a day' if limit.per else f'{length} h'}"
            spans += [
                LimitSpan(name, range(first, min(hours, first + length)), limit.trains) for first in firsts
            ]
        return tuple(spans)

    @cached_property
    def choices(self) -> tuple[dict[int, Cents], ...]:
        """For each booking, the open slots that it may take, and its dissatisfaction in each."""
        return tuple(
            {slot: cost for slot, cost in self.wishes(booking).items() if not self.slots[slot].closure}
            for booking in self.bookings
        )

    @property
    def teu(self) -> int:
        return sum(booking.teu for booking in self.bookings)

    @property
    def title(self) -> str:
        hours = self.service.hours
        length = count(hours, "hour") if hours % 24 else count(hours // 24, "day")
        span = "week of" if hours == 168 else f"{length} from"
        return f"{self.service.name}, {span} {long_date(self.start)}"

    def slot_at(self, departure: datetime) -> int | None:
        hour, rest = divmod(departure - self.start, HOUR)
        return hour if not rest and 0 <= hour < self.service.hours else None

    def slots_in(self, window: Window) -> range:
        first, last = -((self.start - window.first) // HOUR), (window.last - self.start) // HOUR
        return range(max(0, first), min(self.service.hours, last + 1))

    def windows(self, booking: Booking) -> tuple[Window, ...]:
        """The booking's windows. One that names no alternative gets the service's leeway instead."""
        if booking.preferred is None or booking.listed is not None:
            return ()
        if booking.alternatives:
            return (booking.preferred, *booking.alternatives)
        rules, (first, last) = self.service.bookings, booking.preferred
        return (Window(first - rules.hours_earlier * HOUR, last + rules.hours_later * HOUR),)

    def wishes(self, booking: Booking) -> dict[int, Cents]:
        """The slots that the booking would take, closed or not, and its dissatisfaction in each."""
        if booking.listed is not None:
            listed = ((self.slot_at(time), cost) for time, cost in sorted(booking.listed.items()))
            costs = {slot: cost for slot, cost in listed if slot is not None}
        else:
            costs = self._window_costs(booking)
        allowed = self.slots_in(Window(booking.ready or datetime.min, booking.deadline or datetime.max))
        pin = booking.pinned and self.slot_at(booking.pinned)
        return {
            slot: cost
            for slot, cost in costs.items()
            if slot in allowed and (not booking.pinned or slot == pin)
        }

    def road_price(self, booking: Booking) -> Cents | None:
        """What the road costs this booking, or None if it must go by rail."""
        if booking.must_go or booking.pinned:
            return None
        if booking.road_cost is None and self.service.road:
            return cents(self.service.road.cost_per_teu) * booking.teu
        return booking.road_cost

    def with_service(self, changes: Mapping[str, Any], source: str = "") -> "Week":
        """A copy in which `changes` override the service's values and add to its lists. Keys may be dotted."""
        service = Service.parse(merged(self.service.values(), nested(changes)), source)
        moved = "start" in changes and service.start
        try:
            return replace(
                self, service=service, start=datetime(*moved.timetuple()[:3]) if moved else self.start
            )
        except InputError as error:
            raise InputError(*(replace(each, file=source or each.file) for each in error.findings)) from None

    def _window_costs(self, booking: Booking) -> dict[int, Cents]:
        slots = sorted({slot for window in self.windows(booking) for slot in self.slots_in(window)})
        rates = self.service.cargo.get(booking.cargo or "default")
        if rates is None or booking.preferred is None:
            return dict.fromkeys(slots, 0)
        early, late = booking.teu * cents(rates.early), booking.teu * cents(rates.late)
        opens, closes = (int((end - self.start).total_seconds()) for end in booking.preferred)
        return {
            slot: (max(0, early * (opens - 3600 * slot), late * (3600 * slot - closes)) + 1800) // 3600
            for slot in slots
        }

    def _largest_train(self, booking: Booking) -> int:
        open_slots = (self.slots[slot] for slot in self.wishes(booking) if not self.slots[slot].closure)
        return max((slot.capacity for slot in open_slots), default=self.service.train.capacity)

    def _slot(self, departure: datetime) -> Slot:
        service, own = self.service, self.overrides.get(departure, SlotOverride())
        extras = sum(rule.cost for rule in service.slot_costs if rule.covers(departure))
        closures = [rule.name or "by the service" for rule in service.closures if rule.covers(departure)]
        closures += ["by the slots table"] * (own.status == "closed")
        committed = own.status in ("committed", "departed")
        return Slot(
            departure,
            cost=cents(service.train.cost + extras) + own.cost,
            min_load=0 if committed else service.train.min_load if own.min_load is None else own.min_load,
            capacity=service.train.capacity if own.capacity is None else own.capacity,
            closure=closures[0] if closures and own.status != "departed" else "",
            committed=committed,
        )

    def __repr__(self) -> str:
        return f"<{self.title}: {count(len(self.bookings), 'booking')}, {self.teu:,} TEU>"

    def _repr_html_(self) -> str:
        train, reading = self.service.train, self.reading
        remarks = (*reading.alarms, *reading.skipped, *reading.warnings, *reading.notes)[:20]
        return (
            f"<p><b>{escape(self.title)}</b><br>{count(len(self.bookings), 'booking')}, {self.teu:,} TEU. "
            f"A train carries {train.min_load} to {train.capacity} TEU.</p>"
            f"<ul>{''.join(f'<li>{escape(str(remark))}</li>' for remark in remarks)}</ul>"
        )
