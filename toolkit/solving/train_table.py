"""A plan's trains, as a table."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from toolkit.checker import Working
from toolkit.model.loads import KILOGRAMS, TEU
from toolkit.model.plan import TrainId
from toolkit.model.slots import Slot
from toolkit.model.week import Week
from toolkit.solving.columns import load_cells, quota_columns, train_columns
from toolkit.solving.frames import typed_table

DROPPED = "dropped_teu"


def train_table(
    week: Week, running: Mapping[TrainId, Working], bookings: pd.DataFrame, dropped: Mapping[TrainId, int]
) -> pd.DataFrame:
    """In order of time. `dropped` is the TEU that left on each, and that the export no longer lists."""
    aboard = bookings.assign(route=routes_of(week, bookings)).groupby(["departure", "route"])
    riders, dissatisfaction = aboard["booking"].nunique().to_dict(), aboard["dissatisfaction"].sum().to_dict()
    rows = [
        _train_row(week, slot, running[slot.train], dropped.get(slot.train, 0))
        | {
            "bookings": riders.get(slot.train, 0),
            "dissatisfaction": round(dissatisfaction.get(slot.train, 0), 2),
        }
        for slot in sorted((slot for slot in week.slots if slot.train in running), key=lambda slot: slot.train)
    ]
    return typed_table(rows, train_columns(week) | ({DROPPED: "int64"} if dropped else {}))


def routes_of(week: Week, table: pd.DataFrame) -> pd.Series:
    """Each row's route. Where the service names none, a column of that name is the user's own."""
    return table["route"] if week.service.routes else pd.Series("", table.index, dtype="str")


def _train_row(week: Week, slot: Slot, working: Working, dropped: int) -> dict[str, Any]:
    room = week.room(slot, week.train_set(working.set))
    return {
        "route": slot.route.name,
        "departure": slot.departure,
        "train": slot.path,
        "set": working.set,
        "origin": slot.route.origin,
        "destination": slot.route.destination,
        "arrival": slot.arrival,
        **load_cells(week, working.load),
        "min_load": slot.min_load,
        "capacity": room[TEU],
        "load_factor": (working.teu + dropped) / max(1, room[TEU]),
        DROPPED: dropped,
        "max_tonnes": room[KILOGRAMS] / 1000 if KILOGRAMS in room else None,
        **{quota.most: room.get(resource) for resource, quota in quota_columns(week).items()},
        "cost": slot.cost / 100,
        "committed": slot.committed,
    }
