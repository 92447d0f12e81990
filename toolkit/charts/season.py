"""Pictures of a season: the paths held, and how a difference varies from week to week."""

import altair as alt
import pandas as pd

from toolkit.charts.theme import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    Chart,
    in_units,
    tip,
    titled,
    whole_axis,
    word_tip,
)
from toolkit.model.units import DAYS


def cost_by_paths_held(curve: pd.DataFrame, currency: str = "") -> Chart:
    """`curve` is that of `choose_paths`. Holdings that strand more than the choice would look cheap."""
    chosen = curve["holding"] == "the choice"
    fair = curve[curve["stranded_teu"] <= curve.loc[chosen, "stranded_teu"].max()]
    names = sorted(set(fair["holding"]), key=lambda name: (name != "the choice", "other" in name, name))
    x = alt.X("paths_held:Q", title="Paths held in a week", scale=alt.Scale(padding=14), axis=whole_axis())
    y = alt.Y(
        "cost_with_fees:Q",
        title=in_units("A usual week, with fees", currency),
        scale=alt.Scale(zero=False, padding=14),
    )
    tips = [word_tip("holding", "Holding"), tip("paths_held", "Paths"), tip("cost_with_fees", "With fees")]
    tips += [tip("fees", "Fees"), tip("road_teu", "TEU by road")]
    legend = alt.Legend(direction="vertical")
    points = alt.Chart(fair).mark_point(filled=True, size=110, opacity=1)
    points = points.encode(
        x,
        y,
        alt.Color("holding:N", title=None, scale=alt.Scale(domain=names), legend=legend),
        alt.Shape("holding:N", title=None, scale=alt.Scale(domain=names), legend=legend),
        tooltip=tips,
    )
    searched = fair[fair["holding"].str.contains("choice|other|every")]
    line = alt.Chart(searched).mark_line(color=GREY, strokeWidth=1.5).encode(x, y)
    key = "Holdings that strand more than the choice are not drawn." if len(fair) < len(curve) else ""
    return titled(line + points, "Cost against the number of paths held", key)


def paths_held(earnings: pd.DataFrame, currency: str = "") -> Chart:
    """A dot for each held path, by its day and time."""
    hours = pd.to_timedelta(earnings["time"] + ":00").dt.total_seconds() / 3600
    table = earnings.assign(hour=hours, day=earnings["day"].str.title())
    days = [day.title() for day in DAYS]
    tips = [word_tip(name, name.title()) for name in ("path", "route", "day", "time")]
    tips += [tip("weeks_used", "Weeks used"), tip("mean_teu", "Mean TEU")]
    tips += [tip("earns", in_units("Earns", currency)), word_tip("note", "Note")]
    routes = table["route"].nunique()
    chart = (
        alt.Chart(table.assign(size=table["earns"].fillna(table["earns"].max()).fillna(1).clip(lower=0)))
        .mark_circle(opacity=0.85)
        .encode(
            alt.X(
                "hour:Q",
                title="Departure",
                scale=alt.Scale(domain=[0, 24], nice=False, padding=10),
                axis=alt.Axis(values=list(range(0, 25, 6)), labelExpr="format(datum.value, '02d') + ':00'"),
            ),
            alt.Y(
                "day:N", title=None, scale=alt.Scale(domain=days), axis=alt.Axis(grid=True, tickBand="extent")
            ),
            alt.YOffset("route:N"),
            alt.Color("route:N", title=None, legend=alt.Legend(columns=2) if routes > 1 else None),
            alt.Size("size:Q", legend=None, scale=alt.Scale(range=[25, 260])),
            tooltip=tips,
        )
    )
    return titled(chart, "The paths to hold", "A larger dot earns more.", 7 * max(30, 16 * routes))


def weekly_differences(weeks: pd.DataFrame, currency: str = "") -> Chart:
    """`weeks` is that of `compare_weeks`. Each name stands above its dots, so that the chart fits a phone."""
    amount = weeks["difference_with_fees" if "difference_with_fees" in weeks else "difference"]
    table = weeks[["scenario", "week", "finding"]].assign(amount=amount).dropna(subset="amount")
    y = alt.Y("scenario:N", axis=None, sort=list(dict.fromkeys(table["scenario"])))
    x = alt.X(
        "amount:Q",
        title=in_units("Against the baseline, with fees", currency),
        axis=alt.Axis(format="+,~f", tickCount=5),
        scale=alt.Scale(padding=10),
    )
    tips = [word_tip("week", "Week of"), tip("amount", "Difference", "+,.0f"), word_tip("finding", "Finding")]
    colour = alt.when(alt.datum.amount < 0).then(alt.value(BLUE)).otherwise(alt.value(ORANGE))
    dots = alt.Chart(table).mark_circle(size=70, opacity=0.7).encode(x, y, color=colour, tooltip=tips)
    means = alt.Chart(table.groupby("scenario", as_index=False)["amount"].mean()).encode(y)
    zero = means.mark_tick(color=GREY, size=22).encode(alt.X(datum=0))
    ticks = means.mark_tick(color=INK, thickness=2, size=18).encode(x, tooltip=[tip("amount", "Mean", "+,.0f")])
    names = means.mark_text(align="left", color=INK, dy=-18, fontSize=12, limit=alt.expr("width"))
    chart = dots + zero + ticks + names.encode(x=alt.value(0), text="scenario:N")
    key = "A dot for each week. The black tick is the mean, and the grey one zero."
    return titled(
        chart, "How the difference varies between weeks", key, 52 * max(1, table["scenario"].nunique())
    )
