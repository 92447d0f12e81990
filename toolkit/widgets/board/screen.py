"""The widget itself. It carries JSON to board.js, and orders back."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import anywidget
import traitlets

from toolkit.widgets.board.catalogue import Json
from toolkit.widgets.board.desk import Shown


class Screen(anywidget.AnyWidget):
    _esm = Path(__file__).with_name("board.js").read_text(encoding="utf-8")
    _css = Path(__file__).with_name("board.css").read_text(encoding="utf-8")
    # These are state and not messages, which are lost if they are sent before the widget is displayed.
    week = traitlets.Unicode(Shown().week).tag(sync=True)
    baseline = traitlets.Unicode(Shown().baseline).tag(sync=True)
    plan = traitlets.Unicode(Shown().plan).tag(sync=True)
    status = traitlets.Unicode(Shown().status).tag(sync=True)

    def __init__(self, obey: Callable[[Json], Json]) -> None:
        super().__init__()
        self._obey = obey
        self.on_msg(self._answer)

    def _answer(self, _: object, order: Json, buffers: object) -> None:
        with _collecting_later():
            self.send(self._obey(order) | {"ticket": order.get("ticket")})

    def show(self, shown: Shown) -> None:
        """Only what has changed is sent, in one message."""
        with self.hold_sync():
            self.week, self.baseline, self.plan, self.status = shown


@contextmanager
def _collecting_later() -> Iterator[None]:
    """A full garbage collection takes longer than a move, and would fall inside about one move in ten."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
