"""Pictures of the thesis's search at work."""

import altair as alt
import numpy as np
import pandas as pd

from toolkit.charts.theme import (
    BLUE,
    GREEN,
    GREY,
    INK,
    MOST_ROWS,
    ORANGE,
    PALE,
    PURPLE,
    RED,
    Chart,
    colours,
    in_units,
    on_time_axis,
    thinned,
    time_axis,
    tip,
    titled,
    whole_axis,
    word_tip,
)

FATES = {
    "kept": BLUE,
    "too little cargo": ORANGE,
    "nobody can use it": PURPLE,
    "closed": INK,
    "a limit leaves no path": GREEN,
}
OUTCOMES = {"solved": BLUE, "stalled": ORANGE}


def slot_fates(fates: pd.DataFrame) -> Chart:
    table = on_time_axis(thinned(fates[["departure", "possible_teu", "min_load", "fate"]], "possible_teu"))
    ends = fates["departure"].min(), fates["departure"].max()
    colour = colours("fate", {fate: colour for fate, colour in FATES.items() if fate in set(table["fate"])})
    tips = [word_tip("label", "Slot"), tip("possible_teu", "TEU that could use it"), word_tip("fate", "Fate")]
    base = alt.Chart(table)
    bars = base.mark_rect().encode(
        time_axis("left", *ends),
        alt.X2("right"),
        alt.Y("possible_teu:Q", title="Cargo that could use the slot (TEU)"),
        alt.Y2(datum=0),
        colour,
        tooltip=tips,
    )
    dropped = base.transform_filter("datum.fate != 'kept'").mark_point(
        shape="triangle-up", filled=True, opacity=1, size=35
    )
    marks = dropped.encode(time_axis("time", *ends), alt.Y(datum=0), colour, tooltip=tips)
    minimum = base.mark_line(color=INK, strokeDash=[5, 4], strokeWidth=1).encode(
        time_axis("time", *ends), y="min_load:Q"
    )
    return titled(
        bars + minimum + marks,
        "Which slots survive preprocessing",
        "Dashed line: minimum load. Triangles: slots removed.",
    )


def removal_by_min_load(removals: pd.DataFrame) -> Chart:
    names = {"slots_removed": "slots removed", "bookings_set_aside": "bookings left with no slot"}
    table = removals.rename(columns=names).melt("min_load", var_name="what", value_name="number")
    chart = (
        alt.Chart(table)
        .mark_line(point=True)
        .encode(
            alt.X("min_load:Q", title="Minimum load (TEU)"),
            alt.Y("number:Q", title="Slots or bookings", axis=whole_axis()),
            colours("what", dict(zip(names.values(), (BLUE, RED), strict=True))),
            tooltip=[tip("min_load", "Minimum load"), word_tip("what", "What"), tip("number", "How many")],
        )
    )
    return titled(chart, "What the minimum load removes", height=200)


def violation(iterations: pd.DataFrame, title: str = "Violation, iteration by iteration") -> Chart:
    table = thinned(iterations[["iteration", "h", "best_h", "worse"]], "h", 1500)
    return titled(violation_lines(table, marker_size=50 if len(table) < 400 else 24), title)


def violation_lines(table: pd.DataFrame | alt.NamedData, marker_size: int) -> Chart:
    x = alt.X("iteration:Q", title="Iteration", axis=whole_axis(), scale=alt.Scale(zero=False, nice=False))
    base = alt.Chart(table).encode(
        x, tooltip=[tip("iteration", "Iteration"), tip("h", "h"), tip("best_h", "Lowest h so far")]
    )
    colour = colours("line", {"h": BLUE, "lowest h so far": INK, "a worsening move": RED})
    y = alt.Y("h:Q", title="Violation h (TEU)", scale=alt.Scale(zero=False))
    now = base.transform_calculate(line="'h'").mark_line(strokeWidth=1.3).encode(y, colour)
    best = base.transform_calculate(line="'lowest h so far'").mark_line(
        interpolate="step-after", strokeWidth=1.3, strokeDash=[4, 3]
    )
    worse = base.transform_filter("datum.worse").transform_calculate(line="'a worsening move'")
    marks = worse.mark_point(shape="triangle-up", filled=True, opacity=1, size=marker_size)
    return now + best.encode(colour, y="best_h:Q") + marks.encode(y, colour)


def _by_trains() -> alt.X:
    scale = alt.Scale(reverse=True, zero=False, nice=False, padding=14)
    return alt.X("trains:Q", title="Trains allowed, as they are removed", scale=scale, axis=whole_axis())


def iterations_by_round(rounds: pd.DataFrame) -> Chart:
    table = thinned(rounds[["round", "trains", "iterations", "outcome", "best_h"]], "iterations")
    ticks = alt.Axis(values=[0, *(10**power for power in range(1, 9))], format=",d")
    chart = (
        alt.Chart(table)
        .mark_point(filled=True, opacity=1, size=70)
        .encode(
            _by_trains(),
            alt.Y("iterations:Q", title="Iterations (log scale)", scale=alt.Scale(type="symlog"), axis=ticks),
            colours("outcome", OUTCOMES),
            alt.Shape(
                "outcome:N", title=None, scale=alt.Scale(domain=list(OUTCOMES), range=["circle", "cross"])
            ),
            tooltip=[
                tip("round", "Round"),
                tip("trains", "Trains"),
                tip("iterations", "Iterations"),
                tip("best_h", "Lowest h"),
            ],
        )
    )
    return titled(chart, "The work that each subproblem takes", height=200)


def round_trains(rounds: pd.DataFrame) -> Chart:
    table = thinned(rounds[["round", "trains", "s1"]], "trains", MOST_ROWS // 2)
    table = (
        table.rename(columns={"trains": "allowed", "s1": "used (s1)"})
        .melt("round", var_name="what", value_name="trains")
        .dropna()
    )
    chart = (
        alt.Chart(table)
        .mark_line(point=True)
        .encode(
            alt.X("round:Q", title="Round", axis=whole_axis()),
            alt.Y("trains:Q", title="Trains", scale=alt.Scale(zero=False), axis=whole_axis()),
            colours("what", {"allowed": GREY, "used (s1)": BLUE}),
            tooltip=[tip("round", "Round"), word_tip("what", "Trains"), tip("trains", "How many")],
        )
    )
    return titled(
        chart, "Trains allowed and trains used", "A round that stalled has no plan, so it uses none.", 200
    )


def round_costs(rounds: pd.DataFrame, currency: str = "") -> Chart:
    table = thinned(
        rounds.dropna(subset="total_cost")[["round", "trains", "s1", "s2", "s3", "total_cost"]], "total_cost"
    )
    tips = [
        tip("round", "Round"),
        tip("s1", "Trains, s1"),
        tip("s2", "Dissatisfaction, s2"),
        tip("s3", "Slot costs, s3"),
        tip("total_cost", "Total"),
    ]
    base = alt.Chart(table).mark_line(point=True).encode(_by_trains(), tooltip=tips)
    total = base.encode(
        alt.Y("total_cost:Q", title=in_units("Total cost", currency), scale=alt.Scale(zero=False))
    )
    soft = base.transform_calculate(dissatisfaction="datum.s2", slots="datum.s3").transform_fold(
        ["dissatisfaction", "slots"]
    )
    soft = soft.transform_calculate(
        part="datum.key == 'slots' ? 'slot costs (s3)' : 'dissatisfaction (s2)'"
    ).encode(
        alt.Y("value:Q", title=in_units("Cost", currency)),
        colours("part", {"dissatisfaction (s2)": ORANGE, "slot costs (s3)": GREEN}),
    )
    return titled(total, "Total cost of each legal plan", width=320, height=200) | titled(
        soft, "Its two soft costs", width=320, height=200
    )


def swap_gains(swaps: pd.DataFrame, currency: str = "", upto: int | None = None) -> Chart:
    """One round's swaps. Those after `upto` are greyed out."""
    table = thinned(swaps[["swap", "booking", "other", "gain", "s2"]], "gain")
    table = table.assign(
        state=np.where(table["swap"] <= (np.inf if upto is None else upto), "made", "still to come")
    )
    chart = (
        alt.Chart(table)
        .mark_bar()
        .encode(
            alt.X("swap:O", title="Swap", axis=alt.Axis(labelAngle=0, labelOverlap=True)),
            alt.Y("gain:Q", title=in_units("Dissatisfaction saved", currency)),
            colours("state", {"made": BLUE, "still to come": PALE}).legend(None),
            tooltip=[
                word_tip("booking", "Booking"),
                word_tip("other", "Swapped with"),
                tip("gain", "Gain"),
                tip("s2", "s2 afterwards"),
            ],
        )
    )
    return titled(chart, "The gain of each swap", height=200)


def gains_by_round(rounds: pd.DataFrame, currency: str = "") -> Chart:
    table = thinned(rounds.dropna(subset="s2")[["trains", "s2_before", "s2"]], "s2", MOST_ROWS // 2)
    names = {"s2_before": "before refinement", "s2": "after"}
    table = table.rename(columns=names).melt("trains", var_name="when", value_name="s2")
    chart = (
        alt.Chart(table)
        .mark_line(point=True)
        .encode(
            _by_trains(),
            alt.Y("s2:Q", title=in_units("Dissatisfaction", currency)),
            colours("when", dict(zip(names.values(), (ORANGE, BLUE), strict=True))),
            tooltip=[tip("trains", "Trains allowed"), word_tip("when", "When"), tip("s2", "Dissatisfaction")],
        )
    )
    return titled(chart, "Dissatisfaction before and after refinement")
