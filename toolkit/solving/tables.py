"""A plan as DataFrames."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

import pandas as pd

from toolkit.io.tabular.headers import squeezed
from toolkit.model.booking import Booking
from toolkit.model.units import HOUR
from toolkit.model.week import Plan, Week

TIME = "datetime64[us]"
BOOKING_COLUMNS = {
    "booking": "str",
    "departure": TIME,
    "mode": "str",
    "customer": "str",
    "cargo": "str",
    "teu": "int64",
    "window": "str",
    "preferred_from": TIME,
    "preferred_to": TIME,
    "hours_moved": "float64",
    "dissatisfaction": "float64",
    "road_cost": "float64",
}
TRAIN_COLUMNS = {
    "departure": TIME,
    "teu": "int64",
    "bookings": "int64",
    "min_load": "int64",
    "capacity": "int64",
    "load_factor": "float64",
    "cost": "float64",
    "dissatisfaction": "float64",
    "committed": "bool",
}


def typed_table(rows: list[Any], columns: Mapping[str, str]) -> pd.DataFrame:
    """A table that has its columns and their types even when it has no rows."""
    return pd.DataFrame(rows, columns=list(columns)).astype(dict(columns))


def none_for_missing(table: pd.DataFrame) -> pd.DataFrame:
    """For reading row by row, where NaN, NaT and NA would each need a test of their own."""
    return table.astype(object).where(table.notna(), None)


def booking_table(week: Week, plan: Plan) -> pd.DataFrame:
    rows = [_booking_row(week, *each, plan) for each in zip(week.bookings, week.choices, strict=True)]
    table = typed_table(rows, BOOKING_COLUMNS)
    extras = pd.DataFrame([booking.extra for booking in week.bookings], dtype="str").fillna("")
    taken = {squeezed(name) for name in table.columns}
    extras.columns = pd.Index(
        [f"input {name}" if squeezed(name.split("(")[0]) in taken else name for name in extras.columns]
    )
    return table.join(extras)


def _booking_row(week: Week, booking: Booking, choices: Mapping[int, int], plan: Plan) -> dict[str, Any]:
    departure, road = plan.get(booking.id), week.road_price(booking)
    wanted = booking.wanted
    row = {"booking": booking.id, "customer": booking.customer, "cargo": booking.cargo, "teu": booking.teu}
    row |= {"preferred_from": wanted and wanted.first, "preferred_to": wanted and wanted.last}
    row |= {"window": "", "dissatisfaction": 0, "road_cost": 0}
    if booking.id not in plan:
        return row | {"mode": "unplanned"}
    if departure is None:
        return row | ({"mode": "stranded"} if road is None else {"mode": "road", "road_cost": road / 100})
    preferred = booking.prefers(departure)
    nearest = departure if preferred or not wanted else min(max(departure, wanted.first), wanted.last)
    return row | {
        "departure": departure,
        "mode": "rail",
        "window": "preferred" if preferred else "alternative" if booking.agreed_to(departure) else "not agreed",
        "hours_moved": (departure - nearest) / HOUR,
        "dissatisfaction": choices[(departure - week.start) // HOUR] / 100,
    }


def train_table(week: Week, loads: Mapping[datetime, int], bookings: pd.DataFrame) -> pd.DataFrame:
    aboard = bookings.groupby("departure")["dissatisfaction"]
    riders, dissatisfaction = aboard.size().to_dict(), aboard.sum().to_dict()
    rows = [
        (
            slot.departure,
            loads[slot.departure],
            riders.get(slot.departure, 0),
            slot.min_load,
            slot.capacity,
            loads[slot.departure] / max(1, slot.capacity),
            slot.cost / 100,
            round(dissatisfaction.get(slot.departure, 0), 2),
            slot.committed,
        )
        for slot in week.slots
        if slot.departure in loads
    ]
    return typed_table(rows, TRAIN_COLUMNS)
