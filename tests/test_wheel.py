"""The wheel works outside the checkout, from a folder whose name has a space and an accent."""

import os
import subprocess
import sys
from pathlib import Path

CHECKOUT = Path(__file__).parent.parent
QUICK = ["--engine", "mip", "--seconds", "0.2"]  # a new copy would have to compile the other engines


def test_the_installed_wheel_runs_its_main_commands(tmp_path):
    site, work = tmp_path / "site", tmp_path / "mes données"
    work.mkdir()

    def python(*arguments, cwd=work):
        environment = os.environ | {"PYTHONPATH": str(site)}
        done = subprocess.run(
            [sys.executable, *arguments], cwd=cwd, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    python("-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path, cwd=CHECKOUT)
    python("-m", "pip", "install", "--no-deps", "--no-index", "--target", site, *tmp_path.glob("*.whl"))
    assert python("-c", "import toolkit; print(toolkit.sample())").startswith(str(site))
    assert (site / "toolkit/__init__.pyi").is_file()  # the public names are read from it
    assert (site / "toolkit/py.typed").is_file()

    python("-m", "toolkit", "init", ".")
    python("-m", "toolkit", "report", *QUICK)
    python("-m", "toolkit", "whatif", "data/sample", "data/sample/scenarios.toml", "--out", "whatif", *QUICK)
    weekly = "weekly", "data/inbox", "--service", "data/sample/service.toml", "--week", "2027-01-11"
    python("-m", "toolkit", *weekly, "--out", "reports", *QUICK)
    made = ["notebooks/00-start-here.ipynb", "whatif/comparison.html", "reports/index.html"]
    assert all((work / name).is_file() for name in made)
    assert len(list(work.glob("reports/week-*/report.html"))) == 2
