"""Try a scenario by moving sliders."""

from collections.abc import Sequence
from threading import Event
from typing import Any

import ipywidgets as w

from toolkit import charts
from toolkit.display.prose import table
from toolkit.model.findings import refusal
from toolkit.model.units import HOUR, short_date, when
from toolkit.model.week import Week
from toolkit.studies.comparison import BRIEF, Comparison, compare
from toolkit.widgets.base import FIELD, Canvas, Control, Runner


class ClosurePicker:
    """A stretch of hours, with both of its ends included. Choosing a first day closes that whole day."""

    def __init__(self, week: Week) -> None:
        days = [(short_date(slot.departure), slot.departure) for slot in week.slots[::24]]
        hours = [(f"{hour:02}:00", hour * HOUR) for hour in range(24)]
        wide, narrow = FIELD | {"layout": {"width": "290px"}}, {"layout": {"width": "80px"}}
        self.first_day = w.Dropdown(options=[("no day", ""), *days], description="Close the line from", **wide)
        self.last_day = w.Dropdown(options=days, description="up to and including", **wide)
        self.first_hour = w.Dropdown(options=hours, tooltip="First hour closed", **narrow)
        self.last_hour = w.Dropdown(options=hours, index=23, tooltip="Last hour closed", **narrow)
        self.first_day.observe(self._follow_first_day, "value")
        self._follow_first_day()
        self.widget = w.VBox(
            [w.HBox([self.first_day, self.first_hour]), w.HBox([self.last_day, self.last_hour])]
        )

    def _follow_first_day(self, _: object = None) -> None:
        for field in (self.first_hour, self.last_day, self.last_hour):
            field.disabled = not self.first_day.value
        self.last_day.value = self.first_day.value or self.last_day.value

    def change(self) -> dict[str, dict[str, Any]]:
        """The closure by its name, if there is one."""
        if not self.first_day.value:
            return {}
        first, last = self.first_day.value + self.first_hour.value, self.last_day.value + self.last_hour.value
        if last < first:
            message = f"The closure would end on {when(last)}, before it begins on {when(first)}."
            raise refusal("", message, "For a night, end it on the next day.")
        is_one_day = (first.hour, last - first) == (0, 23 * HOUR)
        stretch = short_date(first) if is_one_day else f"{when(first)} to {when(last)}"
        return {f"{stretch} closed": {"closures": [{"first": first, "last": last}]}}


class ScenarioPanel(Control):
    """Each Run adds a scenario, and compares all of them so far. `settings` are those of `solve`."""

    def __init__(self, week: Week, **settings: Any) -> None:
        self._week, self._settings = week, settings
        self.scenarios: dict[str, dict[str, Any]] = {}
        self.comparison: Comparison | None = None

    def still(self) -> Sequence[Any]:
        comparison = compare(self._week, {"demand +20%": {"demand": 1.2}}, **self._settings)
        return (charts.cost_differences(comparison.table, self._week.service.currency),)

    def build(self) -> w.Widget:
        train = self._week.service.train
        self.min_load = w.IntSlider(
            train.min_load, 0, train.capacity, description="Minimum load (TEU)", **FIELD
        )
        self.capacity = w.IntSlider(
            train.capacity, train.capacity // 2 + 1, 2 * train.capacity, description="Capacity (TEU)", **FIELD
        )
        self.demand = w.IntSlider(0, -50, 50, 5, description="Demand (% more)", **FIELD)
        self.closure = ClosurePicker(self._week)
        self.runner, self.canvas, self.table = Runner(self._run), Canvas(0), w.HTML()
        fields = w.HBox([w.VBox([self.min_load, self.capacity, self.demand]), self.closure.widget])
        buttons = w.HBox([self.runner.run_button, self.runner.stop_button])
        return w.VBox([fields, buttons, self.runner.status, self.canvas, self.table])

    def _scenario(self) -> tuple[str, dict[str, Any]]:
        train, changes = self._week.service.train, dict[str, dict[str, Any]]()
        if (min_load := self.min_load.value) != train.min_load:
            changes[f"minimum {min_load}"] = {"train.min_load": min_load}
        if (capacity := self.capacity.value) != train.capacity:
            changes[f"capacity {capacity}"] = {"train.capacity": capacity}
        if growth := self.demand.value:
            changes[f"demand {growth:+}%"] = {"demand": 1 + growth / 100}
        changes |= self.closure.change()
        if not changes:
            raise refusal("", "Nothing differs from the baseline yet.", "Move a slider first.")
        return ", ".join(changes), {key: value for each in changes.values() for key, value in each.items()}

    def _run(self, stop: Event) -> None:
        def tick(done: int, total: int) -> None:
            self.runner.tell(f"Running: {done} of {total} searches done.")

        scenarios = self.scenarios | dict([self._scenario()])
        comparison = compare(self._week, scenarios, progress=tick, stop=stop, **self._settings)
        if stop.is_set():
            return self.runner.tell("Stopped. Unequal searches would not compare fairly, so nothing was added.")
        self.scenarios, self.comparison = scenarios, comparison
        self.canvas.draw(lambda: charts.cost_differences(comparison.table, self._week.service.currency))
        self.table.value = str(table(comparison.table[BRIEF], 50))
        return self.runner.tell("Finished.")
