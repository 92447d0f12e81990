"""The restricted master programme: each slot takes a mixture of a few columns, which are loads for its train.

Its rows are the bookings, each of which must go once, and then the side rows. It is solved roughly, by
coordinate descent on its augmented Lagrangian (Hestenes, 1969). A row's multiplier is its centre plus its
penalty times its shortfall, and the centres follow the multipliers. No bound depends on how well this is done.

A slot's columns are dense over its entries: first its items, then the side rows that touch it.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from toolkit.engines.compiled import Rng, below, routine, step, vector_sum
from toolkit.engines.problem import Floats, Ints

COLUMNS = 16  # for each slot
IDLE = 0  # the column of a slot with no train
DRIFT = 0.5  # of the way to its multiplier, that a centre moves after each sweep

ROW = np.dtype(
    [
        ("centre", "f8"),
        ("penalty", "f8"),
        ("shortfall", "f8"),
        ("floor", "f8"),  # of its multiplier
        ("stiffness", "f8"),  # its penalty, for a penalty of 1 on a typical booking
        ("target", "f8"),
    ],
    align=True,
)
Singles = NDArray[np.float32]


class Master(NamedTuple):
    rows: NDArray[Any]
    entry_start: Ints  # by slot
    entry_row: NDArray[np.uint32]
    matrix: Singles  # slot by slot, and in each column by column
    cost: Floats  # by slot and column, and infinite where there is none
    weight: Floats  # likewise. A slot's weights add up to 1.
    reduced_cost: Floats  # likewise, when the slot was last looked at
    loads: NDArray[np.uint16]  # by item, a bit for each column that carries it
    active: Ints  # working space: the slots worth a visit
    multipliers: Singles  # working space: those of one slot's entries
    penalties: Singles  # likewise
    rng: Rng


def lagrangian_of_mixture(master: Master) -> float:
    """Its cost, with the shortfalls at their prices. That nears the relaxation's value, but proves nothing."""
    paid = np.where(master.cost < np.inf, master.cost, 0) * master.weight
    return float(paid.sum() + (master.rows["centre"] * master.rows["shortfall"]).sum())


@step
def multiplier(row: Any) -> float:
    return max(row.floor, row.centre + row.penalty * row.shortfall)


@step
def entries_of(master: Master, slot: int) -> tuple[Any, Any]:
    """The first, and how many. Unsigned indices need no check for wrapping around."""
    return np.uint64(master.entry_start[slot]), np.uint64(
        master.entry_start[slot + 1] - master.entry_start[slot]
    )


@step
def column_start(master: Master, slot: int, column: int) -> Any:
    first, entries = entries_of(master, slot)
    return np.uint64(COLUMNS) * first + np.uint64(column) * entries


@vector_sum
def _earnings(matrix: Singles, start: Any, multipliers: Singles, entries: Any) -> float:
    total = np.float32(0)
    for entry in range(entries):
        total += matrix[start + entry] * multipliers[entry]
    return float(total)


@vector_sum
def _curvature(matrix: Singles, one: Any, other: Any, penalties: Singles, entries: Any) -> float:
    total = np.float32(0)
    for entry in range(entries):
        difference = matrix[one + entry] - matrix[other + entry]
        total += penalties[entry] * difference * difference
    return float(total)


@step
def _price_columns(master: Master, slot: int) -> tuple[int, int]:
    """Sets the slot's reduced costs. Returns its dearest column with any weight, and its cheapest of all."""
    first, entries = entries_of(master, slot)
    for entry in range(entries):
        row = master.rows[master.entry_row[first + entry]]
        master.multipliers[entry], master.penalties[entry] = multiplier(row), row.penalty
    dearest, cheapest, most, least = IDLE, IDLE, -np.inf, np.inf
    for column in range(COLUMNS):
        cost = master.cost[slot, column]
        if column != IDLE and cost < np.inf:
            cost -= _earnings(master.matrix, column_start(master, slot, column), master.multipliers, entries)
        master.reduced_cost[slot, column] = cost
        if cost < least:
            cheapest, least = column, cost
        if cost > most and master.weight[slot, column] > 0:
            dearest, most = column, cost
    return dearest, cheapest


@routine
def shift_weight(master: Master, slot: int, source: int, sink: int, weight: float) -> None:
    first, entries = entries_of(master, slot)
    lost, gained = column_start(master, slot, source), column_start(master, slot, sink)
    for entry in range(entries):
        change = master.matrix[gained + entry] - master.matrix[lost + entry]
        master.rows[master.entry_row[first + entry]].shortfall -= weight * change
    master.weight[slot, source] -= weight
    master.weight[slot, sink] += weight


@routine
def visit(master: Master, slot: int) -> None:
    """A pairwise Frank-Wolfe step: weight moves from the dearest column to the cheapest, while that pays."""
    source, sink = _price_columns(master, slot)
    saving = master.reduced_cost[slot, source] - master.reduced_cost[slot, sink]
    if saving > 0:
        starts = column_start(master, slot, source), column_start(master, slot, sink)
        curvature = _curvature(
            master.matrix, starts[0], starts[1], master.penalties, entries_of(master, slot)[1]
        )
        weight = master.weight[slot, source]
        shift_weight(master, slot, source, sink, weight if saving >= weight * curvature else saving / curvature)


@routine
def descend(master: Master, active: int, sweeps: int) -> None:
    """Visits the first so many active slots in each sweep."""
    for _ in range(sweeps):
        for at in range(active):  # in a fixed order, the multipliers can swing ever wider
            other = at + below(master.rng, active - at)
            master.active[at], master.active[other] = master.active[other], master.active[at]
            visit(master, master.active[at])
        for index in range(len(master.rows)):
            row = master.rows[index]
            row.centre += DRIFT * (multiplier(row) - row.centre)


@step
def least_useful_column(master: Master, slot: int) -> int:
    """The one of least weight, and among those the dearest."""
    weight, reduced_cost, worst = master.weight, master.reduced_cost, IDLE + 1
    for column in range(worst + 1, COLUMNS):
        if (weight[slot, column], -reduced_cost[slot, column]) < (
            weight[slot, worst],
            -reduced_cost[slot, worst],
        ):
            worst = column
    return worst
