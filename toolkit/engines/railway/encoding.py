"""From a week to a `Railway`, less what no plan can use, and between a plan and a `Solution`."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from toolkit.engines.problem import OFF_RAIL, Flags, Ints, run_starts
from toolkit.engines.railway.fleet import Pools, named_sets, network_of, pools_of
from toolkit.engines.railway.network import IDLE
from toolkit.engines.railway.problem import TEU, Railway, Solution, owners, sums_by
from toolkit.model.booking import Booking, Lot
from toolkit.model.curves import Rate
from toolkit.model.loads import KILOGRAMS, Load
from toolkit.model.plan import Placement, Plan
from toolkit.model.railway import TrainSet
from toolkit.model.units import MINUTE, cents
from toolkit.model.week import Week

MILLIGRAMS = 10**6  # a box's share of its row's weight is rounded down to one, far within the checker's gram
UNLIMITED = 2**62


class Alike(NamedTuple):
    """The rows of a booking that make one lot of the problem."""

    box_load: tuple[int, ...]
    boxes: int
    rows: tuple[Lot, ...]


@dataclass(frozen=True)
class Encoding:
    week: Week
    problem: Railway
    lots: list[Alike]
    pools: Pools

    def plan(self, solution: Solution) -> Plan:
        """It lists each booking's rows in their order, and each row's pieces in order of time."""
        problem, week = self.problem, self.week
        cells = np.flatnonzero(solution.boxes)
        places: list[list[tuple[int, int]]] = [[] for _ in self.lots]
        for lot, *place in np.column_stack([problem.cell_lot, problem.cell_slot, solution.boxes])[
            cells
        ].tolist():
            places[lot].append((place[0], place[1]))
        placements = []
        for number, booking in enumerate(week.bookings):
            own = range(*problem.lot_start[number : number + 2])
            order = {row.container: at for at, row in enumerate(booking.lots)}
            dealt = chain.from_iterable(self._dealt(booking, self.lots[lot], places[lot]) for lot in own)
            placements += sorted(dealt, key=lambda placement: order[placement.container])
        return Plan(tuple(placements), named_sets(week, self.pools, solution.timetable) if self.pools else {})

    def _dealt(self, booking: Booking, lot: Alike, places: list[tuple[int, int]]) -> Iterator[Placement]:
        """Like boxes were planned as a count. They are dealt to their trains in the order of their rows."""
        left = [(slot, boxes * lot.box_load[TEU]) for slot, boxes in reversed(places)]
        for row in lot.rows:
            wanted = row.teu
            while wanted:
                slot, teu = left.pop()
                if teu > wanted:
                    left.append((slot, teu - wanted))
                departure = None if slot == OFF_RAIL else self.week.slots[slot].departure
                yield Placement(booking.id, departure, row.container, min(teu, wanted))
                wanted -= min(teu, wanted)

    def solution(self, plan: Plan) -> Solution:
        """As near as may be. Cargo that the plan omits, or puts where it cannot go, is off rail."""
        problem, week, listed = self.problem, self.week, plan.by_booking()
        boxes = np.zeros(len(problem.cell_lot), np.int64)
        for number, booking in enumerate(week.bookings):
            options = range(*problem.option_start[number : number + 2])
            option_at = {week.slots[problem.option_slot[option]].departure: option for option in options[:-1]}
            for at, lot in enumerate(self.lots[slice(*problem.lot_start[number : number + 2])]):
                left = lot.boxes
                for departure, teu in _shares(booking, lot, listed.get(booking.id, [])):
                    if departure in option_at:
                        boarding = min(left, -(-teu // lot.box_load[TEU]))
                        boxes[problem.cell_start[option_at[departure]] + at] += boarding
                        left -= boarding
                boxes[problem.cell_start[options[-1]] + at] = left
        return Solution(self._timetable(plan, problem.loads(boxes)[:, TEU] > 0), boxes)

    def _timetable(self, plan: Plan, is_loaded: Flags) -> Ints:
        problem = self.problem
        timetable = np.where(is_loaded | problem.committed, problem.may_work.argmax(axis=1), IDLE)
        pool_of = {each.name: pool for pool, sets in enumerate(self.pools) for each in sets}
        for number, slot in enumerate(self.week.slots):
            pool = pool_of.get(plan.sets.get(slot.train, ""))
            if pool is not None and problem.may_work[number, pool]:
                timetable[number] = pool
        return timetable


def _shares(booking: Booking, lot: Alike, placements: list[Placement]) -> Iterator[tuple[Any, int]]:
    is_one_row = len(booking.lots) == 1
    for row in lot.rows:
        own = [each for each in placements if is_one_row or each.container in ("", row.container)]
        yield from ((each.departure, each.teu if own[1:] and each.teu else row.teu) for each in own)


def encode(week: Week) -> Encoding:
    pools, by_booking = pools_of(week), [_alike(week, booking) for booking in week.bookings]
    lots = list(chain.from_iterable(by_booking))
    lot_start = np.cumsum([0, *map(len, by_booking)])
    lot_boxes = np.array([lot.boxes for lot in lots], np.int64)
    box_load = np.array([lot.box_load for lot in lots], np.int64).reshape(-1, len(week.resources))
    booking_load = sums_by(owners(lot_start), box_load * lot_boxes[:, None], len(by_booking))
    room, may_work = _rooms(week, pools)

    smallest_box = np.minimum.reduceat(box_load, lot_start[:-1]) if lots else box_load
    booking, slot = _options(week, smallest_box, (room * may_work[:, :, None]).max(axis=1))
    demand = sums_by(slot, booking_load[booking], len(week.slots))
    min_load = np.array([each.min_load for each in week.slots], np.int64)
    committed = np.array([each.committed for each in week.slots], np.bool_)
    room = np.minimum(room, demand[:, None, :])
    may_work &= (room[:, :, TEU] >= min_load[:, None]) & (bool(pools) | committed | (demand[:, TEU] > 0))[
        :, None
    ]
    usable = may_work.sum(axis=1) > 0
    kept = usable[slot]

    unit = np.maximum(1, np.gcd.reduce(box_load, axis=0))
    unit[TEU] = 1
    routes = {route.name: number for number, route in enumerate(week.service.all_routes)}
    problem = Railway(
        lot_start=lot_start,
        lot_boxes=lot_boxes,
        box_load=box_load // unit,
        split_cost=cents(week.service.bookings.split_cost or 0),
        slot_route=np.array([routes[each.route.name] for each in week.slots], np.int64),
        slot_minute=np.array([(each.departure - week.start) // MINUTE for each in week.slots], np.int64),
        slot_cost=np.array([each.cost for each in week.slots], np.int64),
        min_load=min_load,
        committed=committed,
        may_work=may_work,
        room=room // unit,
        network=network_of(week, pools) if pools else None,
        **_option_fields(week, booking[kept], slot[kept]),
        **_limit_fields(week, usable),
    )
    return Encoding(week, problem, lots, pools)


def _vector(week: Week, load: Load, missing: int = 0) -> tuple[int, ...]:
    return tuple(
        int(load[name] * (MILLIGRAMS if name == KILOGRAMS else 1)) if name in load else missing
        for name in week.resources
    )


def _alike(week: Week, booking: Booking) -> list[Alike]:
    if not week.may_split(booking):
        return [Alike(_vector(week, week.whole_load(booking)), 1, booking.lots)]
    rows: dict[tuple[int, ...], list[Lot]] = {}
    for row in booking.lots:
        rows.setdefault(_vector(week, week.load(row, row.step)), []).append(row)
    lots = (Alike(load, sum(row.teu // row.step for row in own), tuple(own)) for load, own in rows.items())
    return sorted(lots, key=lambda lot: [amount / lot.box_load[TEU] for amount in lot.box_load])


def _rooms(week: Week, pools: Pools) -> tuple[Ints, Flags]:
    sets: list[TrainSet | None] = [own[0] for own in pools] or [None]
    alike = {tuple(slot.stated.items()): slot for slot in week.slots}
    rooms = {key: [_vector(week, week.room(slot, s), UNLIMITED) for s in sets] for key, slot in alike.items()}
    room = [rooms[tuple(slot.stated.items())] for slot in week.slots]
    is_open = [slot.committed or not (slot.closure or slot.departure < week.now) for slot in week.slots]
    may_work = [[each is None or slot.set in (None, each.name) for each in sets] for slot in week.slots]
    return (
        np.array(room, np.int64).reshape(-1, len(sets), len(week.resources)),
        np.array(may_work, np.bool_).reshape(-1, len(sets)) & np.array(is_open, np.bool_)[:, None],
    )


def _options(week: Week, smallest_box: Ints, room: Ints) -> tuple[Ints, Ints]:
    """Each booking with each slot that it would take and that might hold a box of it."""
    booking = np.repeat(np.arange(len(week.choices)), [len(choices) for choices in week.choices])
    slot = np.fromiter(chain.from_iterable(week.choices), np.int64)
    fits = (smallest_box[booking] <= room[slot]).all(axis=1)
    return booking[fits], slot[fits]


def _option_fields(week: Week, booking: Ints, slot: Ints) -> dict[str, Any]:
    start, rates = run_starts(booking, len(week.bookings)), list[Rate]()
    roads = [week.road_price(each) for each in week.bookings]
    for number, (each, road) in enumerate(zip(week.bookings, roads, strict=True)):
        rates += week.rates(each, slot[start[number] : start[number + 1]].tolist()).values()
        rates.append(Rate(road or 0, each.teu))
    return {
        "must_go": np.array([road is None for road in roads], np.bool_),
        "option_start": start + np.arange(len(start)),
        "option_slot": np.insert(slot, start[1:], OFF_RAIL),
        "rates": tuple(rates),
    }


def _limit_fields(week: Week, usable: Flags) -> dict[str, Any]:
    """Only those that could bind, and each once."""
    trains: dict[tuple[int, ...], int] = {}
    for span in week.limit_spans:
        slots = np.array(span.slots, np.int64)
        if len(own := tuple(slots[usable[slots]].tolist())) > span.trains:
            trains[own] = min(span.trains, trains.get(own, span.trains))
    return {
        "limit_start": np.cumsum([0, *map(len, trains)]),
        "limit_slots": np.fromiter(chain.from_iterable(trains), np.int64),
        "limit_trains": np.array(list(trains.values()), np.int64),
    }
