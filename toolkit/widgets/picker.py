"""Choose a week: from a list, by uploading it, or by typing where it is."""

from collections.abc import Callable, Mapping

import ipywidgets as w

from toolkit.display.prose import say
from toolkit.display.remarks import remarks
from toolkit.io.inputs.week_files import NamedBytes
from toolkit.io.week_sources import TypedWeek, UploadedWeek, WeekSource, read_or_advise, uploaded_week
from toolkit.model.findings import InputError, refusal
from toolkit.model.units import count
from toolkit.model.week import Week
from toolkit.widgets.base import FIELD, in_words
from toolkit.widgets.upload import Upload


class WeekPicker:
    """The list always names the week on show. `changed` gets that week, or None if it was refused."""

    def __init__(self, sources: Mapping[str, WeekSource], changed: Callable[[Week | None], None]) -> None:
        self._sources, self._changed = dict(sources), changed
        self.choice = w.Dropdown(description="Week", options=list(sources), **FIELD)
        self.upload = Upload(self._take_upload, self._refuse)
        self.path = w.Text(description="Or type its path", placeholder="a folder, or a bookings file", **FIELD)
        self.service = w.Text(placeholder="its service file, if elsewhere", layout={"width": "220px"})
        self.open_button = w.Button(description="Open", layout={"width": "80px"})
        self.skip = w.Checkbox(description="Go on without rows that cannot be read", **FIELD)
        self.skip.layout.width = "520px"
        self.trouble, self.about = w.HTML(), w.HTML(layout={"max_height": "260px", "overflow": "auto"})
        self.choice.observe(self.read, "value")
        self.skip.observe(self.read, "value")
        self.open_button.on_click(self._take_path)
        rows = w.HBox([self.choice, self.upload.widget]), w.HBox([self.path, self.service, self.open_button])
        self.widget = w.VBox([*rows, self.skip, self.trouble, self.about])

    @property
    def source(self) -> WeekSource:
        return self._sources[self.choice.value]

    def read(self, _: object = None) -> None:
        source, week = self.source, None
        self.trouble.value = ""
        try:
            week = read_or_advise(source, self.skip.value, "tick the box above")
            self.about.value = _described(week, source)
        except Exception as error:  # which a widget's callback would otherwise hide in the log
            self.about.value = in_words(error)
        self._changed(week)

    def _take_upload(self, uploads: list[NamedBytes]) -> None:
        try:
            source = uploaded_week(uploads, self.source)
        except InputError as error:
            return self._refuse(error)
        return self._choose(f"{source.name} (uploaded)", source)

    def _take_path(self, _: object) -> None:
        if path := self.path.value.strip():
            self._choose(path, TypedWeek(path, self.service.value.strip()))
        else:
            self._refuse(refusal("", "Type the path of a week's folder or a bookings file first."))

    def _choose(self, name: str, source: WeekSource) -> None:
        self._sources[name] = source
        self.choice.unobserve(self.read, "value")  # new options would pass through the first week
        self.choice.options, self.choice.value = list(self._sources), name
        self.choice.observe(self.read, "value")
        self.read()

    def _refuse(self, error: InputError) -> None:
        """For what never became a week, and so leaves the chosen one as it is."""
        self.trouble.value = in_words(error)


def _described(week: Week, source: WeekSource) -> str:
    sentence = f"{week.title}: {count(len(week.bookings), 'booking')}, {week.teu:,} TEU."
    if isinstance(source, UploadedWeek):
        names = {role: name for role, (name, _) in source.service_files().items()}
        paths = f", and its paths from {names['paths']}" if "paths" in names else ""
        sentence += f" Its trains, costs and rules come from {names['service']}{paths}."
    return f"{say(sentence)}{remarks(week)}"
