"""A small synthetic railway with every rule, and a plan for it that was written out by hand."""

from datetime import datetime

from tests.support import MONDAY
from toolkit.checker import check
from toolkit.engines.settings import Settings
from toolkit.model.booking import Booking, Lot, Window
from toolkit.model.plan import Placement, Plan, TrainId
from toolkit.model.service import Service
from toolkit.model.week import Week
from toolkit.solving.result import Result

OUT, BACK, FIRST_SET, SECOND_SET = "=out", "</script>back", "007", "<b>Long</b>"
LINE = {"run_minutes": 189, "turn_minutes": 60}
SERVICE = {
    "start": "2027-01-04",
    "hours": 48,
    "currency": "THB",
    "train": {"capacity": 6, "min_load": 0, "cost": 100, "max_tonnes": 70, "quota": {"reefer": 2}},
    "road": {"cost_per_teu": 90},
    "cargo": {"default": {"early": 0, "late": [[2, 0], [3, 1]]}},
    "bookings": {"split_cost": 5},
    "routes": [
        {"name": OUT, "origin": "Depot", "destination": "Port & Quay", **LINE},
        {"name": BACK, "origin": "Port & Quay", "destination": "Depot", **LINE},
    ],
    "paths": [
        {"name": "801", "route": OUT, "time": "05:42", "fee": 10},
        {"name": "803", "route": OUT, "time": "16:07"},
        {"name": "802", "route": BACK, "time": "05:42"},
        {"name": "804", "route": BACK, "time": "21:13"},
    ],
    "sets": [{"name": FIRST_SET, "at": "Depot"}, {"name": SECOND_SET, "at": "Port & Quay", "capacity": 8}],
}
MORNING, AFTERNOON, NIGHT = (datetime(2027, 1, 4, *clock) for clock in ((5, 42), (16, 7), (21, 13)))


def waiting(name, route, *lots, **fields):
    ready = MONDAY.replace(hour=5)
    teu, window = sum(lot.teu for lot in lots), Window(ready, ready)
    return Booking(name, teu, window, ready=ready, open_ended=True, route=route, itemised=lots, **fields)


BOOKINGS = (
    waiting(
        "fruit",
        OUT,
        Lot("RWKU0000010", 1, 2, 21_500, frozenset({"reefer"}), {"Seal": "S-77"}),
        Lot("0042", 1, 1, 9_250),
        customer="Orchard",
    ),
    waiting("rice", OUT, Lot("", 9, 9, 90_000), customer="Mill"),
    waiting("parts", BACK, Lot("#1", 2, 4, 30_000), Lot("#2", 1, 1, 4_000)),
)
PLAN = Plan(
    (
        Placement("fruit", MORNING, "RWKU0000010"),
        Placement("fruit", MORNING, "0042"),
        Placement("rice", MORNING, teu=2),
        Placement("rice", AFTERNOON, teu=6),
        Placement("rice", None, teu=1),
        Placement("parts", MORNING),
    ),
    {
        TrainId(MORNING, OUT): FIRST_SET,
        TrainId(MORNING, BACK): SECOND_SET,
        TrainId(AFTERNOON, OUT): SECOND_SET,
        TrainId(NIGHT, BACK): FIRST_SET,  # empty
    },
)


def railway(bookings=BOOKINGS, **service):
    return Week(Service.parse(SERVICE | service), MONDAY, bookings)


def planned(week=None, plan=PLAN):
    week = week or railway()
    verdict = check(week, plan)
    assert not verdict.faults
    return Result(week, plan, verdict, None, Settings(), 0.0)
