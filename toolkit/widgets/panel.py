"""Tune the search by hand, compare runs, and write the settings or the report."""

from collections.abc import Sequence
from pathlib import Path
from threading import Event, Lock
from typing import Any, NamedTuple, get_args

import ipywidgets as w
import pandas as pd

from toolkit import charts
from toolkit.display.prose import table
from toolkit.display.remarks import remarks
from toolkit.engines.scope import rules_beyond_the_thesis
from toolkit.engines.settings import ClsSettings, Settings
from toolkit.io.places import typed_path
from toolkit.io.week_sources import TypedWeek
from toolkit.model.findings import InputError, refusal
from toolkit.model.week import Week
from toolkit.samples.bundled import bundled
from toolkit.solving.history import progress_table
from toolkit.solving.request import Tuning
from toolkit.solving.result import Progress, Result
from toolkit.solving.solve import solve
from toolkit.teaching.wording import listed
from toolkit.widgets.base import FIELD, Canvas, Control, Runner, in_words
from toolkit.widgets.outputs import report_with_links, save_settings
from toolkit.widgets.picker import WeekPicker
from toolkit.widgets.railway_fields import own_figures_note

LABELS = {
    "engine": "Engine",
    "seed": "Seed",
    "seconds": "Seconds (0: no limit)",
    "stall_limit": "Stall limit Z",
    "same_constraint": "Second variable p",
    "soft_weight": "S* weight",
    "refine": "Refinement",
    "removal": "Train to remove",
    "prediction": "Prediction (after the thesis)",
}
RUN_FIGURES = ["status", "total_cost", "trains", "road_teu", "stranded_teu", "load_factor", "gap", "seconds"]


class _Series(NamedTuple):
    """The runs made on one week. The panel shows one series, and a run adds only to the one it began in."""

    name: str
    week: Week | None
    runs: dict[str, Result]


class TuningPanel(Control):
    """Offers the bundled samples and any other `weeks`, of which the first is chosen to begin with.

    Each is a week's folder or a bookings file. `service` is their service file, if it lies elsewhere.
    """

    def __init__(self, *weeks: str | Path, service: str | Path = "") -> None:
        self._sources: dict[str, TypedWeek] = {}
        for path in weeks:
            name = typed_path(path).name
            self._sources[name if name and name not in self._sources else str(path)] = TypedWeek(path, service)
        for path in sorted(bundled("data").glob("*/bookings.csv")):
            self._sources.setdefault(path.parent.name, TypedWeek(path.parent))
        self._series = _Series("", None, {})
        self._showing = Lock()  # held while the series is replaced or drawn

    @property
    def runs(self) -> dict[str, Result]:
        return self._series.runs

    def still(self) -> Sequence[Any]:
        week = next(iter(self._sources.values())).read()
        limits = () if rules_beyond_the_thesis(week) else (200, 20_000)
        runs = {f"cls, Z = {limit:,}": solve(week, engine="cls", stall_limit=limit) for limit in limits}
        runs["hybrid"] = solve(week, effort=0.2)
        return remarks(week), charts.progress(progress_table(runs), week.service.currency), _runs_table(runs)

    def build(self) -> w.Widget:
        self.picker = WeekPicker(self._sources, self._take_week)
        self.week = self.picker.choice
        self.fields = {name: _field(name, label) for name, label in LABELS.items()}
        self.train = {
            name: w.IntText(description=label, **FIELD)
            for name, label in (("min_load", "Minimum load (TEU)"), ("capacity", "Capacity (TEU)"))
        }
        self.note = w.HTML()
        self.runner, self.canvas, self.table, self.links = Runner(self._run), Canvas(0), w.HTML(), w.HTML()
        self.report_button = self.runner.button(self._report, description="Write report", icon="file")
        self.file = w.Text("settings.toml", layout={"width": "180px"})
        self.save_button = w.Button(description="Save settings as")
        self.clear_button = w.Button(description="Clear runs")
        self.fields["engine"].observe(self._enable_fields, "value")
        self.save_button.on_click(self._save)
        self.clear_button.on_click(lambda _: self._begin_series(self._series.week))
        self._enable_fields()
        self.picker.read()

        thesis = [field for name, field in self.fields.items() if name in ClsSettings.model_fields]
        general = [field for field in self.fields.values() if field not in thesis]
        columns = w.HBox([w.VBox([*general, *self.train.values()]), w.VBox(thesis)])
        running = w.HBox([self.runner.run_button, self.runner.stop_button, self.clear_button])
        writing = w.HBox([self.report_button, self.save_button, self.file])
        results = self.runner.status, self.links, self.canvas, self.table
        return w.VBox([self.picker.widget, columns, self.note, running, writing, *results])

    def _enable_fields(self, _: object = None) -> None:
        for name, field in self.fields.items():
            field.disabled = name in ClsSettings.model_fields and self.fields["engine"].value != "cls"

    def _take_week(self, week: Week | None) -> None:
        self._begin_series(week)
        self.links.value = self.note.value = ""
        if not week:
            return
        for name, field in self.train.items():
            field.value = getattr(week.service.train, name)
        self.note.value = own_figures_note(week.service, {"min_load": "minimum load", "capacity": "capacity"})
        if (rules := rules_beyond_the_thesis(week)) and self.fields["engine"].value == "cls":
            self.fields["engine"].value = "hybrid"
            self.runner.tell(f"The engine is now hybrid, because cls cannot plan {listed(rules)}.")

    def _begin_series(self, week: Week | None) -> None:
        with self._showing:
            self._series = _Series(self.week.value, week, {})
            self.canvas.outputs, self.canvas.layout.min_height = (), "0px"
            self.table.value = self.runner.status.value = ""

    def _tuned(self, week: Week | None) -> tuple[Tuning, Week]:
        if week is None:
            raise refusal("", "Choose a week, or upload a file that can be read.")
        search = {name: field.value for name, field in self.fields.items()}
        search["seconds"] = search["seconds"] or None
        train = {
            name: field.value
            for name, field in self.train.items()
            if field.value != getattr(week.service.train, name)
        }
        tuning = Tuning.parse({"search": search, "train": train})
        return tuning, tuning.applied_to(week)

    def _run(self, stop: Event) -> None:
        series, points = self._series, list[Progress]()
        tuning, week = self._tuned(series.week)
        name = _run_name(len(series.runs) + 1, tuning)

        def show(point: Progress) -> None:
            points.append(point)
            with self._showing:
                if series is not self._series:
                    stop.set()
                    return
                self.runner.tell(f"Running: {point}")
                if len(points) % 3 == 1:
                    live = pd.DataFrame(points, dtype=float).assign(run=name)
                    self._draw(pd.concat([progress_table(series.runs), live], ignore_index=True), week)

        series.runs[name] = result = solve(week, progress=show, stop=stop, **tuning.search.model_dump())
        with self._showing:
            if series is not self._series:
                self.runner.tell(f"The run on {series.name} was dropped. Press Run to start afresh.")
                return
            self._draw(progress_table(series.runs), week)
            self.table.value = str(_runs_table(series.runs))
            ending = "Stopped, keeping the best plan so far" if result.stopped else "Finished"
            self.runner.tell(f"{ending}. Status: {result!r}")

    def _draw(self, points: pd.DataFrame, week: Week) -> None:
        self.canvas.layout.min_height = "380px"
        self.canvas.draw(lambda: charts.progress(points, week.service.currency))

    def _report(self, stop: Event) -> None:
        series, source = self._series, self.picker.source
        tuning, week = self._tuned(series.week)

        def show(point: Progress) -> None:
            if stop.is_set():
                raise refusal("", "Stopped. No report was written.")
            self.runner.tell(f"Planning {series.name} for its report: {point}")

        self.links.value = ""
        self.runner.tell(f"Planning {series.name}, and then writing its report.")
        self.links.value = report_with_links(week, tuning, source.name, show)
        self.runner.tell(f"Wrote the report on {series.name}.")

    def _save(self, _: object) -> None:
        try:
            path = save_settings(self._tuned(self._series.week)[0], self.file.value)
        except (InputError, OSError) as error:
            self.runner.status.value = in_words(error)
            return
        self.runner.tell(f"Saved {path}. Give it to railweek report or railweek weekly with --settings.")


def _run_name(number: int, tuning: Tuning) -> str:
    changed = tuning.search.model_dump(exclude_defaults=True, exclude={"engine"})
    changed |= tuning.train.model_dump(exclude_none=True)
    return ", ".join(
        [f"{number}: {tuning.search.engine}", *(f"{key} {value}" for key, value in changed.items())]
    )


def _field(name: str, label: str) -> w.Widget:
    field = Settings.model_fields[name]
    options = {"description": label, "tooltip": field.description, "value": field.default or 0, **FIELD}
    if name == "engine":
        options["value"] = "cls"  # the engine that has the most to tune
    if field.annotation is bool:
        return w.Checkbox(**options)
    if isinstance(field.default, str):
        return w.Dropdown(options=get_args(field.annotation), **options)
    if isinstance(field.default, float):
        return w.FloatSlider(min=0, max=1 if name == "same_constraint" else 10, step=0.05, **options)
    return w.IntText(**options) if field.annotation is int else w.FloatText(**options)


def _runs_table(runs: dict[str, Result]) -> Any:
    rows = [{"run": name, **run.summary} for name, run in runs.items()]
    return table(pd.DataFrame(rows, columns=["run", *RUN_FIGURES]), len(rows))
