"""Scenarios: each is a changed copy of a week."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from toolkit.io.files import read_bytes
from toolkit.io.toml_files import parse_toml
from toolkit.model.changes import nested
from toolkit.model.findings import Finding, InputError, refusal, suggest
from toolkit.model.schema import Schema
from toolkit.model.service import Service
from toolkit.model.slots import SlotOverride
from toolkit.model.week import Week

BASELINE, TIMETABLE = "baseline", "fixed timetable"
RULE_LISTS = ("slot_costs", "closures", "limits")
READING_KEYS = ("format", "date_order", "time_zone", "columns")
Scenarios = Mapping[str, Mapping[str, Any] | Week]

log = logging.getLogger("railweek")


class _Actions(Schema):
    """The keys of a scenario that are not the service's."""

    demand: float = Field(default=1.0, ge=0, le=10)
    remove: tuple[str, ...] = ()
    change: dict[str, dict[str, Any]] = Field(default_factory=dict)
    fixed_timetable: bool = False


class _ScenarioFile(Schema):
    format: int = 1
    scenario: tuple[dict[str, Any], ...] = Field(min_length=1)


def read_scenarios(path: str | Path) -> dict[str, dict[str, Any]]:
    file = _ScenarioFile.parse(parse_toml(read_bytes(Path(path)), str(path)), str(path))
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
    if values.get("road") is False:
        values["road"] = None  # which TOML cannot write
    if "timetable" in values:
        values.setdefault("fixed_timetable", True)
        week = replace(week, service=week.service.model_copy(update={"timetable": ()}))
    actions = _Actions.parse({key: values.pop(key) for key in _Actions.model_fields if key in values}, source)
    if actions.fixed_timetable and "limits" in values:
        raise refusal(
            source, "A fixed timetable takes no limits.", "Leave trains out of the timetable instead."
        )
    week = _with_named_rules_edited(week, actions, source).with_service(values, source)
    names = [limit.name for limit in week.service.limits if limit.name]
    if "limits" in values and len(set(names)) < len(names):
        log.warning(f'{source}: Two limits share a name, and both apply. To edit one, use change."its name".')
    week = with_demand(week, actions.demand)
    return on_fixed_timetable(week) if actions.fixed_timetable else week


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


def _with_named_rules_edited(week: Week, actions: _Actions, source: str) -> Week:
    values = week.service.values()
    names = [rule["name"] for key in RULE_LISTS for rule in values.get(key, ()) if rule.get("name")]
    for name in (*actions.remove, *actions.change):
        if name not in names:
            raise refusal(source, f"No slot cost, closure or limit is called {name!r}.", suggest(name, names))
    for key in RULE_LISTS:
        kept = (rule for rule in values.get(key, ()) if rule.get("name") not in actions.remove)
        values[key] = [rule | actions.change.get(rule.get("name"), {}) for rule in kept]
    return replace(week, service=Service.parse(values, source))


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
    originals = (week.booked[index] for index in chosen)
    copies = (
        replace(b, id=f"{b.id}+{at // len(week.booked) + 1}", pinned=None) for at, b in enumerate(originals)
    )
    return replace(week, booked=(*week.booked, *copies))


def on_fixed_timetable(week: Week) -> Week:
    """Every timetabled train runs, whatever its load, and no other.

    Closures cancel trains, and pins are released.
    The limits are dropped, because a timetable that runs today is taken to be workable.
    """
    if not week.service.timetable:
        raise refusal(
            "service", "It has no [[timetable]] to compare with.", 'Add one with times = ["02:00", ...].'
        )
    overrides = {}
    for slot in week.slots:
        runs = slot.committed or (
            not slot.closure and any(e.covers(slot.departure) for e in week.service.timetable)
        )
        own = week.overrides.get(slot.train, SlotOverride())
        overrides[slot.train] = replace(own, status="committed" if runs else "closed")
    booked = tuple(replace(b, pinned=None, must_go=True) if b.pinned else b for b in week.booked)
    return replace(
        week, service=week.service.model_copy(update={"limits": ()}), booked=booked, overrides=overrides
    )


def with_trains_priced(week: Week, share: float) -> Week:
    """Every train costs only this share of its real cost."""
    overrides = {}
    for slot in week.slots:
        own = week.overrides.get(slot.train, SlotOverride())
        overrides[slot.train] = replace(own, cost=own.cost - slot.cost + round(slot.cost * share))
    return replace(week, overrides=overrides)
