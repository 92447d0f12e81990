"""Pictures that compare runs, scenarios and weeks."""

import altair as alt
import numpy as np
import pandas as pd

from toolkit.charts.theme import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    RED,
    SKY,
    WIDTH,
    Chart,
    colours,
    in_units,
    thinned,
    tip,
    titled,
    whole_axis,
    word_tip,
)

RANGE = ("difference_from", "difference_to")


def progress(points: pd.DataFrame, currency: str = "") -> Chart:
    """Best cost against time for each run, over the best bound."""
    plans = points.dropna(subset="total_cost")
    # A plan that strands more can look cheap, so each run is drawn from where it strands its least.
    plans = plans[plans["stranded_teu"] == plans.groupby("run")["stranded_teu"].transform("min")]
    table = thinned(plans.assign(seconds=plans["seconds"].clip(lower=0.001)), "total_cost")
    x = alt.X(
        "seconds:Q",
        title="Seconds (log scale)",
        scale=alt.Scale(type="log"),
        axis=alt.Axis(format="~g", grid=False, tickCount=5),
    )
    y = alt.Y("total_cost:Q", title=in_units("Total cost", currency), scale=alt.Scale(zero=False))
    colour = alt.Color("run:N", title=None, sort=None, legend=alt.Legend(columns=3))
    tips = [
        word_tip("run", "Run"),
        tip("seconds", "Seconds", ".2f"),
        tip("total_cost", "Total cost"),
        tip("stranded_teu", "TEU stranded"),
    ]
    base = alt.Chart(table[["run", "seconds", "total_cost", "stranded_teu"]]).encode(x, y, colour, tooltip=tips)
    bounds = plans[plans["lower_bound"] > 0].groupby("run")["lower_bound"].max().reset_index(name="total_cost")
    rules = (
        alt.Chart(bounds)
        .mark_rule(strokeDash=[5, 4])
        .encode(y, colour, tooltip=[word_tip("run", "Run"), tip("total_cost", "Lower bound")])
    )
    chart = base.mark_line(interpolate="step-after") + base.mark_circle(size=22, opacity=1) + rules
    peers = "plan that strands as little" if plans["stranded_teu"].any() else "plan"
    key = f"Dashed: a proved bound, which no {peers} can beat." if len(bounds) else ""
    return titled(chart, "Best cost found, against time", key)


def run_lengths(curves: pd.DataFrame, title: str = "Runs that have reached the target") -> Chart:
    effort = "iterations" if "iterations" in curves else "seconds"
    table = thinned(
        curves.assign(**{effort: curves[effort].clip(lower=1 if effort == "iterations" else 0.001)}), "share"
    )
    chart = (
        alt.Chart(table)
        .mark_line(interpolate="step-after")
        .encode(
            alt.X(
                f"{effort}:Q",
                title=f"{effort.title()} (log scale)",
                scale=alt.Scale(type="log"),
                axis=alt.Axis(format=",~r", grid=False, tickCount=5),
            ),
            alt.Y(
                "share:Q", title="Share of all runs", axis=alt.Axis(format="%"), scale=alt.Scale(domain=[0, 1])
            ),
            alt.Color("variant:N", title=None, sort=None),
            alt.Order("share:Q"),
            tooltip=[
                word_tip("variant", "Variant"),
                tip(effort, effort.title(), ",.3~r"),
                tip("share", "Reached", ".0%"),
            ],
        )
    )
    return titled(chart, title, "Runs that never reach it keep a curve below 100%.", 220)


def spread(runs: pd.DataFrame, title: str, currency: str = "") -> Chart:
    """Every run's total cost, by variant. A variant's label counts the runs that found no plan."""
    missing = runs["total_cost"].isna().groupby(runs["variant"]).transform("sum")
    labels = runs["variant"] + np.where(missing > 0, " (" + missing.astype(str) + " with no plan)", "")
    table = runs[["seed", "total_cost", "trains"]].assign(variant=labels)
    y = alt.Y("variant:N", title=None, scale=alt.Scale(domain=list(dict.fromkeys(labels))))
    x = alt.X(
        "total_cost:Q",
        title=in_units("Total cost", currency),
        scale=alt.Scale(zero=False),
        axis=alt.Axis(tickCount=6),
    )
    tips = [
        word_tip("variant", "Variant"),
        tip("seed", "Seed"),
        tip("total_cost", "Total cost"),
        tip("trains", "Trains"),
    ]
    dots = (
        alt.Chart(thinned(table.dropna(), "total_cost"))
        .mark_circle(size=70, opacity=0.45)
        .encode(x, y, tooltip=tips)
    )
    medians = alt.Chart(table.groupby("variant")["total_cost"].median().reset_index())
    ticks = medians.mark_tick(color=INK, thickness=2, size=24).encode(
        x, y, tooltip=[tip("total_cost", "Median")]
    )
    return titled(
        dots + ticks, title, "A dot for each seed. The tick is the median.", 34 * labels.nunique(), WIDTH - 120
    )


def cost_differences(comparison: pd.DataFrame, currency: str = "") -> Chart:
    """Each scenario's total against the baseline's, with the TEU that it leaves off rail.

    One that has no difference, as when it strands more, has its finding in place of a bar.
    """
    table = comparison[comparison["difference"].notna() | (comparison["scenario"] != "baseline")]
    off = [
        str(row.finding)
        if pd.isna(row.difference)
        else f"{row.road_teu:,} TEU by road, {row.stranded_teu:,} stranded"
        for row in table.itertuples()
    ]
    table = table.reindex(columns=["scenario", "difference", *RANGE, "difference_with_fees", "finding"])
    fees = (table["difference_with_fees"] - table["difference"]).fillna(0)
    table[["difference", *RANGE]] = table[["difference", *RANGE]].add(fees, axis=0)
    verdict = table["finding"].str.split("with fees, ").str[-1]
    kinds = np.select(
        [table["finding"].str.contains("strands|booked"), verdict.str.startswith("proved")],
        ["different cargo", "proved"],
        "not proved",
    )
    table = table.assign(off=off, kind=kinds)
    keys = ["A black line is the proved range."] if (table[RANGE[0]] < table[RANGE[1]]).any() else []
    key = " ".join([*keys, *(["Fees are counted."] if fees.any() else [])])
    table["label"] = [f"{name}: {words}" for name, words in zip(table["scenario"], off, strict=True)]
    # Each name stands above its bar, and not beside it, so that the chart fits a phone.
    base = alt.Chart(table).encode(alt.Y("scenario:N", axis=None, sort=None))
    bars = base.mark_bar(size=16).encode(
        alt.X(
            "difference:Q",
            title=in_units("Total cost against the baseline", currency),
            axis=alt.Axis(format="+,~f", tickCount=5),
        ),
        colours("kind", {"proved": BLUE, "not proved": GREY, "different cargo": ORANGE}),
        tooltip=[
            word_tip("scenario", "Scenario"),
            tip("difference", "Difference", "+,.0f"),
            word_tip("finding", "Finding"),
            word_tip("off", "Off rail"),
        ],
    )
    notes = base.mark_text(align="left", color=INK, dy=-16, fontSize=12, limit=alt.expr("width")).encode(
        x=alt.value(0), text="label:N"
    )
    zero = base.mark_tick(color=INK, size=20).encode(alt.X(datum=0))
    ranges = base.mark_rule(color=INK, strokeWidth=1.5).encode(
        alt.X("difference_from:Q"), alt.X2("difference_to")
    )
    chart = bars + ranges + zero + notes
    return titled(chart, "What each scenario costs or saves", key, 50 * max(1, len(table)))


def sweep(table: pd.DataFrame, setting: str, currency: str = "") -> Chart:
    table = table[["value", "total_cost", "lower_bound", "trains", "road_teu", "stranded_teu"]]
    x = alt.X("value:Q", title=setting, scale=alt.Scale(zero=False, nice=False, padding=20))
    tips = [
        tip("value", setting, ",~g"),
        tip("total_cost", "Total cost"),
        tip("lower_bound", "Lower bound"),
        tip("trains", "Trains"),
    ]
    base = alt.Chart(table).encode(
        x, tooltip=[*tips, tip("road_teu", "TEU by road"), tip("stranded_teu", "TEU stranded")]
    )
    y = alt.Y("total_cost:Q", title=in_units("Total cost", currency), scale=alt.Scale(zero=False))
    # Stranded cargo adds nothing to a total, so a plan that strands more would look like a saving.
    stranded = table["stranded_teu"].fillna(-1)
    least = int(stranded[stranded >= 0].min()) if (stranded >= 0).any() else 0
    fair = base.transform_filter(alt.datum.stranded_teu == least)
    costs = fair.mark_area(opacity=0.18).encode(y, alt.Y2("lower_bound")) + fair.mark_line(point=True).encode(y)
    off = base.transform_fold(["road_teu", "stranded_teu"], as_=["key", "teu"]).transform_calculate(
        how="datum.key == 'road_teu' ? 'by road' : 'stranded'"
    )
    off = off.mark_bar(size=18).encode(
        alt.Y("teu:Q", title="TEU", axis=whole_axis()), colours("how", {"by road": SKY, "stranded": RED})
    )
    band = (
        f"{'With so much stranded, the least cost' if least else 'The true optimum'} lies in the shaded band."
    )
    if (stranded > least).any():
        band = "Only for the plans that strand the least."
    return titled(costs, "Total cost", band, 200, 320) | titled(
        off, "Cargo left off rail", "Stranded cargo adds nothing to the cost.", 200, 320
    )


def trade_off(table: pd.DataFrame, currency: str = "") -> Chart:
    tips = [tip("trains", "Trains"), tip("dissatisfaction", "Dissatisfaction"), tip("cash_cost", "Cash cost")]
    base = alt.Chart(table).encode(
        alt.X("trains:Q", title="Trains", scale=alt.Scale(zero=False, padding=20), axis=whole_axis()),
        alt.Y("dissatisfaction:Q", title=in_units("Dissatisfaction", currency)),
        tooltip=[*tips, tip("road_teu", "TEU by road"), tip("stranded_teu", "TEU stranded")],
    )
    own = base.transform_filter(alt.datum.is_baseline)
    label = own.mark_text(align="left", dx=12, dy=-4, color=INK, fontSize=12).encode(text=alt.value("baseline"))
    chart = base.mark_line(point=alt.OverlayMarkDef(size=70)) + own.mark_circle(size=170, color=RED, opacity=1)
    return titled(chart + label, "More trains against less dissatisfaction", height=220)


def trends(weeks: pd.DataFrame, currency: str = "") -> Chart:
    """`weeks` has a row for each, in order, with its `week` as text."""
    panels = []
    for field, title, unit, number in (
        ("cash_per_teu", "Cash cost per TEU", currency, ",.0f"),
        ("load_factor", "Load factor", "% of capacity", ".1%"),
        ("preferred_share", "In preferred window", "% of TEU by rail", ".0%"),
    ):
        chart = (
            alt.Chart(weeks[["week", field]].tail(104))
            .mark_line(point=True)
            .encode(
                alt.X(
                    "week:O",
                    title="Week starting",
                    sort=None,
                    axis=alt.Axis(labelAngle=-40, labelOverlap=len(weeks) > 8),
                ),
                alt.Y(
                    f"{field}:Q",
                    title=unit or None,
                    scale=alt.Scale(zero=False, padding=12),
                    # Given no number of decimals, Vega shows as many as tell its ticks apart.
                    axis=alt.Axis(format="%" if "%" in number else ",f", tickCount=4),
                ),
                tooltip=[word_tip("week", "Week starting"), tip(field, title, number)],
            )
        )
        panels.append(titled(chart, title, height=150, width=200))
    return alt.hconcat(*panels)
