"""A real JupyterLab, started by `railweek lab`, for the board's benchmark and the browser tests to drive."""

import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import nbformat

from toolkit.io.files import write_files

Server = dict[str, Any]  # as Jupyter describes it
Page = Any  # Playwright's, which only some benchmarks need

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "msedge")
PLACES = ("JUPYTER_RUNTIME_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR")
OPTIONS = [
    "--no-browser",
    "--allow-root",
    "--ip=127.0.0.1",
    "--LabApp.expose_app_in_browser=True",
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]
NOTIFICATIONS = "lab/user-settings/@jupyterlab/apputils-extension/notification.jupyterlab-settings"
IS_IDLE = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'"


def chromium() -> str | None:
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)


@contextmanager
def jupyterlab(workspace: Path, home: Path, log: int | None = None) -> Iterator[Server]:
    """It keeps its own settings and state in `home`."""
    write_files(home, {NOTIFICATIONS: b'{"fetchNews": "false"}'})  # or its question covers part of the page
    command = [sys.executable, "-m", "toolkit", "lab", str(workspace), "--", *OPTIONS]
    with subprocess.Popen(command, env=os.environ | dict.fromkeys(PLACES, str(home)), stderr=log) as lab:
        try:
            while not list(home.glob("jpserver-*-open.html")):
                if lab.poll() is not None:
                    raise RuntimeError("JupyterLab did not start.")
                time.sleep(0.1)
            yield json.loads(next(home.glob("jpserver-*.json")).read_text())
        finally:
            lab.terminate()


def write_notebook(server: Server, name: str, sources: list[str]) -> None:
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source) for source in sources])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, Path(server["root_dir"]) / f"notebooks/{name}.ipynb")


def run_notebook(page: Page, server: Server, name: str) -> Page:
    page.goto(f"{server['url']}lab/workspaces/{name}/tree/notebooks/{name}.ipynb?token={server['token']}")
    page.wait_for_function(IS_IDLE)
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    return page
