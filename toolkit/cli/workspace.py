"""The commands for workspaces and their notebooks."""

import ast
import os
import subprocess
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from toolkit.cli.console import DONE, Console
from toolkit.io.files import MOST_FILE_BYTES
from toolkit.io.places import UPLOAD_LIMIT
from toolkit.model.findings import refusal
from toolkit.model.units import count
from toolkit.samples import bundled, starter

FIRST_PAGES = ("notebooks/contents.ipynb", "notebooks/00-start-here.ipynb")  # older workspaces lack the first


def init(arguments: Namespace, console: Console) -> int:
    added, kept = bundled.make_workspace(arguments.folder)
    folder = arguments.folder.resolve()
    left = f" Left {kept} as they were." if kept else ""
    console.say(f"Added {count(added, 'file')} to {folder}.{left}")
    console.say("In that folder, try: railweek lab, or railweek report data/sample")
    console.say(
        f"To describe your own railway, edit {starter.FOLDER}/service.toml and the two sheets beside it."
    )
    return DONE


def lab(arguments: Namespace, console: Console) -> int:
    if not arguments.folder.is_dir():
        raise refusal(arguments.folder, "There is no such folder.", "Make a workspace with railweek init.")
    pages = [page for page in FIRST_PAGES if (arguments.folder / page).exists()]
    opening = [f"--LabApp.default_url=/lab/tree/{page}" for page in pages[:1]]
    # An upload is one websocket message. The spare megabyte is for the rest of that message.
    upload_limit = MOST_FILE_BYTES + 2**20
    command = [
        sys.executable,
        "-m",
        "jupyterlab",
        f"--ServerApp.root_dir={arguments.folder.absolute()}",
        f"--ServerApp.tornado_settings={ {'websocket_max_message_size': upload_limit} }",
        *opening,
    ]
    # The kernel is started as "python", so this environment's must come first.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    environment = {**os.environ, "PATH": path, UPLOAD_LIMIT: str(MOST_FILE_BYTES)}
    with subprocess.Popen([*command, *arguments.jupyter], env=environment) as server:
        try:
            return server.wait()
        finally:
            server.terminate()
            server.wait()


def run(arguments: Namespace, console: Console) -> int:
    from toolkit.reporting.notebooks import parameter_defaults, read_notebook, run_notebook

    path = bundled.find_notebook(arguments.notebook)
    defaults = parameter_defaults(read_notebook(path))
    parameters = dict(_parameter(text, defaults) for text in arguments.parameters)
    console.say(f"Running {path.name}")
    console.say(f"Page: {run_notebook(path, parameters, arguments.out, console.say)}")
    return DONE


def course(arguments: Namespace, console: Console) -> int:
    from toolkit.reporting.course import export_course

    console.say(f"Course: {export_course(arguments.out, console.say)}")
    return DONE


def _parameter(text: str, defaults: dict[str, Any]) -> tuple[str, Any]:
    """A parameter whose default is text stays text, so 007 is not read as 7."""
    name, equals, value = text.partition("=")
    if not equals:
        raise refusal("-p", f"{text!r} sets no value.", "Write NAME=VALUE.")
    if isinstance(defaults.get(name, ""), str):
        return name, value
    try:
        return name, ast.literal_eval({"true": "True", "false": "False"}.get(value, value))
    except (ValueError, SyntaxError):
        if defaults[name] is None:
            return name, value
        raise refusal("-p", f"{name} takes a value like {defaults[name]!r}, not {value!r}.") from None
