"""A small railway, and ways to read it with one thing changed."""

import toolkit
from tests.io.exports import as_csv
from tests.support import at
from toolkit.io.inputs.loading import week_from_bytes
from toolkit.io.toml_files import toml_text
from toolkit.model.changes import merged, nested, without_none

SERVICE = {
    "start": "2027-01-04",
    "paths_file": "paths.csv",
    "train": {"capacity": 20, "min_load": 0, "cost": 100, "max_tonnes": 300, "quota": {"reefer": 2}},
    "bookings": {"split_cost": 5},
    "cargo": {"default": {"early": 1, "late": 2}},
    "routes": [
        {"name": "export", "origin": "Depot", "destination": "Port", "run_minutes": 180, "load_minutes": 60},
        {"name": "import", "origin": "Port", "destination": "Depot", "run_minutes": 200},
    ],
}
PATHS = {
    "name": ["801", "803", "802"],
    "route": ["export", "export", "import"],
    "days": ["mon tue wed thu fri", "", "mon wed"],
    "time": ["05:42", "00:00", "13:10"],
}
BOXES = {
    "booking": ["A", "A", "B"],
    "container": ["SYNU0000011", "SYNU0000022", "SYNU0000033"],
    "size": [40, 20, 40],
    "tonnes": [21.345, 18, 27.5],
    "reefer": ["yes", "", "no"],
    "route": ["export", "export", "import"],
    "ready": [at(2), at(2), at(9)],
    "arrive_by": [at(40), at(40), at(70)],
    "split": ["", "", "no"],
}


def table(base, *without, headers=None, **columns):
    """The header and the rows, with some columns replaced, added, renamed or left out."""
    own = {name: cells for name, cells in (base | columns).items() if name not in without}
    return [[(headers or {}).get(name, name) for name in own], *map(list, zip(*own.values(), strict=True))]


def boxes(*without, **changes):
    return table(BOXES, *without, **changes)


def paths(*without, **changes):
    return table(PATHS, *without, **changes)


def service_toml(changes=None):
    return toml_text(without_none(merged(SERVICE, nested(changes or {}))))


def read(bookings=None, service=None, skip=False, **others):
    """`service` holds changes, in which None removes a key. `others` are the paths, slots and options."""
    tables = {"bookings": bookings or boxes(), "paths": paths(), **others}
    if "paths_file" not in service_toml(service):
        del tables["paths"]
    files = {
        role: (f"{role}.csv", own if isinstance(own, bytes) else as_csv(own)) for role, own in tables.items()
    }
    return week_from_bytes(
        files | {"service": ("service.toml", service_toml(service).encode())}, skip_bad_rows=skip
    )


def refusal_of(*arguments, **others):
    try:
        read(*arguments, **others)
    except toolkit.InputError as error:
        return str(error)
    return ""


def said(week):
    reading = week.reading
    return "\n".join(map(str, (*reading.alarms, *reading.skipped, *reading.warnings, *reading.notes)))


CLEAN = read()
