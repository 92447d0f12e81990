"""The time-distance diagram."""

from collections.abc import Collection, Iterator
from typing import Any

import altair as alt
import pandas as pd

from toolkit.charts.theme import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    Chart,
    colours,
    empty_chart,
    time_axis,
    titled,
    word_tip,
)
from toolkit.model.itineraries import EMPTY, LOADED, STANDING, Itinerary, itineraries
from toolkit.model.units import HOUR, when
from toolkit.model.week import Week

MOST_DAYS, MOST_TRAINS = 28, 1500
MOST_NUMBERED = 40  # trains in a panel, beyond which their numbers would collide
HEADING, TERMINAL_GAP, LEAST_PANEL, FOOTING = 38, 28, 48, 16  # pixels
KINDS = {LOADED: BLUE, EMPTY: ORANGE, STANDING: GREY}


def time_distance(trains: pd.DataFrame, week: Week, sets: Collection[str] | None = None) -> Chart:
    """A panel for each set, or for those named: time across, and its terminals down by running time.

    A service with routes and no sets has one panel. A very long plan shows its first weeks.
    """
    start = pd.Timestamp(week.start)
    end = start + min(week.service.hours, 24 * MOST_DAYS) * HOUR
    if len(trains) > MOST_TRAINS:
        end = min(end, trains["departure"].nsmallest(MOST_TRAINS).max())
    is_cut = end < start + week.service.hours * HOUR
    if not is_cut and week.service.routes and len(trains):
        end = max(end, trains["arrival"].max())

    legs, names, top = list[dict[str, Any]](), list[dict[str, Any]](), 0
    for each in itineraries(week, trains.to_dict("records")):
        if sets is None or each.name in sets:
            height = max(LEAST_PANEL, TERMINAL_GAP * (len(each.places) - 1)) if len(each.places) > 1 else 0
            levels = {name: top + HEADING + height * place for name, place in each.places.items()}
            legs += _legs(each, levels, end)
            names.append({"name": each.name, "y": top + 12, "is_terminal": False})
            names += [{"name": name, "y": y, "is_terminal": True} for name, y in levels.items()]
            top += HEADING + height + FOOTING

    title = "Each set's week" if week.service.sets else "The trains between the terminals"
    subtitle = "Dashed lines are empty runs." + (f" It is shown up to {when(end)}." if is_cut else "")
    if not legs:
        return empty_chart(title)
    y = alt.Y("y:Q", axis=None, scale=alt.Scale(domain=[top, 0], nice=False))
    x = time_axis("departure", start, end).title(None)
    chart = _lines(pd.DataFrame(legs), x, y) + _names(pd.DataFrame(names), y)
    return titled(chart, title, subtitle, top)


def _legs(itinerary: Itinerary, levels: dict[str, float], end: pd.Timestamp) -> Iterator[dict[str, Any]]:
    legs = [leg for leg in itinerary.legs if leg.departure < end]
    is_numbered = sum(leg.kind != STANDING for leg in legs) <= MOST_NUMBERED
    for leg in legs:
        load = f"{leg.teu} TEU" if leg.teu else leg.kind
        yield {
            "kind": leg.kind,
            # They are called UTC so that no browser shifts them.
            "departure": pd.Timestamp(leg.departure, tz="UTC"),
            "arrival": pd.Timestamp(leg.arrival, tz="UTC"),
            "y": levels[leg.origin],
            "y2": levels[leg.destination],
            "number": leg.train if is_numbered else "",
            "what": f"Train {leg.train}, {load}" if leg.train else load,
            "from": f"{leg.origin}, {when(leg.departure)}",
            "to": f"{leg.destination}, {when(leg.arrival)}",
        }


def _lines(legs: pd.DataFrame, x: alt.X, y: alt.Y) -> Chart:
    base = alt.Chart(legs).encode(x, y)
    lines = base.mark_rule(strokeWidth=2, clip=True).encode(
        alt.X2("arrival"),
        alt.Y2("y2"),
        colours("kind", {kind: colour for kind, colour in KINDS.items() if kind in set(legs["kind"])}),
        strokeDash=alt.condition(alt.datum.kind == EMPTY, alt.value([4, 3]), alt.value([1, 0])),
        tooltip=[word_tip("what", "Run"), word_tip("from", "From"), word_tip("to", "To")],
    )
    behind_its_start = alt.expr("datum.y2 > datum.y ? -7 : 8")
    numbers = base.mark_text(fontSize=9, color=INK, dy=behind_its_start, limit=40).encode(text="number:N")
    return lines + numbers


def _names(names: pd.DataFrame, y: alt.Y) -> Chart:
    base = alt.Chart(names).encode(y)
    terminals, headings = (
        base.transform_filter("datum.is_terminal"),
        base.transform_filter("!datum.is_terminal"),
    )
    text = {"x": alt.value(0), "text": "name:N"}
    return (
        terminals.mark_rule(color=GREY, opacity=0.25)
        + terminals.mark_text(align="right", dx=-6, fontSize=12, color=INK, limit=110).encode(**text)
        + headings.mark_text(align="left", fontSize=13, fontWeight="bold", color=INK, limit=260).encode(**text)
    )
