"""The departures on offer: a route's hours or paths, laid over the calendar."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal, TypeVar

from toolkit.model.loads import TEU, Room
from toolkit.model.periods import closure_names, extra_costs
from toolkit.model.plan import TrainId
from toolkit.model.railway import Path, Route, TrainSet
from toolkit.model.service import Service
from toolkit.model.units import DAYS, HOUR, MINUTE, Cents, cents

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class SlotOverride:
    cost: Cents = 0
    capacity: int | None = None
    min_load: int | None = None
    status: Literal["closed", "committed", "departed"] | None = None  # no closure can undo a departure
    set: str | None = None  # the only one that may work this train
    is_ad_hoc: bool = False  # a planner has put a train here, where the service has no departure
    is_excused: bool = False  # it counts towards the limits, but cannot break one
    # Where and when its set is next free, if that is not as its route says.
    handover: tuple[str, datetime] | None = None


NO_OVERRIDE = SlotOverride()
NOT_HELD = "by the slots table"  # the closure of a slot whose line is open


@dataclass(frozen=True, slots=True)
class Slot:
    departure: datetime
    cost: Cents  # the train's fixed cost and the slot's own
    min_load: int
    capacity: int  # in TEU, with the longest set that may work it
    closure: str  # why it is closed, or empty
    committed: bool
    route: Route
    path: str  # its name, if it has one
    arrival: datetime
    stated: Room  # what the route, the path and the slots table say
    set: str | None
    free_again: datetime  # when the set can leave the destination

    @property
    def train(self) -> TrainId:
        return TrainId(self.departure, self.route.name)


def override_in(overrides: Mapping[TrainId, SlotOverride], train: TrainId) -> SlotOverride:
    """One that names no route holds on every route."""
    return overrides.get(train) or overrides.get(TrainId(train.departure), NO_OVERRIDE)


def room_of(service: Service, stated: Room, train_set: TrainSet | None) -> Room:
    """A slot's figures override those of [train], but can only lower a set's."""
    if train_set is None:
        return {**service.train.room, **stated}
    own = {**service.train.room, **train_set.room}
    return own | {resource: min(most, own.get(resource, most)) for resource, most in stated.items()}


def kind_of(service: Service, train_set: TrainSet) -> frozenset[tuple[str, int]]:
    """Sets with equal figures are of one kind."""
    return frozenset(room_of(service, {}, train_set).items())


def slots_of(
    service: Service, route: Route, start: datetime, overrides: Mapping[TrainId, SlotOverride]
) -> Iterator[Slot]:
    """In order of time."""
    paths = _departures(service, route, start)
    periods = dict(_under_periods(service, route, tuple(paths)))
    for (time, name), own in overrides.items():
        if own.is_ad_hoc and name == route.name and time not in paths:
            periods.update(_under_periods(service, route, (time,)))  # alone, as it does not repeat weekly
    train, route_room, longest = service.train, route.room, _longest_sets(service)
    fixed_cost = cents(_first_given(route.cost, train.cost))
    for departure, (extra, closure) in sorted(periods.items()):
        path = paths.get(departure)
        own = override_in(overrides, TrainId(departure, route.name))
        stated = {**route_room, **(path.room if path else {})}
        if own.capacity is not None:
            stated[TEU] = own.capacity
        closure = "" if own.status == "departed" else closure or _own_closure(own)
        # No set can run over a closed line, so with sets a closure cancels even a committed train.
        committed = own.status in ("committed", "departed") and not (closure and service.sets)
        min_load = _first_given(own.min_load, path.min_load if path else None, route.min_load, train.min_load)
        usual = longest[own.set] if service.sets else train.capacity
        capacity = stated.get(TEU, usual)
        arrival = departure + _first_given(path.run_minutes if path else None, route.run_minutes) * MINUTE
        yield Slot(
            departure,
            cost=fixed_cost + extra + own.cost + (cents(path.extra_cost) if path else 0),
            min_load=0 if committed else min_load,
            capacity=min(capacity, usual) if service.sets else capacity,
            closure=closure,
            committed=committed,
            route=route.model_copy(update={"destination": own.handover[0]}) if own.handover else route,
            path=(path and path.name) or "",
            arrival=arrival,
            stated=stated,
            set=own.set,
            free_again=own.handover[1] if own.handover else arrival + route.turn_minutes * MINUTE,
        )


def _under_periods(
    service: Service, route: Route, times: tuple[datetime, ...]
) -> Iterator[tuple[datetime, tuple[Cents, str]]]:
    """Each time's slot costs, and the name of any closure."""
    extras = extra_costs(tuple(rule for rule in service.slot_costs if rule.applies_to(route.name)), times)
    closures = closure_names(tuple(rule for rule in service.closures if rule.applies_to(route.name)), times)
    return zip(times, zip(extras, closures, strict=True), strict=True)


def _departures(service: Service, route: Route, start: datetime) -> dict[datetime, Path | None]:
    if not service.has_paths:
        return dict.fromkeys(start + hour * HOUR for hour in range(service.hours))
    own = sorted((path for path in service.paths if path.route in (None, route.name)), key=lambda p: p.time)
    days = (start.date() + timedelta(days=later) for later in range(service.hours // 24 + 1))
    held = ((datetime.combine(day, p.time), p) for day in days for p in own if DAYS[day.weekday()] in p.days)
    return {time: path for time, path in held if start <= time < start + service.hours * HOUR}


def _longest_sets(service: Service) -> dict[str | None, int]:
    """Each set's capacity, and under None the largest."""
    capacities: dict[str | None, int] = {each.name: room_of(service, {}, each)[TEU] for each in service.sets}
    return capacities | {None: max(capacities.values(), default=0)}


def _own_closure(own: SlotOverride) -> str:
    return NOT_HELD if own.status == "closed" else ""


def _first_given(*figures: T | None) -> T:
    return next(figure for figure in figures if figure is not None)
