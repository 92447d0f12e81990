"""Hidden folders for unfinished work. A lock tells the draft of a live run from one that a killed run left."""

import logging
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock

DRAFT_NAME = re.compile(r"(\.draft-(?:weekly-)?[0-9a-f]{32})(\.lock)?")  # "weekly-" is release 1's

log = logging.getLogger("railweek")


@contextmanager
def draft_in(folder: Path) -> Iterator[Path]:
    """A new hidden folder, which is deleted afterwards unless it has been renamed."""
    folder.mkdir(parents=True, exist_ok=True)
    clear_abandoned_drafts(folder)
    draft = folder / f".draft-{uuid.uuid4().hex}"
    lock = _lock(draft)
    try:
        with suppress(OSError):  # where files cannot be locked, no other run can claim the draft either
            lock.acquire()
        draft.mkdir()
        yield draft
    finally:
        _discard(draft, lock)


def clear_abandoned_drafts(folder: Path) -> None:
    """The operating system frees a lock when its holder dies, so a draft that can be locked has no owner."""
    names = (DRAFT_NAME.fullmatch(path.name) for path in folder.glob(".draft-*"))
    for draft in {folder / name[1] for name in names if name}:
        lock = _lock(draft)
        with suppress(OSError):  # which includes the Timeout of a lock that is held
            lock.acquire(timeout=0)
            log.debug(f"Clearing away {draft.name}, which an interrupted run left.")
            _discard(draft, lock)


def _lock(draft: Path) -> BaseFileLock:
    """It lies beside the draft, because Windows cannot rename a folder that holds an open file."""
    return FileLock(f"{draft}.lock")


def _discard(draft: Path, lock: BaseFileLock) -> None:
    shutil.rmtree(draft, ignore_errors=True)
    lock.release()
    for leftover in (draft, Path(lock.lock_file)):  # release 1 also made drafts that are files
        with suppress(OSError):
            leftover.unlink()
