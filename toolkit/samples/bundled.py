"""The notebooks and sample data that come with Railweek, and workspaces made from them."""

from importlib import resources
from pathlib import Path

from toolkit.io.files import write_files
from toolkit.io.inputs.template import template_bytes
from toolkit.model.findings import refusal, suggest
from toolkit.samples.starter import starter_files

PACKAGE = Path(str(resources.files("toolkit")))


def bundled(folder: str) -> Path:
    """A wheel carries these folders inside the package. A checkout has them beside it."""
    return PACKAGE / "bundled" / folder if (PACKAGE / "bundled").is_dir() else PACKAGE.parent / folder


def sample(name: str = "sample") -> Path:
    """The folder of a bundled synthetic week, for `load_week`."""
    names = sorted(path.name for path in bundled("data").iterdir() if path.is_dir())
    if name not in names:
        raise refusal("sample", f"There is no sample called {name!r}.", suggest(name, names))
    return bundled("data") / name


def find_notebook(name: str) -> Path:
    """A file, or a bundled notebook by its name, with or without its number."""
    if Path(name).is_file():
        return Path(name)
    notebooks = {path.stem.lstrip("0123456789-"): path for path in sorted(bundled("notebooks").glob("*.ipynb"))}
    if (short := name.removesuffix(".ipynb").lstrip("0123456789-")) not in notebooks:
        raise refusal(name, "There is no such notebook.", suggest(short, notebooks))
    return notebooks[short]


def make_workspace(folder: Path) -> tuple[int, int]:
    """Adds the files that the folder lacks. Returns how many were added, and how many were left as they are."""
    files = {"bookings-template.xlsx": template_bytes(), **starter_files()}
    for name in ("notebooks", "data"):
        for path in bundled(name).rglob("*"):
            relative = path.relative_to(bundled(name))
            if path.is_file() and not any(part.startswith(".") for part in relative.parts):
                files[str(name / relative)] = path.read_bytes()
    missing = {name: data for name, data in files.items() if not (folder / name).exists()}
    write_files(folder, missing, replace=False)
    return len(missing), len(files) - len(missing)
