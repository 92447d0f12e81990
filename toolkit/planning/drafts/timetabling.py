"""Which train a planner means, and what she may do with it."""

from datetime import date, datetime

from toolkit.checker import FaultKind
from toolkit.io.arguments import time_argument
from toolkit.model.findings import refusal, suggest
from toolkit.model.plan import TrainId
from toolkit.model.units import long_date, some, when
from toolkit.planning.drafts.state import DraftState


def existing_train(draft: DraftState, departure: date | str, route: str) -> TrainId:
    """Its route need not be named where only one train leaves then."""
    time, named = time_argument(departure, "departure"), _known_route(draft, route)
    on_route = [train for train in draft.trains if named in ("", train.route)]
    if not (found := [train for train in on_route if train.departure == time]):
        nearest = sorted(sorted(on_route, key=lambda train: abs(train.departure - time))[:3])
        fix = f"The nearest are {some(list(map(str, nearest)))}." if nearest else ""
        raise refusal("departure", f"The plan has no train of {TrainId(time, named)}.", fix)
    return _only(found, time)


def new_train(draft: DraftState, departure: date | str, route: str) -> TrainId:
    """It need not be on a path, though that is a fault. It needs no route where only one path fits."""
    week, time, named = draft.week, time_argument(departure, "departure"), _known_route(draft, route)
    if not week.start <= time < week.end or time.second or time.microsecond:
        raise refusal("departure", f"{time} is no minute of the week of {long_date(week.start)}.")
    routes = [named] if named else list(week.route_slots)
    train = _only(
        [TrainId(time, r) for r in [r for r in routes if week.slot_at(time, r) is not None] or routes], time
    )
    if train in draft.trains:
        raise refusal("departure", f"The plan already has a train of {train}.")
    require_to_come(draft, train)
    return train


def require_to_come(draft: DraftState, train: TrainId) -> None:
    if train.departure < draft.week.now:
        raise refusal("departure", f"{train} is past. It is now {when(draft.week.now)}.")


def require_not_committed(draft: DraftState, train: TrainId) -> None:
    if (slot := draft.export.slot_at(*train)) is not None and draft.export.slots[slot].committed:
        raise refusal("departure", f"The slots table commits the train of {train}.", "Change it there.")


def known_set(draft: DraftState, name: str) -> str:
    if name not in (names := [each.name for each in draft.week.service.sets]):
        raise refusal("set", f"The service has no set {name!r}.", suggest(str(name), names))
    return name


def set_trouble(draft: DraftState, train: TrainId) -> tuple[bool, int]:
    """Lower is better: the train's set should be there for it, and should upset few later trains."""
    faults = [fault for fault in draft.verdict.breaches if fault.kind == FaultKind.SET]
    return any(fault.train == train for fault in faults), len(faults)


def _known_route(draft: DraftState, route: str) -> str:
    names = [each.name for each in draft.week.service.routes]
    if route and route not in names:
        raise refusal("route", f"The service has no route {route!r}.", suggest(str(route), names))
    return route or ""


def _only(trains: list[TrainId], time: datetime) -> TrainId:
    if trains[1:]:
        routes = ", ".join(train.route for train in trains)
        raise refusal("route", f"{when(time)} could be on several routes.", f"Name one of: {routes}.")
    return trains[0]
