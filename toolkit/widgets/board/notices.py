"""What the board has to tell her."""

from pathlib import Path
from typing import NamedTuple

from toolkit.io.files import WriteError, printable
from toolkit.io.places import running_lab
from toolkit.model.findings import InputError
from toolkit.widgets.board.catalogue import Json

PUBLISHED_FILES = {"report.html": "Report", "plan.xlsx": "Workbook"}


class Notice(NamedTuple):
    text: str = ""
    tone: str = ""  # "good", "warning" or "bad"
    offer: tuple[str, Json] | None = None  # a button's label, and its order
    links: tuple[tuple[str, str], ...] = ()


def trouble(error: Exception, opening: str = "") -> Notice:
    is_foreseen = isinstance(error, InputError | WriteError)
    cause = str(error) if is_foreseen else f"Something went wrong: {type(error).__name__}: {error}"
    return Notice(printable(f"{opening} {cause}".strip()), "bad")


def kept_aside(copy: Path) -> Notice:
    text = (
        "The saved draft was not the one on this board: another board or program had changed it, "
        f"or it did not fit this export. It is kept as {copy.parent.name}/{copy.name}."
    )
    return Notice(text, "warning", ("Open that one", {"do": "open_plan", "path": str(copy)}))


def published(folder: Path) -> Notice:
    """It links to the server's own files, because JupyterLab's viewer runs no scripts."""
    lab, links = running_lab(), []
    if lab and (address := lab.address_of(folder.resolve())):
        links = [
            ("Report", f"{address}/report.html"),
            ("Workbook", f"{address}/plan.xlsx?download=1"),
        ]
    return Notice(f"Published {folder.parent.name}/{folder.name}.", "good", links=tuple(links))
