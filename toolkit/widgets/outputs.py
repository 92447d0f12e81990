"""What the tuning panel writes. It goes at the workspace's top, where commands look for it."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path

from markupsafe import Markup

from toolkit.display.prose import WRAPPER, say
from toolkit.io.files import read_bytes, write_files
from toolkit.io.places import running_lab, typed_path, workspace_top
from toolkit.io.toml_files import parse_toml
from toolkit.model.findings import InputError, refusal
from toolkit.model.week import Week
from toolkit.solving.request import Tuning
from toolkit.solving.result import Progress

LINK = (
    '<a href="{}" target="_blank" style="color:var(--jp-content-link-color);text-decoration:underline">{}</a>'
)


def save_settings(tuning: Tuning, name: str) -> Path:
    """Replaces an earlier settings file, and nothing else."""
    if not name.strip():
        raise refusal("", "Type a name for the settings file first.")
    path = (workspace_top() / typed_path(name)).resolve()
    if path.exists() and not _holds_settings(path):
        raise refusal(path, "It already exists, and is not a settings file.", "Choose another name.")
    write_files(path.parent, {path.name: tuning.as_toml().encode()})
    return path


def _holds_settings(path: Path) -> bool:
    with suppress(InputError):
        saved = Tuning.parse(parse_toml(read_bytes(path), path.name))
        return "search" in saved.model_fields_set
    return False


def report_with_links(week: Week, tuning: Tuning, export: str, progress: Callable[[Progress], None]) -> str:
    """Writes a report folder, and says where it is."""
    from toolkit.reporting.report import make_report

    folder, result = make_report(week, tuning, workspace_top() / "reports", progress, {"export": export})
    said = say(f"The report on {week.title} is in {folder}. Planned by {tuning.search.engine}: {result!r}")
    offered = {"Open the report": "report.html", "Download the workbook": "plan.xlsx?download=1"}
    return f"{said}{links(folder.resolve(), offered)}"


def links(folder: Path, files: Mapping[str, str]) -> str:
    """To the server's own files, because JupyterLab's viewer runs no scripts and so draws no charts."""
    lab = running_lab()
    if not (address := lab and lab.address_of(folder)):
        return ""
    anchors = (Markup(LINK).format(f"{address}/{file}", words) for words, file in files.items())
    return WRAPPER.format(Markup(" &emsp; ").join(anchors))
