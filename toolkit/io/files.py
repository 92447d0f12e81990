"""Reading files within a limit, and writing them so that nothing is left half-written."""

import os
import uuid
from collections.abc import Mapping
from pathlib import Path

from toolkit.model.findings import refusal

MOST_FILE_BYTES = 100 * 2**20


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_FILE_BYTES + 1)
    except OSError as error:
        raise refusal(path, f"It cannot be read: {error.strerror}.") from None
    if len(data) > MOST_FILE_BYTES:
        raise refusal(path, f"It is over the limit of {MOST_FILE_BYTES >> 20} MB.", "Export fewer weeks.")
    return data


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
