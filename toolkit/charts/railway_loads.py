"""A railway's loads. Its trains differ, so each is drawn against its own limits."""

import altair as alt
import pandas as pd

from toolkit.charts.theme import (
    BLUE,
    GREEN,
    INK,
    MOST_ROWS,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    WIDTH,
    Chart,
    empty_chart,
    on_time_axis,
    thinned,
    time_axis,
    word_tip,
)
from toolkit.model.labels import limit_columns
from toolkit.model.week import Week

MARKS = (ORANGE, GREEN, PURPLE, RED, SKY)
SHAPES = ("diamond", "triangle-up", "cross", "triangle-down", "circle")
THINNEST, WIDEST = 2, 10  # a bar, in pixels


def loads_by_route(trains: pd.DataFrame, week: Week, title: str) -> Chart:
    """A row for each route, with a bar for each train's TEU and a mark for its weight and each quota."""
    if trains.empty:
        return empty_chart(title)
    limits = limit_columns(week.resources)
    trains = thinned(trains, "teu", MOST_ROWS // len(limits)).assign(route=trains.get("route", ""))
    shares = pd.concat(_shares(trains, *columns) for columns in limits.values()).dropna(subset="share")
    names = [columns.name for columns in limits.values()]
    base = alt.Chart().encode(
        time_axis("time", pd.Timestamp(week.start), pd.Timestamp(week.last_departure)),
        alt.Y(
            "share:Q", title=None, scale=alt.Scale(domainMin=0), axis=alt.Axis(format="%", values=[0, 0.5, 1])
        ),
        tooltip=[word_tip("label", "Departure"), word_tip("limit", "Limit"), word_tip("load", "Load")],
    )
    colour = alt.Color("limit:N", title=None, scale=alt.Scale(domain=names, range=[BLUE, *MARKS]))
    shape = alt.Shape("limit:N", title=None, scale=alt.Scale(domain=names, range=["square", *SHAPES]))
    is_teu, width = alt.datum.limit == names[0], _bar_width(trains, week)
    teu = base.transform_filter(is_teu)
    layers = [
        teu.mark_rule(strokeWidth=width, color="#E3E6E9").encode(alt.Y(datum=1), alt.Y2(datum=0)),
        teu.mark_rule(strokeWidth=width).encode(alt.Y2(datum=0), colour),
        teu.transform_filter("datum.least").mark_tick(color=INK, size=width + 2, opacity=1).encode(y="least:Q"),
        base.transform_filter(~is_teu & (alt.datum.share > 0))
        .mark_point(filled=True, opacity=1, size=45, stroke="white", strokeWidth=0.5)
        .encode(colour, shape),
    ]
    routes = [route.name for route in week.service.all_routes]
    header = alt.Header(labelOrient="top", labelAnchor="start", labelFontSize=12, labelFontWeight="bold")
    subtitle = "Shares of each train's own limits. Grey: room left. Black dash: minimum load."
    return (
        alt.layer(*layers, data=on_time_axis(shares))
        .properties(width=WIDTH, height=70 if routes[1:] else 200)
        .facet(row=alt.Row("route:N", title=None, sort=routes, header=header), spacing=8)
        .properties(title=alt.Title(title, subtitle=subtitle))
    )


def _shares(trains: pd.DataFrame, name: str, load: str, most: str) -> pd.DataFrame:
    """A limit of nothing, or none, has no share."""
    limit = trains[most].astype(float).where(lambda limit: limit > 0)
    return trains[["route", "departure"]].assign(
        limit=name,
        share=trains[load] / limit,
        least=trains["min_load"] / trains["capacity"].clip(lower=1),
        load=[f"{aboard:,g} of {room:,g}" for aboard, room in zip(trains[load], limit, strict=True)],
    )


def _bar_width(trains: pd.DataFrame, week: Week) -> float:
    """So that the two closest trains of a route stay apart."""
    closest = trains.sort_values("departure").groupby("route")["departure"].diff().min()
    if pd.isna(closest):
        return WIDEST
    return min(WIDEST, max(THINNEST, 0.8 * WIDTH * closest / pd.Timedelta(hours=week.service.hours)))
