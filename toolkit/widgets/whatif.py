"""Try a scenario by moving sliders."""

from collections.abc import Sequence
from threading import Event
from typing import Any

import ipywidgets as w

from toolkit import charts
from toolkit.display.prose import say, table
from toolkit.model.findings import refusal
from toolkit.model.week import Week
from toolkit.studies.comparison import Comparison, compare
from toolkit.widgets.base import FIELD, Canvas, Control, Runner
from toolkit.widgets.closure_picker import ClosurePicker
from toolkit.widgets.railway_fields import RailwayFields, own_figures_note

SLIDERS = {"min_load": "minimum load", "capacity": "capacity", "max_tonnes": "weight limit"}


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
        self.closure, self.railway = ClosurePicker(self._week), RailwayFields(self._week.service)
        self.runner, self.canvas, self.table = Runner(self._run), Canvas(0), w.HTML()
        fields = w.HBox(
            [w.VBox([self.min_load, self.capacity, self.demand, *self.railway.widgets]), self.closure.widget]
        )
        note = w.HTML(own_figures_note(self._week.service, SLIDERS))
        buttons = w.HBox([self.runner.run_button, self.runner.stop_button])
        return w.VBox([fields, note, buttons, self.runner.status, self.canvas, self.table])

    def _scenario(self) -> tuple[str, dict[str, Any]]:
        train, changes = self._week.service.train, dict[str, dict[str, Any]]()
        if (min_load := self.min_load.value) != train.min_load:
            changes[f"minimum {min_load}"] = {"train.min_load": min_load}
        if (capacity := self.capacity.value) != train.capacity:
            changes[f"capacity {capacity}"] = {"train.capacity": capacity}
        if growth := self.demand.value:
            changes[f"demand {growth:+}%"] = {"demand": 1 + growth / 100}
        changes |= self.railway.changes() | self.closure.change()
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
        self.table.value = "".join(
            map(str, [say(comparison.answer), table(comparison.brief, 50), *map(say, comparison.footnotes)])
        )
        return self.runner.tell("Finished.")
