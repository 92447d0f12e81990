"""Builds .venv for the Makefile: python scripts/install.py [--extras dev,dask] [--prepare-report].

It needs only the standard library, and every step can be repeated, so the next run mends an interrupted one.
uv installs several times as fast as pip. It is told pip's settings, and where it fails, pip takes over.
"""

from __future__ import annotations  # so that an old Python gets as far as the message

import argparse
import ast
import os
import subprocess
import sys
import venv
from importlib.util import find_spec
from pathlib import Path

VENV, LOCK = Path(".venv"), Path("requirements.lock")
PYTHON, UV, UNFINISHED = VENV / "bin/python", VENV / "uv/bin/uv", VENV / "unfinished"
# Giving .venv its own pip first takes seconds, so this Python's serves if it has one.
HAS_PIP = find_spec("pip") is not None
ANY_PIP = [sys.executable if HAS_PIP else str(PYTHON), "-m", "pip"]
PIP = [*ANY_PIP, "--python", str(PYTHON)] if HAS_PIP else ANY_PIP
# All that compiling the engine imports.
FOR_THE_ENGINE = ["numba", "pydantic", "platformdirs", "filelock", "lazy-loader"]
# Nothing here uses this optional check of web addresses, and it costs seconds in every process that has it.
NEEDLESS = "rfc3987-syntax"
LATE_IMPORTS = "import os; os.nice(10); import ipykernel.kernelapp, papermill, nbconvert"  # of the report
FLAGS_OF_UV = {
    "index-url": "--default-index",
    "extra-index-url": "--index",
    "find-links": "--find-links",
    "trusted-host": "--allow-insecure-host",
}
VARIABLES_OF_UV = {"cert": "SSL_CERT_FILE", "client-cert": "SSL_CLIENT_CERT", "proxy": "ALL_PROXY"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--extras", default="")
    parser.add_argument("--prepare-report", action="store_true", help="compile the sample's engine meanwhile")
    arguments = parser.parse_args()
    print("Installing Railweek into .venv. This happens once.", flush=True)
    os.environ["PIP_DISABLE_PIP_VERSION_CHECK"] = "1"
    create_environment()
    installer = Installer()
    if arguments.prepare_report:
        installer.install(*FOR_THE_ENGINE)
        in_the_background("-m", "toolkit.engines.warm_up")
    installer.install("pip", "--editable", f".[{arguments.extras}]" if arguments.extras else ".")
    UNFINISHED.unlink()
    if arguments.prepare_report:
        in_the_background("-c", LATE_IMPORTS)  # Python compiles each module when it is first imported


def create_environment() -> None:
    """An install that was cut short may have left half a package, so after one it begins afresh."""
    if UNFINISHED.exists() or not (PYTHON.exists() and any(VENV.glob("installed*"))):
        venv.create(VENV, clear=True, symlinks=True, with_pip=not HAS_PIP)
    UNFINISHED.touch()


class Installer:
    def __init__(self) -> None:
        self._settings = pip_settings()
        target = "--target", str(UV.parent.parent), "--no-deps", "--constraint", str(LOCK)
        self._has_uv = UV.exists() or run(*ANY_PIP, "install", *target, "uv", quiet=True)

    def install(self, *requirements: str) -> None:
        options = ["--quiet", "--constraint", str(LOCK), *requirements]
        if self._has_uv and not self._with_uv(options):
            print("uv could not install from your package index, so pip will. That takes longer.", flush=True)
            self._has_uv = False
        if not self._has_uv and not run(*PIP, "install", "--no-compile", *options):
            sys.exit("The install failed. Mend what pip says above, and run make again.")

    def _with_uv(self, options: list[str]) -> bool:
        (excluded := VENV / "excluded.txt").write_text(NEEDLESS)
        command = [str(UV), "pip", "install", "--python", str(PYTHON), "--excludes", str(excluded)]
        settings = self._settings
        variables = {name: settings[key] for key, name in VARIABLES_OF_UV.items() if key in settings}
        # Both are as pip does it: the system's certificates, and a version from whichever index has it.
        variables |= {"UV_SYSTEM_CERTS": "1", "UV_INDEX_STRATEGY": "unsafe-best-match"}
        return run(*command, *uv_flags(settings), *options, quiet=True, variables=variables)


def pip_settings() -> dict[str, str]:
    listing = subprocess.run([*ANY_PIP, "config", "list"], capture_output=True, text=True).stdout
    return settings_in(listing)


def settings_in(listing: str) -> dict[str, str]:
    """Those that `pip install` would use. A line of the listing is such as global.index-url='...'."""
    pairs = [line.split("=", 1) for line in listing.splitlines()]
    return {
        name.removeprefix(section): ast.literal_eval(value)
        for section in ("global.", "install.", ":env:.")  # each overrides those before it
        for name, value in pairs
        if name.startswith(section)
    }


def uv_flags(settings: dict[str, str]) -> list[str]:
    flags = [f"{flag}={value}" for key, flag in FLAGS_OF_UV.items() for value in settings.get(key, "").split()]
    is_offline = settings.get("no-index", "").lower() in ("1", "true", "yes", "on")
    return [*flags, "--no-index"] if is_offline else flags


def run(*command: str, quiet: bool = False, variables: dict[str, str] | None = None) -> bool:
    environment = {**(variables or {}), **os.environ}
    return subprocess.run(command, capture_output=quiet, env=environment).returncode == 0


def in_the_background(*arguments: str) -> None:
    """It only saves the report time. Should it fail, the report does the same work itself."""
    subprocess.Popen([PYTHON, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036 - this runs on whatever Python the user has
        sys.exit("Railweek needs Python 3.11 or later. Name one: make PYTHON=python3.12")
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("The install was stopped. The next make begins it again.")
