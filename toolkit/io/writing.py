"""Writing files so that text stays text and nothing is left half-written."""

import csv
import io
import os
import re
import uuid
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path

from toolkit.model.findings import refusal

FORMULA = re.compile(r"'*[=+\-@\t\r]")
PLAIN_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")


def guarded(text: str) -> str:
    """Excel runs a CSV cell that looks like a formula, unless an apostrophe comes first."""
    return f"'{text}" if FORMULA.match(text) and not PLAIN_NUMBER.fullmatch(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text


def csv_bytes(header: Iterable[object], rows: Iterable[Sequence[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([_csv_cell(cell) for cell in row] for row in (header, *rows))
    # Excel needs the byte order mark to read anything beyond ASCII. Scripts are spared it otherwise.
    return text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig")


def _csv_cell(cell: object) -> object:
    if cell is None or cell != cell:  # NaN and NaT are unequal to themselves
        return ""
    if isinstance(cell, datetime):
        return f"{cell:%Y-%m-%d %H:%M}"
    return guarded(cell) if isinstance(cell, str) else cell


def require_writable(folder: Path) -> None:
    """Refuses a hopeless output folder before long work starts, and creates nothing."""
    existing = next(path for path in (folder.absolute(), *folder.absolute().parents) if os.path.lexists(path))
    if not existing.is_dir():
        raise refusal(existing, "It is a file, and results need a folder.", "Choose another place.")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise refusal(existing, "This folder cannot be written to.", "Choose another place.")


def write_files(folder: Path, files: Mapping[str, bytes], replace: bool = True) -> None:
    """Puts the files in place only once all of them are safely on disk."""
    require_writable(folder)
    for target in (folder / name for name in files):
        if target.is_dir() or (target.exists() and not replace):
            raise refusal(target, "It already exists.", "Choose another folder, or move it away.")
    drafts = {folder / name: (folder / name).with_name(f".draft-{uuid.uuid4().hex}") for name in files}
    try:
        for draft, data in zip(drafts.values(), files.values(), strict=True):
            draft.parent.mkdir(parents=True, exist_ok=True)
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        for target, draft in drafts.items():
            draft.replace(target)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
