"""The scenarios to compare when a notebook is given a week and no scenarios."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path
from typing import Any

from toolkit.io.week_sources import folder_of
from toolkit.model.loads import KILOGRAMS, QUOTA, TEU
from toolkit.model.railway import TrainSet
from toolkit.model.service import Service
from toolkit.model.units import HOUR, when
from toolkit.model.week import Week
from toolkit.studies.scenarios import TIMETABLE

SECOND_NIGHT = (44, 52)  # hours from the start: Tuesday 20:00 to Wednesday 04:00, in a week from Monday
Scenario = tuple[str, dict[str, Any]]
MORE_DEMAND: Scenario = "demand up 10%", {"demand": 1.1}


def scenarios_for(week: Week, path: str | Path) -> Path | dict[str, dict[str, Any]]:
    """The scenarios.toml that lies with the week at `path`, or else questions that suit its rules."""
    if (own := folder_of(path) / "scenarios.toml").is_file():
        return own
    return dict([*_on_trains(week), *rules_lifted(week.service), *_on_sets(week.service), *_on_the_week(week)])


def season_scenarios(service: Service) -> dict[str, dict[str, Any]]:
    """A set more and a set fewer, or with no sets more demand, and any fixed timetable."""
    scenarios = dict(_on_sets(service)) or dict([MORE_DEMAND])
    return scenarios | ({TIMETABLE: {"fixed_timetable": True}} if service.timetable else {})


def _on_trains(week: Week) -> Iterator[Scenario]:
    """None that the routes, paths or sets would override everywhere."""
    service, train = week.service, week.service.train
    if train.min_load and any(slot.min_load == train.min_load for slot in week.slots):
        lower = train.min_load * 3 // 4
        yield f"minimum load {lower} TEU", {"train.min_load": lower}
    is_usual_set = not service.sets or any(each.capacity is None for each in service.sets)
    if is_usual_set and (service.sets or any(TEU not in slot.stated for slot in week.slots)):
        longer = train.capacity + train.capacity // 6 + 1
        yield f"capacity {longer} TEU", {"train.capacity": longer}


def rules_lifted(service: Service) -> Iterator[Scenario]:
    if KILOGRAMS in service.resources:
        yield "no weight limit", {"train.max_tonnes": False}
    if any(resource.startswith(QUOTA) for resource in service.resources):
        yield "no quotas", {"train.quota": False}
    if service.may_split:
        yield "no splitting", {"bookings.split_cost": False}


def _on_sets(service: Service) -> Iterator[Scenario]:
    if service.sets:
        yield one_more_like(service, service.sets[-1])
    if service.sets[1:]:
        yield without_set(service.sets[-1])


def one_more_like(service: Service, train_set: TrainSet) -> Scenario:
    taken = {each.name.casefold() for each in service.sets}
    name = next(name for number in count(1) if (name := f"extra {number}") not in taken)
    twin = train_set.model_dump(exclude_unset=True) | {"name": name}
    return f"one more set like {train_set.name}", {"sets": [twin]}


def without_set(train_set: TrainSet) -> Scenario:
    return f"without {train_set.name}", {"remove": [f"set {train_set.name}"]}


def _on_the_week(week: Week) -> Iterator[Scenario]:
    first, last = (week.start + hours * HOUR for hours in SECOND_NIGHT)
    if week.last_departure >= last and any(first <= slot.departure <= last for slot in week.slots):
        yield f"{when(first)} to {when(last)} closed", {"closures": [{"first": first, "last": last}]}
    yield MORE_DEMAND
    if week.service.timetable:
        yield TIMETABLE, {"fixed_timetable": True}
