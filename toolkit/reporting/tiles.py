"""The figures on the report's first screen."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any, NamedTuple

import pandas as pd

from toolkit.model.labels import SHARES
from toolkit.model.loads import KILOGRAMS
from toolkit.model.units import count, money
from toolkit.reporting.breakdowns import share_used
from toolkit.reporting.past import trains_as_run
from toolkit.solving.doubts import doubts
from toolkit.solving.result import Result

COSTS = ("cash_cost", "dissatisfaction")
MAKES_PARTIAL = ("stranded_teu", "skipped_rows", "reading_alarms")  # keys of a week's summary


class Tile(NamedTuple):
    label: str
    value: str
    unit: str
    note: str
    change: str = ""


def tiles(result: Result, previous: Mapping[str, Any] | None) -> list[Tile]:
    if result.verdict is None:
        return []
    week, currency = result.week, result.week.service.currency
    now, previous = _with_off_rail(result.summary), previous and _with_off_rail(previous)
    # If it is, a fall in cost is no saving.
    is_partial = bool(result.stranded_teu or doubts(week.reading) or result.standing.dropped)

    def tile(label: str, key: str, unit: str, note: str) -> Tile:
        value = now[key]
        shown = "–" if value is None else f"{value:.1%}" if key in SHARES else money(value)
        return Tile(label, shown, unit, note, _change(key, value, previous, is_partial) if previous else "")

    per_teu = "" if now["cash_per_teu"] is None else f"{money(now['cash_per_teu'], currency)} per TEU moved"
    names_windows = not week.bookings or not all(booking.open_ended for booking in week.bookings)
    in_window = tile("In preferred window", "preferred_share", "", "of the TEU by rail")
    return [
        tile("Trains", "trains", "", _kind_of_trains(result)),
        tile("Booked", "booked_teu", "TEU", count(len(week.bookings), "booking")),
        tile("Carried by rail", "rail_teu", "TEU", f"{now['rail_teu'] / max(1, week.teu):.1%} of those booked"),
        tile(
            "Left off rail", "off_teu", "TEU", f"{now['road_teu']:,} by road, {now['stranded_teu']:,} stranded"
        ),
        tile("Load factor", "load_factor", "", "of the trains' capacity"),
        in_window if names_windows else _wait(result),
        tile("Cash cost", "cash_cost", currency, per_teu),
        tile("Dissatisfaction", "dissatisfaction", currency, "lost goodwill, not cash"),
        *_of_a_railway(result),
    ]


def _with_off_rail(summary: Mapping[str, Any]) -> dict[str, Any]:
    off = None if summary.get("road_teu") is None else summary["road_teu"] + summary["stranded_teu"]
    return {**summary, "off_teu": off}


def _change(key: str, value: float | None, previous: Mapping[str, Any], is_partial: bool) -> str:
    if value is None or previous.get(key) is None:
        return ""
    start, change = datetime.fromisoformat(previous["start"]), value - previous[key]
    if key in COSTS and (is_partial or any(map(previous.get, MAKES_PARTIAL))):
        return f"not comparable with week of {start.day} {start:%b}"
    size = f"{abs(change) * 100:.1f} points" if key in SHARES else money(abs(change))
    moved = f"{'▲' if change > 0 else '▼'} {size} on" if change else "same as"
    return f"{moved} week of {start.day} {start:%b}"


def _kind_of_trains(result: Result) -> str:
    service, trains = result.week.service, result.trains
    if not result.week.is_railway:
        return f"of {service.train.min_load} to {service.train.capacity} TEU"
    if trains.empty:
        return ""
    if service.sets:
        return f"worked by {trains['set'].nunique()} of {count(len(service.sets), 'set')}"
    return f"of up to {trains['capacity'].max()} TEU"


def _wait(result: Result) -> Tile:
    """Where no booking names a window, the share that leave in one says little."""
    week, carried = result.week, result.bookings[result.bookings["mode"] == "rail"]
    if carried.empty:
        return Tile("Mean wait", "–", "", "")
    ready = carried["booking"].map({each.id: each.preferred.first for each in week.bookings if each.preferred})
    hours = (carried["departure"] - pd.to_datetime(ready)).dt.total_seconds() / 3600
    mean = (hours * carried["teu"]).sum() / carried["teu"].sum()
    return Tile("Mean wait", f"{mean:.1f}", "h", "of a TEU, from ready to leaving")


def _of_a_railway(result: Result) -> Iterator[Tile]:
    service, trains, figures = result.week.service, result.trains, result.summary
    if KILOGRAMS in result.week.resources:
        used = share_used(trains, "tonnes", "max_tonnes")
        note = "" if pd.isna(used) else f"{used:.1%} of the weight limits"
        yield Tile("Weight by rail", f"{trains['tonnes'].sum():,.0f}", "t", note)
    if service.sets:
        empty = trains[trains_as_run(result)["teu"] == 0]
        yield Tile(
            "Empty runs", f"{len(empty):,}", "", f"{money(empty['cost'].sum(), service.currency)} of the cash"
        )
    if service.may_split:
        split = result.bookings.loc[result.bookings["piece"] != "", "booking"].nunique()
        yield Tile(
            "Splitting",
            money(figures["split_cost"]),
            service.currency,
            f"for {count(split, 'booking')}; not cash",
        )
    if service.weekly_fees:
        yield Tile("Fees", money(figures["fees"]), service.currency, "a week, outside the plan's total")
