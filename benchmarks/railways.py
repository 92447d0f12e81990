"""Railways: the command's plan, bound and memory, against general solvers given as long."""

import json
import math
import multiprocessing
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import toolkit
from benchmarks.weeks import RAILWAYS, TINY, Rows

SECONDS = 60
MEASURED = """
import resource, sys
from toolkit.cli import main
main(sys.argv[1:])
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024)
"""


def against_peers(folder: Path | None) -> Rows:
    with tempfile.TemporaryDirectory() as scratch:
        if folder is None:
            folder = Path(scratch, "weeks")
            for name, design in RAILWAYS.items():
                toolkit.generate_railway(**design, folder=folder / name)
        weeks = {path.parent: toolkit.load_week(path.parent) for path in sorted(folder.glob("*/service.toml"))}
        for path, week in weeks.items():
            if len(week.bookings) > TINY:
                toolkit.solve(week, seconds=0.1)  # compiles, so that the memory below is the search's
                rows = sum(len(booking.lots) for booking in week.bookings)
                yield {"Week": path.name, "Rows": f"{rows:,}", **_compared(path, Path(scratch, "out"))}


def _compared(week: Path, out: Path) -> dict[str, str]:
    # A process's peak memory starts from its parent's, so the peers' must stay out of this one.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as pool:
        peers = dict(
            zip(("HiGHS", "CP-SAT"), pool.map(_peers_cost, ("highs", "cp_sat"), [week] * 2), strict=True)
        )
    command = [sys.executable, "-c", MEASURED, "solve", str(week), "--out", str(out), "--seconds", str(SECONDS)]
    megabytes = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()[-1]
    ours = json.loads((out / "summary.json").read_text())
    return {peer: "no plan" if cost == math.inf else f"{cost:,.0f}" for peer, cost in peers.items()} | {
        "hybrid": f"{ours['total_cost']:,.0f} ({ours['total_cost'] / min(peers.values()):.4f})",
        "Proved gap": f"{ours['gap']:.2%}",
        "TEU stranded": f"{ours['stranded_teu']:,}",
        "Peak MB": megabytes,
    }


def _peers_cost(name: str, week: Path) -> float:
    from benchmarks import peers

    return peers.railway_cost_by(getattr(peers, name), toolkit.load_week(week), SECONDS)
