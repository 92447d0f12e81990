"""Messages and progress. Results go to standard output, and the rest to standard error."""

import logging
import sys
import time
from typing import Self

DONE, FAILED, REFUSED, NEEDS_A_PERSON, INTERRUPTED = 0, 1, 2, 3, 130  # exit codes
SECONDS_BETWEEN_LINES = 5  # where progress cannot overwrite itself


class Console(logging.Handler):
    def __init__(self, quiet: bool) -> None:
        super().__init__(logging.WARNING if quiet else logging.INFO)
        self._quiet, self._shown, self._last_line = quiet, 0, time.monotonic()

    def __enter__(self) -> Self:
        logging.getLogger("railweek").addHandler(self)
        logging.getLogger("railweek").setLevel(logging.DEBUG)
        return self

    def __exit__(self, *_: object) -> None:
        self._clear()
        logging.getLogger("railweek").removeHandler(self)
        logging.getLogger("railweek").setLevel(logging.NOTSET)

    def emit(self, record: logging.LogRecord) -> None:
        self._clear()
        print(
            record.getMessage(),
            file=sys.stderr if record.levelno >= logging.WARNING else sys.stdout,
            flush=True,
        )

    def say(self, text: object) -> None:
        self._clear()
        if not self._quiet:
            print(text, flush=True)

    def fail(self, text: object) -> None:
        self._clear()
        print(text, file=sys.stderr, flush=True)

    def progress(self, state: object) -> None:
        if self._quiet:
            return
        if sys.stderr.isatty():
            print(f"\r{state!s:<{self._shown}}", end="", file=sys.stderr, flush=True)
            self._shown = len(str(state))
        elif time.monotonic() - self._last_line >= SECONDS_BETWEEN_LINES:
            print(state, file=sys.stderr, flush=True)
            self._last_line = time.monotonic()

    def _clear(self) -> None:
        if self._shown:
            print(f"\r{'':<{self._shown}}\r", end="", file=sys.stderr, flush=True)
            self._shown = 0
