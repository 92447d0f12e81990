"""Where a board keeps its draft. It replaces only what it has itself read or written."""

import re
from contextlib import suppress
from datetime import datetime
from itertools import count
from pathlib import Path

from filelock import FileLock

from toolkit.io.files import printable, read_bytes, require_writable, writing_to
from toolkit.io.outputs.draft_files import DRAFT_SUFFIX
from toolkit.planning.drafts import Draft

FOLDER = "drafts"
UNSAFE = re.compile(r'[\x00-\x20<>:"/\\|?*.]+')  # on any system. Thai and other letters are kept.
LONGEST_NAME = 60  # in letters, which take up to four bytes each
SECONDS_FOR_ANOTHER_SAVE = 10


class DraftFile:
    def __init__(self, top: Path, export: str, start: datetime) -> None:
        name = UNSAFE.sub("-", printable(export))[:LONGEST_NAME].strip("-") or "export"
        self.path = top / FOLDER / f"{name}-{start:%Y-%m-%d}{DRAFT_SUFFIX}"
        self._own: bytes | None = None

    def __str__(self) -> str:
        return f"{FOLDER}/{self.path.name}"

    def contents(self) -> bytes | None:
        return read_bytes(self.path) if self.path.exists() else None

    def adopt(self, contents: bytes | None) -> None:
        """These were read and are on the board, so a save may replace them."""
        self._own = contents

    def save(self, draft: Draft) -> Path | None:
        """Another board's work, or a draft that could not be read, is first renamed. Returns its new path."""
        require_writable(self.path.parent)
        with writing_to(self.path):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            lock = FileLock(self.path.with_name(".lock"), timeout=SECONDS_FOR_ANOTHER_SAVE)
            with suppress(OSError, NotImplementedError):  # where files cannot be locked, comparing must do
                lock.acquire()
            try:
                return self._replace_with(draft)
            finally:
                lock.release()

    def _replace_with(self, draft: Draft) -> Path | None:
        kept = None
        if self.contents() not in (None, self._own):
            names = (self.path.with_stem(f"{self.path.stem}-kept-{number}") for number in count(1))
            kept = self.path.rename(next(name for name in names if not name.exists()))
        try:
            draft.save(self.path)
        except BaseException:
            if kept:
                kept.rename(self.path)
            raise
        self._own = self.contents()
        if kept and read_bytes(kept) == self._own:  # as when a cell is run twice, and both boards plan alike
            kept.unlink()
            return None
        return kept
