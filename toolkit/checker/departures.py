"""What the service says of one departure."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta
from typing import NamedTuple

import numpy as np

from toolkit.model.loads import KILOGRAMS, QUOTA, TEU, Room
from toolkit.model.plan import TrainId
from toolkit.model.railway import Figures, Path, Route
from toolkit.model.service import Period
from toolkit.model.slots import SlotOverride
from toolkit.model.units import DAYS, Cents, cents
from toolkit.model.week import Week


class Terms(NamedTuple):
    route: Route
    cost: Cents
    min_load: int
    stated: Room  # by the route, the path and the slots table
    arrival: datetime
    closure: str
    committed: bool
    set: str | None  # the only one that may work it
    handover: tuple[str, datetime]  # where and when its set is next free
    has_left: bool  # what it did is a fact, and never a fault
    is_ad_hoc: bool


def room_in(figures: Figures) -> dict[str, int]:
    """What they state, by resource."""
    room = {} if figures.capacity is None else {TEU: figures.capacity}
    if figures.max_tonnes is not None:
        room[KILOGRAMS] = int(1000 * figures.max_tonnes)
    return room | {QUOTA + name: boxes for name, boxes in figures.quota.items()}


class Offer:
    """Works out only the departures that it is asked about, so that checking a move is quick on any horizon."""

    def __init__(self, week: Week) -> None:
        self._week, self._service = week, week.service
        self._routes = {route.name: route for route in week.service.all_routes}
        self._only = "" if len(self._routes) > 1 else next(iter(self._routes))
        self._paths = {
            (path.route or self._only, day, path.time): path for path in week.service.paths for day in path.days
        }
        self._closures, self._costs = _Periods(week.service.closures), _Periods(week.service.slot_costs)
        self._extra_costs = [cents(rule.cost) for rule in week.service.slot_costs]
        self._known: dict[TrainId, Terms | None] = {}
        self.earlier = week.carry_over.trains if week.carry_over else ()
        self.excused = [train for train, own in week.overrides.items() if own.is_excused]

    def train(self, departure: datetime, route: str) -> TrainId:
        return TrainId(departure, route or self._only)

    def route(self, name: str) -> Route:
        return self._routes[name or self._only]

    def committed(self) -> list[TrainId]:
        trains = (self.train(*train) for train, own in self._week.overrides.items() if own.status)
        return [train for train in trains if (terms := self.terms(train)) and terms.committed]

    def terms(self, train: TrainId) -> Terms | None:
        """None if no train can leave then on that route."""
        if train not in self._known:
            leaves, route = train.departure, self._routes.get(train.route)
            path = self._paths.get((train.route, DAYS[leaves.weekday()], leaves.time()))
            is_held = path is not None if self._service.has_paths else leaves.time() == time(leaves.hour)
            is_held |= train in self._week.overrides and self._week.overrides[train].is_ad_hoc
            in_week = timedelta() <= leaves - self._week.start < timedelta(hours=self._service.hours)
            self._known[train] = self._terms(train, route, path) if route and is_held and in_week else None
        return self._known[train]

    def objection(self, train: TrainId) -> str:
        """Why nothing may leave then, or nothing."""
        if (terms := self.terms(train)) is None or (terms.is_ad_hoc and terms.closure):
            return f"no {'path' if self._service.has_paths else 'slot'} of this week is at that time"
        if terms.closure:
            return f"the slot is closed ({terms.closure})"
        return "that time has passed" if train.departure < self._week.now and not terms.committed else ""

    def _terms(self, train: TrainId, route: Route, path: Path | None) -> Terms:
        service, overrides = self._service, self._week.overrides
        own = overrides.get(train) or overrides.get(TrainId(train.departure)) or SlotOverride()
        cost = own.cost + cents(service.train.cost if route.cost is None else route.cost)
        cost += sum(self._extra_costs[rule] for rule in self._costs.covering(train))
        min_load, stated, minutes = service.train.min_load, room_in(route), route.run_minutes
        if path:
            cost, minutes = cost + cents(path.extra_cost), path.run_minutes or minutes
            stated |= room_in(path)
        for level in (route.min_load, path.min_load if path else None, own.min_load):
            min_load = min_load if level is None else level
        if own.capacity is not None:
            stated[TEU] = own.capacity
        closure = self._closure(train, own)
        committed = own.status == "departed" or (own.status == "committed" and not (closure and service.sets))
        arrival = train.departure + timedelta(minutes=minutes)
        return Terms(
            route,
            cost,
            0 if committed else min_load,
            stated,
            arrival,
            closure,
            committed,
            own.set,
            handover=own.handover or (route.destination, arrival + timedelta(minutes=route.turn_minutes)),
            has_left=committed and train.departure < self._week.now,
            is_ad_hoc=own.is_ad_hoc,
        )

    def _closure(self, train: TrainId, own: SlotOverride) -> str:
        if own.status == "departed":
            return ""
        for rule in self._closures.covering(train):
            return self._service.closures[rule].name or "by the service"
        return "by the slots table" if own.status == "closed" else ""


class _Periods:
    """A service may have thousands, so they are sifted by date as arrays."""

    def __init__(self, periods: Sequence[Period]) -> None:
        self._periods = periods
        self._dates = np.array([period.dates() for period in periods], "datetime64[us]").reshape(-1, 2)

    def covering(self, train: TrainId) -> list[int]:
        moment = np.datetime64(train.departure)
        in_force = np.flatnonzero((self._dates[:, 0] <= moment) & (moment <= self._dates[:, 1])).tolist()
        return [at for at in in_force if _covers(self._periods[at], train)]


def _covers(period: Period, train: TrainId) -> bool:
    """For a period whose dates hold the departure."""
    if period.routes is not None and train.route not in period.routes:
        return False
    weekday, clock = train.departure.weekday(), train.departure.time()
    today, yesterday = DAYS[weekday] in period.days, DAYS[weekday - 1] in period.days
    if not isinstance(period.first, time):
        return today
    if period.first <= period.last:
        return today and period.first <= clock <= period.last
    return (today and clock >= period.first) or (yesterday and clock <= period.last)
