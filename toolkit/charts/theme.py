"""The look that all charts share, and how they stay small."""

from collections.abc import Mapping
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from toolkit.charts import screen
from toolkit.model.units import HOUR, when

Chart = Any  # Altair's chart classes share no useful base

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, ORANGE, GREEN, RED, SKY, PURPLE = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7"
GREY, PALE, INK = "#8A9199", "#E3E6E9", "#22282E"
WIDTH = 720
MOST_ROWS = 4000  # Altair refuses more than 5,000


@alt.theme.register("railweek", enable=True)
def _theme() -> Any:
    text = {
        "labelFontSize": 12,
        "titleFontSize": 12,
        "labelColor": INK,
        "titleColor": INK,
        "titleFontWeight": "normal",
    }
    return {
        "config": {
            "background": "white",
            "font": "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif",
            "view": {"stroke": None},
            "title": {
                "anchor": "start",
                "fontSize": 15,
                "color": INK,
                "subtitleColor": "#5A636B",
                "offset": 10,
            },
            "axis": {**text, "gridColor": "#EDEFF1", "domainColor": GREY, "tickColor": GREY, "labelLimit": 260},
            "legend": {**text, "orient": "bottom", "labelLimit": 320},
            "mark": {"color": BLUE},
            "range": {"category": [BLUE, ORANGE, GREEN, RED, SKY, PURPLE, INK, GREY]},
        }
    }


alt.renderers.register("railweek", screen.render)
alt.renderers.enable("railweek")


def titled(chart: Chart, title: str, subtitle: str = "", height: int = 240, width: int = WIDTH) -> Chart:
    if _lacks_its_subject(chart):
        subtitle = screen.NOTHING_TO_SHOW
    return chart.properties(
        title=alt.Title(title, subtitle=subtitle or alt.Undefined), width=width, height=height
    )


def empty_chart(title: str) -> Chart:
    return titled(alt.Chart(pd.DataFrame({"x": []})).mark_point(), title, height=30)


def _lacks_its_subject(chart: Chart) -> bool:
    """The first layer is what a chart is about. Later ones, such as limits, may always have rows."""
    if isinstance(chart.data, pd.DataFrame):
        return chart.data.empty
    return isinstance(chart, alt.LayerChart) and _lacks_its_subject(chart.layer[0])


def colours(field: str, meanings: Mapping[str, str]) -> alt.Color:
    return alt.Color(
        f"{field}:N", title=None, scale=alt.Scale(domain=list(meanings), range=list(meanings.values()))
    )


def tip(field: str, title: str, number_format: str = ",.0f") -> alt.Tooltip:
    return alt.Tooltip(f"{field}:Q", title=title, format=number_format)


def word_tip(field: str, title: str) -> alt.Tooltip:
    return alt.Tooltip(f"{field}:N", title=title)


def in_units(title: str, unit: str) -> str:
    return f"{title} ({unit})" if unit else title


def whole_axis() -> alt.Axis:
    """On a short range Vega sets ticks between whole numbers, despite `tickMinStep`, so those are hidden."""
    shown = alt.expr("datum.value % 1 ? 0 : 1")
    return alt.Axis(
        labelExpr="datum.value % 1 ? '' : format(datum.value, ',d')",
        tickCount=8,
        tickOpacity=shown,
        gridOpacity=shown,
    )


def on_time_axis(table: pd.DataFrame) -> pd.DataFrame:
    """Replaces `departure` by a label and a bar's edges. They are called UTC so that no browser shifts them."""
    times = table["departure"].dt.tz_localize("UTC")
    distinct = times.drop_duplicates().sort_values()
    # Paths may be minutes apart, so an edge stops short of the next bar.
    before, after = (
        (distinct.diff(way).abs().fillna(HOUR).clip(upper=HOUR) * 5 // 12).set_axis(distinct)[times].to_numpy()
        for way in (1, -1)
    )
    labels = [when(time) for time in table["departure"]]
    return table.drop(columns="departure").assign(
        label=labels, time=times, left=times - before, right=times + after
    )


def time_axis(field: str, first: pd.Timestamp, last: pd.Timestamp) -> alt.X:
    days, margin = (last - first) / pd.Timedelta(days=1), pd.Timedelta(hours=1)
    domain = [int(pd.Timestamp(end).value // 10**6) for end in (first - margin, last + 0.9 * margin)]
    ticks: Any = {"interval": "day", "step": 1} if 2.5 < days <= 10 else 8
    axis = alt.Axis(format="%a %H:%M" if days <= 2.5 else "%a %-d %b", tickCount=ticks, labelOverlap=True)
    return alt.X(f"{field}:T", title="Departure", scale=alt.Scale(type="utc", domain=domain), axis=axis)


def thinned(table: pd.DataFrame, column: str, most: int = MOST_ROWS) -> pd.DataFrame:
    """At most `most` rows, keeping both ends and each stretch's highest and lowest value."""
    if len(table) <= most:
        return table
    values = table[column].astype(float).fillna(0).reset_index(drop=True)
    stretches = values.groupby(np.arange(len(table)) * (most // 2 - 1) // len(table))
    return table.iloc[np.unique([0, *stretches.idxmin(), *stretches.idxmax(), len(table) - 1])]
