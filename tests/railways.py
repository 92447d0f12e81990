"""Seeded tiny railways, synthetic, that mix every rule of format 2.

Times lie on a coarse grid, give or take a minute, and weights on one of tonnes, give or take a kilogram,
so that many cases fall on the very edge of a rule.
"""

import random
from datetime import timedelta
from decimal import Decimal

from tests.support import MONDAY
from toolkit.model.booking import Booking, Lot, Window
from toolkit.model.plan import TrainId
from toolkit.model.service import Service
from toolkit.model.slots import SlotOverride
from toolkit.model.units import DAYS
from toolkit.model.week import Week

CHANCES = {
    "paths": 0.75,
    "no_paths": 0.02,  # an empty paths_file
    "sets": 0.55,
    "weight": 0.55,
    "quotas": 0.4,
    "splitting": 0.55,
    "curves": 0.5,
    "road": 0.7,
    "pins": 0.25,
    "listed": 0.3,
    "closures": 0.3,
    "limits": 0.4,
    "overrides": 0.4,  # of single slots, which may be committed or announced with a set
    "now": 0.15,
}
SHAPES = {  # each route's origin and destination
    "corridor": [],
    "one way": ["AB"],
    "shuttle": ["AB", "BA"],
    "fork": ["AB", "BA", "AC"],
    "triangle": ["AB", "BC", "CA"],
}
QUOTAS = ("reefer", "hazardous")


def random_railway(seed, bookings=4, departures=3, shape=None, large=False, **rules):
    """Each route has about so many `departures`, up to 24. `shape` is one of SHAPES.

    With `large`, prices and weights are those of real trains, which try a solver's tolerances.
    Each rule of CHANCES appears by chance, unless it is named here: `random_railway(3, sets=True, now=False)`.
    """
    assert rules.keys() <= CHANCES.keys(), f"Choose from {list(CHANCES)}"
    return _Draw(seed, departures, shape, large, rules).week(bookings)


class _Draw(random.Random):
    def __init__(self, seed, departures, shape, large, rules):
        super().__init__(seed)
        self.dearer, self.heavier = (3000, 20) if large else (1, 1)
        drawn = {rule: self.random() < chance for rule, chance in CHANCES.items()} | rules
        self.rules = {rule for rule, is_used in drawn.items() if is_used}
        odds = (0, 1, 12, 2, 5) if "sets" in self.rules else (3, 2, 3, 1, 1)
        self.routes = SHAPES[shape or self.choices(list(SHAPES), odds)[0]]
        if "paths" in self.rules:  # they straddle a midnight
            self.first, self.length = 24 * 60 - 60 * departures, 180 * departures
            self.times = {route: self.path_times(route, departures) for route in self.routes or [""]}
        else:
            self.first, self.length = 0, 60 * (departures + 1)
            hours = [MONDAY + timedelta(hours=hour) for hour in range(departures + 1)]
            self.times = dict.fromkeys(self.routes or [""], hours)

    def week(self, bookings):
        service = Service.parse(self.service())
        booked = tuple(self.booking(f"B{number}", service) for number in range(bookings))
        now = {"now": self.moment(share=0.4)} if "now" in self.rules else {}
        return Week(service, MONDAY, booked, self.overrides(service), **now)

    def maybe(self, chance, value, rule=None):
        return value if self.random() < chance and rule in (None, *self.rules) else None

    def moment(self, share=1.0):
        minutes = self.first + 30 * self.randrange(max(1, int(share * self.length) // 30))
        return MONDAY + timedelta(minutes=minutes + self.choice([0, 0, 0, 1, 17]))

    def path_times(self, route, number):
        """One in each three hours. They tend to follow the routes' order, so that a set can get round."""
        lag = self.routes.index(route) if route else 0
        minutes = (180 * turn + 30 * (lag + self.randrange(2 + lag)) for turn in range(number))
        return [MONDAY + timedelta(minutes=self.first + each + self.choice([0, 0, 1, 17])) for each in minutes]

    def near(self, time):
        return time + timedelta(minutes=self.choice([-1, 0, 0, 0, 1]))

    def price(self, most):
        return Decimal(self.randrange(100 * most * self.dearer)) / 100

    def some_routes(self):
        return self.maybe(0.6, [route for route in self.routes if self.random() < 0.6] or None)

    def service(self):
        rates = {name: {"early": self.curve(), "late": self.curve()} for name in ("default", "urgent")}
        splitting = "splitting" in self.rules
        return _given(
            start=MONDAY.date(),
            hours=(self.first + self.length) // 60,
            train=self.figures(1) | {"min_load": self.choice([0, 0, 0, 0, 2, 3]), "cost": self.price(40)},
            road=self.maybe(0.8, {"cost_per_teu": 10 + self.price(40)}, "road"),
            cargo=self.maybe(0.93, rates),
            routes=[self.route(name) for name in self.routes],
            **self.paths(),
            sets=[self.train_set(number) for number in range(self.choice([1, 2, 2, 3]))]
            if self.has_sets
            else [],
            sets_end_as_begun=self.maybe(0.4, False, "sets"),
            slot_costs=self.maybe(0.3, [self.period() | {"cost": self.price(9)}]),
            closures=self.maybe(1, [self.period()], "closures"),
            limits=self.maybe(1, [self.limit() for _ in range(self.randint(1, 2))], "limits"),
            bookings=_given(
                split_cost=self.choice([0, self.price(3), self.price(20)]) if splitting else None,
                tonnes_per_teu=self.maybe(0.4, Decimal(self.choice(["10", "10.001"])), "weight"),
            ),
        )

    @property
    def has_sets(self):
        return "sets" in self.rules and bool(self.routes)

    def curve(self):
        if "curves" not in self.rules or self.random() < 0.2:
            return self.price(4)
        hours, cost = Decimal(self.choice(["0.5", "1", "1.37"])), self.choice([0, self.price(3)])
        return [[hours, cost], [hours + Decimal(self.choice(["0.7", "3"])), cost + self.price(9)]]

    def figures(self, chance):
        quotas = {name: self.randint(0, 3) for name in QUOTAS if self.maybe(0.6 * chance, True, "quotas")}
        return _given(
            capacity=self.maybe(chance, self.randint(4, 9)),
            max_tonnes=self.maybe(0.85 * chance, 10 * self.heavier * self.randint(3, 8), "weight"),
            quota=quotas or None,
        )

    def route(self, name):
        return self.figures(0.2) | _given(
            name=name,
            origin=name[0],
            destination=name[1],
            run_minutes=self.choice([1, 30, 30, 31, 60]),
            turn_minutes=self.maybe(0.5, self.choice([29, 30, 30, 60])),
            load_minutes=self.maybe(0.4, self.choice([7, 30])),
            unload_minutes=self.maybe(0.4, self.choice([1, 30])),
            min_load=self.maybe(0.4, self.choice([0, 0, 2])),
            cost=self.maybe(0.3, self.price(40)),
            road_cost_per_teu=self.maybe(0.3, 10 + self.price(40), "road"),
        )

    def paths(self):
        if "no_paths" in self.rules:
            return {"paths_file": "paths.csv"}
        held = [(route, time) for route, times in self.times.items() for time in times]
        return {"paths": [self.path(*each) for each in held]} if "paths" in self.rules else {}

    def path(self, route, time):
        return self.figures(0.2) | _given(
            name=self.maybe(0.7, f"{route}{time:%H%M}"),
            route=route or None,
            days=[DAYS[time.weekday()]],
            time=f"{time:%H:%M}",
            extra_cost=self.maybe(0.3, self.price(9)),
            min_load=self.maybe(0.15, self.randint(0, 4)),
            run_minutes=self.maybe(0.2, self.choice([15, 150])),
            fee=self.maybe(0.2, self.price(9)),
        )

    def train_set(self, number):
        return self.figures(self.choice([0, 0.6])) | _given(
            name=f"Set {number + 1}",
            at=self.choice([*self.routes, self.routes[0]])[0],
            free_from=self.maybe(0.3, f"{self.moment(share=0.5):%Y-%m-%d %H:%M}"),
        )

    def period(self):
        first = self.moment()
        last, form = first + timedelta(minutes=self.choice([0, 60, 90])), self.choice(["", "%Y-%m-%d "])
        return _given(
            first=first.strftime(f"{form}%H:%M"),
            last=last.strftime(f"{form}%H:%M"),
            days=None if form else self.maybe(0.5, ["mon"]),
            routes=self.some_routes(),
        )

    def limit(self):
        span = self.choice([{"per": "day"}, {"hours": 1}, {"hours": 2}, {"hours": 4}])
        return span | _given(trains=self.choice([1, 1, 2, 3]), routes=self.some_routes())

    def overrides(self, service):
        if "overrides" not in self.rules or "no_paths" in self.rules:
            return {}
        trains = [TrainId(time, route) for route, times in self.times.items() for time in times]
        return {train: self.override(service) for train in self.sample(trains, min(2, len(trains)))}

    def override(self, service):
        return SlotOverride(
            cost=self.randrange(900),
            capacity=self.maybe(0.3, self.randint(4, 11)),
            min_load=self.maybe(0.3, self.randint(0, 4)),
            status=self.choice([None, None, None, None, "closed", "committed", "committed", "departed"]),
            set=self.maybe(0.4, self.choice(service.sets).name) if service.sets else None,
        )

    def booking(self, name, service):
        route = self.choice([*self.times, *list(self.times)[:1]])
        times, lots = self.times[route], self.lots(service)
        teu, wanted = sum(lot.teu for lot in lots), self.choice(times)
        return Booking(
            name,
            teu,
            route=route,
            itemised=lots,
            cargo=self.choice(["", "urgent"]) if service.cargo else "",
            road_cost=self.maybe(0.3, self.randrange(5000 * teu * self.dearer), "road"),
            must_go=self.random() < 0.15,
            splittable=self.random() < 0.8,
            deadline=self.maybe(0.15, self.near(times[-1])),
            arrive_by=self.maybe(0.35, self.near(self.choice(times[-2:]) + timedelta(minutes=60))),
            **self.wishes(times, wanted),
        )

    def wishes(self, times, wanted):
        pinned, ready = self.maybe(0.3, wanted, "pins"), self.moment(share=0.5) - timedelta(minutes=30)
        if self.maybe(0.4, True, "listed") and "no_paths" not in self.rules:
            return {
                "listed": {time: self.randrange(2000 * self.dearer) for time in (wanted, self.choice(times))},
                "pinned": pinned,
            }
        if self.random() < 0.4:
            return {"preferred": Window(ready, ready), "ready": ready, "open_ended": True, "pinned": pinned}
        first, (begin, end) = self.near(wanted), sorted(self.choices(times, k=2))
        return {
            "preferred": Window(first, first + timedelta(minutes=self.choice([0, 1, 45]))),
            "alternatives": (Window(self.choice([times[0], begin]), self.choice([end, times[-1]])),),
            "ready": self.maybe(0.2, ready),
            "pinned": pinned,
        }

    def lots(self, service):
        """A row for each container, a row for each size, or one row."""
        form = self.choice(["containers", "sizes", "one", "one"])
        if form == "containers":
            rows = [(f"BOX{number}", 1, self.randint(1, 2)) for number in range(self.randint(1, 3))]
        elif form == "sizes":
            rows = [("#1", self.randint(1, 2), 1), ("#2", 1, 2)]
        else:
            rows = [("", self.randint(1, 3), self.randint(1, 2))]
        return tuple(self.lot(service, *row) for row in rows)

    def lot(self, service, container, boxes, size):
        teu = boxes * size
        kilograms = self.choice([5000, 10_000, 10_000, 15_000]) * teu * self.heavier
        kilograms += self.choice([-1, 0, 0, 0, 1, 2])
        is_unweighed = "kg" not in service.resources or (
            service.bookings.tonnes_per_teu and self.random() < 0.4
        )
        quotas = (name for name in QUOTAS if f"quota.{name}" in service.resources and self.random() < 0.3)
        return Lot(container, boxes, teu, None if is_unweighed else kilograms, frozenset(quotas))


def _given(**values):
    return {key: value for key, value in values.items() if value is not None}
