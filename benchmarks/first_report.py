"""How long `make report` takes in a fresh clone, against an earlier commit."""

import os
import subprocess
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.speed import timed
from benchmarks.weeks import Rows

RELEASE_1, TURNS = "b6c1e1c", 3
CACHES = ("XDG_CACHE_HOME", "PIP_CACHE_DIR", "UV_CACHE_DIR", "NUMBA_CACHE_DIR")


def first_reports() -> Rows:
    """Run it from a checkout. It measures what is committed."""
    turns = [(_seconds(RELEASE_1), _seconds("HEAD")) for _ in range(TURNS)]
    before, now = map(median, zip(*turns, strict=True))
    yield {"Release 1": f"{before:.0f} s", "This commit": f"{now:.0f} s", "Ratio": f"{now / before:.2f}"}


def _seconds(commit: str) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        clone, run = Path(scratch, "clone"), partial(subprocess.run, check=True, capture_output=True)
        run(["git", "clone", "--no-checkout", ".", clone])
        run(["git", "checkout", commit], cwd=clone)
        empty_caches = os.environ | {name: f"{scratch}/{name}" for name in CACHES}
        return timed(partial(run, ["make", "report"], cwd=clone, env=empty_caches))
