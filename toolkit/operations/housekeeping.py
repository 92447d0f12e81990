"""The weekly run's log, and the lock by which runs take turns."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from toolkit.io.drafts import clear_abandoned_drafts
from toolkit.io.files import require_writable, writing_to

LONGEST_WAIT = 3600  # seconds, for a run that is still going

log = logging.getLogger("railweek")


@contextmanager
def alone(out: Path) -> Iterator[None]:
    """One run at a time. The operating system frees the lock if its holder is killed."""
    lock = FileLock(out / ".lock")
    with writing_to(out / ".lock"), suppress(Timeout):
        lock.acquire(timeout=0)
    if not lock.is_locked:
        log.info("Another run is writing here. Waiting for it to finish.")
        try:
            lock.acquire(timeout=LONGEST_WAIT)
        except Timeout:
            raise TimeoutError(f"Another run has been writing to {out} for over an hour.") from None
    try:
        clear_abandoned_drafts(out)
        yield
    finally:
        lock.release()


class _LogFile(logging.FileHandler):
    def handleError(self, record: logging.LogRecord) -> None:
        """On a full disk the run's own error is the one to see."""


@contextmanager
def run_log(out: Path) -> Iterator[None]:
    """A log that lacks its last line, "Finished" or "Failed", is of a run that was killed."""
    require_writable(out)
    path = out / "logs" / f"{datetime.now():%Y-%m-%d-%H%M%S}-{os.getpid()}.log"
    with writing_to(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        file = _LogFile(path, encoding="utf-8", errors="replace")
    file.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    log.addHandler(file)
    log.debug("Started.")
    try:
        yield
        log.debug("Finished.")
    except BaseException as error:
        log.debug(f"Failed. {type(error).__name__}: {' '.join(str(error).splitlines())}")
        raise
    finally:
        log.removeHandler(file)
        with suppress(OSError):
            file.close()
