"""A picture of what prediction fixed."""

import altair as alt
import pandas as pd

from toolkit.charts.theme import BLUE, INK, ORANGE, WIDTH, Chart, colours, tip, titled, whole_axis, word_tip

METHODS = {"by the vote": BLUE, "by the logit": ORANGE}
ROW_HEIGHT = 19


def fixings(table: pd.DataFrame, most: int = 20) -> Chart:
    """The first fixings of a round, each as a bar that ends when it was freed."""
    first = table.head(most)
    granted = first["fixed_at"] + first["lasts"]
    shown = first[["fixed", "fixed_at", "why", "follows", "freed_because"]].assign(
        until=first["freed_at"].fillna(granted).astype(int), method="by the " + first["method"]
    )
    # A variable may be fixed again, and each bar still gets its own row.
    shown["row"] = [f"{number}. {claim}" for number, claim in enumerate(first["fixed"], start=1)]
    x = alt.X("fixed_at:Q", title="Iteration", axis=whole_axis(), scale=alt.Scale(zero=False))
    tips = [word_tip("fixed", "Fixed"), word_tip("why", "Why"), word_tip("follows", "Follows")]
    tips += [tip("fixed_at", "From"), tip("until", "To"), word_tip("freed_because", "Freed because")]
    y = alt.Y("row:N", title=None, scale=alt.Scale(domain=shown["row"].tolist()))
    bars = alt.Chart(shown).mark_bar().encode(x, y, alt.X2("until"), colours("method", METHODS), tooltip=tips)
    early = shown[shown["until"] < granted]
    crosses = alt.Chart(early).mark_text(text="✕", color=INK, dx=7).encode(y, x="until:Q", tooltip=tips)
    key = "A bar lasts as long as its fixing."
    if len(early):
        key += " A cross: freed early, to leave a violated constraint a variable to flip."
    return titled(
        bars + crosses, "The first fixings of the round", key, ROW_HEIGHT * max(3, len(shown)), WIDTH - 180
    )
