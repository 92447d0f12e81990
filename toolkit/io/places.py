"""Where a path typed in a notebook leads, and where a notebook's outputs go."""

import os
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from toolkit.model.findings import refusal

# `railweek run` works where it was typed, so it names the notebook's own folder in this variable.
NOTEBOOK_FOLDER = "RAILWEEK_NOTEBOOK_FOLDER"
# `railweek lab` tells its kernels, in this one, how many bytes an upload may have.
UPLOAD_LIMIT = "RAILWEEK_UPLOAD_LIMIT"


class Lab(NamedTuple):
    """The Jupyter server behind this notebook. `root` is the top of its file browser."""

    root: Path
    base_url: str

    def address_of(self, file: Path) -> str | None:
        if not file.is_relative_to(self.root):
            return None
        return f"{self.base_url}files/{quote(file.relative_to(self.root).as_posix())}"


def running_lab() -> Lab | None:
    if "JPY_SESSION_NAME" not in os.environ:  # which a server sets for each notebook's kernel
        return None
    from jupyter_server.serverapp import list_running_servers

    # On Windows the parent is named by a handle and not a pid, so there the nearest root decides.
    around = [
        (str(server["pid"]) == os.environ.get("JPY_PARENT_PID"), Lab(root, server["base_url"]))
        for server in list_running_servers()
        if Path.cwd().is_relative_to(root := Path(server["root_dir"]).resolve())
    ]
    return max(around)[1] if around else None


def workspace_top() -> Path:
    """The folder that holds `notebooks`, where commands are typed. Failing that, the top of the Lab."""
    here, lab = Path.cwd(), running_lab()
    within_lab = [folder for folder in here.parents if lab and lab.root in folder.parents]
    for folder in (here, *within_lab):
        if folder.name == "notebooks":
            return folder.parent
    return lab.root if lab else here


def typed_path(path: str | Path) -> Path:
    """Without the quotation marks that Windows puts around a copied path, and with `~` spelt out."""
    if not isinstance(path, str | os.PathLike):
        raise refusal(repr(path), "This is not a path.", 'Write it in quotation marks, like "data/six".')
    return Path(os.path.expanduser(os.fspath(path).strip().strip('"')))  # noqa: PTH111 - Path's raises on ~$x.xlsx


def locate(path: str | Path) -> Path:
    """The file or folder that `path` means: from the notebook's folder, or as the file browser shows it."""
    typed = typed_path(path)
    if os.path.exists(typed):  # noqa: PTH110 - Path's raises on a name that is too long, or a closed folder
        return typed
    lab = running_lab()
    starts = [Path.cwd(), os.environ.get(NOTEBOOK_FOLDER), workspace_top(), lab and lab.root]
    places = list(dict.fromkeys(Path(os.path.normpath(start / typed)) for start in starts if start))
    for place in places:
        if os.path.exists(place):  # noqa: PTH110
            return place
    raise refusal(
        path,
        f"There is no such file or folder. Railweek looked for {' and '.join(map(str, places))}.",
        "In JupyterLab's file browser, right-click it and choose Copy Path.",
    )
