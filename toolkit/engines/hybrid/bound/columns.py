"""Setting a node's master up, and writing loads into it as columns."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from toolkit.engines.compiled import int64, kernel, new_rng, routine, step
from toolkit.engines.hybrid.bound.knapsack import Knapsack
from toolkit.engines.hybrid.bound.master import COLUMNS, IDLE, ROW, Master, Singles, column_start, shift_weight
from toolkit.engines.hybrid.bound.side_rows import SideRows, covers, member_coefficient, train_coefficient
from toolkit.engines.problem import Floats, Ints

FIXED_OFF, FREE, FIXED_ON = -1, 0, 1
VECTOR = 8  # a slot's entries are padded to a multiple of this, with a last row that counts for nothing
LEAST_SPREAD = 0.3  # keeps the penalty finite on a side row that no column has yet


class Slots(NamedTuple):
    """What a node knows of its slots and items, apart from the knapsacks and the side rows."""

    fixed: NDArray[np.int8]  # FIXED_OFF, FREE or FIXED_ON for each slot's train
    cost: Floats
    item_cost: Floats
    item_slot: Ints
    booking_start: Ints  # by booking, into `booking_items`
    booking_items: Ints  # in order of slot
    by_side_row: Floats  # working space


class Mixture(NamedTuple):
    """What a master hands on to the next."""

    weight: Singles  # by slot and column
    loads: NDArray[np.uint16]  # by item, a bit for each column that carries it


class Stiffness(NamedTuple):
    """Each kind of row's penalty, for a penalty of 1 on a typical booking."""

    bookings: Floats
    total: float  # this and the next are divided by the row's spread
    side: float


def new_master(
    slots: Slots, sack: Knapsack, side: SideRows, mixture: Mixture, multipliers: Floats, stiffness: Stiffness
) -> Master:
    """`multipliers` are the bookings', and then the side rows'."""
    bookings, rows = len(stiffness.bookings), np.zeros(len(multipliers) + 1, ROW)
    rows["centre"][:-1] = multipliers
    rows["floor"][: bookings + 1] = -np.inf  # these rows are equations
    rows["shortfall"] = rows["target"] = np.concatenate([np.ones(bookings), side.target, [0]])
    entry_start = np.zeros(len(slots.fixed) + 1, np.int64)
    list_entries(slots, sack, side, entry_start, np.zeros(0, np.uint32))
    entry_row = np.full(entry_start[-1], len(rows) - 1, np.uint32)
    list_entries(slots, sack, side, entry_start, entry_row)
    weight, cost = np.zeros(mixture.weight.shape), np.full(mixture.weight.shape, np.inf)
    weight[:, IDLE], cost[slots.fixed != FIXED_ON, IDLE] = 1, 0
    longest = np.diff(entry_start).max()
    master = Master(
        rows,
        entry_start,
        entry_row,
        matrix=np.zeros(COLUMNS * len(entry_row), np.float32),
        cost=cost,
        weight=weight,
        reduced_cost=np.zeros_like(cost),
        loads=mixture.loads.copy(),
        active=np.zeros(len(slots.fixed), np.int64),
        multipliers=np.zeros(longest, np.float32),
        penalties=np.zeros(longest, np.float32),
        rng=new_rng(0),
    )
    spread = np.zeros(len(rows))
    restore(slots, sack, side, master, mixture.weight, spread)
    rows["stiffness"][:bookings] = stiffness.bookings
    rows["stiffness"][bookings:-1] = stiffness.side / (spread[bookings:-1] + LEAST_SPREAD)
    rows["stiffness"][bookings] *= stiffness.total / stiffness.side
    return master


@kernel
def list_entries(
    slots: Slots, sack: Knapsack, side: SideRows, entry_start: Ints, entry_row: NDArray[np.uint32]
) -> None:
    """Counts each slot's entries, and lists their rows unless `entry_row` is empty."""
    bookings, last_touched = len(slots.booking_start) - 1, slots.by_side_row
    for row in range(len(side.first)):
        last_touched[row] = -1
    for slot in range(len(slots.fixed)):
        at = entry_start[slot]
        for item in range(sack.start[slot], sack.start[slot + 1]):
            booking = sack.booking[item]
            if len(entry_row):
                entry_row[at] = booking
            at += 1
            for membership in range(side.membership_start[booking], side.membership_start[booking + 1]):
                last_touched[side.membership_row[membership]] = slot
        for row in range(len(side.first) if slots.fixed[slot] != FIXED_OFF else 0):
            if last_touched[row] == slot or covers(side, row, slot):
                if len(entry_row):
                    entry_row[at] = bookings + row
                at += 1
        entry_start[slot + 1] = -(-at // VECTOR) * VECTOR


@step
def side_entries(sack: Knapsack, master: Master, slot: int) -> range:
    """Those of the slot's entries that come after its items. The padding's row is one past the side rows."""
    return range(
        master.entry_start[slot] + sack.start[slot + 1] - sack.start[slot], master.entry_start[slot + 1]
    )


@routine
def write_column(slots: Slots, sack: Knapsack, side: SideRows, master: Master, slot: int, column: int) -> None:
    """From its bits in `master.loads`. The column has no weight yet."""
    bookings, totals, cost = len(slots.booking_start) - 1, slots.by_side_row, slots.cost[slot]
    start = int64(column_start(master, slot, column))
    for entry in side_entries(sack, master, slot):
        row = master.entry_row[entry] - bookings
        counts = row < len(side.first) and covers(side, row, slot)
        totals[row] = train_coefficient(side, row, slot) if counts else 0.0
    for item in range(sack.start[slot], sack.start[slot + 1]):
        is_aboard = master.loads[item] >> column & 1
        master.matrix[start + item - sack.start[slot]] = is_aboard
        if is_aboard:
            booking, cost = sack.booking[item], cost + slots.item_cost[item]
            for membership in range(side.membership_start[booking], side.membership_start[booking + 1]):
                totals[side.membership_row[membership]] += member_coefficient(side, membership, slot)
    for entry in side_entries(sack, master, slot):
        master.matrix[start + entry - master.entry_start[slot]] = totals[master.entry_row[entry] - bookings]
    master.cost[slot, column] = cost


@step
def _add_spread(sack: Knapsack, master: Master, slot: int, spread: Floats) -> None:
    """The variance of each side row's coefficient over the slot's mixture."""
    first = master.entry_start[slot]
    for entry in side_entries(sack, master, slot) if master.weight[slot, IDLE] < 1 else range(0):
        mean = square = 0.0
        for column in range(IDLE + 1, COLUMNS):
            coefficient = master.matrix[int64(column_start(master, slot, column)) + entry - first]
            mean += master.weight[slot, column] * coefficient
            square += master.weight[slot, column] * coefficient**2
        spread[master.entry_row[entry]] += square - mean**2


@kernel
def restore(
    slots: Slots, sack: Knapsack, side: SideRows, master: Master, weight: Singles, spread: Floats
) -> None:
    """Writes the columns that have a weight. A side row's spread is how far the slots can move it, squared."""
    for slot in range(len(slots.fixed)):
        for column in range(IDLE + 1, COLUMNS):
            if weight[slot, column] > 0:
                write_column(slots, sack, side, master, slot, column)
                shift_weight(
                    master, slot, int64(IDLE), column, min(weight[slot, column], master.weight[slot, IDLE])
                )
        _add_spread(sack, master, slot, spread)


@kernel
def packed_fractions(sack: Knapsack, master: Master, packed: Floats) -> None:
    """Adds how much of each item the mixture takes."""
    for slot in range(len(master.weight)):
        for column in range(IDLE + 1, COLUMNS):
            if master.weight[slot, column] > 0:
                for item in range(sack.start[slot], sack.start[slot + 1]):
                    packed[item] += master.weight[slot, column] * (master.loads[item] >> column & 1)
