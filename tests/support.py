"""Small weeks for tests."""

import random
import sys
from dataclasses import replace
from datetime import datetime

import pandas as pd

import toolkit
from tests.brute_force import every_legal_plan
from toolkit.model.booking import Booking, Window
from toolkit.model.plan import TrainId
from toolkit.model.service import Service
from toolkit.model.slots import SlotOverride
from toolkit.model.units import HOUR
from toolkit.model.week import Week

MONDAY = datetime(2027, 1, 4)
AWKWARD = ["</script><script>window.ran=1</script>", "=1+1", "บริษัท สยาม", "007"]
COMMAND = [sys.executable, "-m", "toolkit"]
SERVICE = {
    "start": "2027-01-04",
    "train": {"capacity": 68, "min_load": 40, "cost": 1000},
    "cargo": {"default": {"early": 1, "late": 2}},
}
SERVICE_TOML = """start = 2027-01-04
[train]
capacity = 68
min_load = 40
cost = 1000
[cargo.default]
early = 1
late = 2
"""


def at(hour):
    return MONDAY + hour * HOUR


def sample(name="sample"):
    return toolkit.load_week(toolkit.sample(name))


def booking(name, teu, first, last=None, alt=(), **fields):
    """Its windows are given in hours from Monday 00:00."""
    preferred = Window(at(first), at(first if last is None else last))
    return Booking(name, teu, preferred, tuple(Window(at(a), at(b)) for a, b in alt), **fields)


def week_of(*bookings, slots=None, **service):
    overrides = {TrainId(at(hour)): SlotOverride(**fields) for hour, fields in (slots or {}).items()}
    return Week(Service.parse(SERVICE | service), MONDAY, bookings, overrides)


def write_week(folder, bookings, service=SERVICE_TOML, name="bookings.csv"):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "service.toml").write_text(service, encoding="utf-8")
    (folder / name).write_bytes(bookings.encode() if isinstance(bookings, str) else bookings)
    return folder


def read_csv(path):
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def random_week(seed, bookings=5, hours=6):
    """Any of the model's rules may appear."""
    rng = random.Random(seed)

    def maybe(chance, value):
        return value if rng.random() < chance else None

    rows = []
    for number in range(bookings):
        first, other = rng.randrange(hours), rng.randrange(hours)
        fields = {
            "road_cost": maybe(0.2, rng.randrange(9000)),
            "must_go": rng.random() < 0.2,
            "pinned": maybe(0.1, at(first)),
            "ready": maybe(0.1, at(first)),
            "deadline": maybe(0.1, at(first + 1)),
        }
        last = first + rng.randrange(2)
        rows.append(booking(f"B{number}", rng.randint(1, 11), first, last, [(other, other)], **fields))
    slots = {
        hour: {
            "cost": rng.randrange(2000),
            "capacity": maybe(0.3, rng.randint(7, 16)),
            "min_load": maybe(0.3, rng.randint(0, 7)),
            "status": maybe(0.4, rng.choice(["closed", "committed"])),
        }
        for hour in range(hours)
        if rng.random() < 0.4
    }
    limit = {"trains": rng.randint(1, 2), "hours": rng.randint(2, 4)}
    return week_of(
        *rows,
        slots=slots,
        hours=hours,
        train={"capacity": rng.randint(10, 16), "min_load": rng.randint(0, 8), "cost": rng.randrange(60)},
        road=maybe(0.5, {"cost_per_teu": rng.randrange(15)}),
        limits=maybe(0.5, [limit]) or [],
    )


def random_full_week(seed, bookings=4, hours=6):
    """A `random_week` across a midnight, with leeway, listed options, daily limits and oversize bookings."""
    rng, week, lead = random.Random(f"full {seed}"), random_week(seed, bookings, hours), 24 - hours // 2

    def later(time):
        return time and time + lead * HOUR

    def varied(each):
        windows = [Window(*map(later, window)) for window in (each.preferred, *each.alternatives)]
        listed = {at(lead + rng.randrange(hours)): rng.randrange(3000) for _ in range(3)}
        moved = {key: later(getattr(each, key)) for key in ("ready", "deadline", "pinned")}
        form = rng.choice([{"listed": listed, "pinned": None}, {}, {"alternatives": tuple(windows[1:])}])
        return replace(each, **moved | {"preferred": windows[0], "alternatives": ()} | form)

    booked = [varied(each) for each in week.booked]
    booked[0] = replace(booked[0], teu=rng.randint(8, 24))
    changes = {
        "hours": lead + hours,
        "limits": rng.choice([[], [{"trains": rng.randint(1, 2), "per": "day"}]]),
        "closures": rng.choice([[], [], [{"days": ["mon"], "first": "23:00", "last": "00:00"}]]),
        "bookings": {"split_oversize": rng.random() < 0.7, "hours_earlier": 1, "hours_later": rng.randrange(2)},
    }
    overrides = {TrainId(later(train.departure)): own for train, own in week.overrides.items()}
    return Week(week.with_service(changes).service, MONDAY, tuple(booked), overrides)


def legal_plans(week):
    """Of a week whose bookings stay whole, by the tests' own brute force. The best comes first."""
    found = sorted(every_legal_plan(week), key=lambda each: each[0])
    rows = [(stranded, cents / 100, plan.departures()) for (stranded, cents), plan in found]
    return pd.DataFrame(rows, columns=["stranded_teu", "total_cost", "plan"])
