"""A railway's rules, in the order in which the lesson adds them to the thesis's model."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from toolkit.model.changes import nested
from toolkit.model.service import Service
from toolkit.model.week import Week
from toolkit.studies.service_edits import switched_off

THESIS = "the thesis's model"


class Rule(NamedTuple):
    name: str
    lifted: Callable[[Week], Week]  # the week without it
    least_cost: float = -math.inf  # what it can do to the best plan's total, on any railway
    most_cost: float = math.inf


def _without(key: str) -> Callable[[Week], Week]:
    """The bookings are not read again, so that every step's plan names the same boxes."""

    def lifted(week: Week) -> Week:
        values, _ = switched_off(week.service.values(), nested({key: False}), key)
        return replace(week, service=Service.parse(values))

    return lifted


def _on_the_hour(week: Week) -> Week:
    """A pin to a path's minute would strand its booking, so it only keeps the booking on rail."""
    if not week.service.has_paths:
        return week
    booked = tuple(replace(b, pinned=None, must_go=True) if b.pinned else b for b in week.booked)
    return _without("paths")(replace(week, booked=booked))


def _without_cut_offs(week: Week) -> Week:
    no_handling = {"load_minutes": 0, "unload_minutes": 0}
    routes = tuple(route.model_copy(update=no_handling) for route in week.service.routes)
    booked = tuple(replace(booking, arrive_by=None) for booking in week.booked)
    return replace(week, service=week.service.model_copy(update={"routes": routes}), booked=booked)


PATHS = Rule("paths", _on_the_hour)
CUT_OFFS = Rule("cut-offs", _without_cut_offs)
WEIGHT = Rule("weight", _without("train.max_tonnes"), least_cost=0)
QUOTAS = Rule("quotas", _without("train.quota"), least_cost=0)
SETS = Rule("sets", _without("sets"))
SPLITTING = Rule("splitting", _without("bookings.split_cost"), most_cost=0)
RULES = {rule.name: rule for rule in (PATHS, CUT_OFFS, WEIGHT, QUOTAS, SETS, SPLITTING)}


def weeks_by_rule(week: Week) -> dict[str, Week]:
    """The thesis's model, and then a week for each rule that this one has. The last is the week itself."""
    weeks = {}
    for rule in reversed(RULES.values()):
        if not _is_same(simpler := rule.lifted(week), week):
            weeks[rule.name], week = week, simpler
    return {THESIS: week} | dict(reversed(weeks.items()))


def _is_same(one: Week, other: Week) -> bool:
    """Services are not compared as they are, because they remember which keys were given."""
    return one.booked == other.booked and one.service.model_dump() == other.service.model_dump()
