"""The columns of a plan's tables. One that belongs to a rule of format 2 appears only where that rule does."""

from collections.abc import Mapping

from toolkit.model.labels import LimitColumns, limit_columns
from toolkit.model.loads import KILOGRAMS, QUOTA, TEU, Load
from toolkit.model.week import Week
from toolkit.solving.frames import TIME

BOOKING_COLUMNS = {
    "booking": "str",
    "container": "str",
    "route": "str",
    "departure": TIME,
    "train": "str",
    "arrival": TIME,
    "set": "str",
    "mode": "str",
    "piece": "str",
    "customer": "str",
    "cargo": "str",
    "boxes": "int64",
    "teu": "int64",
    "tonnes": "float64",
    "window": "str",
    "preferred_from": TIME,
    "preferred_to": TIME,
    "arrive_by": TIME,
    "hours_moved": "float64",
    "dissatisfaction": "float64",
    "road_cost": "float64",
    "split_cost": "float64",
}
TRAIN_COLUMNS = {
    "route": "str",
    "departure": TIME,
    "train": "str",
    "set": "str",
    "origin": "str",
    "destination": "str",
    "arrival": TIME,
    "teu": "int64",
    "bookings": "int64",
    "min_load": "int64",
    "capacity": "int64",
    "load_factor": "float64",
    "tonnes": "float64",
    "max_tonnes": "float64",
    "cost": "float64",
    "dissatisfaction": "float64",
    "committed": "bool",
}


def booking_columns(week: Week) -> dict[str, str]:
    """With their types. The user's own columns follow these."""
    quotas = {quota.load: "int64" for quota in quota_columns(week).values()}
    return _without(BOOKING_COLUMNS, _unused(week)) | quotas


def train_columns(week: Week) -> dict[str, str]:
    in_every_trains_file = {"route", "set"} if week.is_railway else set()
    columns = _without(TRAIN_COLUMNS, _unused(week) - in_every_trains_file)
    for quota in quota_columns(week).values():
        columns |= {quota.load: "int64", quota.most: "Int64"}
    return columns


def quota_columns(week: Week) -> dict[str, LimitColumns]:
    return limit_columns(resource for resource in week.resources if resource.startswith(QUOTA))


def load_cells(week: Week, load: Load) -> dict[str, float]:
    cells = {"teu": int(load.get(TEU, 0)), "tonnes": round(load.get(KILOGRAMS, 0)) / 1000}
    return cells | {quota.load: int(load.get(resource, 0)) for resource, quota in quota_columns(week).items()}


def _unused(week: Week) -> set[str]:
    service = week.service
    needs = {
        ("container",): any(booking.lots[0].container for booking in week.bookings),
        ("route", "origin", "destination", "arrival"): service.routes,
        ("arrive_by",): service.routes and any(booking.arrive_by for booking in week.bookings),
        ("train",): service.has_paths,
        ("set",): service.sets,
        ("boxes",): week.is_railway,
        ("tonnes", "max_tonnes"): KILOGRAMS in week.resources,
        ("piece", "split_cost"): service.may_split,
    }
    return {name for names, is_needed in needs.items() if not is_needed for name in names}


def _without(columns: Mapping[str, str], unused: set[str]) -> dict[str, str]:
    return {name: kind for name, kind in columns.items() if name not in unused}
