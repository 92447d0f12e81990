"""The Lagrangian function (Geoffrion, 1974), which gives a lower bound from any multipliers, and new columns.

With the master's rows relaxed, the week falls apart into one knapsack a slot. There a booking earns its
multiplier less its option's cost, and the side rows' multipliers adjust that and the train's cost. A slot's
value is its train's cost less its knapsack's profit, and

    bound = sum of (multiplier * target) + sum of the values that are negative, or whose train must run
"""

from typing import NamedTuple

import numpy as np

from toolkit.engines.compiled import int64, kernel, routine, step
from toolkit.engines.hybrid.bound.columns import FIXED_OFF, FIXED_ON, Slots, write_column
from toolkit.engines.hybrid.bound.knapsack import Knapsack, dantzig_bound, pack, profits_with_each
from toolkit.engines.hybrid.bound.master import (
    COLUMNS,
    IDLE,
    Master,
    descend,
    least_useful_column,
    multiplier,
    shift_weight,
    visit,
)
from toolkit.engines.hybrid.bound.side_rows import SideRows, train_coefficient
from toolkit.engines.problem import Floats, Ints

ACTIVE_MARGIN = 0.1  # in penalties. An idle slot with a greater value is not visited until the next pricing.


class Prices(NamedTuple):
    multipliers: Floats  # the bookings', and then the side rows'
    worth: Floats  # of carrying each booking, with what the side rows add wherever it goes
    train_cost: Floats  # of each slot, with the side rows'
    value: Floats  # of each slot
    packed: Ints  # working space: one slot's best load, from where its items start


def new_prices(sack: Knapsack, multipliers: Floats, bookings: int) -> Prices:
    slots, items = len(sack.capacity), len(sack.booking)
    return Prices(
        multipliers.copy(),
        np.zeros(bookings),
        np.zeros(slots),
        np.zeros(slots),
        np.zeros(items, np.int64),
    )


@step
def _reward_elsewhere(slots: Slots, sack: Knapsack, booking: int, first: int, end: int, reward: float) -> None:
    """Lowers the cost of the booking's items outside a period. They are its first few and its last few."""
    low, high = slots.booking_start[booking], slots.booking_start[booking + 1] - 1
    while low <= high and slots.item_slot[slots.booking_items[low]] < first:
        sack.cost[slots.booking_items[low]] -= reward
        low += 1
    while low <= high and slots.item_slot[slots.booking_items[high]] >= end:
        sack.cost[slots.booking_items[high]] -= reward
        high -= 1


@routine
def _set_prices(slots: Slots, sack: Knapsack, side: SideRows, master: Master, prices: Prices) -> float:
    """Folds the side rows' multipliers into the knapsacks' data. Returns the sum of multiplier * target."""
    bookings, total = len(prices.worth), 0.0
    for row in range(len(prices.multipliers)):
        total += prices.multipliers[row] * master.rows[row].target
    for item in range(len(sack.cost)):
        sack.cost[item] = slots.item_cost[item]
    for booking in range(bookings):
        prices.worth[booking] = prices.multipliers[booking]
        for membership in range(side.membership_start[booking], side.membership_start[booking + 1]):
            row = side.membership_row[membership]
            prices.worth[booking] += prices.multipliers[bookings + row] * side.anywhere[membership]
            reward = prices.multipliers[bookings + row] * side.elsewhere[membership]
            if reward:
                _reward_elsewhere(slots, sack, booking, side.first[row], side.end[row], reward)
    for slot in range(len(slots.fixed)):
        prices.train_cost[slot] = slots.cost[slot]
    for row in range(len(side.first)):
        for slot in range(side.first[row], side.end[row]):
            prices.train_cost[slot] -= prices.multipliers[bookings + row] * train_coefficient(side, row, slot)
    return total


@step
def _has_column(sack: Knapsack, master: Master, prices: Prices, slot: int, size: int) -> bool:
    """Whether one of the slot's columns is the load just packed."""
    alike, first = 0, sack.start[slot]
    for column in range(IDLE + 1, COLUMNS):
        alike |= (master.cost[slot, column] < np.inf) << column
    for at in range(size):
        alike &= master.loads[prices.packed[first + at]]
    for column in range(IDLE + 1, COLUMNS):
        if alike >> column & 1:
            riders = 0
            for item in range(first, sack.start[slot + 1]):
                riders += master.loads[item] >> column & 1
            if riders == size:
                return True
    return False


@routine
def _offer_column(
    slots: Slots, sack: Knapsack, side: SideRows, master: Master, prices: Prices, slot: int, size: int
) -> None:
    """The load just packed replaces the slot's least useful column, and inherits any weight."""
    if _has_column(sack, master, prices, slot, size):
        return
    column, idle = least_useful_column(master, slot), int64(IDLE)
    weight = master.weight[slot, column]
    if weight:
        shift_weight(master, slot, column, idle, weight)
    for item in range(sack.start[slot], sack.start[slot + 1]):
        master.loads[item] &= ~(1 << column)
    for at in range(size):
        master.loads[prices.packed[sack.start[slot] + at]] |= 1 << column
    write_column(slots, sack, side, master, slot, column)
    if weight:
        shift_weight(master, slot, idle, column, weight)


@step
def _refresh_worth(sack: Knapsack, master: Master, prices: Prices, slot: int) -> None:
    for item in range(sack.start[slot], sack.start[slot + 1]):
        booking = sack.booking[item]
        now = multiplier(master.rows[booking])
        prices.worth[booking] += now - prices.multipliers[booking]
        prices.multipliers[booking] = now


@routine
def _price(slots: Slots, sack: Knapsack, side: SideRows, master: Master, prices: Prices, margin: float) -> int:
    """Offers a column to each slot that is in use or within `margin` of it. Returns how many are so active.

    At the same multipliers, neighbouring slots would all want the same bookings. So each slot's new column
    moves the multipliers before the next slot is packed.
    """
    active = 0
    for slot in range(len(slots.fixed)):
        if slots.fixed[slot] == FIXED_OFF:
            continue
        is_used = slots.fixed[slot] == FIXED_ON or master.weight[slot, IDLE] < 1 - 1e-9
        least_profit = -np.inf if is_used else prices.train_cost[slot] - margin
        most = dantzig_bound(sack, prices.worth, slot)
        if most > least_profit:
            profit, size = pack(sack, slot, most, prices.packed)
            if profit > least_profit:
                _offer_column(slots, sack, side, master, prices, slot, size)
                visit(master, slot)
                _refresh_worth(sack, master, prices, slot)
                master.active[active], active = slot, active + 1
    return active


@kernel
def generate_columns(
    slots: Slots, sack: Knapsack, side: SideRows, master: Master, prices: Prices, penalty: float, sweeps: int
) -> int:
    """One round of pricing and descent. Returns how many entries a sweep visited."""
    for index in range(len(prices.multipliers)):
        row = master.rows[index]
        row.penalty = penalty * row.stiffness
        prices.multipliers[index] = multiplier(row)
    _set_prices(slots, sack, side, master, prices)
    active, entries = _price(slots, sack, side, master, prices, ACTIVE_MARGIN * penalty), 0
    descend(master, active, sweeps)
    for at in range(active):
        entries += master.entry_start[master.active[at] + 1] - master.entry_start[master.active[at]]
    return entries


@kernel
def price_out(
    slots: Slots, sack: Knapsack, side: SideRows, master: Master, prices: Prices, loss: Floats
) -> float:
    """The bound at `prices.multipliers`. Forcing an item in costs its slot at least its `loss`."""
    bound = _set_prices(slots, sack, side, master, prices)
    for slot in range(len(slots.fixed)):
        if slots.fixed[slot] == FIXED_OFF:
            continue
        most = dantzig_bound(sack, prices.worth, slot)
        profit, _ = pack(sack, slot, most, prices.packed)
        value = prices.value[slot] = prices.train_cost[slot] - profit
        bound += value if slots.fixed[slot] == FIXED_ON else min(0.0, value)
        profits_with_each(sack, slot, most, loss)
        for item in range(sack.start[slot], sack.start[slot + 1]):
            loss[item] = max(0.0, profit - loss[item])
    return bound
