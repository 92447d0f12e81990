"""The report's first screen: doubts about the input, the status, the figures, and what needs attention."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from typing import Any, NamedTuple

import pandas as pd

from toolkit.model.reading import Reading
from toolkit.model.units import count, money, some, when
from toolkit.planning.problems import contradictions
from toolkit.solving.doubts import doubts
from toolkit.solving.result import Result

MOST_OF_A_KIND = 3
STATUS_WORDS = {
    "optimal": "Optimal: every booking is placed.",
    "feasible": "Ready: every booking is placed.",
    "incomplete": "Incomplete: some bookings are stranded.",
    "no_plan": "No plan.",
}

IN_DOUBT = "Check the input before you use this plan."
COSTS = ("cash_cost", "dissatisfaction")
MAKES_PARTIAL = ("stranded_teu", "skipped_rows", "reading_alarms")  # keys of a week's summary


class Caveats(NamedTuple):
    """What the reader must know of the input, before any figure."""

    alarms: list[str]
    skipped: list[str]  # the fault in each skipped row
    warnings: list[str]
    left_out: str  # rows dropped on purpose, which are no fault

    @classmethod
    def of(cls, reading: Reading, about_export: Iterable[str] = ()) -> "Caveats":
        """`about_export` are the weekly run's alarms, which may repeat the reading's."""
        others = [text for text in about_export if not any(own.message in text for own in reading.alarms)]
        rows = reading.rows.get("left out")
        return cls(
            alarms=doubts(reading) + others,
            skipped=[finding.sentence for finding in reading.skipped],
            warnings=[finding.sentence for finding in reading.warnings],
            left_out=f"Left out on purpose, by the service's leave_out: {count(rows, 'row')}." if rows else "",
        )


def status_words(result: Result, caveats: Caveats) -> tuple[str, str]:
    """The status, and what has been proved. Neither reassures while the input is in doubt."""
    if not caveats.alarms or result.verdict is None:
        return STATUS_WORDS[result.status], result.guarantee
    status = STATUS_WORDS[result.status] if result.stranded_teu else IN_DOUBT
    return status, "Its figures cover only the bookings as they were read."


class Tile(NamedTuple):
    label: str
    value: str
    unit: str
    note: str
    change: str


def tiles(result: Result, previous: Mapping[str, Any] | None) -> list[Tile]:
    if result.verdict is None:
        return []
    currency, train = result.week.service.currency, result.week.service.train
    now, previous = _with_off_rail(result.summary), previous and _with_off_rail(previous)
    is_partial = bool(result.stranded_teu or doubts(result.week.reading))  # so a fall in cost is no saving

    def tile(label: str, key: str, unit: str, note: str) -> Tile:
        value, is_share = now[key], key in ("load_factor", "preferred_share")
        shown = "–" if value is None else f"{value:.1%}" if is_share else money(value)
        if not previous or value is None or previous.get(key) is None:
            return Tile(label, shown, unit, note, "")
        start, change = datetime.fromisoformat(previous["start"]), value - previous[key]
        if key in COSTS and (is_partial or any(map(previous.get, MAKES_PARTIAL))):
            return Tile(label, shown, unit, note, f"not comparable with week of {start.day} {start:%b}")
        size = f"{abs(change) * 100:.1f} points" if is_share else money(abs(change))
        moved = f"{'▲' if change > 0 else '▼'} {size} on" if change else "same as"
        return Tile(label, shown, unit, note, f"{moved} week of {start.day} {start:%b}")

    per_teu = "" if now["cash_per_teu"] is None else f"{money(now['cash_per_teu'], currency)} per TEU moved"
    return [
        tile("Trains", "trains", "", f"of {train.min_load} to {train.capacity} TEU"),
        tile("Booked", "booked_teu", "TEU", count(len(result.week.bookings), "booking")),
        tile(
            "Carried by rail",
            "rail_teu",
            "TEU",
            f"{now['rail_teu'] / max(1, now['booked_teu']):.1%} of those booked",
        ),
        tile(
            "Left off rail", "off_teu", "TEU", f"{now['road_teu']:,} by road, {now['stranded_teu']:,} stranded"
        ),
        tile("Load factor", "load_factor", "", "of the trains' capacity"),
        tile("In preferred window", "preferred_share", "", "of the TEU by rail"),
        tile("Cash cost", "cash_cost", currency, per_teu),
        tile("Dissatisfaction", "dissatisfaction", currency, "lost goodwill, not cash"),
    ]


def _with_off_rail(summary: Mapping[str, Any]) -> dict[str, Any]:
    off = None if summary.get("road_teu") is None else summary["road_teu"] + summary["stranded_teu"]
    return {**summary, "off_teu": off}


def attention(result: Result) -> Iterator[str]:
    bookings = result.bookings

    def named(rows: pd.DataFrame) -> str:
        return f"{count(len(rows), 'booking')}, {rows['teu'].sum():,} TEU ({some(rows['booking'].tolist())})"

    if result.verdict is None:
        yield "No booking is planned. The hybrid engine finds a plan unless committed trains break a limit."
    if len(stranded := bookings[bookings["mode"] == "stranded"]):
        yield f"Stranded, with no train and no way by road: {named(stranded)}. The costs leave them out."
    yield from _few(contradictions(result.week))
    if len(unagreed := bookings[bookings["window"] == "not agreed"]):
        yield f"Placed at a time to which the customer has not agreed: {named(unagreed)}. Call them."
    if len(by_road := bookings[bookings["mode"] == "road"]):
        yield f"Trucks are needed for {named(by_road)}."
    trains = result.trains
    if len(light := trains[trains["committed"] & (trains["teu"] < result.week.service.train.min_load)]):
        departures = ", ".join(when(time) for time in light["departure"])
        yield f"Committed trains that run under the usual minimum load: {departures}."
    if result.stopped:
        yield "The search was stopped early, so a cheaper plan may have been missed."


def _few(sentences: list[str]) -> list[str]:
    more = len(sentences) - MOST_OF_A_KIND
    rest = [f"And {more:,} more like these, listed under Data problems."] if more > 0 else []
    return sentences[:MOST_OF_A_KIND] + rest
