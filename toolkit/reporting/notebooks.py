"""Running notebooks with Papermill, on this Python, whatever the environment."""

import ast
import logging
import os
import re
import tempfile
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager

from toolkit.io.files import require_writable, write_files
from toolkit.io.places import NOTEBOOK_FOLDER
from toolkit.model.findings import refusal, suggest
from toolkit.reporting.pages import notebook_page
from toolkit.samples.bundled import bundled

Tell = Callable[[str], None]


class NotebookError(RuntimeError):
    """A notebook did not run to its end."""


def read_notebook(path: Path) -> Any:
    try:
        return nbformat.read(path, as_version=4)
    except Exception as error:  # nbformat raises whatever its JSON happens to cause
        raise refusal(path, f"It is not a readable notebook ({str(error)[:80]}).") from None


def parameter_defaults(notebook: Any) -> dict[str, Any]:
    """The literal value of each name that the `parameters` cell sets, or None if it is computed.

    `papermill.inspect_notebook` would drop any line with a second "=", even in its comment or its text.
    """
    defaults: dict[str, Any] = {}
    for cell in notebook.cells:
        for statement in ast.parse(cell.source).body if "parameters" in cell.metadata.get("tags", ()) else ():
            if isinstance(statement, ast.Assign | ast.AnnAssign) and statement.value:
                target = statement.targets[0] if isinstance(statement, ast.Assign) else statement.target
                try:
                    defaults[ast.unparse(target)] = ast.literal_eval(statement.value)
                except ValueError:
                    defaults[ast.unparse(target)] = None
    return defaults


def execute(path: Path, parameters: Mapping[str, Any], folder: Path, tell: Tell | None = None) -> Any:
    """The executed notebook. Its kernel works in `folder`. `tell` is given each heading as it is reached."""
    import papermill
    from nbclient.exceptions import DeadKernelError

    notebook = read_notebook(path)
    known = parameter_defaults(notebook)
    for name in parameters:
        if name not in known:  # Papermill would only warn
            raise refusal(path.name, f"It has no parameter {name!r}.", suggest(name, known))
    logging.getLogger("papermill").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory(prefix="railweek-", ignore_cleanup_errors=True) as scratch:
        try:
            done = papermill.execute_notebook(
                notebook,
                None,
                dict(parameters),
                kernel_name="python3",
                language="python",
                progress_bar=False,
                on_cell_start=partial(_tell_headings, tell) if tell else None,
                kernel_manager_class=_own_python(scratch, _home_of(path, folder)),
                resources={"metadata": {"path": str(folder)}},
            )
        except papermill.PapermillExecutionError as error:
            message = re.sub(r"\x1b\[[0-9;]*m", "", error.evalue)
            if error.ename == "InputError":
                raise refusal(path.name, message) from None
            raise NotebookError(
                f"{path.name} failed in cell {error.exec_count}: {error.ename}: {message}"
            ) from None
        except DeadKernelError:
            raise NotebookError(f"The kernel died while running {path.name}.") from None
    # Papermill takes sys.exit(0) for success.
    if any(output.output_type == "error" for cell in done.cells for output in cell.get("outputs", ())):
        raise NotebookError(f"{path.name} exited before its end.")
    return done


def _tell_headings(tell: Tell, cell: Any, cell_index: int) -> None:
    if cell.cell_type == "markdown":
        for heading in re.findall(r"(?m)^## (.+)", cell.source):
            tell(f"  {heading}")


def _home_of(notebook: Path, folder: Path) -> Path:
    """Where its paths would start in JupyterLab. A bundled notebook stands in for the workspace's copy."""
    home = notebook.resolve().parent
    return folder.resolve() / "notebooks" if home == bundled("notebooks").resolve() else home


def _own_python(scratch: str, home: Path) -> type[AsyncKernelManager]:
    class OwnPython(AsyncKernelManager):
        """Ignores installed kernels, any of which could be another Python, and needs no HOME."""

        def __init__(self, **options: Any) -> None:
            if os.name == "posix" and len(scratch) < 80:  # private sockets, whose paths must be short
                options |= {"transport": "ipc", "ip": f"{scratch}/kernel"}
            specs = KernelSpecManager(kernel_dirs=[])
            super().__init__(**options, kernel_spec_manager=specs, connection_file=f"{scratch}/kernel.json")

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            environment = {**os.environ, "IPYTHONDIR": scratch, NOTEBOOK_FOLDER: str(home)}
            # A kernel is interrupted as it is shut down, and now and then logs that as an error.
            options["extra_arguments"] = [*options.get("extra_arguments", ()), "--log-level=CRITICAL"]
            await super().start_kernel(**options, env=environment)

    return OwnPython


def title_of(notebook: Any, fallback: str) -> str:
    titles = (re.match(r"# (.+)", cell.source) for cell in notebook.cells if cell.cell_type == "markdown")
    return next((title[1] for title in titles if title), fallback)


def run_notebook(path: Path, parameters: Mapping[str, Any], out: Path, tell: Tell | None = None) -> Path:
    """Writes the executed notebook and an offline page, and returns the page."""
    require_writable(out)
    if (out / path.name).resolve() == path.resolve():
        raise refusal(out, "The executed copy would replace the notebook itself.", "Choose another folder.")
    done = execute(path, parameters, Path.cwd(), tell)
    html = notebook_page(done, title_of(done, path.stem), show_code=True)
    write_files(out, {path.name: nbformat.writes(done).encode(), f"{path.stem}.html": html})
    return out / f"{path.stem}.html"
