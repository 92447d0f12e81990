"""What the board has to tell her."""

from itertools import starmap
from pathlib import Path
from typing import NamedTuple

from toolkit.io.files import WriteError, printable
from toolkit.io.outputs.summaries import SUMMARY_FILE, read_summary
from toolkit.io.places import running_lab
from toolkit.model.findings import InputError
from toolkit.reporting.hand_outs.terminal import MANIFEST_PAGE
from toolkit.widgets.board.catalogue import Json

Link = tuple[str, str]  # its label and its address


class Notice(NamedTuple):
    text: str = ""
    tone: str = ""  # "good", "warning" or "bad"
    offer: tuple[str, Json] | None = None  # a button's label, and its order
    links: tuple[Link, ...] = ()
    folded: tuple[Link, ...] = ()  # to the customers' notices, which may be many


def trouble(error: Exception, opening: str = "") -> Notice:
    is_foreseen = isinstance(error, InputError | WriteError)
    cause = str(error) if is_foreseen else f"Something went wrong: {type(error).__name__}: {error}"
    return Notice(printable(f"{opening} {cause}".strip()), "bad")


def kept_aside(copy: Path) -> Notice:
    text = (
        "The saved draft was not the one on this board: it was damaged, did not fit this export, "
        f"or another board had changed it. It is kept as {copy.parent.name}/{copy.name}."
    )
    return Notice(text, "warning", ("Open that one", {"do": "open_plan", "path": str(copy)}))


def published(folder: Path) -> Notice:
    """It links to the server's own files, because JupyterLab's viewer runs no scripts."""
    notice, lab = Notice(f"Published {folder.parent.name}/{folder.name}.", "good"), running_lab()
    if lab is None or lab.address_of(folder.resolve()) is None:
        return notice

    def link(label: str, file: str, query: str = "") -> Link:
        return label, f"{lab.address_of(folder.resolve() / file)}{query}"

    links = link("Report", "report.html"), link("Workbook", "plan.xlsx", "?download=1")
    by_customer = read_summary(folder / SUMMARY_FILE)["notices"]
    return notice._replace(
        links=(*links, link("Manifest", MANIFEST_PAGE)), folded=tuple(starmap(link, by_customer.items()))
    )
