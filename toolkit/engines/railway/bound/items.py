"""From a train's candidates to the items of a knapsack, and back from its answer to boxes."""

from typing import NamedTuple

import numpy as np

from toolkit.engines.compiled import int64, routine, step
from toolkit.engines.problem import Floats, Ints
from toolkit.engines.railway.bound.cargo import Cargo, Multipliers, split_rate
from toolkit.engines.railway.bound.knapsack import END, Knapsack
from toolkit.engines.railway.bound.trains import Trains
from toolkit.engines.railway.problem import TEU

WHOLE, CHARGE = -1, 0  # in place of an item's boxes


class Items(NamedTuple):
    """Working space for one train. A surplus is a profit less the price of the room that it takes."""

    cell: Ints  # by item
    booking: Ints
    boxes: Ints  # or WHOLE, or CHARGE
    whole_surplus: Floats  # by candidate
    part_surplus: Floats
    box_surplus: Floats  # by cell
    demand: Floats  # by resource, what would board if that resource were only priced


def new_items(most: int, resources: int) -> Items:
    cell, booking, boxes = np.zeros((3, most + 1), np.int64)
    whole_surplus, part_surplus, box_surplus = np.zeros((3, most + 1))
    return Items(cell, booking, boxes, whole_surplus, part_surplus, box_surplus, np.zeros(resources))


@step
def worth(prices: Floats, amounts: Ints, first_resource: int) -> float:
    total = 0.0
    for resource in range(first_resource, len(prices)):
        total += prices[resource] * amounts[resource]
    return total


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
def set_surpluses(
    cargo: Cargo, trains: Trains, multipliers: Multipliers, items: Items, train: int, prices: Floats
) -> float:
    """Returns the ceiling: the train's profit if it may buy and sell room at these prices."""
    room, slot = trains.room[train], trains.slot[train]
    ceiling, wanted_teu, cell, first = worth(prices, room, int64(TEU)), 0, 0, trains.candidate_start[slot]
    for candidate in range(trains.candidate_start[slot + 1] - first):
        option = trains.candidates[first + candidate]
        booking = cargo.option_booking[option]
        rate = cargo.rate[option] + split_rate(cargo, multipliers, booking)
        whole, part, part_teu = rate * cargo.booking_load[booking, TEU] - cargo.whole_price[option], 0.0, 0
        for lot in range(cargo.lot_start[booking], cargo.lot_start[booking + 1]):
            teu, boxes = cargo.box_load[lot, TEU], cargo.lot_boxes[lot]
            surplus = multipliers.box[lot] - rate * teu - worth(prices, cargo.box_load[lot], int64(TEU))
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
    items.demand[TEU] = wanted_teu
    return ceiling


@routine
def _add_item(sack: Knapsack, item: int, after_taking: int, load: Ints, times: int, surplus: float) -> None:
    sack.after_taking[item], sack.after_skipping[item], sack.profit[item] = after_taking, item - 1, surplus
    for resource in range(len(load)):
        sack.load[item, resource] = times * load[resource]


@routine
def list_items(
    cargo: Cargo,
    trains: Trains,
    multipliers: Multipliers,
    items: Items,
    sack: Knapsack,
    train: int,
    margin: float,
) -> int:
    """Lists the choices that lose at most `margin` against the ceiling. Returns the last item.

    For now each has its surplus as its profit.
    """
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
        if last > before:
            last += 1
            _add_item(sack, last, last - 1, cargo.box_load[first_lot], 0, -_charge(cargo, multipliers, option))
            sack.after_skipping[last], items.cell[last], items.boxes[last] = before, cell, CHARGE
        if whole > least:
            last += 1
            _add_item(sack, last, before, cargo.booking_load[booking], 1, whole)
            items.cell[last], items.booking[last], items.boxes[last] = cell, booking, WHOLE
    return last


@routine
def write_load(cargo: Cargo, items: Items, sack: Knapsack, boxes: Ints) -> None:
    """The knapsack's answer, as the boxes in each of the train's cells."""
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
