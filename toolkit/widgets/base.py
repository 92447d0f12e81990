"""What all the controls share: the still picture for batch runs, a place to draw, and work on a thread."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from threading import Event, Thread
from typing import Any

import ipywidgets as w
from altair.utils.schemapi import debug_mode
from IPython.display import display
from markupsafe import Markup

from toolkit.charts.prose import WRAPPER, say
from toolkit.charts.screen import MIME_TYPE, mime_bundle, someone_is_watching
from toolkit.charts.theme import RED, Chart
from toolkit.model.findings import InputError

FIELD = {"style": {"description_width": "150px"}, "layout": {"width": "380px"}}
WIDE_FIELD = {"style": {"description_width": "initial"}, "layout": {"width": "640px"}}


class Control(ABC):
    @abstractmethod
    def build(self) -> w.Widget: ...

    @abstractmethod
    def still(self) -> Sequence[Any]:
        """What to display where nobody can move a control."""

    @cached_property
    def widget(self) -> w.Widget:
        return self.build()

    def _ipython_display_(self) -> None:
        if someone_is_watching():
            display(self.widget)
        else:
            display(*self.still(), say("In JupyterLab, this is a live control."))


class Canvas(w.Output):
    """Holds one chart. Its least height is fixed, so that the page does not jump while it redraws."""

    def __init__(self, height: int) -> None:
        self.outputs: tuple[dict[str, Any], ...]
        super().__init__(layout={"min_height": f"{height}px"})

    def draw(self, chart: Callable[[], Chart]) -> None:
        with debug_mode(False):  # Altair's validation takes longer than all the rest
            self.show(chart().to_dict(validate=False))

    def show(self, spec: dict[str, Any]) -> None:
        # Assigning, unlike display(), also works from a worker thread.
        metadata = {MIME_TYPE: {"embed_options": {"actions": False}}}
        self.outputs = ({"output_type": "display_data", "data": mime_bundle(spec), "metadata": metadata},)


def in_words(error: Exception) -> str:
    text = (
        str(error)
        if isinstance(error, InputError)
        else f"Something went wrong: {type(error).__name__}: {error}"
    )
    box = Markup(
        '<div style="white-space:pre-wrap;line-height:1.4;border-left:4px solid {};padding-left:8px">{}</div>'
    )
    return str(WRAPPER.format(box.format(RED, text)))


class Runner:
    """Run and Stop buttons. The work goes on a thread, so the page stays alive. Errors show in `status`."""

    def __init__(self, work: Callable[[Event], None]) -> None:
        self.run_button = w.Button(description="Run", button_style="primary", icon="play")
        self.stop_button = w.Button(description="Stop", icon="stop", disabled=True)
        self.status = w.HTML()
        self._work, self._stop, self._thread = work, Event(), Thread()
        self.run_button.on_click(lambda _: self.start())
        self.stop_button.on_click(lambda _: self._stop.set())

    def start(self) -> None:
        if not self.run_button.disabled:
            self.run_button.disabled, self.stop_button.disabled = True, False
            self.tell("Starting. The very first run on a machine compiles the engine, for up to half a minute.")
            self._stop = Event()
            self._thread = Thread(target=self._run, daemon=True)
            self._thread.start()

    def wait(self) -> None:
        self._thread.join()

    def tell(self, text: str) -> None:
        self.status.value = str(say(text))

    def _run(self) -> None:
        try:
            self._work(self._stop)
        except Exception as error:
            self.status.value = in_words(error)
        finally:
            self.run_button.disabled, self.stop_button.disabled = False, True
