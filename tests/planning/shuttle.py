"""A synthetic shuttle of two days, small enough to reason about by hand."""

from datetime import timedelta

import toolkit
from tests.support import at, week_of
from toolkit.checker import check
from toolkit.engines.settings import Settings
from toolkit.model.booking import Booking, Lot, Window
from toolkit.model.plan import Placement, Plan, TrainId
from toolkit.solving.result import Result

OUT, BACK = (6, 18, 30, 42), (12, 22, 36, 46)  # the hours of its paths
ROUTES = [
    {"name": "export", "origin": "Depot", "destination": "Port", "run_minutes": 120, "turn_minutes": 60},
    {"name": "import", "origin": "Port", "destination": "Depot", "run_minutes": 120, "turn_minutes": 60},
]
PATHS = [
    {"route": route, "time": f"{hour:02}:00"}
    for route, hours in (("export", OUT), ("import", BACK))
    for hour in hours[:2]
]
SERVICE = {
    "hours": 48,
    "train": {"capacity": 10, "min_load": 0, "cost": 100, "max_tonnes": 100, "quota": {"reefer": 2}},
    "routes": ROUTES,
    "paths": PATHS,
    "sets": [{"name": "Blue", "at": "Depot"}],
}
SPLITTING = {"bookings": {"split_cost": 5}}


def shuttle(*bookings, **changes):
    return week_of(*bookings, **(SERVICE | changes))


def boxes(name, number, ready, by=None, tonnes=10, route="export", reefer=False, **fields):
    """So many 20 ft containers of `tonnes` each, ready at one hour and due at the port by another."""
    quotas = frozenset(["reefer"] if reefer else [])
    lots = tuple(Lot(f"{name}{at}", 1, 1, 1000 * tonnes, quotas) for at in range(1, number + 1))
    times = {"preferred": Window(at(ready), at(ready)), "ready": at(ready), "arrive_by": by and at(by)}
    return Booking(name, number, route=route, open_ended=True, itemised=lots, **times, **fields)


def train(hour):
    return TrainId(at(hour), "export" if hour in OUT else "import")


def planned(week, places, **sets):
    """`places` gives the hour of each booking or container, and `sets` the hours that each works."""
    hours = {
        lot.container: places.get(lot.container, places.get(b.id)) for b in week.bookings for lot in b.lots
    }
    placements = tuple(
        Placement(booking.id, hours[lot.container] and at(hours[lot.container]), lot.container)
        for booking in week.bookings
        for lot in booking.lots
    )
    return result_of(week, Plan(placements, {train(hour): name for name, own in sets.items() for hour in own}))


def result_of(week, plan):
    verdict = check(week, plan)
    assert not verdict.faults
    return Result(week, plan, verdict, None, Settings(), 0.0)


def closure(first, last=None, **fields):
    return {"name": "works", "first": at(first), "last": at(last or first) + timedelta(minutes=1), **fields}


def replan(week, published, hour, **settings):
    return toolkit.replan(week, published, at(hour), engine="mip", threads=1, **settings)
