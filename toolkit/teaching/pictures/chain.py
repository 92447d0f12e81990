"""The picture of an ejection chain."""

import altair as alt
import pandas as pd

from toolkit.charts.theme import ORANGE, PALE, RED, SKY, Chart, tip, word_tip
from toolkit.teaching.bound.tables import MOVED, STAYS, TO_MOVE
from toolkit.teaching.pictures.booking_bars import ROW_HEIGHT, caption, end_to_end, named_pieces, row_axis

BARS_WIDTH = 560


def ejection_chain(stages: pd.DataFrame) -> Chart:
    """The trains before the chain, and after each of its moves."""
    table = end_to_end(stages, "teu", ["stage", "place"])
    longest = float(max(table["right"].max(), table["capacity"].max()))
    pixels = BARS_WIDTH * table["teu"] / longest
    table["caption"] = list(map(caption, table["booking"], map(str, table["teu"]), pixels))
    last = table["stage"].iloc[-1]
    panels = [_stage(rows, longest, stage == last) for stage, rows in table.groupby("stage", sort=False)]
    title = alt.Title("An ejection chain, move by move", subtitle="Black line: the train's capacity.")
    return alt.vconcat(*panels, spacing=14, title=title)


def _stage(table: pd.DataFrame, longest: float, has_axis: bool) -> Chart:
    trains = table.dropna(subset="capacity").drop_duplicates("place", keep="last")
    excess = (trains["right"] - trains["capacity"]).astype(int)
    trains = trains.assign(warning=[f"{teu} TEU over" if teu > 0 else "" for teu in excess])
    ends = alt.Chart(trains).encode(row_axis("place"))
    axis = alt.Axis(title="Load (TEU)", grid=False) if has_axis else None
    pieces = named_pieces(
        alt.Chart(table).encode(row_axis("place")),
        alt.X("left:Q", scale=alt.Scale(domain=[0, longest], nice=False), axis=axis),
        {STAYS: PALE, TO_MOVE: ORANGE, MOVED: SKY},
        [word_tip("booking", "Booking"), tip("teu", "TEU")],
        ends.encode(x="capacity:Q"),
    )
    warning = ends.mark_text(align="left", dx=6, color=RED, fontSize=12, fontWeight="bold")
    return alt.layer(*pieces, warning.encode(x="right:Q", text="warning:N")).properties(
        title=alt.Title(table["stage"].iloc[0], fontSize=13, offset=4, limit=BARS_WIDTH + 150),
        width=BARS_WIDTH,
        height=ROW_HEIGHT * table["place"].nunique(),
    )
