"""One set that goes out and back twice a day, for two days."""

from datetime import timedelta

import tomli_w

from tests.support import MONDAY, at, booking
from toolkit.model.booking import Lot
from toolkit.model.service import Service
from toolkit.model.week import Week

OUT = {"name": "export", "origin": "Depot", "destination": "Port", "run_minutes": 180, "turn_minutes": 60}
BACK = OUT | {"name": "import", "origin": "Port", "destination": "Depot"}
PATHS = {
    "801": ("export", "05:30"),
    "802": ("import", "10:00"),
    "803": ("export", "16:30"),
    "804": ("import", "22:15"),
}
RAILWAY = {
    "hours": 48,
    "train": {"capacity": 20, "min_load": 0, "cost": 100, "max_tonnes": 300},
    "road": {"cost_per_teu": 30},
    "bookings": {"split_cost": 5},
    "cargo": {"default": {"early": 0, "late": [[24, 0], [48, 24]]}},
    "routes": [OUT, BACK],
    "paths": [{"name": name, "route": route, "time": time} for name, (route, time) in PATHS.items()],
    "sets": [{"name": "Set 1", "at": "Depot"}],
}


def clock(hour, minute=0):
    return at(hour) + timedelta(minutes=minute)


def boxes(name, number, tonnes, first, last, route="export", quotas=()):
    """Of 1 TEU and so many tonnes each, with a row apiece."""
    lots = tuple(Lot(f"{name}{box}", 1, 1, 1000 * tonnes, frozenset(quotas)) for box in range(number))
    return booking(name, number, first, last, route=route, itemised=lots)


def railway(*bookings, **service):
    """By default 400 t of exports, which need two trains and so a split, and an import for one way back."""
    booked = bookings or (boxes("A", 20, 20, 0, 24), boxes("B", 10, 10, 0, 24, "import"))
    return Week(Service.parse(RAILWAY | service), MONDAY, booked)


def write_railway(folder, paths_file="paths.csv", **service):
    """The same as files, with a fee for the set, and with A's first seven boxes marked as reefers."""
    values = RAILWAY | {"start": MONDAY.date(), "sets": [RAILWAY["sets"][0] | {"fee": 70}]} | service
    values = {key: value for key, value in values.items() if key != "paths"} | {"paths_file": paths_file}
    paths = [f"{name},{route},{time}" for name, (route, time) in PATHS.items()]
    rows = [
        f"{name},{name}{box},20,{tonnes},{'yes' if name == 'A' and box < 7 else ''},{route},"
        "2027-01-04 00:00,2027-01-06 12:00"
        for name, number, tonnes, route in (("A", 20, 20, "export"), ("B", 10, 10, "import"))
        for box in range(number)
    ]
    (folder / "service.toml").write_text(tomli_w.dumps(values))
    (folder / paths_file).write_text("\n".join(["name,route,time", *paths, ""]))
    header = "booking,container,size,tonnes,reefer,route,ready,arrive_by"
    (folder / "bookings.csv").write_text("\n".join([header, *rows, ""]))
    return folder
