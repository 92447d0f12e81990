"""A week to plan: the service's rules laid over the calendar, and the bookings."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from html import escape
from itertools import chain
from typing import Any, Literal, NamedTuple

from toolkit.model.booking import Booking, Window
from toolkit.model.changes import merged, nested
from toolkit.model.findings import InputError, refusal
from toolkit.model.periods import closure_names, extra_costs
from toolkit.model.reading import Reading
from toolkit.model.service import Service
from toolkit.model.sizes import require_modest_bookings, require_modest_service
from toolkit.model.units import HOUR, Cents, cents, count, long_date, when

Plan = Mapping[str, datetime | None]  # each booking's departure, or None when it is not on a train


@dataclass(frozen=True, slots=True)
class SlotOverride:
    cost: Cents = 0
    capacity: int | None = None
    min_load: int | None = None
    status: Literal["closed", "committed", "departed"] | None = None  # no closure can undo a departure


NO_OVERRIDE = SlotOverride()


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
        require_modest_service(self.service)
        for slot in self.slots:
            if slot.cost < 0:
                raise refusal("slot costs", f"A train on {when(slot.departure)} would cost less than nothing.")
        require_modest_bookings(self)
        for name, times in Counter(booking.id for booking in self.bookings).items():
            if times > 1:
                raise refusal("bookings", f"Two bookings or split parts are called {name!r}.", "Rename one.")

    @cached_property
    def slots(self) -> tuple[Slot, ...]:
        service = self.service
        extras = extra_costs(service.slot_costs, self.start, service.hours)
        closures = closure_names(service.closures, self.start, service.hours)
        return tuple(
            self._slot(self.start + hour * HOUR, extras[hour], closures[hour]) for hour in range(service.hours)
        )

    @cached_property
    def bookings(self) -> tuple[Booking, ...]:
        if not self.service.bookings.split_oversize:
            return self.booked
        return tuple(part for booking in self.booked for part in booking.split(self.largest_train(booking)))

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
        # Millions of keys then share a few thousand numbers, which saves a third of the memory.
        numbers = [None if slot.closure else number for number, slot in enumerate(self.slots)]

        def open_slots(booking: Booking) -> list[int]:
            runs = (numbers[run.start : run.stop] for run in self.reach(booking))
            return [slot for run in runs for slot in run if slot is not None]

        return tuple(self._costs(booking, open_slots(booking)) for booking in self.bookings)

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
        rules, (first, last) = self.service.bookings, booking.preferred
        if booking.alternatives or not (rules.hours_earlier or rules.hours_later):
            return (booking.preferred, *booking.alternatives)
        return (Window(first - rules.hours_earlier * HOUR, last + rules.hours_later * HOUR),)

    def reach(self, booking: Booking) -> list[range]:
        """The slots that the booking would take, closed or not, as runs in order that share no slot."""
        if booking.listed is None:
            wanted = [self.slots_in(window) for window in self.windows(booking)]
        else:
            wanted = [range(slot, slot + 1) for slot in map(self.slot_at, booking.listed) if slot is not None]
        first, end = 0, self.service.hours
        if booking.ready or booking.deadline or booking.pinned:
            opens = max(booking.ready or datetime.min, booking.pinned or datetime.min)
            closes = min(booking.deadline or datetime.max, booking.pinned or datetime.max)
            allowed = self.slots_in(Window(opens, closes))
            first, end = allowed.start, allowed.stop
        runs = []
        for slots in sorted(wanted, key=lambda slots: slots.start):
            if run := range(max(first, slots.start), min(end, slots.stop)):
                runs.append(run)
                first = run.stop
        return runs

    def wishes(self, booking: Booking) -> dict[int, Cents]:
        """The slots that the booking would take, closed or not, and its dissatisfaction in each."""
        return self._costs(booking, chain.from_iterable(self.reach(booking)))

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

    def window_costs(self, booking: Booking, slots: Iterable[int]) -> dict[int, Cents]:
        """The booking's dissatisfaction in each of `slots`, by its cargo's rates."""
        rates = self._rates.get(booking.cargo or "default")
        if rates is None or booking.preferred is None:
            return dict.fromkeys(slots, 0)
        early, late = booking.teu * rates[0], booking.teu * rates[1]
        opens, closes = (int((end - self.start).total_seconds()) for end in booking.preferred)
        return {
            slot: (max(0, early * (opens - 3600 * slot), late * (3600 * slot - closes)) + 1800) // 3600
            for slot in slots
        }

    def largest_train(self, booking: Booking) -> int:
        """The capacity to which the booking is split, if it is."""
        slots = chain.from_iterable(self.slots[run.start : run.stop] for run in self.reach(booking))
        return max((slot.capacity for slot in slots if not slot.closure), default=self.service.train.capacity)

    @cached_property
    def _rates(self) -> dict[str, tuple[Cents, Cents]]:
        return {name: (cents(rates.early), cents(rates.late)) for name, rates in self.service.cargo.items()}

    def _costs(self, booking: Booking, slots: Iterable[int]) -> dict[int, Cents]:
        if booking.listed is None:
            return self.window_costs(booking, slots)
        return {slot: booking.listed[self.slots[slot].departure] for slot in slots}

    def _slot(self, departure: datetime, extra_cost: Cents, closure: str) -> Slot:
        service, own = self.service, self.overrides.get(departure, NO_OVERRIDE)
        if not closure and own.status == "closed":
            closure = "by the slots table"
        committed = own.status in ("committed", "departed")
        return Slot(
            departure,
            cost=cents(service.train.cost) + extra_cost + own.cost,
            min_load=0 if committed else service.train.min_load if own.min_load is None else own.min_load,
            capacity=service.train.capacity if own.capacity is None else own.capacity,
            closure="" if own.status == "departed" else closure,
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
