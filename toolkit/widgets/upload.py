"""An upload button that speaks up when a file is too large to reach the kernel."""

import os
from collections.abc import Callable
from threading import Timer
from typing import Any

import ipywidgets as w
import traitlets

from toolkit.io.inputs.week_files import NamedBytes
from toolkit.io.places import UPLOAD_LIMIT
from toolkit.model.findings import InputError, refusal

ACCEPTED = ".csv,.tsv,.txt,.xlsx,.xlsm,.xlsb,.xls,.ods,.toml"
JUPYTERS_LIMIT = 10 * 2**20
WRAPPING_BYTES = 4096  # the rest of the message that carries the files
SECONDS_TO_RECONNECT = 5


class _Notice(w.Label):
    """Linked to the button in the browser, `files` gets each name and size, without the contents.

    That small message goes first. A message over the server's limit only resets the connection.
    """

    files: Any = traitlets.List().tag(sync=True, echo_update=False)


class Upload:
    def __init__(
        self, receive: Callable[[list[NamedBytes]], None], refuse: Callable[[InputError], None]
    ) -> None:
        self._receive, self._refuse = receive, refuse
        self._limit = int(os.environ.get(UPLOAD_LIMIT, JUPYTERS_LIMIT))
        self._verdict = Timer(0, lambda: None)
        self.widget = w.HBox()
        self._renew()

    def _renew(self) -> None:
        self.button = w.FileUpload(
            description="Upload bookings",
            tooltip="A bookings file, with its service.toml and paths if the chosen week's will not do",
            accept=ACCEPTED,
            multiple=True,
            layout={"width": "180px"},
        )
        self.notice = _Notice(f"up to {self._limit >> 20} MB")
        w.jsdlink((self.button, "value"), (self.notice, "files"))
        self.button.observe(self._arrived, "value")
        self.notice.observe(self._announced, "files")
        self.widget.children = self.button, self.notice

    def _announced(self, change: Any) -> None:
        files = change["new"]
        if sum(file["size"] for file in files) + WRAPPING_BYTES > self._limit:
            # An answer sent at once could go down with the connection.
            self._verdict.cancel()
            self._verdict = Timer(SECONDS_TO_RECONNECT, self._lost, [files])
            self._verdict.start()

    def _lost(self, files: list[dict[str, Any]]) -> None:
        self._renew()  # the old button waits for ever for an answer, and sends nothing more
        size = sum(file["size"] for file in files) / 2**20
        message = f"It has not arrived: it is {size:,.1f} MB, and uploads here stop at {self._limit >> 20} MB."
        fix = "Drag it into the file browser and type its path here instead, or export fewer weeks."
        self._refuse(refusal(", ".join(file["name"] for file in files), message, fix))

    def _arrived(self, change: Any) -> None:
        if uploads := change["new"]:
            self._verdict.cancel()
            change["owner"].value = ()  # so that the same file counts as new next time
            self._receive([(upload["name"], bytes(upload["content"])) for upload in uploads])
