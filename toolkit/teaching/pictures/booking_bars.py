"""Bars made of bookings laid end to end, each with its name where that fits."""

import json

import altair as alt
import pandas as pd

from toolkit.charts.theme import INK, Chart, colours

ROW_HEIGHT, LETTER_WIDTH = 26, 7.5  # pixels


def end_to_end(table: pd.DataFrame, length: str, by: list[str]) -> pd.DataFrame:
    """Adds each piece's `left`, `right` and `middle`. Negative pieces go leftwards from zero."""
    right = table.groupby([*(table[column] for column in by), table[length] < 0])[length].cumsum()
    return table.assign(left=right - table[length], right=right, middle=right - table[length] / 2)


def shortened(text: str, pixels: float) -> str:
    letters = int(pixels / LETTER_WIDTH)
    if len(text) <= letters:
        return text
    return f"…{text[1 - letters :]}" if letters > 1 else ""  # booking numbers differ at their ends


def caption(name: str, amount: str, pixels: float) -> str:
    both = f"{name}: {amount}"
    return both if name and len(both) * LETTER_WIDTH <= pixels else shortened(name, pixels)


def row_axis(field: str) -> alt.Y:
    return alt.Y(f"{field}:N", title=None, sort=None, axis=alt.Axis(domain=False, ticks=False, labelPadding=8))


def named_pieces(
    rows: Chart, x: alt.X, states: dict[str, str], tips: list[alt.Tooltip], limit: Chart
) -> list[Chart]:
    """`rows` has the y axis, and a table with a `state`, a `caption` and the columns of `end_to_end`.

    `limit` has an x for each row. Its line passes behind the captions, thanks to their halos.
    """
    colour = colours("state", states)
    pieces = rows.mark_bar(stroke="white", height=ROW_HEIGHT - 6).encode(
        x, alt.X2("right"), colour, tooltip=tips
    )
    line = limit.mark_tick(color=INK, thickness=2, size=ROW_HEIGHT, opacity=1)
    words = rows.encode(x="middle:Q", text="caption:N")
    # A scale for the halos would be merged with the pieces', and spoil their legend.
    tinted = words.transform_calculate(tint=f"{json.dumps(states)}[datum.state]")
    halo = tinted.mark_text(fontSize=12, strokeWidth=6, strokeJoin="round").encode(
        alt.Stroke("tint:N", scale=None)
    )
    return [pieces, line, halo, words.mark_text(color=INK, fontSize=12)]
