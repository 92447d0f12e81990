"""The picture of a week's total as one rule after another is added."""

import altair as alt
import pandas as pd

from toolkit.charts.theme import (
    BLUE,
    INK,
    ORANGE,
    SKY,
    WIDTH,
    Chart,
    colours,
    in_units,
    tip,
    titled,
    word_tip,
)
from toolkit.model.units import money

PLANS = {"the plan found": BLUE, "strands more, so does not compare": ORANGE}
KEY = "Each bar runs from the proved bound to the plan found. The best plan lies on it."


def rule_costs(steps: pd.DataFrame, currency: str = "") -> Chart:
    """`steps` is the lesson's table."""
    table = steps.dropna(subset="total_cost")
    strands_more = table["stranded_teu"] > table["stranded_teu"].min()
    fair, unfair = PLANS
    table = table.assign(
        kind=[unfair if more else fair for more in strands_more],
        note=[_note(row) for row in table.to_dict("records")],
    )[["step", "total_cost", "lower_bound", "kind", "note"]]
    x = alt.X(
        "total_cost:Q",
        title=in_units("Total cost", currency),
        scale=alt.Scale(zero=False, padding=24),
        axis=alt.Axis(tickCount=5),
    )
    tips = [word_tip("step", "Step"), tip("total_cost", "Total cost"), tip("lower_bound", "Lower bound")]
    base = alt.Chart(table).encode(
        alt.Y("step:N", title=None, scale=alt.Scale(domain=list(steps["step"]))), tooltip=tips
    )
    bars = (
        base.transform_filter("isValid(datum.lower_bound)")
        .mark_rule(color=SKY, strokeWidth=9)
        .encode(x, alt.X2("lower_bound"))
    )
    shown = {kind: colour for kind, colour in PLANS.items() if kind in set(table["kind"])}
    plans = base.mark_circle(size=130, opacity=1).encode(x, colours("kind", shown))
    notes = base.mark_text(align="left", dx=10, color=INK, fontSize=12).encode(
        x=alt.value(alt.expr("width")), text="note:N"
    )
    return titled(bars + plans + notes, "What each rule costs", KEY, 38 * len(steps), WIDTH - 280)


def _note(step: dict) -> str:
    if pd.isna(step["difference"]):
        return f"{step['stranded_teu']:,} TEU stranded" if step["stranded_teu"] or step["finding"] else ""
    amount = money(step["difference"], beside=step["total_cost"])
    return f"{'+' if step['difference'] > 0 else ''}{amount}, {step['finding']}"
