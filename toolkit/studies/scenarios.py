"""Scenarios: each is a changed copy of a week."""

import logging
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from toolkit.io.files import read_bytes
from toolkit.io.toml_files import parse_toml
from toolkit.model.booking import Booking
from toolkit.model.changes import merged, nested, without_none
from toolkit.model.fields import Name
from toolkit.model.findings import Finding, InputError, refusal, suggest
from toolkit.model.rereading import under_service
from toolkit.model.schema import Schema
from toolkit.model.service import Service
from toolkit.model.week import Week
from toolkit.studies.assumptions import assuming
from toolkit.studies.fixed_timetable import on_fixed_timetable
from toolkit.studies.service_edits import (
    Values,
    named,
    require_some_left,
    switched_off,
    with_entry_changed,
    with_paths_on_their_route,
    without_entry,
)

BASELINE, TIMETABLE = "baseline", "fixed timetable"
PAYS_FOR_EVERY_PATH = "It still pays for every path. To cost it with only its own, use railweek timetable."
SCENARIOS_FORMAT = 2  # as the service's, whose keys it holds
READING_KEYS = ("format", "date_order", "time_zone", "columns")
Scenarios = Mapping[str, Mapping[str, Any] | Week]

log = logging.getLogger("railweek")


class _Actions(Schema):
    """The keys of a scenario that are not the service's."""

    demand: float = Field(default=1.0, ge=0, le=10)
    remove: tuple[Name, ...] = ()
    change: dict[str, dict[str, Any]] = Field(default_factory=dict)
    fixed_timetable: bool = False


class _ScenarioFile(Schema):
    format: int = 1
    scenario: tuple[dict[str, Any], ...] = Field(min_length=1)


def read_scenarios(path: str | Path) -> dict[str, dict[str, Any]]:
    file = _ScenarioFile.parse(parse_toml(read_bytes(Path(path)), str(path), SCENARIOS_FORMAT), str(path))
    scenarios: dict[str, dict[str, Any]] = {}
    for number, values in enumerate(file.scenario, start=1):
        name = values.get("name")
        if not isinstance(name, str) or not name.strip() or name in scenarios:
            message = "Each scenario needs a name of its own."
            raise InputError(
                Finding(str(path), message, column=f"scenario[{number}].name", value=str(name or ""))
            )
        scenarios[name] = {key: value for key, value in values.items() if key != "name"}
    return scenarios


def changed_week(week: Week, changes: Mapping[str, Any], source: str = "scenario") -> Week:
    """`changes` override the service's values and add to its lists, but a timetable replaces today's."""
    values = nested(changes)
    _refuse_unknown_keys(week.service, values, source)
    if "timetable" in values:
        values.setdefault("fixed_timetable", True)
    actions = _Actions.parse({key: values.pop(key) for key in _Actions.model_fields if key in values}, source)
    if actions.fixed_timetable and values.get("limits"):
        raise refusal(
            source, "A fixed timetable takes no limits.", "Leave trains out of the timetable instead."
        )
    service = Service.parse(_changed_service(week.service, values, actions, source), source)
    names = [limit.name for limit in service.limits if limit.name]
    if "limits" in values and len(set(names)) < len(names):
        log.warning(f'{source}: Two limits share a name, and both apply. To edit one, use change."its name".')
    under = _with_more_routes if len(week.service.routes) <= 1 < len(service.routes) else under_service
    week = with_demand(_off_a_lost_road(under(week, service, "start" in values, source)), actions.demand)
    if not actions.fixed_timetable:
        return week
    has_fees = any(path.fee for path in week.service.paths)
    return assuming(on_fixed_timetable(week), *([PAYS_FOR_EVERY_PATH] if has_fees else []))


def _changed_service(service: Service, changes: Values, actions: _Actions, source: str) -> Values:
    values, changes = switched_off(service.values(), changes, source)
    if "timetable" in changes:
        values.pop("timetable", None)
    edited = values
    for name, change in actions.change.items():
        edited = with_entry_changed(edited, named(values, name, source), change)
    for name in actions.remove:
        edited = without_entry(edited, named(values, name, source))
    edited = without_none(merged(with_paths_on_their_route(edited, changes), changes))
    require_some_left(values, edited, source)
    # With its last railway rule switched off, the bookings must still be read as a railway's.
    return edited | {"format": 2} if service.is_format_2 else edited


def _off_a_lost_road(week: Week) -> Week:
    """A pin to a road that the scenario takes away would strand its booking, so it is released."""
    lost = {each.id for each in week.booked if each.by_road and week.road_price(each) is None}
    booked = tuple(replace(each, by_road=False) if each.id in lost else each for each in week.booked)
    return replace(week, booked=booked) if lost else week


def _with_more_routes(week: Week, service: Service, is_moved: bool, source: str) -> Week:
    """Bookings need not name a service's only route. If they name none, they stay on the first."""
    with suppress(InputError):
        return under_service(week, service, is_moved, source)
    first = service.routes[0]
    week = under_service(week, service.model_copy(update={"routes": (first,)}), is_moved, source)
    booked = tuple(replace(booking, route=first.name) for booking in week.booked)
    overrides = {train._replace(route=first.name): own for train, own in week.overrides.items()}
    return replace(week, service=service, booked=booked, overrides=overrides)


def _refuse_unknown_keys(service: Service, values: Mapping[str, Any], source: str) -> None:
    known = [key for key in (*Service.model_fields, *_Actions.model_fields) if key not in READING_KEYS]
    for key in values:
        if key not in known:
            raise InputError(Finding(source, "Unknown key.", suggest(key, known), column=key))
    for cargo in values["cargo"] if isinstance(values.get("cargo"), dict) else ():
        if cargo not in service.cargo and cargo != "default":
            raise InputError(
                Finding(source, "Unknown key.", suggest(cargo, service.cargo), column=f"cargo.{cargo}")
            )


def with_demand(week: Week, factor: float) -> Week:
    """Copies or drops whole bookings, in a fixed shuffled order, until the TEU have changed by `factor`."""
    if factor == 1 or not week.booked:
        return week
    order = np.tile(np.random.default_rng(0).permutation(len(week.booked)), int(factor) + 1)
    teu = np.array([week.booked[index].teu for index in order])
    chosen = order[: np.searchsorted(np.cumsum(teu) - teu / 2, abs(factor - 1) * week.teu)].tolist()
    if factor < 1:
        dropped = set(chosen)
        return replace(week, booked=tuple(b for index, b in enumerate(week.booked) if index not in dropped))
    copies = (_copy(week.booked[index], at // len(week.booked) + 1) for at, index in enumerate(chosen))
    return replace(week, booked=(*week.booked, *copies))


def _copy(booking: Booking, number: int) -> Booking:
    """Its boxes are renamed too, since no box can be in two bookings."""
    lots = tuple(
        replace(lot, container=f"{lot.container}+{number}") if lot.container else lot
        for lot in booking.itemised
    )
    return replace(booking, id=f"{booking.id}+{number}", pinned=None, itemised=lots)


def with_trains_priced(week: Week, share: float) -> Week:
    """Every train costs only this share of its real cost."""
    overrides = {}
    for slot in week.slots:
        own = week.override(slot)
        overrides[slot.train] = replace(own, cost=own.cost - slot.cost + round(slot.cost * share))
    return replace(week, overrides=overrides)
