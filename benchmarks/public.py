"""Single-source capacitated facility location: a facility is a slot, and there is no minimum load."""

import csv
from pathlib import Path
from statistics import mean

import numpy as np

import toolkit
from benchmarks.facilities import as_week
from benchmarks.weeks import Rows
from toolkit.model.week import Week


def read_instance(path: Path) -> Week:
    """m and n; m pairs of capacity and cost; n demands; m rows of n costs. Some files end in NUL and junk."""
    numbers = np.array(path.read_bytes().split(b"\0")[0].split(), float)
    m, n = numbers[:2].astype(int).tolist()
    facilities, demands, costs, _ = np.split(numbers[2:], np.cumsum([2 * m, n, m * n]))
    return as_week(*facilities.reshape(m, 2).T, demands, costs.reshape(m, n))


def against_optima(folder: Path, seconds: float) -> Rows:
    """`optima.csv` has a header, then each instance's file name and published optimum."""
    gaps, proved = [], 0
    for name, optimum, *_ in list(csv.reader((folder / "optima.csv").read_text().splitlines()))[1:]:
        (path,) = (path for path in folder.iterdir() if name in (path.name, path.stem))
        result = toolkit.solve(read_instance(path), seconds=seconds)
        assert not result.stranded_teu and result.lower_bound <= float(optimum) <= result.total_cost, name
        gaps.append(result.total_cost / float(optimum) - 1)
        proved += result.status == "optimal"
        yield {
            "Instance": name,
            "Gap": f"{gaps[-1]:.3%}",
            "Status": result.status,
            "Seconds": f"{result.seconds:.1f}",
        }
    print(f"\nAt the optimum: {gaps.count(0)} of {len(gaps)}, and proved on {proved}.")
    print(f"Mean gap {mean(gaps):.3%}, worst {max(gaps):.3%}.")
