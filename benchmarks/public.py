"""Single-source capacitated facility location: a facility is a slot, and there is no minimum load."""

import csv
from datetime import datetime
from pathlib import Path
from statistics import mean

import numpy as np

import toolkit
from benchmarks.weeks import Rows
from toolkit.model.booking import Booking
from toolkit.model.plan import TrainId
from toolkit.model.service import Service
from toolkit.model.slots import SlotOverride
from toolkit.model.units import HOUR
from toolkit.model.week import Week

START = datetime(2027, 1, 4)


def read_instance(path: Path) -> Week:
    """m and n; m pairs of capacity and cost; n demands; m rows of n costs. Some files end in NUL and junk."""
    numbers = np.array(path.read_bytes().split(b"\0")[0].split(), float)
    m, n = numbers[:2].astype(int).tolist()
    facilities, demands, costs, _ = np.split(numbers[2:], np.cumsum([2 * m, n, m * n]))
    times = [START + hour * HOUR for hour in range(m)]
    overrides = {
        TrainId(time): SlotOverride(round(100 * cost), int(capacity))
        for time, (capacity, cost) in zip(times, facilities.reshape(m, 2), strict=True)
    }
    cents = (100 * costs.reshape(m, n).T).round().astype(int).tolist()
    bookings = tuple(
        Booking(str(number), int(demand), listed=dict(zip(times, own, strict=True)))
        for number, (demand, own) in enumerate(zip(demands, cents, strict=True))
    )
    service = Service.parse({"hours": m, "train": {"capacity": 1, "min_load": 0, "cost": 0}})
    return Week(service, START, bookings, overrides)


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
