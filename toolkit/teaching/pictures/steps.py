"""The picture of one step of a replay."""

import json
from typing import Any

import altair as alt
import pandas as pd
from altair.utils.schemapi import debug_mode

from toolkit.charts.search import violation_lines
from toolkit.charts.slot_bars import LIMITS_KEY, at_slots, slot_bars, with_states
from toolkit.charts.theme import GREEN, GREY, INK, WIDTH, Chart, titled, word_tip
from toolkit.teaching.frames import Frame
from toolkit.teaching.replay import BARS_BOOKING, BARS_SLOT, HOLDS_TRAIN, Replay

MARKS_KEY = "▼ the constraint chosen. 1 and 2: the flips, green if taken. ◆ slots changed otherwise."
FIXED_SYMBOLS = {HOLDS_TRAIN: "■", BARS_SLOT: "✕", BARS_BOOKING: "–"}
FIXED_KEY = "Fixed by prediction: " + ", ".join(f"{sign} {name}" for name, sign in FIXED_SYMBOLS.items())
BARS_HEIGHT, ROW_HEIGHT = 160, 16  # pixels. Rows of marks stand above the highest bar.
CHOSEN_ROW, FIXED_ROW = 0, 3  # the flips' rows, 1 and 2, lie between


class StepChart:
    """Altair builds the chart once. Each step only swaps its data, which is many times faster."""

    def __init__(self, replay: Replay) -> None:
        self._replay, self._week = replay, replay.result.week
        has_fixings = replay.result.settings.prediction
        self._height = BARS_HEIGHT + ROW_HEIGHT * (FIXED_ROW + 1 if has_fixings else FIXED_ROW)
        with debug_mode(False):  # Altair's validation takes longer than all the rest
            self._chart = alt.vconcat(self._loads(has_fixings), _recent(), spacing=18)
            self._chart = self._chart.resolve_scale(color="independent")
            self._spec = self._chart.to_dict(validate=False)

    def spec(self, frame: Frame) -> dict[str, Any]:
        ceiling = self._replay.reels[frame.round - 1].ceiling
        tables = {
            "slots": with_states(frame.slots),
            "top": pd.DataFrame({"teu": [ceiling * self._height / BARS_HEIGHT]}),
            "flips": self._flips(frame),
            "recent": self._replay.h_before(frame),
        }
        rows = {
            name: json.loads(table.to_json(orient="records", date_format="iso"))
            for name, table in tables.items()
        }
        return self._spec | {"datasets": self._spec["datasets"] | rows}

    def chart(self, frame: Frame) -> Chart:
        return self._chart.properties(datasets=self.spec(frame)["datasets"])

    def _loads(self, has_fixings: bool) -> Chart:
        # An unseen rule sets the scale. A fixed domain would need the chart to be built again for each round.
        top = alt.Chart(alt.NamedData("top")).mark_rule(opacity=0).encode(y="teu:Q")
        layers = slot_bars(alt.NamedData("slots"), self._week) + top + self._marks() + self._arrows()
        key = [LIMITS_KEY, MARKS_KEY, FIXED_KEY] if has_fixings else [LIMITS_KEY, MARKS_KEY]
        return layers.properties(title=alt.Title("Loads", subtitle=key), width=WIDTH, height=self._height)

    def _marks(self) -> Chart:
        def marks(condition: Any, symbol: str, colour: str, row: int) -> Chart:
            slots = at_slots(alt.NamedData("slots"), self._week).transform_filter(condition)
            return slots.mark_text(text=symbol, color=colour, fontSize=14).encode(
                y=alt.value((row + 0.5) * ROW_HEIGHT), tooltip=[word_tip("label", "Departure")]
            )

        return alt.layer(
            marks("datum.chosen", "▼", INK, CHOSEN_ROW),
            marks("datum.touched", "◆", GREEN, CHOSEN_ROW),
            *(marks(alt.datum.fixed == name, sign, INK, FIXED_ROW) for name, sign in FIXED_SYMBOLS.items()),
        )

    def _arrows(self) -> Chart:
        """Each runs from its flip's number, at the slot that is left, to a head at the slot that is taken."""
        row, colour = alt.expr(f"(datum.number + 0.5) * {ROW_HEIGHT}"), alt.expr("datum.colour")
        tails, heads = (at_slots(alt.NamedData("flips"), self._week, end) for end in ("source", "target"))
        shafts = tails.mark_rule(y=row, color=colour, strokeWidth=2).encode(alt.X2("target"))
        points = heads.mark_point(
            y=row, color=colour, shape=alt.expr("'triangle-' + datum.way"), filled=True, opacity=1, size=70
        )
        behind = alt.expr("datum.way == 'right' ? -7 : 7")
        numbers = tails.mark_text(y=row, color=colour, dx=behind, fontSize=13, fontWeight="bold")
        return shafts + points + numbers.encode(text="number:N")

    def _flips(self, frame: Frame) -> pd.DataFrame:
        rows = []
        for trial in frame.trials:
            if trial.slots:
                source, target = (
                    pd.Timestamp(self._week.slots[slot].departure, tz="UTC") for slot in trial.slots
                )
                colour = INK if frame.is_question else GREEN if trial.won else GREY
                rows.append((trial.number, source, target, "right" if target > source else "left", colour))
        return pd.DataFrame(rows, columns=["number", "source", "target", "way", "colour"])


def _recent() -> Chart:
    table = alt.NamedData("recent")
    dots = alt.Chart(table).mark_circle(size=16, opacity=1).encode(x="iteration:Q", y="h:Q")
    return titled(dots + violation_lines(table, 45), "The last few iterations", height=80)
