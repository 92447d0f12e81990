"""A week to plan: the service's rules laid over the calendar, and the bookings."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from html import escape
from itertools import chain
from typing import Any

from toolkit.model.booking import Booking, Lot, Window
from toolkit.model.changes import merged, nested, without_none
from toolkit.model.curves import Curve, Rate
from toolkit.model.findings import refusal
from toolkit.model.loads import KILOGRAMS, TEU, Load, Room, total
from toolkit.model.oversize import parts_of
from toolkit.model.plan import TrainId
from toolkit.model.railway import Route, TrainSet
from toolkit.model.reading import Reading
from toolkit.model.rereading import under_service
from toolkit.model.service import Service
from toolkit.model.sizes import require_modest_bookings, require_modest_service
from toolkit.model.slots import Slot, SlotOverride, room_of, slots_of
from toolkit.model.spans import LimitSpan, spans_of
from toolkit.model.units import HOUR, MINUTE, Cents, cents, count, long_date

SECOND = timedelta(seconds=1)
FREE = Rate(0)


@dataclass(frozen=True, repr=False)
class Week:
    service: Service
    start: datetime
    booked: tuple[Booking, ...]  # as read; `bookings` is what gets planned
    overrides: Mapping[TrainId, SlotOverride] = field(default_factory=dict)
    reading: Reading = field(default_factory=Reading, compare=False)
    now: datetime = datetime.min  # of a re-plan. Before it, only committed trains run.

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
    def slots(self) -> tuple[Slot, ...]:
        """Route by route, and within a route in order of time."""
        routes = self.service.all_routes
        return tuple(
            slot for route in routes for slot in slots_of(self.service, route, self.start, self.overrides)
        )

    @cached_property
    def route_slots(self) -> dict[str, range]:
        counts, runs, first = Counter(slot.route.name for slot in self.slots), {}, 0
        for route in self.service.all_routes:
            runs[route.name] = range(first, first := first + counts[route.name])
        return runs

    @cached_property
    def bookings(self) -> tuple[Booking, ...]:
        if not self.service.bookings.split_oversize:
            return self.booked
        return tuple(part for booking in self.booked for part in self.parts(booking))

    @cached_property
    def limit_spans(self) -> tuple[LimitSpan, ...]:
        limits = self.service.limits
        return tuple(span for limit in limits for span in spans_of(limit, self.route_slots, self._departures))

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
    def end(self) -> datetime:
        """The first moment after the horizon."""
        return self.start + self.service.hours * HOUR

    @property
    def last_departure(self) -> datetime:
        """The start, if no path is held."""
        return max(self._departures, default=self.start)

    @property
    def title(self) -> str:
        hours = self.service.hours
        length = count(hours, "hour") if hours % 24 else count(hours // 24, "day")
        span = "week of" if hours == 168 else f"{length} from"
        return f"{self.service.name}, {span} {long_date(self.start)}"

    def route(self, name: str = "") -> Route:
        """The only route needs no name."""
        return self._routes[name]

    def slot_at(self, departure: datetime, route: str = "") -> int | None:
        return next(iter(self.slots_in(Window(departure, departure), route)), None)

    def slots_in(self, window: Window, route: str = "") -> range:
        own, times = self.route_slots[self._routes[route].name], self._departures
        first = bisect_left(times, window.first, own.start, own.stop)
        return range(first, bisect_right(times, window.last, first, own.stop))

    def room(self, slot: Slot, train_set: TrainSet | None = None) -> Room:
        return room_of(self.service, slot.stated, train_set)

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

    def preferred(self, booking: Booking) -> Window | None:
        """An open-ended booking prefers the time from its loading until lateness begins to cost."""
        if not (booking.open_ended and booking.preferred) or booking.listed is not None:
            return booking.wanted
        loaded, curves = (
            self._loaded(booking, booking.preferred.first),
            self._curves.get(booking.cargo or "default"),
        )
        if curves is None or not curves[1].costs[-1]:
            return Window(loaded, max(loaded, booking.deadline or booking.arrive_by or self.last_departure))
        return Window(loaded, loaded + curves[1].grace * SECOND)

    def prefers(self, booking: Booking, departure: datetime) -> bool:
        if booking.open_ended and booking.listed is None and (window := self.preferred(booking)):
            return window.holds(departure)
        return booking.prefers(departure)

    def windows(self, booking: Booking) -> tuple[Window, ...]:
        """The booking's windows. One that names no alternative gets the service's leeway instead."""
        if booking.preferred is None or booking.listed is not None:
            return ()
        rules, (first, last) = self.service.bookings, booking.preferred
        if booking.open_ended:
            return (Window(self._loaded(booking, first), datetime.max), *booking.alternatives)
        if booking.alternatives or not (rules.hours_earlier or rules.hours_later):
            return (booking.preferred, *booking.alternatives)
        return (Window(first - rules.hours_earlier * HOUR, last + rules.hours_later * HOUR),)

    def reach(self, booking: Booking) -> list[range]:
        """The slots that the booking would take, closed or not, as runs in order that share no slot."""
        windows = self.windows(booking) if booking.listed is None else (Window(t, t) for t in booking.listed)
        ready = self._loaded(booking, booking.ready) if booking.ready else datetime.min
        opens = max(ready, booking.pinned or datetime.min)
        closes = min(booking.deadline or datetime.max, booking.pinned or datetime.max)
        allowed = self.slots_in(Window(opens, closes), booking.route)
        first, runs = allowed.start, []
        for slots in sorted(
            (self.slots_in(each, booking.route) for each in windows), key=lambda run: run.start
        ):
            if run := range(max(first, slots.start), min(allowed.stop, slots.stop)):
                runs.append(run)
                first = run.stop
        return self._in_time(booking, runs) if booking.arrive_by and self.service.routes else runs

    def wishes(self, booking: Booking) -> dict[int, Cents]:
        """The slots that the booking would take, closed or not, and its dissatisfaction in each."""
        return self.costs(booking, chain.from_iterable(self.reach(booking)))

    def costs(self, booking: Booking, slots: Iterable[int]) -> dict[int, Cents]:
        """The dissatisfaction of the whole booking in each of the slots."""
        return {slot: rate.price(booking.teu) for slot, rate in self.rates(booking, slots).items()}

    def rates(self, booking: Booking, slots: Iterable[int]) -> dict[int, Rate]:
        """The booking's dissatisfaction per TEU in each of the slots."""
        if (listed := booking.listed) is not None:
            return {slot: Rate(listed[self._departures[slot]], booking.teu) for slot in slots}
        curves = self._curves.get(booking.cargo or "default")
        if curves is None or booking.preferred is None:
            return dict.fromkeys(slots, FREE)
        ends = (
            [self._loaded(booking, end) for end in booking.preferred]
            if booking.open_ended
            else booking.preferred
        )
        (opens, closes), (early, late), times = (
            ((end - self.start) // SECOND for end in ends),
            curves,
            self._seconds,
        )
        return {
            slot: early.at(opens - time) if (time := times[slot]) < opens else late.at(max(0, time - closes))
            for slot in slots
        }

    def road_price(self, booking: Booking) -> Cents | None:
        """What the road costs all of this booking, or None if it must go by rail."""
        if booking.must_go or booking.pinned:
            return None
        if booking.road_cost is not None:
            return booking.road_cost
        rate, road = self.route(booking.route).road_cost_per_teu, self.service.road
        rate = road.cost_per_teu if rate is None and road else rate
        return None if rate is None else cents(rate) * booking.teu

    def with_service(self, changes: Mapping[str, Any], source: str = "") -> "Week":
        """A copy in which `changes` override the service's values and add to its lists.

        Keys may be dotted, and None removes one. A column that the change needs is read from the bookings.
        """
        service = Service.parse(without_none(merged(self.service.values(), nested(changes))), source)
        return under_service(self, service, "start" in changes, source)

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

    @cached_property
    def _routes(self) -> dict[str, Route]:
        routes = self.service.all_routes
        return {route.name: route for route in routes} | ({} if routes[1:] else {"": routes[0]})

    @cached_property
    def _departures(self) -> list[datetime]:
        return [slot.departure for slot in self.slots]

    @cached_property
    def _seconds(self) -> list[int]:
        return [(departure - self.start) // SECOND for departure in self._departures]

    @cached_property
    def _curves(self) -> dict[str, tuple[Curve, Curve]]:
        return {name: (Curve.of(each.early), Curve.of(each.late)) for name, each in self.service.cargo.items()}

    def _loaded(self, booking: Booking, ready: datetime) -> datetime:
        return ready + self.route(booking.route).load_minutes * MINUTE

    def _in_time(self, booking: Booking, runs: list[range]) -> list[range]:
        """Less the slots that miss the cut-off. A slow path may miss it where a later one does not."""
        assert booking.arrive_by
        latest, kept = booking.arrive_by - self.route(booking.route).unload_minutes * MINUTE, list[range]()
        end = self.slots_in(Window(datetime.min, latest), booking.route).stop
        for slot in (slot for run in runs for slot in range(run.start, min(end, run.stop))):
            if self.slots[slot].arrival <= latest:
                kept.append(range(kept.pop().start if kept and kept[-1].stop == slot else slot, slot + 1))
        return kept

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
        remarks = (*reading.alarms, *reading.skipped, *reading.warnings, *reading.notes)[:20]
        return (
            f"<p><b>{escape(self.title)}</b><br>{count(len(self.bookings), 'booking')}, {self.teu:,} TEU. "
            f"A train carries {train.min_load} to {train.capacity} TEU.</p>"
            f"<ul>{''.join(f'<li>{escape(str(remark))}</li>' for remark in remarks)}</ul>"
        )
