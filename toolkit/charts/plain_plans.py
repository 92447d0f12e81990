"""The picture of a plan that a student's own code made."""

import textwrap
from datetime import datetime
from typing import Any, Protocol

import altair as alt
import pandas as pd

from toolkit.charts.slot_bars import LIMITS_KEY, at_slots, slot_bars, with_states
from toolkit.charts.theme import INK, PURPLE, Chart, thinned, titled
from toolkit.model.week import Week

MOST_HOURS_WITH_NAMES = 24
SUBTITLE_CHARACTERS = 115


class PlainWeek(Protocol):
    """What the picture needs of `lessons.PlainWeek`."""

    simplified: Week
    slots: list[str]
    departure: dict[str, datetime]
    min_load: dict[str, int]
    capacity: dict[str, int]
    teu: dict[str, int]

    def verdict(self, plan: Any) -> Any: ...
    def judge(self, plan: Any) -> str: ...


def plain_plan(week: PlainWeek, plan: Any) -> Chart:
    """Its loads, under the checker's verdict. In a short week, each bar shows its bookings.

    `plan` is of the student's own class, with `trains` and `slot_of`.
    """
    title = "Not a legal plan" if week.verdict(plan).faults else "A legal plan"
    aboard = pd.DataFrame(
        [(booking, slot, week.teu[booking]) for booking, slot in plan.slot_of.items()],
        columns=["booking", "slot", "size"],
    )
    loads = aboard.groupby("slot")["size"].sum().to_dict()
    shown = [slot for slot in week.slots if slot in loads or slot in plan.trains]
    slots = pd.DataFrame(
        {
            "slot": pd.Series(shown, dtype="str"),
            "departure": pd.to_datetime([week.departure[slot] for slot in shown]),
            "teu": [loads.get(slot, 0) for slot in shown],
            "min_load": [week.min_load[slot] for slot in shown],
            "capacity": [week.capacity[slot] for slot in shown],
            "has_train": pd.Series([slot in plan.trains for slot in shown], dtype=bool),
        }
    )
    table = with_states(slots)
    chart = slot_bars(table, week.simplified)
    if shown and week.simplified.service.hours <= MOST_HOURS_WITH_NAMES:
        chart += _bookings(aboard.merge(table, on="slot"), week)
    lines = [*textwrap.wrap(week.judge(plan), SUBTITLE_CHARACTERS), LIMITS_KEY]
    return titled(chart, title, height=220).properties(title=alt.Title(title, subtitle=lines))


def _bookings(aboard: pd.DataFrame, week: PlainWeek) -> Chart:
    tops = aboard.groupby("slot")["size"].cumsum()
    table = thinned(
        aboard.assign(top=tops, bottom=tops - aboard["size"], middle=tops - aboard["size"] / 2), "top"
    )
    ink = alt.condition("datum.has_train", alt.value("white"), alt.value(INK))
    partitions = (
        at_slots(table, week.simplified, "left")
        .transform_filter("datum.has_train && datum.top < datum.teu")
        .mark_rule(color="white")
        .encode(alt.X2("right"), alt.Y("top:Q"))
    )
    waiting = (
        at_slots(table, week.simplified, "left")
        .transform_filter("!datum.has_train")
        .mark_rect(filled=False, stroke=PURPLE, strokeWidth=1, strokeDash=[3, 2])
        .encode(alt.X2("right"), alt.Y("top:Q"), alt.Y2("bottom"))
    )
    names = at_slots(table, week.simplified).mark_text(fontSize=12, fontWeight="bold", limit=30)
    return partitions + waiting + names.encode(alt.Y("middle:Q"), text="booking:N", color=ink)
