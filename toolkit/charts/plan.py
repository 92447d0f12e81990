"""Pictures of a plan."""

import altair as alt
import numpy as np
import pandas as pd

from toolkit.charts.railway_loads import loads_by_route
from toolkit.charts.theme import (
    BLUE,
    INK,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    Chart,
    colours,
    on_time_axis,
    thinned,
    time_axis,
    tip,
    titled,
    whole_axis,
    word_tip,
)
from toolkit.model.week import Week

LOAD_STATES = {"within its limits": BLUE, "under the minimum": ORANGE, "over capacity": RED}
NO_TRAIN = "no train"


def train_loads(trains: pd.DataFrame, week: Week, title: str = "Train loads against both limits") -> Chart:
    """With routes, paths, weight or quotas, loads are shares of each train's own limits, route by route.

    A row whose `has_train` is false, as `round_loads` may give, is drawn as waiting cargo.
    """
    if (week.service.routes or week.service.has_paths or week.resources[1:]) and "has_train" not in trains:
        return loads_by_route(trains, week, title)
    table = trains[["departure", "teu", "min_load", "capacity"]]
    table = thinned(
        table.assign(state=np.where(trains.get("has_train", True), load_states(table), NO_TRAIN)), "teu"
    )
    states = LOAD_STATES | {NO_TRAIN: PURPLE}
    shown = {state: colour for state, colour in states.items() if state in set(table["state"])}
    return titled(
        load_bars(on_time_axis(table), week, shown),
        title,
        "Solid line: capacity. Dashed line: minimum load.",
        220,
    )


def load_states(trains: pd.DataFrame) -> np.ndarray:
    """Each train's key in LOAD_STATES."""
    under, over = trains["teu"] < trains["min_load"], trains["teu"] > trains["capacity"]
    return np.select([over, under], ["over capacity", "under the minimum"], "within its limits")


def load_bars(table: pd.DataFrame | alt.NamedData, week: Week, states: dict[str, str]) -> Chart:
    """Bars coloured by `state`, under lines for the service's limits and ticks for any train's own.

    Only a train is a bar. Cargo whose state is NO_TRAIN is a ring.
    """
    train, ends = week.service.train, (pd.Timestamp(week.start), pd.Timestamp(week.last_departure))
    base = alt.Chart(table).encode(time_axis("left", *ends), alt.X2("right"))
    tips = [
        word_tip("label", "Departure"),
        tip("teu", "TEU"),
        tip("min_load", "Minimum"),
        tip("capacity", "Capacity"),
    ]
    load, colour = alt.Y("teu:Q", title="Load (TEU)"), colours("state", states)
    bars = base.transform_filter(alt.datum.state != NO_TRAIN).mark_rect()
    layers = [bars.encode(load, alt.Y2(datum=0), colour, tooltip=tips)]
    if NO_TRAIN in states:
        waiting = alt.Chart(table).transform_filter(alt.datum.state == NO_TRAIN)
        rings = waiting.mark_point(size=70, strokeWidth=2.5, opacity=1)
        layers.append(rings.encode(time_axis("time", *ends), load, colour, tooltip=tips[:2]))
    for limit, usual, dash in (("capacity", train.capacity, [1, 0]), ("min_load", train.min_load, [5, 4])):
        line = alt.Chart(pd.DataFrame({"teu": [usual]})).mark_rule(color=INK, strokeDash=dash).encode(y="teu:Q")
        layers.append(line)
        if any(getattr(slot, limit) != usual for slot in week.slots):
            own = base.transform_filter(f"datum.{limit} != {usual}").mark_rule(color=INK, strokeWidth=2)
            layers.append(own.encode(y=f"{limit}:Q"))
    return alt.layer(*layers)


def hours_moved(bookings: pd.DataFrame) -> Chart:
    """TEU by how far from its preferred window it leaves."""
    moved = bookings[(bookings["mode"] == "rail") & (bookings["window"] != "preferred")]
    hours = moved["hours_moved"]
    bands = ["up to 3 h", "3 to 6 h", "6 to 12 h", "12 to 24 h", "over 24 h"]
    band = pd.cut(hours.abs(), [-1, 3, 6, 12, 24, np.inf], labels=bands).astype(str)
    table = moved.assign(band=band, way=np.where(hours < 0, "earlier", "later"))
    table = (
        table.groupby(["band", "way"]).agg(teu=("teu", "sum"), bookings=("booking", "nunique")).reset_index()
    )
    chart = (
        alt.Chart(table)
        .mark_bar()
        .encode(
            alt.X("teu:Q", title="TEU", axis=whole_axis()),
            alt.Y("band:N", title=None, scale=alt.Scale(domain=bands)),
            colours("way", {"earlier": SKY, "later": ORANGE}),
            tooltip=[
                word_tip("band", "Moved by"),
                word_tip("way", "Direction"),
                tip("teu", "TEU"),
                tip("bookings", "Bookings"),
            ],
        )
    )
    return titled(chart, "Hours from the preferred window", height=130)
