"""One slider for each walk-through notebook."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import ipywidgets as w
import pandas as pd

from toolkit import charts
from toolkit.charts.theme import Chart
from toolkit.display.prose import say
from toolkit.model.units import count, money, when
from toolkit.model.week import Week
from toolkit.solving.result import Result
from toolkit.teaching import findings, recordings
from toolkit.teaching.experiments import experiment
from toolkit.teaching.findings.removal import round_ending
from toolkit.teaching.preprocessing import min_loads_to_try, slot_fates, with_min_load
from toolkit.teaching.thesis import require_thesis_week, thesis_week
from toolkit.widgets.base import WIDE_FIELD, Canvas, Control, in_words

STALL_LIMITS = (3, 10, 30, 100, 300, 1000, 3000, 10_000, 20_000)


class Slider(Control):
    """`view` turns the slider's value into a sentence and a chart."""

    def __init__(
        self, name: str, values: Sequence[int], first: int, view: Callable[[int], tuple[str, Chart]]
    ) -> None:
        self._name, self._values, self._first, self._view = name, values, first, view

    def still(self) -> Sequence[Any]:
        sentence, chart = self._view(self._first)
        return say(sentence), chart

    def build(self) -> w.Widget:
        options = {"options": list(self._values), "value": self._first, "continuous_update": False}
        self.slider = w.SelectionSlider(description=self._name, **options, **WIDE_FIELD)
        self.sentence, self.canvas = w.HTML(), Canvas(340)
        self.slider.observe(self._redraw, "value")
        self._redraw()
        return w.VBox([self.slider, self.sentence, self.canvas])

    def _redraw(self, _: object = None) -> None:
        def chart() -> Chart:
            sentence, drawn = self._view(self.slider.value)
            self.sentence.value = str(say(sentence))
            return drawn

        try:
            self.canvas.draw(chart)
        except Exception as error:
            self.sentence.value = in_words(error)


def min_load_slider(week: Week) -> Slider:
    """The minimum load, against the slots that preprocessing removes."""
    week = thesis_week(week)

    def view(min_load: int) -> tuple[str, Chart]:
        changed = with_min_load(week, min_load)
        sentence = f"{findings.slots_lost(changed, week)} {findings.bookings_lost(changed)}"
        return sentence, charts.slot_fates(slot_fates(changed))

    return Slider("Minimum load (TEU)", min_loads_to_try(week), week.service.train.min_load, view)


def stall_limit_slider(week: Week, seeds: int = 10) -> Slider:
    """Z, against how many seeds find a plan and how good it is."""
    require_thesis_week(week)
    runs_at = cache(
        lambda limit: (
            experiment(week, {f"Z = {limit:,}": {"stall_limit": limit}}, seeds=seeds, engine="cls").runs
        )
    )

    def view(limit: int) -> tuple[str, Chart]:
        sentence = findings.luck(runs_at(limit))
        so_far = pd.concat([runs_at(each) for each in STALL_LIMITS if each <= limit], ignore_index=True)
        return sentence, charts.spread(so_far, "What patience buys", week.service.currency)

    return Slider("Stall limit Z", STALL_LIMITS, 300, view)


def swap_slider(result: Result, round_number: int) -> Slider:
    """One round's refinement, swap by swap."""
    swaps, currency = recordings.swaps(result), result.week.service.currency
    swaps = swaps[swaps["round"] == round_number]

    def view(made: int) -> tuple[str, Chart]:
        sentence = f"Round {round_number} has {count(len(swaps), 'swap')} to make."
        if made:
            swap = swaps.iloc[made - 1]
            sentence = (
                f"Swap {made}: {swap['booking']} goes to {when(swap['to'])}, "
                f"and {swap['other']} to {when(swap['from'])}. "
                f"That saves {money(swap['gain'], currency)}, and s2 is now {money(swap['s2'], currency)}."
            )
        return sentence, charts.swap_gains(swaps, currency, made)

    return Slider("Swaps made", range(len(swaps) + 1), min(1, len(swaps)), view)


def round_slider(result: Result) -> Slider:
    """The timetable as it thins, round by round."""

    def view(number: int) -> tuple[str, Chart]:
        sentence, loads = round_ending(result, number), recordings.round_loads(result, number)
        if not result.settings.trace_limit:
            sentence += " To see its loads, solve with lessons.record."
        return sentence, charts.train_loads(loads, result.week, f"Loads at the end of round {number}")

    return Slider("Round", recordings.rounds(result)["round"].tolist(), 1, view)
