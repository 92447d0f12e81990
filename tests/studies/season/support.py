"""Tiny histories, in which every holding can be tried."""

from dataclasses import replace

import numpy as np
import tomli_w

from tests.studies.support import BACK, OUT
from tests.support import at

PATHS = {
    "801": ("export", "05:30"),
    "803": ("export", "13:30"),
    "802": ("import", "10:00"),
    "804": ("import", "20:15"),
}
SERVICE = {
    "hours": 48,
    "paths_file": "offer.csv",
    "train": {"capacity": 20, "min_load": 0, "cost": 100},
    "road": {"cost_per_teu": 30},
    "cargo": {"default": {"early": 0, "late": 1}},
    "routes": [OUT, BACK],
    "sets": [{"name": "Set 1", "at": "Depot", "fee": 70}],
}
HEADER = "booking,customer,route,teu,ready,deadline"


def write_service(folder, fee=40, days="mon tue", **changes):
    values = {key: value for key, value in (SERVICE | changes).items() if value is not None}
    (folder / "service.toml").write_text(tomli_w.dumps(values))
    rows = [f"{name},{route},{days},{time},{fee}" for name, (route, time) in PATHS.items()]
    (folder / "offer.csv").write_text("\n".join(["name,route,days,time,fee", *rows, ""]))


def write_export(folder, week, bookings, name=None):
    """Each booking is its route, TEU, and the hours of the week between which it may leave."""
    start = 168 * week
    rows = [
        f"B{number},Shipper {number},{route},{teu},{at(start + first)},{at(start + last)}"
        for number, (route, teu, first, last) in enumerate(bookings)
    ]
    path = folder / (name or f"week-{week}.csv")
    path.write_text("\n".join([HEADER, *rows, ""]))
    return path


def random_history(folder, seed, weeks=2, **service):
    rng = np.random.default_rng(seed)
    write_service(folder, **service)
    for week in range(weeks):
        firsts = rng.integers(0, 20, 4).tolist()
        bookings = [(rng.choice(["export", "import"]), rng.integers(6, 19), each, each + 26) for each in firsts]
        write_export(folder, week, bookings)
    return folder


def steady_history(folder, weeks=4, **service):
    """Each week has one trainload out, ready for Monday's 801, and one back, ready for 802."""
    write_service(folder, **service)
    for week in range(weeks):
        write_export(folder, week, [("export", 15 + week, 5, 40), ("import", 12, 10, 47)])
    return folder


def with_paths(week, paths):
    return replace(week, service=week.service.model_copy(update={"paths": tuple(paths)}))
