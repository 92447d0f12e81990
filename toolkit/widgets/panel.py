"""Tune the search by hand, compare runs, and save the settings for the weekly report."""

from collections.abc import Sequence
from pathlib import Path
from threading import Event
from typing import Any, get_args

import ipywidgets as w
import pandas as pd

from toolkit import charts
from toolkit.analysis.experiments import progress_table
from toolkit.charts.prose import table
from toolkit.engines.settings import ClsSettings, Settings
from toolkit.io.bundled import bundled
from toolkit.io.files import write_files
from toolkit.io.inputs.loading import OWN_WEEK, load_week, week_from_bytes
from toolkit.model.findings import InputError, refusal
from toolkit.model.week import Week
from toolkit.solving.request import Tuning
from toolkit.solving.result import Progress, Result
from toolkit.solving.solve import solve
from toolkit.widgets.base import FIELD, Canvas, Control, Runner, in_words

LABELS = {
    "engine": "Engine",
    "seed": "Seed",
    "seconds": "Seconds (0: no limit)",
    "stall_limit": "Stall limit Z",
    "same_constraint": "Second variable p",
    "soft_weight": "S* weight",
    "refine": "Refinement",
    "removal": "Train to remove",
}
RUN_FIGURES = ["status", "total_cost", "trains", "road_teu", "stranded_teu", "load_factor", "gap", "seconds"]


class TuningPanel(Control):
    """Offers the bundled samples, and any other `weeks` folders. The first of those is chosen to begin with."""

    def __init__(self, *weeks: str | Path) -> None:
        samples = sorted(path.parent for path in bundled("data").glob("*/bookings.csv"))
        self._folders = {Path(path).name: Path(path) for path in weeks}
        self._folders |= {path.name: path for path in samples if path.name not in self._folders}
        self.runs: dict[str, Result] = {}
        self._week: Week | None = None
        self._saved: set[Path] = set()

    def still(self) -> Sequence[Any]:
        week = load_week(next(iter(self._folders.values())))
        runs = {f"cls, Z = {limit:,}": solve(week, engine="cls", stall_limit=limit) for limit in (200, 20_000)}
        runs["hybrid"] = solve(week, effort=0.2)
        return charts.progress(progress_table(runs), week.service.currency), _runs_table(runs)

    def build(self) -> w.Widget:
        self.week = w.Dropdown(description="Week", options=list(self._folders), **FIELD)
        self.upload = w.FileUpload(
            description="Upload bookings", accept=".csv,.xlsx,.toml", multiple=True, layout={"width": "180px"}
        )
        self.upload.tooltip = "A bookings file, with its service.toml if the chosen week's will not do"
        self.fields = {name: _field(name, label) for name, label in LABELS.items()}
        self.train = {
            name: w.IntText(description=label, **FIELD)
            for name, label in (("min_load", "Minimum load (TEU)"), ("capacity", "Capacity (TEU)"))
        }
        self.runner, self.canvas, self.table = Runner(self._run), Canvas(0), w.HTML()
        self.file = w.Text("settings.toml", layout={"width": "180px"})
        self.save_button, clear = w.Button(description="Save settings as"), w.Button(description="Clear runs")
        self.week.observe(lambda _: self._load(()), "value")
        self.upload.observe(lambda change: self._load(change["new"]), "value")
        self.fields["engine"].observe(self._enable_fields, "value")
        self.save_button.on_click(self._save)
        clear.on_click(lambda _: self._clear())
        self._enable_fields()
        self._load(())

        thesis = [field for name, field in self.fields.items() if name in ClsSettings.model_fields]
        general = [field for field in self.fields.values() if field not in thesis]
        columns = w.HBox([w.VBox([*general, *self.train.values()]), w.VBox(thesis)])
        buttons = w.HBox([self.runner.run_button, self.runner.stop_button, clear, self.save_button, self.file])
        return w.VBox(
            [w.HBox([self.week, self.upload]), columns, buttons, self.runner.status, self.canvas, self.table]
        )

    def _enable_fields(self, _: object = None) -> None:
        for name, field in self.fields.items():
            field.disabled = name in ClsSettings.model_fields and self.fields["engine"].value != "cls"

    def _load(self, uploads: Sequence[Any]) -> None:
        self._clear()
        self._week = None
        try:
            folder = self._folders[self.week.value]
            self._week = _uploaded_week(uploads, folder) if uploads else load_week(folder)
        except InputError as error:
            self.runner.status.value = in_words(error)
            return
        for name, field in self.train.items():
            field.value = getattr(self._week.service.train, name)
        self.runner.status.value = self._week._repr_html_()

    def _tuning(self) -> tuple[Tuning, Week]:
        if self._week is None:
            raise refusal("", "Choose a week, or upload a file that can be read.")
        search = {name: field.value for name, field in self.fields.items()} | {
            "seconds": self.fields["seconds"].value or None
        }
        train = {
            name: f.value
            for name, f in self.train.items()
            if f.value != getattr(self._week.service.train, name)
        }
        tuning = Tuning.parse({"search": search, "train": train})
        return tuning, tuning.applied_to(self._week)

    def _run(self, stop: Event) -> None:
        (tuning, week), runs, points = self._tuning(), self.runs, list[Progress]()
        changed = tuning.search.model_dump(exclude_defaults=True, exclude={"engine"}) | tuning.train.model_dump(
            exclude_none=True
        )
        name = ", ".join(
            [f"{len(runs) + 1}: {tuning.search.engine}", *(f"{key} {value}" for key, value in changed.items())]
        )

        def show(point: Progress) -> None:
            self.runner.tell(f"Running: {point}")
            points.append(point)
            if len(points) % 3 == 1:
                live = pd.DataFrame(points, dtype=float).assign(run=name)
                self._draw(pd.concat([progress_table(runs), live], ignore_index=True), week)

        runs[name] = result = solve(week, progress=show, stop=stop, **tuning.search.model_dump())
        self._draw(progress_table(runs), week)
        self.table.value = str(_runs_table(runs))
        self.runner.tell(
            f"{'Stopped, keeping the best plan so far' if result.stopped else 'Finished'}. Status {result!r}"
        )

    def _draw(self, points: pd.DataFrame, week: Week) -> None:
        self.canvas.layout.min_height = "380px"
        self.canvas.draw(lambda: charts.progress(points, week.service.currency))

    def _clear(self) -> None:
        self.runs, self.canvas.outputs, self.table.value = {}, (), ""

    def _save(self, _: object) -> None:
        path = Path(self.file.value).absolute()
        try:
            write_files(
                path.parent, {path.name: self._tuning()[0].as_toml().encode()}, replace=path in self._saved
            )
        except (InputError, OSError) as error:
            self.runner.status.value = in_words(error)
            return
        self._saved.add(path)
        self.runner.tell(f"Saved {path}. Give it to railweek report or railweek weekly with --settings.")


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


def _uploaded_week(uploads: Sequence[Any], folder: Path) -> Week:
    files = {"service": ("service.toml", (folder / "service.toml").read_bytes())}
    for upload in uploads:
        name = upload["name"]
        table_role = Path(name).stem if Path(name).stem in ("slots", "options") else "bookings"
        files["service" if name.endswith(".toml") else table_role] = (name, bytes(upload["content"]))
    if "bookings" not in files:
        raise refusal(uploads[0]["name"], "A bookings file is needed too.", "Select both files at once.")
    brought_service = any(upload["name"].endswith(".toml") for upload in uploads)
    return week_from_bytes(files, start=None if brought_service else OWN_WEEK)


def _runs_table(runs: dict[str, Result]) -> Any:
    rows = [{"run": name, **run.summary} for name, run in runs.items()]
    return table(pd.DataFrame(rows, columns=["run", *RUN_FIGURES]), len(rows))
