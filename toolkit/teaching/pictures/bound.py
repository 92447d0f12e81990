"""Pictures of a lower bound: its knapsacks, its ascent, its branches, and what it leaves open."""

import altair as alt
import pandas as pd

from toolkit.charts.theme import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE,
    PURPLE,
    SKY,
    Chart,
    colours,
    in_units,
    thinned,
    tip,
    titled,
    whole_axis,
    word_tip,
)
from toolkit.teaching.bound.tables import IDLE, MORE, NOBODY, ONCE, OPEN, RULED_OUT, SPLIT
from toolkit.teaching.pictures.booking_bars import (
    ROW_HEIGHT,
    caption,
    end_to_end,
    named_pieces,
    row_axis,
    shortened,
)

FATES = {ONCE: SKY, MORE: ORANGE, NOBODY: PURPLE, IDLE: PALE}
MOST_TRAINS_DRAWN = 14  # unless more run, since each of those counts in the bound
BARS_WIDTH = 500  # which leaves room for words on both sides
CARDS_IN_A_ROW = 10
EXACT = ",.2~f"


def knapsacks(prices: pd.DataFrame, loads: pd.DataFrame, currency: str = "") -> Chart:
    """The bookings with their prices, over the load that each slot would take."""
    return alt.vconcat(_price_cards(prices), _loads(loads, currency), spacing=16)


def price_board(history: pd.DataFrame, prices: pd.DataFrame, loads: pd.DataFrame, currency: str = "") -> Chart:
    """It is drawn at each click, and Altair copies a chart whenever it is nested or added to. So it is flat."""
    return alt.vconcat(_history(history, currency), _price_cards(prices), _loads(loads, currency), spacing=16)


def _price_cards(prices: pd.DataFrame) -> Chart:
    width = (BARS_WIDTH + 160) // CARDS_IN_A_ROW
    table = prices.assign(
        row=prices.index // CARDS_IN_A_ROW,
        column=prices.index % CARDS_IN_A_ROW,
        name=[shortened(name, width - 4) for name in prices["booking"]],
        size=[f"{teu} TEU" for teu in prices["teu"]],
    )
    cards: Chart = alt.Chart(table).encode(alt.X("column:O", axis=None), alt.Y("row:O", axis=None))
    tips = [word_tip("booking", "Booking"), tip("price", "Price", EXACT), tip("times_taken", "Times taken")]
    layers = [cards.mark_rect(stroke="white", strokeWidth=3).encode(colours("state", FATES), tooltip=tips)]
    for field, offset, weight in (("name", -15, "bold"), ("size", 0, "normal"), ("price_text", 15, "normal")):
        line = cards.mark_text(dy=offset, color=INK, fontSize=12, fontWeight=weight)
        layers.append(line.encode(text=f"{field}:N"))
    return titled(
        alt.layer(*layers),
        "Each booking's price",
        "",
        56 * table["row"].nunique(),
        width * table["column"].nunique(),
    )


def _loads(loads: pd.DataFrame, currency: str) -> Chart:
    key = "A booking pays its price less its dissatisfaction. Black line: the train's cost. Right: the profit."
    trains = loads[loads["is_train"]].drop_duplicates("carrier")
    drawn = max(MOST_TRAINS_DRAWN, trains["runs"].sum())
    hidden = trains.sort_values(["runs", "profit"], ascending=False)["carrier"].iloc[drawn:]
    title = "The load that each slot would take"
    if len(hidden):
        title += f": the best {drawn} of {len(trains)} slots"
    table = end_to_end(loads[~loads["carrier"].isin(hidden)], "pays", ["carrier"])
    ends = [min([0, *table["right"]]), max([0.01, *table["right"], *table["cost"]])]
    pixels = BARS_WIDTH * table["pays"].abs() / (ends[1] - ends[0])
    table["caption"] = list(map(caption, table["booking"], map(_in_full, table["pays"]), pixels))

    rows: Chart = alt.Chart(table).encode(row_axis("carrier"))
    x = alt.X("left:Q", title=in_units("Takings", currency), scale=alt.Scale(domain=ends, nice=False))
    tips = [word_tip("booking", "Booking"), tip("teu", "TEU"), tip("price", "Price", EXACT)]
    once = rows.transform_filter("datum.left == 0").transform_aggregate(
        groupby=["carrier", "cost", "outcome", "runs", "is_train"]
    )
    costs = once.transform_filter("datum.is_train").encode(x="cost:Q")
    layers = named_pieces(rows, x.axis(tickCount=6), FATES, [*tips, tip("pays", "Pays", EXACT)], costs)
    for test, weight in (("datum.runs", "bold"), ("!datum.runs", "normal")):
        words = once.transform_filter(test).mark_text(
            align="left", color=INK, fontSize=12, fontWeight=weight, limit=220
        )
        layers.append(words.encode(x=alt.XValue(BARS_WIDTH + 10), text="outcome:N"))
    return titled(alt.layer(*layers), title, key, ROW_HEIGHT * max(1, table["carrier"].nunique()), BARS_WIDTH)


def _in_full(amount: float) -> str:
    return f"{amount:,.2f}".removesuffix(".00")


def _history(history: pd.DataFrame, currency: str) -> Chart:
    """The bound after each change of prices, under the best plan's cost."""
    table = thinned(history, "bound")
    table = table.assign(tint=table["by_hand"].map({True: ORANGE, False: BLUE}))
    changes = alt.Scale(domain=[0, max(10, len(history) - 1)], nice=False)
    base = alt.Chart(table).encode(
        alt.X("change:Q", title="Changes of price", scale=changes, axis=whole_axis()),
        alt.Y("bound:Q", title=in_units("Bound", currency), scale=alt.Scale(zero=False, padding=14)),
    )
    dots = base.mark_circle(size=50 if len(history) < 60 else 18, opacity=1).encode(
        alt.Fill("tint:N", scale=None),
        tooltip=[tip("change", "Change"), tip("bound", "Bound", EXACT), tip("highest", "Highest", EXACT)],
    )
    best = alt.Chart(history[["best_plan"]].head(1)).encode(y="best_plan:Q")
    label = best.mark_text(text="the best plan", align="left", dy=-8, color=INK, fontSize=12)
    ceiling = best.mark_rule(color=INK, strokeDash=[5, 4]), label.encode(x=alt.XValue(4))
    highest = base.mark_line(color=GREEN, interpolate="step-after").encode(y="highest:Q")
    chart = alt.layer(base.mark_line(color=GREY, strokeWidth=1), highest, dots, *ceiling)
    key = "Blue: a step of the ascent. Orange: a price set by hand. Green: the highest so far."
    return titled(chart, "The bound against the best plan", key, 140, BARS_WIDTH)


def branch_bounds(branches: pd.DataFrame, currency: str = "") -> Chart:
    """Each branch is indented under the one that it was split from. A bound far off is cut at the edge."""
    best, lowest = branches["best_plan"].iloc[0], branches["bound"].min()
    gap = max(best - lowest, 0.01 * best, 0.01)
    ends = [lowest - 0.3 * gap, best + 0.5 * gap]
    table = branches.assign(
        row=range(len(branches)), start=ends[0], shown=branches["bound"].clip(upper=ends[1])
    )
    rows = alt.Chart(table).encode(alt.Y("row:O", axis=None))
    title = in_units("Bound", currency)
    x = alt.X("start:Q", title=title, scale=alt.Scale(domain=ends, nice=False), axis=alt.Axis(tickCount=5))
    width = BARS_WIDTH - 80
    chart = rows.mark_bar(height=ROW_HEIGHT - 8).encode(
        x, alt.X2("shown"), colours("state", {SPLIT: GREY, OPEN: ORANGE, RULED_OUT: GREEN})
    )
    words = rows.mark_text(align="left", color=INK, fontSize=12)
    chart += words.encode(x=alt.XValue(width + 10), text="bound_text:N")
    for depth in sorted(set(table["depth"])):
        indented = words.transform_filter(f"datum.depth == {depth}")
        chart += indented.encode(
            x=alt.XValue(16 * depth - 16 * int(table["depth"].max()) - 190), text="decision:N"
        )
    chart += alt.Chart(table.head(1)).mark_rule(color=INK, strokeDash=[5, 4]).encode(x="best_plan:Q")
    key = "Dashed: the best plan's cost. The axis does not start at zero."
    return titled(chart, "The bound in each branch", key, ROW_HEIGHT * len(table), width)


def proved_range(bound: float, cost: float, currency: str = "") -> Chart:
    """The costs that the bound rules out, those that nobody knows about, and those that a plan has beaten."""
    zones = {"ruled out by the bound": GREY, "not known": ORANGE, "dearer than the plan found": SKY}
    margin = max(cost - bound, 0.005 * cost, 0.01)
    edges = [bound - margin, bound, cost, cost + margin]
    table = pd.DataFrame({"zone": list(zones), "left": edges[:-1], "right": edges[1:]})
    x = alt.X(
        "left:Q",
        title=in_units("Total cost", currency),
        scale=alt.Scale(domain=[edges[0], edges[-1]], nice=False),
        axis=alt.Axis(tickCount=6, grid=False),
    )
    chart = (
        alt.Chart(table)
        .mark_rect()
        .encode(x, alt.X2("right"), colours("zone", zones), y=alt.YValue(22), y2=alt.Y2Value(56))
    )
    for name, amount, align, offset in (("bound", bound, "right", -5), ("plan", cost, "left", 5)):
        at: Chart = alt.Chart(pd.DataFrame({"left": [amount]})).encode(x="left:Q")
        words = at.mark_text(text=f"{name} {_in_full(amount)}", align=align, dx=offset, color=INK, fontSize=13)
        chart += at.mark_rule(color=INK, strokeWidth=2) + words.encode(y=alt.YValue(10))
    return titled(chart, "Where the cheapest plan lies", height=56)
