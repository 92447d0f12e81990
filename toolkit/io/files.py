"""Reading files within a limit, and writing them so that nothing is left half-written."""

import errno
import os
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from toolkit.io.drafts import DRAFT_NAME, draft_in
from toolkit.model.findings import refusal

MOST_FILE_BYTES = 100 * 2**20
REPORT_PAGE = "report.html"
REPORT_NAME = re.compile(r"week-(\d{4}-\d\d-\d\d)-r(\d+)")
IN_USE = "It may be open in Excel or another program, or be read-only. Close it, and try again."
WRITE_ADVICE = {
    errno.ENOSPC: "The disk is full. Free some space, and try again.",
    errno.EDQUOT: "Your share of the disk is full. Free some space, and try again.",
    errno.EFBIG: "The system allows no file of this size here. Choose another place.",
}


class WriteError(OSError):
    """A file could not be written. It is made from an errno, whole sentences and the path."""

    def __str__(self) -> str:
        return f"{self.filename}: {self.strerror}"

    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of a traceback, since the fault is not in the code."""
        return [str(self)]


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_FILE_BYTES + 1)
    except IsADirectoryError:
        raise refusal(path, "It is a folder.", "Name the file in it that you mean.") from None
    except OSError as error:
        raise refusal(path, f"It cannot be read: {error.strerror}.") from None
    if len(data) > MOST_FILE_BYTES:
        raise refusal(path, f"It is over the limit of {MOST_FILE_BYTES >> 20} MB.", "Export fewer weeks.")
    return data


def printable(text: str) -> str:
    """A file's name need not be valid Unicode, and text that quotes it could then be neither saved nor sent."""
    return text.encode(errors="replace").decode()


def require_writable(folder: Path) -> None:
    """Refuses a hopeless output folder before long work starts, and creates nothing."""
    require_no_report(folder)
    existing = _nearest_existing(folder)
    if not existing.is_dir():
        raise refusal(existing, "It is a file, and results need a folder.", "Choose another place.")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise refusal(existing, "This folder cannot be written to.", "Choose another place.")


def require_no_report(folder: Path) -> None:
    """A published revision never changes, so nothing is written in one, at any depth or through a link."""
    for place in (folder, _nearest_existing(folder)):  # making report/new/../.. would make report/new
        real = Path(os.path.realpath(place))
        if report := next(filter(_is_report, (real, *real.parents)), None):
            message = "It holds a report, which is never changed once it is published."
            raise refusal(report, message, "Choose another folder.")


def _is_report(folder: Path) -> bool:
    """Under its own name it stays one when a file is lost. A plan that lies beside some page is none."""
    has_page, has_summary, has_inputs = (
        os.path.lexists(folder / name) for name in (REPORT_PAGE, "summary.json", "inputs")
    )
    if REPORT_NAME.fullmatch(folder.name):
        return has_page + has_summary + has_inputs >= 2
    return has_page and has_summary and has_inputs


def _nearest_existing(folder: Path) -> Path:
    return next(path for path in (folder.absolute(), *folder.absolute().parents) if os.path.lexists(path))


def write_files(folder: Path, files: Mapping[str, bytes], replace: bool = True) -> None:
    """Writes all of the files or none. If one fails, the folder keeps every file that it had."""
    require_writable(folder)
    contents = {folder / name: data for name, data in files.items()}
    for parent in {target.parent for target in contents} - {folder}:
        require_no_report(parent)
    for target in contents:
        if target.is_dir() or (target.exists() and not replace):
            raise refusal(target, "It already exists.", "Choose another folder, or move it away.")
    with ExitStack() as stack:
        drafts: dict[Path, Path] = {}  # one in each folder, since a rename cannot cross disks
        staged = {}
        for number, (target, data) in enumerate(contents.items()):
            with writing_to(target):
                if target.parent not in drafts:
                    drafts[target.parent] = stack.enter_context(draft_in(target.parent))
                staged[target] = drafts[target.parent] / str(number)
                _write_to_disk(staged[target], data)
        _swap_in(staged)


@contextmanager
def writing_to(path: Path, likely_cause: str = "") -> Iterator[None]:
    """Names the path in any error of the operating system, which often leaves it out."""
    try:
        yield
    except WriteError:
        raise
    except OSError as error:
        advice = WRITE_ADVICE.get(error.errno or 0, likely_cause)
        known_as = Path(*(part for part in path.parts if not DRAFT_NAME.fullmatch(part)))
        message = f"It could not be written ({error.strerror or error}). {advice}".strip()
        raise WriteError(error.errno, message, str(known_as)) from error


def _write_to_disk(path: Path, data: bytes) -> None:
    with path.open("xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def _swap_in(staged: Mapping[Path, Path]) -> None:
    """Renames each staged file to its target. The old files are copied first, so that they can be put back."""
    backups = {target: new.with_suffix(".old") for target, new in staged.items() if os.path.lexists(target)}
    for target, backup in backups.items():
        with writing_to(target, IN_USE):
            shutil.copy2(target, backup, follow_symlinks=False)
    try:
        for target, new in staged.items():
            with writing_to(target, IN_USE):
                new.replace(target)
    except BaseException:
        for target in (target for target, new in staged.items() if not new.exists()):
            with suppress(OSError):
                if target in backups:
                    backups[target].replace(target)
                else:
                    target.unlink()
        raise
