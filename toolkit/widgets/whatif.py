"""Try a scenario by moving sliders."""

from collections.abc import Sequence
from threading import Event
from typing import Any

import ipywidgets as w

from toolkit import charts
from toolkit.analysis.comparison import BRIEF, Comparison, compare
from toolkit.charts.prose import table
from toolkit.model.findings import refusal
from toolkit.model.units import short_date
from toolkit.model.week import Week
from toolkit.widgets.base import FIELD, Canvas, Control, Runner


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
        train, midnights = self._week.service.train, [slot.departure for slot in self._week.slots[::24]]
        self.min_load = w.IntSlider(
            train.min_load, 0, train.capacity, description="Minimum load (TEU)", **FIELD
        )
        self.capacity = w.IntSlider(
            train.capacity, train.capacity // 2 + 1, 2 * train.capacity, description="Capacity (TEU)", **FIELD
        )
        self.demand = w.IntSlider(0, -50, 50, 5, description="Demand (% more)", **FIELD)
        days = [("no day", ""), *((short_date(day), day.date()) for day in midnights)]
        self.closed_day = w.Dropdown(options=days, description="Close the line on", **FIELD)
        self.runner, self.canvas, self.table = Runner(self._run), Canvas(0), w.HTML()
        fields = w.HBox([w.VBox([self.min_load, self.capacity]), w.VBox([self.demand, self.closed_day])])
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
        if day := self.closed_day.value:
            changes[f"{self.closed_day.label} closed"] = {"closures": [{"first": day, "last": day}]}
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
