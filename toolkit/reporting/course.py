"""The lessons as offline pages, under their contents page."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from markupsafe import Markup

from toolkit.io.files import require_writable, write_files
from toolkit.reporting.notebooks import execute, read_notebook, title_of
from toolkit.reporting.pages import notebook_page
from toolkit.samples.bundled import bundled

CONTENTS, INDEX = "contents", "index.html"


def export_course(out: Path, announce: Callable[[str], None]) -> Path:
    """Runs every numbered notebook, writes the pages, and returns the contents page."""
    require_writable(out)
    folder = bundled("notebooks")
    files = {INDEX: _page(read_notebook(folder / f"{CONTENTS}.ipynb"), CONTENTS)}
    back = Markup('<a href="{}">All lessons</a>').format(INDEX)
    for path in sorted(folder.glob("[0-9]*.ipynb")):
        announce(f"Running {path.name}")
        files[_page_name(path.stem)] = _page(execute(path, {}, Path.cwd()), path.stem, back)
    write_files(out, files)
    return out / INDEX


def _page(notebook: Any, name: str, before: Markup | None = None) -> bytes:
    """Its links to other notebooks lead to their pages."""
    html = notebook_page(notebook, title_of(notebook, name), show_code=True, before=before).decode()
    return re.sub(r'href="([\w-]+)\.ipynb"', lambda link: f'href="{_page_name(link[1])}"', html).encode()


def _page_name(notebook: str) -> str:
    return INDEX if notebook == CONTENTS else f"{notebook}.html"
