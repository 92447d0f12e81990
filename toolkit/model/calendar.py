"""The side of a week that needs no bookings: its departures, and the spans in which limits count them."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Mapping
from datetime import datetime
from functools import cached_property

from toolkit.model.booking import Window
from toolkit.model.carry_over import CarryOver
from toolkit.model.loads import Room
from toolkit.model.plan import TrainId
from toolkit.model.railway import Route, TrainSet
from toolkit.model.service import Service
from toolkit.model.slots import Slot, SlotOverride, override_in, room_of, slots_of
from toolkit.model.spans import LimitSpan, spans_of
from toolkit.model.units import HOUR


class Calendar:
    """A base of `Week`, which holds these fields."""

    service: Service
    start: datetime
    overrides: Mapping[TrainId, SlotOverride]
    carry_over: CarryOver | None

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
    def limit_spans(self) -> tuple[LimitSpan, ...]:
        earlier = self.carry_over.trains if self.carry_over else ()
        excused = [train for train, own in self.overrides.items() if own.is_excused]
        return tuple(
            span
            for limit in self.service.limits
            for span in spans_of(limit, self.route_slots, self._departures, earlier, excused)
        )

    @property
    def end(self) -> datetime:
        """The first moment after the horizon."""
        return self.start + self.service.hours * HOUR

    @property
    def last_departure(self) -> datetime:
        """The start, if no path is held."""
        return max(self._departures, default=self.start)

    def route(self, name: str = "") -> Route:
        """The only route needs no name."""
        return self._routes[name]

    def with_its_route(self, train: TrainId) -> TrainId:
        """A plan need not name the only route."""
        only, *others = self.service.all_routes
        return train if others else train._replace(route=only.name)

    def slot_at(self, departure: datetime, route: str = "") -> int | None:
        return next(iter(self.slots_in(Window(departure, departure), route)), None)

    def slots_in(self, window: Window, route: str = "") -> range:
        own, times = self.route_slots[self._routes[route].name], self._departures
        first = bisect_left(times, window.first, own.start, own.stop)
        return range(first, bisect_right(times, window.last, first, own.stop))

    def override(self, slot: Slot) -> SlotOverride:
        """What the slots table, or a re-plan, says of it."""
        return override_in(self.overrides, slot.train)

    def train_set(self, name: str | None) -> TrainSet | None:
        return next((each for each in self.service.sets if each.name == name), None)

    def room(self, slot: Slot, train_set: TrainSet | None = None) -> Room:
        return room_of(self.service, slot.stated, train_set)

    @cached_property
    def _routes(self) -> dict[str, Route]:
        routes = self.service.all_routes
        return {route.name: route for route in routes} | ({} if routes[1:] else {"": routes[0]})

    @cached_property
    def _departures(self) -> list[datetime]:
        return [slot.departure for slot in self.slots]
