"""A plan as DataFrames. A column that belongs to one of a railway's rules appears only where that rule does."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any

import pandas as pd

from toolkit.checker import Working
from toolkit.io.tabular.headers import squeezed
from toolkit.model.booking import Booking, Lot
from toolkit.model.curves import Rate
from toolkit.model.loads import KILOGRAMS, QUOTA, TEU, Load
from toolkit.model.plan import Placement, Plan, TrainId
from toolkit.model.slots import Slot
from toolkit.model.units import HOUR, cents
from toolkit.model.week import Week
from toolkit.solving.frames import TIME, typed_table

BOOKING_COLUMNS = {
    "booking": "str",
    "container": "str",
    "route": "str",
    "departure": TIME,
    "train": "str",
    "arrival": TIME,
    "set": "str",
    "mode": "str",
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


def booking_table(week: Week, plan: Plan) -> pd.DataFrame:
    """A row for each row of the bookings and each of its pieces."""
    listed = plan.by_booking()
    rows = [
        row for each in week.bookings for row in _booking_rows(week, each, listed.get(each.id, []), plan.sets)
    ]
    table = typed_table(rows, _columns(week, BOOKING_COLUMNS) | dict.fromkeys(quota_names(week), "int64"))
    extras = pd.DataFrame([row["extra"] for row in rows], dtype="str").fillna("")
    taken = {squeezed(name) for name in table.columns}
    extras.columns = pd.Index(
        [f"input {name}" if squeezed(name.split("(")[0]) in taken else name for name in extras.columns]
    )
    return table.join(extras)


def train_table(week: Week, running: Mapping[TrainId, Working], bookings: pd.DataFrame) -> pd.DataFrame:
    """In order of time."""
    aboard = bookings.groupby([bookings["departure"], bookings.get("route", pd.Series("", bookings.index))])
    riders, dissatisfaction = aboard["booking"].nunique().to_dict(), aboard["dissatisfaction"].sum().to_dict()
    rows = [
        _train_row(week, slot, running[slot.train])
        | {
            "bookings": riders.get(slot.train, 0),
            "dissatisfaction": round(dissatisfaction.get(slot.train, 0), 2),
        }
        for slot in sorted((slot for slot in week.slots if slot.train in running), key=lambda slot: slot.train)
    ]
    columns = _columns(week, TRAIN_COLUMNS, always=("route", "set") if week.is_railway else ())
    for name in quota_names(week):
        columns |= {name: "int64", f"max_{name}": "Int64"}
    return typed_table(rows, columns)


def quota_names(week: Week) -> dict[str, str]:
    """The column that counts each quota's boxes, and its resource."""
    return {f"{each.removeprefix(QUOTA)}_boxes": each for each in week.resources if each.startswith(QUOTA)}


def _columns(week: Week, columns: Mapping[str, str], always: Sequence[str] = ()) -> dict[str, str]:
    service = week.service
    needs = {
        ("container",): week.is_railway and any(booking.lots[0].container for booking in week.bookings),
        ("route", "origin", "destination", "arrival"): service.routes,
        ("arrive_by",): service.routes and any(booking.arrive_by for booking in week.bookings),
        ("train",): service.has_paths,
        ("set",): service.sets,
        ("boxes",): week.is_railway,
        ("tonnes", "max_tonnes"): KILOGRAMS in week.resources,
        ("split_cost",): service.may_split,
    }
    absent = {name for names, is_needed in needs.items() if not is_needed for name in names}
    return {name: kind for name, kind in columns.items() if name not in absent or name in always}


def _booking_rows(
    week: Week, booking: Booking, placements: list[Placement], sets: Mapping[TrainId, str]
) -> Iterator[dict[str, Any]]:
    """A piece's price is shared among its rows so that the cents add up. Its first row bears the split."""
    wanted, road = week.preferred(booking), week.road_price(booking)
    shared = {"booking": booking.id, "route": week.route(booking.route).name, "customer": booking.customer}
    shared |= {"cargo": booking.cargo, "train": "", "set": "", "window": ""}
    times = {"preferred_from": wanted and wanted.first, "preferred_to": wanted and wanted.last}
    priced = Counter[datetime | None]()  # the TEU of each piece so far
    for lot, placement, teu in _shares(booking, placements):
        row = shared | times | _cargo(week, lot, teu) | {"arrive_by": booking.arrive_by}
        row |= {"dissatisfaction": 0, "road_cost": 0, "split_cost": 0}
        if placement is None or (placement.departure is None and road is None):
            yield row | {"mode": "stranded" if placement else "unplanned"}
            continue
        departure, rate, column = placement.departure, Rate(road or 0, booking.teu), "road_cost"
        if departure and (slot := week.slot_at(departure, booking.route)) is not None:
            rate, column = week.rates(booking, [slot])[slot], "dissatisfaction"
            row |= _journey(week, booking, week.slots[slot]) | {"set": sets.get(week.slots[slot].train, "")}
        if priced and departure not in priced:
            row["split_cost"] = cents(week.service.bookings.split_cost or 0) / 100
        price = rate.price(priced[departure] + teu) - rate.price(priced[departure])
        priced[departure] += teu
        yield row | {"mode": "rail" if departure else "road", column: price / 100}


def _shares(booking: Booking, placements: list[Placement]) -> Iterator[tuple[Lot, Placement | None, int]]:
    lots, by_container = booking.lots, dict[str, list[Placement]]()
    for placement in placements:
        by_container.setdefault(placement.container if lots[1:] else "", []).append(placement)
    for lot in lots:
        own = by_container.get(lot.container) or by_container.get("", [])
        if not own:
            yield lot, None, lot.teu
        yield from ((lot, each, each.teu if own[1:] and each.teu else lot.teu) for each in own)


def _cargo(week: Week, lot: Lot, teu: int) -> dict[str, Any]:
    described = {"container": lot.container, "boxes": lot.boxes * teu // lot.teu, "extra": lot.extra}
    return described | _amounts(week, week.load(lot, teu))


def _amounts(week: Week, load: Load) -> dict[str, Any]:
    amounts = {"teu": load.get(TEU, 0), "tonnes": round(float(load.get(KILOGRAMS, 0))) / 1000}
    return amounts | {name: int(load.get(resource, 0)) for name, resource in quota_names(week).items()}


def _journey(week: Week, booking: Booking, slot: Slot) -> dict[str, Any]:
    departure, wanted = slot.departure, week.preferred(booking)
    preferred = week.prefers(booking, departure)
    nearest = departure if preferred or not wanted else min(max(departure, wanted.first), wanted.last)
    return {
        "departure": departure,
        "train": slot.path,
        "arrival": slot.arrival,
        "window": "preferred" if preferred else "alternative" if booking.agreed_to(departure) else "not agreed",
        "hours_moved": (departure - nearest) / HOUR,
    }


def _train_row(week: Week, slot: Slot, working: Working) -> dict[str, Any]:
    room = week.room(slot, next((each for each in week.service.sets if each.name == working.set), None))
    return {
        "route": slot.route.name,
        "departure": slot.departure,
        "train": slot.path,
        "set": working.set,
        "origin": slot.route.origin,
        "destination": slot.route.destination,
        "arrival": slot.arrival,
        **_amounts(week, working.load),
        "min_load": slot.min_load,
        "capacity": room[TEU],
        "load_factor": working.teu / max(1, room[TEU]),
        "max_tonnes": room[KILOGRAMS] / 1000 if KILOGRAMS in room else None,
        **{f"max_{name}": room.get(resource) for name, resource in quota_names(week).items()},
        "cost": slot.cost / 100,
        "committed": slot.committed,
    }
