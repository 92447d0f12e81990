"""The picture of one step of a replay."""

import json
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from toolkit.charts.plan import LOAD_STATES, load_bars, load_states
from toolkit.charts.search import violation_lines
from toolkit.charts.theme import GREEN, GREY, INK, PURPLE, Chart, on_time_axis, thinned, time_axis, titled
from toolkit.model.week import Week

KEY = "Solid line: capacity. Dashed: minimum load.   ▼ the constraint chosen   ◆ slots that this step changed"


class StepChart:
    """Altair builds the chart once. Each step only swaps its data, which is many times faster."""

    def __init__(self, week: Week) -> None:
        slots, top = alt.NamedData("slots"), 1.7 * week.service.train.capacity
        bars = load_bars(slots, week, LOAD_STATES | {"no train": PURPLE, "empty train": GREY}, top)
        at = alt.Chart(slots).encode(
            time_axis("time", pd.Timestamp(week.start), pd.Timestamp(week.slots[-1].departure))
        )
        chosen = (
            at.transform_filter("datum.chosen")
            .mark_text(text="▼", color=INK, fontSize=16)
            .encode(y=alt.value(6))
        )
        touched = (
            at.transform_filter("datum.touched")
            .mark_text(text="◆", color=GREEN, fontSize=16)
            .encode(y=alt.value(22))
        )
        empty = (
            at.transform_filter("datum.state == 'empty train'")
            .mark_square(color=GREY, opacity=1)
            .encode(alt.Y(datum=0))
        )
        loads = titled(bars + chosen + touched + empty, "Loads after this step", KEY, 170)
        lines = violation_lines(alt.NamedData("recent"), 45)
        dots = (
            alt.Chart(alt.NamedData("recent")).mark_circle(size=16, opacity=1).encode(x="iteration:Q", y="h:Q")
        )
        recent = titled(dots + lines, "The last few iterations", height=80)
        self._chart = alt.vconcat(loads, recent, spacing=18).resolve_scale(color="independent")
        self._spec = self._chart.to_dict()

    def spec(self, slots: pd.DataFrame, recent: pd.DataFrame) -> dict[str, Any]:
        slots = thinned(slots, "teu")
        idle = [~slots["has_train"], slots["teu"] == 0]
        states = np.select(idle, ["no train", "empty train"], load_states(slots))
        tables = {"slots": on_time_axis(slots.assign(state=states)), "recent": recent}
        rows = {
            name: json.loads(table.to_json(orient="records", date_format="iso"))
            for name, table in tables.items()
        }
        return self._spec | {"datasets": self._spec["datasets"] | rows}

    def chart(self, slots: pd.DataFrame, recent: pd.DataFrame) -> Chart:
        return self._chart.properties(datasets=self.spec(slots, recent)["datasets"])
