"""What all the controls share: the still picture for batch runs, a place to draw, and work on a thread."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from threading import Event, Thread
from typing import Any

import ipywidgets as w
from altair.utils.schemapi import debug_mode
from IPython.display import display

from toolkit.charts.screen import MIME_TYPE, mime_bundle, someone_is_watching
from toolkit.charts.theme import Chart
from toolkit.display.prose import say
from toolkit.display.remarks import boxed
from toolkit.model.findings import InputError

FIELD = {"style": {"description_width": "150px"}, "layout": {"width": "380px"}}
WIDE_FIELD = {"style": {"description_width": "initial"}, "layout": {"width": "640px"}}
Work = Callable[[Event], None]  # the event is set when Stop is pressed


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
    if isinstance(error, InputError):
        return str(boxed(str(error)))
    return str(boxed(f"Something went wrong: {type(error).__name__}: {error}"))


class Runner:
    """Run and Stop buttons. The work goes on a thread, so the page stays alive. Errors show in `status`."""

    def __init__(self, work: Work) -> None:
        self._starters: list[w.Button] = []
        self.run_button = self.button(work, description="Run", button_style="primary", icon="play")
        self.stop_button = w.Button(description="Stop", icon="stop", disabled=True)
        self.status = w.HTML()
        self._stop, self._thread = Event(), Thread()
        self.stop_button.on_click(lambda _: self._stop.set())

    def button(self, work: Work, **looks: Any) -> w.Button:
        """A button that starts this work. One piece of work runs at a time."""
        button = w.Button(**looks)
        button.on_click(lambda _: self._start(work))
        self._starters.append(button)
        return button

    def wait(self) -> None:
        self._thread.join()

    def tell(self, text: str) -> None:
        self.status.value = str(say(text))

    def _start(self, work: Work) -> None:
        if not self.run_button.disabled:
            self._show_busy(True)
            self.tell("Starting. The very first run on a machine compiles the engine, for up to a minute.")
            self._stop = Event()
            self._thread = Thread(target=self._run, args=[work], daemon=True)
            self._thread.start()

    def _run(self, work: Work) -> None:
        try:
            work(self._stop)
        except Exception as error:
            self.status.value = in_words(error)
        finally:
            self._show_busy(False)

    def _show_busy(self, busy: bool) -> None:
        self.stop_button.disabled = not busy
        for button in self._starters:
            button.disabled = busy
