"""The most profitable load of each train at given multipliers."""

from typing import NamedTuple

import numpy as np

from toolkit.engines.compiled import int64, kernel, routine, step
from toolkit.engines.problem import Flags, Floats, Ints
from toolkit.engines.railway.bound.cargo import Cargo, Multipliers
from toolkit.engines.railway.bound.items import Items, list_items, new_items, set_surpluses, worth, write_load
from toolkit.engines.railway.bound.knapsack import (
    END,
    TOLERANCE,
    Knapsack,
    fill_table,
    follow_table,
    new_knapsack,
    search,
)
from toolkit.engines.railway.bound.trains import Trains, over_candidates
from toolkit.engines.railway.problem import TEU, Railway, sums_by

WIDEST_TABLE, LARGEST_TABLE = 512, 2**21  # beyond either, TEU is priced like any other resource
PRICE_TRIALS = 3  # before an exact search, whose speed depends on the prices
STEP_GROWTH, STEP_SHRINKAGE = 1.4, 0.5
NANOSECONDS_PER_CELL, NANOSECONDS_PER_ITEM, NANOSECONDS_PER_NODE = 20, 50, 25
NANOSECONDS_PER_CALL = 10**7


class Packing(NamedTuple):
    """By train, but for `boxes` and `nanoseconds`."""

    to_beat: Floats  # a load that earns no more than this is of no interest
    profit: Floats  # no load earns more
    estimate: Floats  # of the profit. It is lower where the search was hasty.
    is_new: Flags  # whether a load of interest was found
    boxes: Ints  # of that load, by cell
    gap: Floats  # how far the profit last fell short of the ceiling
    prices: Floats  # of each resource
    last_step: Floats  # of each price
    least_step: Floats
    nanoseconds: Ints  # a count of the last call's work


def working_space(problem: Railway, trains: Trains) -> tuple[Packing, Items, Knapsack]:
    bundles = sums_by(
        problem.lot_booking, np.frexp(problem.lot_boxes)[1].astype(np.int64), len(problem.must_go)
    )
    items = int(over_candidates(problem, bundles + 2).max(initial=0))
    width = min(WIDEST_TABLE, trains.room[:, TEU].max(initial=0) + 1)
    count, resources = trains.room.shape
    to_beat, profit, estimate, gap = np.zeros((4, count))
    prices, last_step, least_step = np.zeros((3, count, resources))
    prices[:, TEU] = problem.slot_cost[trains.slot] / trains.room[:, TEU].clip(1)
    is_new, boxes = np.zeros(count, np.bool_), np.zeros(trains.cell_start[-1], np.int64)
    return (
        Packing(
            to_beat, profit, estimate, is_new, boxes, gap, prices, last_step, least_step, np.zeros(1, np.int64)
        ),
        new_items(items, resources),
        new_knapsack(items, resources, min(LARGEST_TABLE, (items + 1) * width)),
    )


@routine
def _tabulate(
    trains: Trains, packing: Packing, sack: Knapsack, train: int, last: int
) -> tuple[float, float, int]:
    """The best profit if what the table does not count may be rented, the room's rent, and the width."""
    room, prices = trains.room[train], packing.prices[train]
    width = room[TEU] + 1
    if width > WIDEST_TABLE or (last + 1) * width > sack.tables.shape[1]:
        width = 1
    first_rented = TEU + 1 if width > 1 else TEU
    for item in range(1, last + 1):
        sack.rent[item] = worth(prices, sack.load[item], first_rented)
        sack.profit[item] += worth(prices, sack.load[item], int64(TEU))
    rent = worth(prices, room, first_rented)
    profit = fill_table(sack, int64(0), last, width, room[TEU] - trains.min_load[train]) + rent
    follow_table(sack, last, width)
    packing.nanoseconds[0] += last * (NANOSECONDS_PER_ITEM + width // 2)
    return profit, rent, width


@step
def _likely_margin(packing: Packing, train: int, ceiling: float) -> float:
    """A guess at how far below its ceiling the train's profit may lie. Choices that lose more are left out."""
    return 1.5 * min(packing.gap[train], 0.1 * abs(ceiling)) + 0.002 * abs(ceiling) + 1


@step
def _measure_demand(items: Items, sack: Knapsack) -> None:
    for resource in range(TEU + 1, len(items.demand)):
        items.demand[resource], at = 0.0, 0
        while sack.best[at] != END:
            items.demand[resource] += sack.load[sack.best[at], resource]
            at += 1


@step
def _adjust_price(trains: Trains, packing: Packing, items: Items, train: int, resource: int) -> None:
    """Towards where demand meets the room, in steps that grow until they overshoot."""
    sign = 1.0 if items.demand[resource] > trains.room[train, resource] else -1.0
    before, price = packing.last_step[train, resource], packing.prices[train, resource]
    size = abs(before) * (STEP_GROWTH if sign * before > 0 else STEP_SHRINKAGE)
    packing.prices[train, resource] = max(0.0, price + sign * max(size, packing.least_step[train, resource]))
    packing.last_step[train, resource] = packing.prices[train, resource] - price


@routine
def _set_prices(
    cargo: Cargo,
    trains: Trains,
    multipliers: Multipliers,
    packing: Packing,
    items: Items,
    sack: Knapsack,
    train: int,
) -> None:
    """Any prices give a true answer. Those that have no multiplier are tuned to give it quickly."""
    prices, cells = packing.prices[train], trains.cell_start[train + 1] - trains.cell_start[train]
    tuned = len(prices) if trains.is_exact[train] else int(trains.room[train, TEU] < WIDEST_TABLE)
    for resource in range(tuned, len(prices)):
        prices[resource] = multipliers.room[train, resource]
    for _ in range(PRICE_TRIALS if tuned > 1 else 1):
        ceiling = set_surpluses(cargo, trains, multipliers, items, train, prices)
        packing.nanoseconds[0] += NANOSECONDS_PER_CELL * cells
        if tuned > 1:
            margin = _likely_margin(packing, train, ceiling)
            _tabulate(
                trains, packing, sack, train, list_items(cargo, trains, multipliers, items, sack, train, margin)
            )
            _measure_demand(items, sack)
        for resource in range(tuned):
            _adjust_price(trains, packing, items, train, resource)


@routine
def _pack(
    cargo: Cargo,
    trains: Trains,
    multipliers: Multipliers,
    packing: Packing,
    items: Items,
    sack: Knapsack,
    train: int,
    nodes: int,
) -> None:
    """Widens the margin until a load is found within it, or until none beyond it could be of interest."""
    room, to_beat = trains.room[train], packing.to_beat[train]
    ceiling = set_surpluses(cargo, trains, multipliers, items, train, packing.prices[train])
    margin = _likely_margin(packing, train, ceiling)
    while True:
        last = list_items(cargo, trains, multipliers, items, sack, train, margin)
        floor, least = ceiling - margin, max(ceiling - margin, to_beat)
        profit, rent, width = _tabulate(trains, packing, sack, train, last)
        found = profit
        if trains.is_exact[train] and profit > least:
            found, profit, visited = search(
                sack, last, width, room, room[TEU] - trains.min_load[train], rent, least, nodes
            )
            packing.nanoseconds[0] += last * width + visited * NANOSECONDS_PER_NODE
        if found > floor or not floor > to_beat:
            break
        margin *= 3
    packing.profit[train], packing.estimate[train] = (
        max(profit, floor) + TOLERANCE,
        max(found, floor) + TOLERANCE,
    )
    packing.is_new[train], packing.gap[train] = found > least, ceiling - max(found, floor)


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
) -> int:
    """Packs as many of these trains as make a short call, and returns how many. `nodes` is for each search."""
    packing.nanoseconds[0], done = 0, 0
    while done < len(which) and packing.nanoseconds[0] < NANOSECONDS_PER_CALL:
        train, done = which[done], done + 1
        _set_prices(cargo, trains, multipliers, packing, items, sack, train)
        _pack(cargo, trains, multipliers, packing, items, sack, train, nodes)
        boxes = packing.boxes[trains.cell_start[train] : trains.cell_start[train + 1]]
        write_load(cargo, items, sack, boxes)
        packing.nanoseconds[0] += NANOSECONDS_PER_CELL * len(boxes)
    return done
