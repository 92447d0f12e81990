"""The most profitable load of each train at given multipliers."""

from typing import NamedTuple

import numpy as np

from toolkit.engines.compiled import kernel, routine, step
from toolkit.engines.problem import Floats, Ints
from toolkit.engines.railway.bound.cargo import Cargo, Carried, Multipliers, split_rate
from toolkit.engines.railway.bound.knapsack import (
    END,
    TOLERANCE,
    Knapsack,
    fill_table,
    first_priced,
    follow_table,
    new_knapsack,
    search,
    worth,
)
from toolkit.engines.railway.problem import TEU, Railway, sums_by

WIDEST_TABLE, LARGEST_TABLE = 512, 2**21  # beyond either, TEU is priced like any other resource
WHOLE, CHARGE = -1, 0  # in place of an item's boxes
NANOSECONDS_PER_CELL, NANOSECONDS_PER_ITEM, NANOSECONDS_PER_NODE = 10, 30, 10


class Trains(NamedTuple):
    """A train here is a slot with one of the rooms that its pools offer."""

    slot: Ints
    room: Ints  # by train and resource
    min_load: Ints
    candidate_start: Ints  # by slot
    candidates: Ints
    cell_start: Ints  # by train, into `Packing.boxes`. Its cells go candidate by candidate, and lot by lot.


class Packing(NamedTuple):
    profit: Floats  # by train. No load earns more.
    boxes: Ints  # by cell
    demand: Floats  # by train and resource, what would board if that resource were only priced
    gap: Floats  # by train, how far its profit last fell short of the ceiling


class Items(NamedTuple):
    """Working space for one train: what the knapsack's items stand for, and what is known of each candidate."""

    cell: Ints
    booking: Ints
    boxes: Ints  # or WHOLE, or CHARGE
    whole_surplus: Floats  # by candidate: profit less the price of all resources
    part_surplus: Floats
    box_surplus: Floats  # by cell


def trains_of(problem: Railway) -> tuple[Trains, Ints]:
    """And the train for each slot and pool that may work it, in the order of `np.nonzero(may_work)`."""
    slots, pools = np.nonzero(problem.may_work)
    distinct, train = np.unique(
        np.column_stack([slots, problem.room[slots, pools]]), axis=0, return_inverse=True
    )
    slot, room = distinct[:, 0].copy(), distinct[:, 1:].copy()
    lots = np.diff(problem.cell_start)[problem.candidates]
    cells = sums_by(problem.option_slot[problem.candidates], lots, len(problem.slot_cost))
    cell_start = np.concatenate([[0], np.cumsum(cells[slot])])
    trains = Trains(slot, room, problem.min_load[slot], problem.candidate_start, problem.candidates, cell_start)
    return trains, train.ravel()


def working_space(problem: Railway, trains: Trains) -> tuple[Packing, Items, Knapsack]:
    bundles = sums_by(problem.lot_booking, np.frexp(problem.lot_boxes)[1], len(problem.must_go))
    items = (bundles + 2)[problem.option_booking[problem.candidates]]
    most = int(sums_by(problem.option_slot[problem.candidates], items, len(problem.slot_cost)).max(initial=0))
    width = min(WIDEST_TABLE, trains.room[:, TEU].max(initial=0) + 1)
    count, resources = trains.room.shape
    return (
        Packing(
            np.zeros(count),
            np.zeros(trains.cell_start[-1], np.int64),
            np.zeros((count, resources)),
            np.zeros(count),
        ),
        Items(*np.zeros((3, most + 1), np.int64), *np.zeros((3, most + 1))),
        new_knapsack(most, resources, min(LARGEST_TABLE, (most + 1) * width)),
    )


@step
def _fitting(loads: Ints, at: int, count: int, room: Ints) -> int:
    """How many of `count` such loads fit an empty train."""
    for resource in range(len(room)):
        if count * loads[at, resource] > room[resource]:
            count = room[resource] // loads[at, resource]
    return count


@step
def _charge(cargo: Cargo, multipliers: Multipliers, option: int) -> float:
    """For a piece that is not the whole booking."""
    booking = cargo.option_booking[option]
    return cargo.split_cost - multipliers.split[booking] / cargo.fewest_pieces[booking] - cargo.rounding[option]


@routine
def _ceiling(
    cargo: Cargo, trains: Trains, multipliers: Multipliers, packing: Packing, items: Items, train: int
) -> float:
    """Sets the surpluses, and returns the profit with every resource only priced."""
    prices, room, slot = multipliers.resource[train], trains.room[train], trains.slot[train]
    ceiling, wanted_teu, cell, first = worth(prices, room, TEU), 0, 0, trains.candidate_start[slot]
    for candidate in range(trains.candidate_start[slot + 1] - first):
        option = trains.candidates[first + candidate]
        booking = cargo.option_booking[option]
        rate = cargo.rate[option] + split_rate(cargo, multipliers, booking)
        whole, part, part_teu = rate * cargo.booking_load[booking, TEU] - cargo.whole_price[option], 0.0, 0
        for lot in range(cargo.lot_start[booking], cargo.lot_start[booking + 1]):
            teu, boxes = cargo.box_load[lot, TEU], cargo.lot_boxes[lot]
            surplus = multipliers.box[lot] - rate * teu - worth(prices, cargo.box_load[lot], TEU)
            items.box_surplus[cell], cell = surplus, cell + 1
            whole += boxes * surplus
            if surplus > 0:
                boxes = _fitting(cargo.box_load, lot, boxes, room)
                part, part_teu = part + boxes * surplus, part_teu + boxes * teu
        whole = whole if _fitting(cargo.booking_load, booking, 1, room) else -np.inf
        part = part - _charge(cargo, multipliers, option) if cargo.fewest_pieces[booking] else -np.inf
        items.whole_surplus[candidate], items.part_surplus[candidate] = whole, part
        if max(whole, part) > 0:
            ceiling += max(whole, part)
            wanted_teu += cargo.booking_load[booking, TEU] if whole >= part else part_teu
    packing.demand[train, TEU] = wanted_teu
    return ceiling


@step
def _add_item(sack: Knapsack, item: int, after_taking: int, load: Ints, times: int, surplus: float) -> None:
    sack.after_taking[item], sack.after_skipping[item], sack.gain[item] = after_taking, item - 1, surplus
    for resource in range(len(load)):
        sack.load[item, resource] = times * load[resource]


@routine
def _list_items(
    cargo: Cargo,
    trains: Trains,
    multipliers: Multipliers,
    items: Items,
    sack: Knapsack,
    train: int,
    margin: float,
) -> int:
    """Lists the choices that lose at most `margin` against the ceiling. Returns the last item."""
    slot, last, next_cell = trains.slot[train], END, 0
    first = trains.candidate_start[slot]
    for candidate in range(trains.candidate_start[slot + 1] - first):
        option = trains.candidates[first + candidate]
        booking, before = cargo.option_booking[option], last
        first_lot, lots = cargo.lot_start[booking], cargo.lot_start[booking + 1] - cargo.lot_start[booking]
        cell, next_cell = next_cell, next_cell + lots
        whole, part = items.whole_surplus[candidate], items.part_surplus[candidate]
        least = max(0.0, whole, part) - margin
        if part > least:
            for at in range(lots):
                surplus, bundle = items.box_surplus[cell + at], 1
                left = _fitting(
                    cargo.box_load, first_lot + at, cargo.lot_boxes[first_lot + at], trains.room[train]
                )
                while left and part + surplus > least:  # bundles of 1, 2, 4... boxes can make any number
                    bundle, last = min(bundle, left), last + 1
                    _add_item(sack, last, last - 1, cargo.box_load[first_lot + at], bundle, bundle * surplus)
                    items.cell[last], items.boxes[last] = cell + at, bundle
                    left, bundle = left - bundle, 2 * bundle
            last += 1
            _add_item(sack, last, last - 1, cargo.box_load[first_lot], 0, -_charge(cargo, multipliers, option))
            sack.after_skipping[last], items.cell[last], items.boxes[last] = before, cell, CHARGE
        if whole > least:
            last += 1
            _add_item(sack, last, before, cargo.booking_load[booking], 1, whole)
            items.cell[last], items.booking[last], items.boxes[last] = cell, booking, WHOLE
    return last


@routine
def _solve(
    trains: Trains,
    prices: Floats,
    packing: Packing,
    sack: Knapsack,
    train: int,
    last: int,
    floor: float,
    nodes: int,
) -> tuple[float, int]:
    """A profit that no load of the listed items exceeds, and the nanoseconds that this took."""
    room = trains.room[train]
    width, most_unused = room[TEU] + 1, room[TEU] - trains.min_load[train]
    if width > WIDEST_TABLE or (last + 1) * width > len(sack.table):
        width = 1
    for item in range(1, last + 1 if width > 1 else 0):
        sack.gain[item] += prices[TEU] * sack.load[item, TEU]
    relaxed = fill_table(sack, last, width, most_unused) + worth(prices, room, first_priced(width))
    follow_table(sack, last, width)
    for resource in range(TEU + 1, len(room)):
        packing.demand[train, resource], at = 0.0, 0
        while sack.best[at] != END:
            packing.demand[train, resource] += sack.load[sack.best[at], resource]
            at += 1
    profit, nodes_left = search(sack, last, width, room, most_unused, prices, floor, nodes)
    if not nodes_left:
        follow_table(sack, last, width)
    took = last * (NANOSECONDS_PER_ITEM + width // 2) + (nodes - nodes_left) * NANOSECONDS_PER_NODE
    return profit if nodes_left else max(floor, relaxed), took


@step
def _write_load(cargo: Cargo, items: Items, sack: Knapsack, boxes: Ints) -> None:
    for cell in range(len(boxes)):
        boxes[cell] = 0
    for item in sack.best:
        if item == END:
            break
        if items.boxes[item] == WHOLE:
            first = cargo.lot_start[items.booking[item]]
            for lot in range(first, cargo.lot_start[items.booking[item] + 1]):
                boxes[items.cell[item] + lot - first] = cargo.lot_boxes[lot]
        else:
            boxes[items.cell[item]] += items.boxes[item]


@kernel
def pack_trains(
    cargo: Cargo,
    trains: Trains,
    multipliers: Multipliers,
    packing: Packing,
    items: Items,
    sack: Knapsack,
    which: Ints,
    nodes: int,
    widest_margin: float,
) -> int:
    """Packs these trains, and returns about how many nanoseconds it took.

    It guesses how far below its ceiling a train's profit lies, which rules out most choices, and guesses
    again if no load is found within that margin. At `widest_margin` it takes the train to be worthless.
    """
    took = 0
    for train in which:
        ceiling = _ceiling(cargo, trains, multipliers, packing, items, train)
        margin = 1.5 * packing.gap[train] + 0.002 * ceiling + 1
        while True:
            last = _list_items(cargo, trains, multipliers, items, sack, train, margin)
            floor = ceiling - margin
            profit, spent = _solve(
                trains, multipliers.resource[train], packing, sack, train, last, floor, nodes
            )
            took += spent
            if profit > floor or floor < -widest_margin:
                break
            margin *= 3
        packing.profit[train], packing.gap[train] = (
            profit + TOLERANCE,
            min(ceiling - profit, ceiling + widest_margin),
        )
        boxes = packing.boxes[trains.cell_start[train] : trains.cell_start[train + 1]]
        _write_load(cargo, items, sack, boxes)
        took += NANOSECONDS_PER_CELL * len(boxes)
    return took


@kernel
def count_aboard(cargo: Cargo, trains: Trains, packing: Packing, runs: Floats, carried: Carried) -> None:
    """Adds the trains' loads to `carried`, each as far as it runs."""
    for train in range(len(runs)):
        cell, slot = trains.cell_start[train], trains.slot[train]
        for at in range(trains.candidate_start[slot], trains.candidate_start[slot + 1] if runs[train] else 0):
            booking, teu = cargo.option_booking[trains.candidates[at]], 0
            for lot in range(cargo.lot_start[booking], cargo.lot_start[booking + 1]):
                carried.boxes[lot] += runs[train] * packing.boxes[cell]
                teu, cell = teu + packing.boxes[cell] * cargo.box_load[lot, TEU], cell + 1
            if 0 < teu < cargo.booking_load[booking, TEU]:
                share = teu / cargo.booking_load[booking, TEU]
                carried.spare_pieces[booking] += runs[train] * (1 / cargo.fewest_pieces[booking] - share)
