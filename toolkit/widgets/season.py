"""Choose a season's paths by moving sliders."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from threading import Event
from typing import Any

import ipywidgets as w

from toolkit import charts
from toolkit.display.prose import lead, say
from toolkit.display.remarks import boxed
from toolkit.io.places import typed_path, workspace_top
from toolkit.model.findings import refusal
from toolkit.model.history import History
from toolkit.model.week import Week
from toolkit.reporting.season import comparison_tables, save_paths
from toolkit.studies.season.choice import PathChoice
from toolkit.studies.season.choosing import choose_paths
from toolkit.widgets.base import FIELD, Canvas, Control, Runner
from toolkit.widgets.outputs import links


class SeasonPanel(Control):
    """Each Run chooses again. `choice` is the latest, which Save writes."""

    def __init__(self, weeks: Sequence[Week], choice: PathChoice | None = None) -> None:
        self._history, self.choice = History.of(weeks), choice

    def still(self) -> Sequence[Any]:
        return ()

    def build(self) -> w.Widget:
        weeks = len(self._history)
        self.test_weeks = w.IntSlider(weeks // 4, 0, weeks - 1, description="Weeks for the test", **FIELD)
        self.fees = w.IntSlider(100, 10, 400, 10, description="Path fees (%)", **FIELD)
        self.seconds = w.BoundedIntText(30, 5, 3600, 5, description="Seconds", **FIELD)
        self.folder = w.Text("reports/season", description="Save in", **FIELD)
        self.runner, self.canvas, self.account = Runner(self._run), Canvas(0), w.HTML()
        self.save_button = self.runner.button(self._save, description="Save", icon="save")
        fields = w.HBox([w.VBox([self.test_weeks, self.fees]), w.VBox([self.seconds, self.folder])])
        buttons = w.HBox([self.runner.run_button, self.runner.stop_button, self.save_button])
        return w.VBox([fields, buttons, self.runner.status, self.account, self.canvas])

    def _run(self, stop: Event) -> None:
        weeks = replace(self._history, weeks=tuple(map(self._at_the_fees, self._history)))
        first_test = len(weeks) - self.test_weeks.value
        options = {"seconds": self.seconds.value, "progress": self.runner.tell, "stop": stop}
        try:
            choice = choose_paths(weeks[:first_test], test_on=weeks[first_test:], **options)
        except KeyboardInterrupt:
            return self.runner.tell("Stopped before there was any choice.")
        self.choice, shown = choice, [*map(boxed, choice.doubts), lead(choice.answer), say(choice.evidence)]
        self.account.value = "".join(map(str, [*shown, *comparison_tables(choice.tested or choice.chosen)]))
        self.canvas.draw(lambda: charts.cost_by_paths_held(choice.curve, weeks.service.currency))
        return self.runner.tell("Stopped." if choice.stopped else "Finished.")

    def _at_the_fees(self, week: Week) -> Week:
        share = Decimal(self.fees.value) / 100
        paths = tuple(
            path.model_copy(update={"fee": round(path.fee * share, 2)}) for path in week.service.paths
        )
        name = f"{week.service.name}, with path fees at {self.fees.value}% of the real ones"
        changed = replace(week, service=week.service.model_copy(update={"paths": paths, "name": name}))
        return week if share == 1 else changed

    def _save(self, _: Event) -> None:
        if self.choice is None:
            raise refusal("", "There is no choice to save yet.", "Press Run first.")
        if not self.folder.value.strip():
            raise refusal("", "Type a folder to save in first.")
        page = save_paths(self.choice, (workspace_top() / typed_path(self.folder.value)).resolve())
        saved = say(f"Saved in {page.parent}, for {self.choice.history.service.name}. {self.choice.answer}")
        offered = {"Open the page": page.name, "Download the paths": "paths.csv?download=1"}
        self.runner.status.value = f"{saved}{links(page.parent, offered)}"
