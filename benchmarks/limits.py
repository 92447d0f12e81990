"""The time and memory of `railweek solve` on extreme weeks, under a cap on its address space. Linux only."""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.extremes import EXTREMES
from benchmarks.weeks import Rows

CAP = 2 * 10**9  # bytes
PATIENCE = 120  # seconds
RUNS = [["--engine", engine, "--seconds", "2"] for engine in ("hybrid", "cls", "mip")]
DEFAULT_RUNS = [["--engine", engine] for engine in ("hybrid", "cls", "mip")]
FEW_BOOKINGS = 2  # more of them get a default budget that is meant to take its time
# The peak is read as the command ends, since nothing else reports address space.
MEASURED = """
import sys
from toolkit.cli import main
code = main(sys.argv[1:])
print(*(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmPeak")), flush=True)
sys.exit(code)
"""


def under_a_cap() -> Rows:
    for name, extreme in EXTREMES.items():
        with tempfile.TemporaryDirectory() as scratch:
            week = extreme.write(Path(scratch, "week"))
            for flags in RUNS + DEFAULT_RUNS if extreme.bookings <= FEW_BOOKINGS else RUNS:
                command = ["solve", str(week), "--out", str(Path(scratch, "out")), *flags]
                yield {"Week": name, "Flags": f"`{' '.join(flags)}`", **measured(command)}


def measured(command: list[str]) -> dict[str, str]:
    began, before = time.perf_counter(), _cpu_seconds()
    try:
        done = subprocess.run(
            [sys.executable, "-c", MEASURED, *command],
            capture_output=True,
            text=True,
            timeout=PATIENCE,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP)),
        )
        outcome = {0: "planned", 2: "refused", 3: "needs a person"}.get(done.returncode)
        peak = f"{int(done.stdout.split()[-1]) * 1024 / 1e6:,.0f}" if outcome else ""
        outcome = outcome or f"failed: {' '.join(done.stderr.split())[-200:]}"
    except subprocess.TimeoutExpired:
        outcome, peak = "unfinished", ""
    return {
        "Outcome": outcome,
        "Seconds": f"{time.perf_counter() - began:.1f}",
        "CPU seconds": f"{_cpu_seconds() - before:.1f}",
        "Peak MB of addresses": peak,
    }


def _cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
