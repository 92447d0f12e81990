"""How soon a fresh process has read a week and holds a checked plan, and in how much memory. Linux only."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

import toolkit
from benchmarks.weeks import Rows, rows_of, week_folders
from toolkit.checker import check
from toolkit.model.plan import Plan

TURNS = 3
BUSY_PORT = {"shape": "shuttle", "bookings": 800, "kinds_of_set": 2, "container_rows": True}
# The peak comes from /proc, because getrusage's starts from that of the parent.
MEASURED = """
import json, sys, threading, time
from toolkit import load_week, solve

imported, stop, off_rail = time.monotonic(), threading.Event(), json.loads(sys.argv[2])
week = load_week(sys.argv[1])
read = time.monotonic()

def watch(progress):
    if progress.total_cost is not None and [progress.stranded_teu, progress.total_cost] < off_rail:
        stop.set()

result = solve(week, progress=watch, stop=stop)
planned = time.monotonic()
peak = next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(json.dumps([imported, read, planned, peak, result.summary["rail_teu"] / week.teu]))
"""


def first_plans(folders: list[Path]) -> Rows:
    """Medians, with the kernels on disk. Leaving all cargo off rail is legal, but does not count as a plan."""
    with tempfile.TemporaryDirectory() as scratch:
        if not folders:
            toolkit.generate_railway(**BUSY_PORT, folder=Path(scratch, "containers"))
        for folder in week_folders(folders or [Path(scratch)]):
            week = toolkit.load_week(folder)
            off_rail = check(week, Plan.of(dict.fromkeys(booking.id for booking in week.bookings)))
            score = [off_rail.stranded_teu, off_rail.total_cost]
            _, *turns = (_measured(folder, score, scratch) for _ in range(1 + TURNS))  # the first compiles
            figures = pd.DataFrame(turns).median()
            yield {
                "Week": folder.name,
                "Rows": f"{rows_of(week):,}",
                **{name: f"{figure:.{2 if name.endswith(', s') else 0}f}" for name, figure in figures.items()},
            }


def _measured(folder: Path, off_rail: list[float], scratch: str) -> dict[str, float]:
    # pip leaves bytecode on disk. Not every installer does, and imports then take three times as long.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": scratch}
    began, command = time.monotonic(), [sys.executable, "-c", MEASURED, folder, json.dumps(off_rail)]
    imported, read, planned, kilobytes, by_rail = json.loads(subprocess.check_output(command, env=environment))
    return {
        "Start and import, s": imported - began,
        "Read, s": read - imported,
        "Load kernels, plan and check, s": planned - read,
        "Read and plan, s": planned - imported,
        "Peak MB": kilobytes / 1024,
        "% of TEU by rail": 100 * by_rail,
    }
