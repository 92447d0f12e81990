"""A railway's plan from several sides: by route, by set, by limit and by split booking."""

from typing import Any

import pandas as pd

from toolkit.model.itineraries import EMPTY, STANDING, itineraries
from toolkit.model.labels import limit_columns
from toolkit.model.loads import KILOGRAMS
from toolkit.model.units import HOUR, when
from toolkit.reporting.past import trains_as_run
from toolkit.solving.result import Result

NEARLY_FULL = 0.95
MODES = ("rail", "road", "stranded")


def by_route(result: Result) -> pd.DataFrame:
    """Several routes end with their total."""
    trains, bookings = result.trains.assign(is_empty=trains_as_run(result)["teu"] == 0), result.bookings
    rows = [
        {"route": route.name}
        | _figures(result, trains[trains["route"] == route.name], bookings[bookings["route"] == route.name])
        for route in result.week.service.routes
    ]
    return pd.DataFrame(
        [*rows, {"route": "All routes"} | _figures(result, trains, bookings)] if rows[1:] else rows
    )


def _figures(result: Result, trains: pd.DataFrame, bookings: pd.DataFrame) -> dict[str, Any]:
    figures: dict[str, Any] = {"trains": len(trains), "empty_trains": int(trains["is_empty"].sum())}
    figures |= {f"{mode}_teu": int(bookings.loc[bookings["mode"] == mode, "teu"].sum()) for mode in MODES}
    figures["load_factor"] = share_used(trains, "teu", "capacity")
    if KILOGRAMS in result.week.resources:
        figures["weight_factor"] = share_used(trains, "tonnes", "max_tonnes")
    figures["cash_cost"] = round(float(trains["cost"].sum() + bookings["road_cost"].sum()), 2)
    apart = ("dissatisfaction", "split_cost") if result.week.service.may_split else ("dissatisfaction",)
    return figures | {name: round(float(bookings[name].sum()), 2) for name in apart}


def share_used(trains: pd.DataFrame, load: str, most: str) -> float:
    """Over the trains that have that limit. It is NaN if none has."""
    limited = trains[trains[most] > 0]
    return float(limited[load].sum() / limited[most].sum()) if len(limited) else float("nan")


def by_set(result: Result) -> pd.DataFrame:
    rows = []
    for name, legs, _ in itineraries(result.week, trains_as_run(result).to_dict("records")):
        runs = [leg for leg in legs if leg.kind != STANDING]
        rows.append(
            {
                "set": name,
                "starts_at": legs[0].origin,
                "ends_at": legs[-1].destination,
                "last_arrival": runs[-1].arrival if runs else pd.NaT,
                "trains": len(runs),
                "empty_trains": sum(leg.kind == EMPTY for leg in runs),
                "teu": sum(leg.teu for leg in runs),
                "hours_running": round(sum((leg.arrival - leg.departure) / HOUR for leg in runs)),
            }
        )
    return pd.DataFrame(rows)


def limit_shares(result: Result) -> pd.DataFrame:
    """A row for each train, and a column for each kind of limit: how much of it the train uses."""
    trains = result.trains
    return pd.DataFrame(
        {
            name: trains[load] / trains[most].astype(float).where(lambda limit: limit > 0)
            for name, load, most in limit_columns(result.week.resources).values()
        }
    )


def range_of_loads(result: Result) -> str:
    trains = trains_as_run(result)
    to_come = trains[trains["departure"] >= result.week.now]
    teu, room = trains["teu"], (to_come["capacity"] - to_come["teu"]).clip(lower=0).sum()
    return f"Loads run from {teu.min()} to {teu.max()} TEU, and {room:,} TEU of room is left in all."


def loads_in_words(result: Result) -> str:
    """Which limits hold the trains back."""
    full = (limit_shares(result) >= NEARLY_FULL).sum()
    tally = ", ".join(f"{number:,} in {name}" for name, number in full.items())
    return f"{range_of_loads(result)} Trains at {NEARLY_FULL:.0%} of a limit or more: {tally}."


def pieces(result: Result) -> pd.DataFrame:
    """The table of bookings, with the rows of a booking that travel together as one."""
    table = result.bookings
    sums = ["teu", "dissatisfaction", *(["split_cost"] if result.week.service.may_split else [])]
    totals = table.groupby(["booking", "departure"], dropna=False)[sums].transform("sum")
    return table.assign(**totals).drop_duplicates(["booking", "departure"])


def split_bookings(result: Result) -> pd.DataFrame:
    """Those in several places, of which one may be "stranded". The dearest come first."""
    columns = ["booking", "customer", "teu", "split_cost", "where"]
    every = pieces(result)
    parts = every[every.duplicated("booking", keep=False)].sort_values("departure", kind="stable")
    rows = [
        (name, own["customer"].iloc[0], own["teu"].sum(), own["split_cost"].sum(), _places(result, own))
        for name, own in parts.groupby("booking")
    ]
    return pd.DataFrame(rows, columns=columns).sort_values("split_cost", ascending=False, kind="stable")


def _places(result: Result, own: pd.DataFrame) -> str:
    def place(piece: dict[Any, Any]) -> str:
        if piece["mode"] != "rail":
            return "by road" if piece["mode"] == "road" else piece["mode"]
        number = piece["train"] if result.week.service.has_paths else ""
        return f"on {when(piece['departure'])}" + (f" (train {number})" if number else "")

    return "; ".join(f"{piece['teu']} TEU {place(piece)}" for piece in own.to_dict("records"))
