"""A week to plan: the service's rules laid over the calendar, and the bookings."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from html import escape
from typing import Any, TypeVar

from toolkit.model.booking import Booking, Lot
from toolkit.model.carry_over import CarryOver
from toolkit.model.changes import merged, nested, without_none
from toolkit.model.delays import Delay, delayed
from toolkit.model.findings import refusal
from toolkit.model.loads import KILOGRAMS, TEU, Load, Room, total
from toolkit.model.oversize import parts_of
from toolkit.model.plan import TrainId
from toolkit.model.railway import TrainSet
from toolkit.model.reading import Reading
from toolkit.model.rereading import under_service
from toolkit.model.service import Service
from toolkit.model.sizes import require_modest_bookings, require_modest_service
from toolkit.model.slots import SlotOverride, room_of
from toolkit.model.units import Cents, count, long_date
from toolkit.model.wishes import Wishes

T = TypeVar("T")


@dataclass(frozen=True, repr=False)
class Week(Wishes):
    service: Service
    start: datetime
    booked: tuple[Booking, ...]  # as read; `bookings` is what gets planned
    overrides: Mapping[TrainId, SlotOverride] = field(default_factory=dict)
    reading: Reading = field(default_factory=Reading, compare=False)
    now: datetime = datetime.min  # of a re-plan. Before it, only committed trains run.
    export: "Week | None" = field(default=None, compare=False)  # what a re-plan was given
    delays: tuple[Delay, ...] = field(default=(), compare=False)  # which its bookings' times include
    carry_over: CarryOver | None = None  # which its bookings and sets include
    # The keys of delays that were set to 0, which a plan's record must not bring back.
    ended_delays: frozenset[tuple[str, str]] = field(default=frozenset(), compare=False)

    def __post_init__(self) -> None:
        require_modest_service(self.service)
        for slot in self.slots:
            if slot.cost < 0:
                raise refusal("slot costs", f"A train on {slot.train} would cost less than nothing.")
        self._require_routes_and_weights()
        require_modest_bookings(self)
        for name, times in Counter(booking.id for booking in self.bookings).items():
            if times > 1:
                raise refusal("bookings", f"Two bookings or split parts are called {name!r}.", "Rename one.")

    @cached_property
    def bookings(self) -> tuple[Booking, ...]:
        if not self.service.bookings.split_oversize:
            return self.booked
        return tuple(part for booking in self.booked for part in self.parts(booking))

    @cached_property
    def choices(self) -> tuple[dict[int, Cents], ...]:
        """For each booking, the open slots that it may take, and the dissatisfaction of all of it in each."""
        # Millions of keys then share a few thousand numbers, which saves a third of the memory.
        numbers = [None if slot.closure else number for number, slot in enumerate(self.slots)]

        def open_slots(booking: Booking) -> list[int]:
            runs = (numbers[run.start : run.stop] for run in self.reach(booking))
            return [slot for run in runs for slot in run if slot is not None]

        return tuple(self.costs(booking, open_slots(booking)) for booking in self.bookings)

    @cached_property
    def resources(self) -> tuple[str, ...]:
        return self.service.resources

    @cached_property
    def is_railway(self) -> bool:
        """Whether it needs format 2."""
        return self.service.is_railway or any(b.open_ended or b.lots[0].container for b in self.booked)

    @property
    def teu(self) -> int:
        return sum(booking.teu for booking in self.bookings)

    @property
    def title(self) -> str:
        hours = self.service.hours
        length = count(hours, "hour") if hours % 24 else count(hours // 24, "day")
        span = "week of" if hours == 168 else f"{length} from"
        return f"{self.service.name}, {span} {long_date(self.start)}"

    def remembered(self, function: "Callable[[Week], T]") -> T:
        """`function(self)`, worked out once."""
        key = f"{function.__module__}.{function.__name__}"
        if key not in vars(self):
            vars(self)[key] = function(self)
        return vars(self)[key]

    def load(self, lot: Lot, teu: int | None = None) -> Load:
        """Of so many TEU of a lot, or of all of it."""
        return lot.load(lot.teu if teu is None else teu, self.kilograms_per_teu)

    def whole_load(self, booking: Booking) -> Load:
        return total(map(self.load, booking.lots))

    @cached_property
    def kilograms_per_teu(self) -> int:
        return int(1000 * (self.service.bookings.tonnes_per_teu or 0))

    def may_split(self, booking: Booking) -> bool:
        return self.service.may_split and booking.splittable

    def with_service(self, changes: Mapping[str, Any], source: str = "") -> "Week":
        """A copy in which `changes` override the service's values and add to its lists.

        Keys may be dotted, and None removes one. A column that the change needs is read from the bookings.
        """
        service = Service.parse(without_none(merged(self.service.values(), nested(changes))), source)
        return under_service(self, service, "start" in changes, source)

    def delayed(self, column: str, value: str, hours: float) -> "Week":
        """A copy in which every booking with this value in this column is so many hours later.

        Its windows, ready time, deadline, cut-off and listed departures all move. A pin that no longer holds is
        released, with a warning in `reading`. Hours count from the export, so a second figure for the same
        column and value replaces the first, and 0 ends the delay.
        """
        return delayed(self, column, value, hours)

    def without_pins(self) -> "Week":
        """As the customers booked it. A planner's pins concern one plan, and not other timetables."""
        if not any(each.pinned or each.by_road for each in self.booked):
            return self
        return replace(self, booked=tuple(replace(each, pinned=None, by_road=False) for each in self.booked))

    def with_reading(self, reading: Reading) -> "Week":
        """Nothing rests on the reading, so the copy needs no checks."""
        twin = copy(self)
        object.__setattr__(twin, "reading", reading)
        return twin

    def largest_room(self, booking: Booking) -> Room:
        """Of the trains that the booking could take, that of the one with most TEU, and then most weight."""
        slots = (slot for run in self.reach(booking) for slot in self.slots[run.start : run.stop])
        stated = {tuple(slot.stated.items()) for slot in slots if not slot.closure} or {()}
        sets: Iterable[TrainSet | None] = self.service.sets or [None]
        rooms = [room_of(self.service, dict(own), each) for own in sorted(stated) for each in sets]
        return max(rooms, key=lambda room: (room[TEU], room.get(KILOGRAMS, float("inf"))))

    def parts(self, booking: Booking) -> list[Booking]:
        """What `split_oversize` makes of the booking."""
        return parts_of(booking, self.largest_room(booking), self.kilograms_per_teu)

    def _require_routes_and_weights(self) -> None:
        """The readers say these with a place. A changed service can still bring them about."""
        needs_weights = KILOGRAMS in self.resources and not self.kilograms_per_teu
        for booking in self.booked:
            if booking.route not in self._routes:
                route = f"the route {booking.route!r}, which the service lacks" if booking.route else "no route"
                raise refusal("bookings", f"Booking {booking.id!r} names {route}.")
            if needs_weights and any(lot.kilograms is None for lot in booking.lots):
                fix = "Give it tonnes, or set tonnes_per_teu under [bookings]."
                raise refusal("bookings", f"Trains have a weight limit, and {booking.id!r} has no weight.", fix)

    def __repr__(self) -> str:
        return f"<{self.title}: {count(len(self.bookings), 'booking')}, {self.teu:,} TEU>"

    def _repr_html_(self) -> str:
        train, reading = self.service.train, self.reading
        slots = self.slots if self.service.is_railway else ()
        least = min((slot.min_load for slot in slots), default=train.min_load)
        most = max((slot.capacity for slot in slots), default=train.capacity)
        remarks = (*reading.alarms, *reading.skipped, *reading.warnings, *reading.notes)[:20]
        return (
            f"<p><b>{escape(self.title)}</b><br>{count(len(self.bookings), 'booking')}, {self.teu:,} TEU. "
            f"A train carries {least} to {most} TEU.</p>"
            f"<ul>{''.join(f'<li>{escape(str(remark))}</li>' for remark in remarks)}</ul>"
        )
