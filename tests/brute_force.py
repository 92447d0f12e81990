"""The tests' own brute force: every roster of the sets, and every way to load its trains.

It reads the service and the bookings as they were written. It shares nothing with the engines, the checker, or
the slots, choices and parts that `Week` derives.
"""

import math
from collections import Counter
from dataclasses import replace
from datetime import datetime, time, timedelta
from fractions import Fraction
from itertools import combinations_with_replacement, product
from typing import NamedTuple

from toolkit.model.plan import Placement, Plan, TrainId
from toolkit.model.slots import SlotOverride

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
HOUR, MINUTE = timedelta(hours=1), timedelta(minutes=1)


class Departure(NamedTuple):
    route: object
    cost: int
    min_load: int
    figures: dict  # those of its route, its path and the slots table
    arrival: datetime
    takes_cargo: bool
    must_run: bool
    only_set: str | None


class Way(NamedTuple):
    """One way to send a booking."""

    stranded: int
    cents: int
    teu: int  # of the whole booking
    loads: dict  # by train and resource
    placements: tuple


def optimum(week):
    """The least (stranded TEU, cents) of any legal plan, or None if there is none."""
    return min((score for score, _ in _Search(week).plans(improving=True)), default=None)


def best_plan(week):
    return min(_Search(week).plans(improving=True), key=lambda found: found[0], default=(None, None))[1]


def every_legal_plan(week):
    """Pairs of (stranded TEU, cents) and a `Plan`. Only a set or a commitment makes a train run empty."""
    return _Search(week).plans(improving=False)


class _Search:
    def __init__(self, week):
        self.service, self.departures = week.service, dict(_departures(week))
        bookings = [part for each in week.booked for part in _parts(self.service, self.departures, each)]
        self.ways = [sorted(_ways(self.service, self.departures, b), key=lambda w: w[:2]) for b in bookings]
        self.committed = {train for train, each in self.departures.items() if each.must_run}
        self.to_beat = (math.inf, math.inf)

    def plans(self, improving):
        for roster in sorted(self.rosters(), key=self.cost_of):
            rooms = {train: self.room(train, roster.get(train)) for train in roster or self.without_sets}
            ways = [[way for way in own if _fits(way.loads, {}, rooms)] for own in self.ways]
            ways.sort(key=len)
            running = self.committed | set(roster)
            for score, chosen in self.loadings(ways, rooms, running, {}, 0, self.cost_of(running)):
                self.to_beat = score if improving else self.to_beat
                placements = tuple(placement for way in chosen for placement in way.placements)
                yield score, Plan(placements, {train: each.name for train, each in roster.items()})

    @property
    def without_sets(self):
        return [] if self.service.sets else self.departures

    def loadings(self, ways, rooms, running, loads, stranded, cents):
        """No cost is negative, so a loading is dropped once even its cheapest ending would be too dear."""
        least = stranded + sum(own[0].stranded for own in ways), cents + sum(own[0].cents for own in ways)
        if least >= self.to_beat or not self.within_limits(running) or not self.can_fill(running, loads, ways):
            return
        if not ways:
            yield (stranded, cents), ()
            return
        for way in ways[0]:
            if _fits(way.loads, loads, rooms):
                added = {train for train, _ in way.loads} - running
                loaded = loads | {key: loads.get(key, 0) + amount for key, amount in way.loads.items()}
                so_far = stranded + way.stranded, cents + way.cents + self.cost_of(added)
                for score, rest in self.loadings(ways[1:], rooms, running | added, loaded, *so_far):
                    yield score, (way, *rest)

    def can_fill(self, running, loads, ways):
        """Whether the bookings still to come have as many TEU as the trains lack of their minimum loads."""
        lacking = (self.departures[train].min_load - loads.get((train, "teu"), 0) for train in running)
        return sum(max(0, teu) for teu in lacking) <= sum(own[0].teu for own in ways)

    def cost_of(self, trains):
        return sum(self.departures[train].cost for train in trains)

    def room(self, train, train_set):
        figures = self.departures[train].figures
        if train_set is None:
            return _figures(self.service.train) | figures
        own = _figures(self.service.train, train_set)
        return {key: min(own.get(key, math.inf), figures.get(key, math.inf)) for key in own | figures}

    def within_limits(self, running):
        for limit in self.service.limits:
            times = [train.departure for train in running if _is_on(limit, train.route)]
            for first in times:
                if limit.per:
                    together = [other for other in times if other.date() == first.date()]
                else:
                    together = [other for other in times if first <= other < first + limit.hours * HOUR]
                if len(together) > limit.trains:
                    return False
        return True

    def rosters(self):
        """Which set works which train. Without sets, the one roster is empty."""
        sets, seen = self.service.sets, set()
        kind = {each.name: frozenset(_figures(self.service.train, each).items()) for each in sets}
        begun = Counter((kind[each.name], each.at) for each in sets)
        for roster, ends in self.turns_of(sets, {}):
            ended = Counter((kind[each.name], end) for each, end in zip(sets, ends, strict=True))
            is_back = ended == begun or not self.service.sets_end_as_begun
            by_kind = frozenset((train, kind[each.name]) for train, each in roster.items())
            if is_back and by_kind not in seen and (self.committed <= roster.keys() or not sets):
                seen.add(by_kind)
                yield roster

    def turns_of(self, sets, roster):
        if not sets:
            yield roster, ()
            return
        for longer, end in self.journeys(sets[0], sets[0].at, sets[0].free_from or datetime.min, roster):
            for whole, ends in self.turns_of(sets[1:], longer):
                yield whole, (end, *ends)

    def journeys(self, train_set, terminal, free, roster):
        yield roster, terminal
        for train, each in self.departures.items():
            is_there = each.route.origin == terminal and train.departure >= free
            if is_there and train not in roster and each.only_set in (None, train_set.name):
                turned = each.arrival + each.route.turn_minutes * MINUTE
                yield from self.journeys(train_set, each.route.destination, turned, roster | {train: train_set})


def _fits(more, loads, rooms):
    return all(
        train in rooms and loads.get((train, resource), 0) + amount <= rooms[train].get(resource, math.inf)
        for (train, resource), amount in more.items()
    )


def _departures(week):
    """Those on which a train may run."""
    service = week.service
    for route in service.all_routes:
        for leaves, path in _times(week, route):
            train = TrainId(leaves, route.name)
            own = week.overrides.get(train) or week.overrides.get(TrainId(leaves)) or SlotOverride()
            is_closed = own.status == "closed" or any(_covers(rule, train) for rule in service.closures)
            is_closed &= own.status != "departed"
            must_run = own.status in ("committed", "departed") and not (is_closed and service.sets)
            if not must_run and (is_closed or leaves < week.now):
                continue
            levels = [each for each in (service.train, route, path, own) if each]
            money = _last("cost", service.train, route) + (path.extra_cost if path else 0)
            money += sum(rule.cost for rule in service.slot_costs if _covers(rule, train))
            yield (
                train,
                Departure(
                    route,
                    cost=int(100 * money) + own.cost,
                    min_load=0 if must_run else _last("min_load", *levels),
                    figures=_figures(*levels[1:]),
                    arrival=leaves + _last("run_minutes", *levels) * MINUTE,
                    takes_cargo=not is_closed,
                    must_run=must_run,
                    only_set=own.set,
                ),
            )


def _times(week, route):
    service = week.service
    for hour in (week.start + number * HOUR for number in range(service.hours)):
        if not service.paths and service.paths_file is None:
            yield hour, None
        for path in service.paths:
            if path.route in (None, route.name) and path.time.hour == hour.hour and _is_day(path, hour):
                yield hour.replace(minute=path.time.minute), path


def _last(key, *levels):
    return [value for level in levels if (value := getattr(level, key, None)) is not None][-1]


def _figures(*levels):
    """Later levels override earlier ones."""
    figures = {}
    for level in levels:
        tonnes = getattr(level, "max_tonnes", None)
        stated = {"teu": level.capacity, "kg": tonnes and int(1000 * tonnes)}
        stated |= {("quota", name): most for name, most in getattr(level, "quota", {}).items()}
        figures |= {key: most for key, most in stated.items() if most is not None}
    return figures


def _is_on(rule, route):
    return rule.routes is None or route in rule.routes


def _is_day(rule, day):
    return DAYS[day.weekday()] in rule.days


def _covers(period, train):
    leaves = train.departure
    if not _is_on(period, train.route):
        return False
    if not isinstance(period.first, time):
        first, last = (
            end if isinstance(end, datetime) else datetime.combine(end, clock)
            for end, clock in ((period.first, time.min), (period.last, time.max))
        )
        return first <= leaves <= last and _is_day(period, leaves)
    for day in (leaves, leaves - 24 * HOUR):
        last_day = day + 24 * HOUR if period.last < period.first else day
        if datetime.combine(day, period.first) <= leaves <= datetime.combine(last_day, period.last):
            return _is_day(period, day)
    return False


def _parts(service, departures, booking):
    """What `split_oversize` makes of a booking: the fewest near-equal parts that fit its longest train."""
    if not service.bookings.split_oversize:
        return [booking]
    assert not booking.itemised and not service.sets, "only parts that go by TEU alone are known here"
    usual, box = service.train.capacity, booking.teu_per_box or (1 if booking.teu % 2 else 2)
    rooms = (departures[train].figures.get("teu", usual) for train in _rates(service, departures, booking))
    boxes, boxes_a_train = booking.teu // box, max(rooms, default=usual) // box
    if not 0 < boxes_a_train < boxes:
        return [booking]
    number = math.ceil(boxes / boxes_a_train)

    def share(amount, part):
        before, after = (box * (boxes * parts // number) for parts in (part - 1, part))
        return amount * after // booking.teu - amount * before // booking.teu

    return [
        replace(
            booking,
            id=f"{booking.id}/{part}",
            teu=share(booking.teu, part),
            road_cost=booking.road_cost and share(booking.road_cost, part),
            listed=booking.listed and {leaves: share(cost, part) for leaves, cost in booking.listed.items()},
        )
        for part in range(1, number + 1)
    ]


def _route_of(service, booking):
    return next(route for route in service.all_routes if booking.route in ("", route.name))


def _rates(service, departures, booking):
    """The trains that the booking may take, with its dissatisfaction in cents per TEU."""
    route, rates = _route_of(service, booking), {}
    for train, each in departures.items():
        leaves, unloaded = train.departure, each.arrival + route.unload_minutes * MINUTE
        is_allowed = (
            train.route == route.name
            and each.takes_cargo
            and not booking.by_road
            and booking.pinned in (None, leaves)
            and (booking.ready is None or booking.ready + route.load_minutes * MINUTE <= leaves)
            and (booking.deadline is None or leaves <= booking.deadline)
            and (booking.arrive_by is None or not service.routes or unloaded <= booking.arrive_by)
        )
        if is_allowed and (rate := _rate(service, route, booking, leaves)) is not None:
            rates[train] = rate
    return rates


def _rate(service, route, booking, leaves):
    if booking.listed is not None:
        return Fraction(booking.listed[leaves], booking.teu) if leaves in booking.listed else None
    first, last = booking.preferred
    if booking.open_ended:
        first = last = first + route.load_minutes * MINUTE
        window = first, datetime.max
    elif booking.alternatives:
        window = first, last
    else:
        window = first - service.bookings.hours_earlier * HOUR, last + service.bookings.hours_later * HOUR
    if not any(opens <= leaves <= closes for opens, closes in (window, *booking.alternatives)):
        return None
    cargo = service.cargo.get(booking.cargo or "default")
    if cargo is None or first <= leaves <= last:
        return 0
    curve, missed = (cargo.early, first - leaves) if leaves < first else (cargo.late, leaves - last)
    return 100 * _height(curve, Fraction(missed // timedelta(seconds=1), 3600))


def _height(curve, hours):
    height, reached = Fraction(0), Fraction(0)
    points = [tuple(map(Fraction, point)) for point in (curve if isinstance(curve, tuple) else [(1, curve)])]
    for point_hours, point_height in points:
        if hours <= point_hours or point_hours == points[-1][0]:
            return height + (hours - reached) * (point_height - height) / (point_hours - reached)
        reached, height = point_hours, point_height
    raise AssertionError("a curve has a last point")


def _road_rate(service, booking):
    if booking.must_go or booking.pinned:
        return None
    if booking.road_cost is not None:
        return Fraction(booking.road_cost, booking.teu)
    prices = _route_of(service, booking).road_cost_per_teu, service.road and service.road.cost_per_teu
    return next((100 * Fraction(price) for price in prices if price is not None), None)


def _ways(service, departures, booking):
    rates = _rates(service, departures, booking) | {None: _road_rate(service, booking)}
    split_cost, lots = service.bookings.split_cost, booking.lots
    if split_cost is not None and booking.splittable:
        sharings = product(*(list(_divisions(lot, rates)) for lot in lots))
    else:
        sharings = ([{place: lot.teu} for lot in lots] for place in rates)
    for sharing in sharings:
        teu_in, loads, placements = Counter(), Counter(), []
        for lot, shares in zip(lots, sharing, strict=True):
            teu_in.update(shares)
            for train, teu in shares.items():
                placements.append(Placement(booking.id, train and train.departure, lot.container, teu))
                if train:
                    loads.update({(train, key): amount for key, amount in _load(service, lot, teu).items()})
        stranded = teu_in.pop(None, 0) if rates[None] is None else 0
        cents = sum(math.floor(rates[place] * teu + Fraction(1, 2)) for place, teu in teu_in.items())
        cents += int(100 * (split_cost or 0)) * max(0, len(teu_in) - 1)
        yield Way(stranded, cents, booking.teu, dict(loads), tuple(placements))


def _divisions(lot, places):
    """The TEU in each place, in whole boxes. A row of boxes of unknown sizes stays together."""
    boxes = 1 if lot.teu % lot.boxes else lot.boxes
    for chosen in combinations_with_replacement(places, boxes):
        yield {place: number * lot.teu // boxes for place, number in Counter(chosen).items()}


def _load(service, lot, teu):
    weight = (
        int(1000 * (service.bookings.tonnes_per_teu or 0)) * lot.teu if lot.kilograms is None else lot.kilograms
    )
    kilograms = Fraction(weight * teu, lot.teu) if weight * teu % lot.teu else weight * teu // lot.teu
    return {"teu": teu, "kg": kilograms} | {("quota", name): lot.boxes * teu // lot.teu for name in lot.quotas}
