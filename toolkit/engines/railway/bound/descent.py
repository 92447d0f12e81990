"""The restricted master programme, solved roughly by coordinate descent on its augmented Lagrangian.

Its variables come in blocks. A block is idle or takes a mixture of its columns, and has entries of its own
as far as it is not idle. Each row's dual is its centre plus its penalty times its shortfall, so duals stay
near their centres where the columns say little. No bound depends on how well this is solved.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from toolkit.engines.compiled import Rng, below, kernel, routine, step
from toolkit.engines.problem import Floats, Ints

IDLE = -1  # in place of a column
SWEEPS_PER_IDLE_VISIT = 3
DRIFT = 0.6  # of the way to its dual, that an exact row's centre moves after each sweep
READS_PER_VISIT, READS_PER_COLUMN = 60, 4  # overheads, in the time of reading one entry


class Vectors(NamedTuple):
    """Sparse, each with a cost. One that costs infinity is not in use."""

    cost: Floats
    start: Ints
    end: Ints
    row: NDArray[np.uint32]
    value: NDArray[np.float32]


class Rows(NamedTuple):
    target: Floats
    least_dual: Floats
    most_dual: Floats
    penalty: Floats
    centre: Floats
    unclipped: Floats
    dual: Floats
    change: Floats  # working space, which is left at zero


class Mixture(NamedTuple):
    blocks: Vectors
    order: Ints  # in which the blocks were last visited
    idle: Floats  # by block
    column_start: Ints  # by block
    columns: Vectors
    weight: Floats  # by column
    last_cost: Floats  # by column, its reduced cost when last looked at


@step
def reduced_cost(vectors: Vectors, at: int, dual: Floats) -> float:
    total = vectors.cost[at]
    for entry in range(np.uint64(vectors.start[at]), np.uint64(vectors.end[at])):
        total -= vectors.value[entry] * dual[vectors.row[entry]]
    return total


@routine
def _add_to_change(vectors: Vectors, at: int, times: float, rows: Rows) -> float:
    """Returns how much the curvature along `rows.change` grows."""
    growth = 0.0
    for entry in range(np.uint64(vectors.start[at]), np.uint64(vectors.end[at])):
        row = vectors.row[entry]
        before, rows.change[row] = rows.change[row], rows.change[row] + times * vectors.value[entry]
        if rows.dual[row] == rows.unclipped[row]:
            growth += rows.penalty[row] * (rows.change[row] ** 2 - before**2)
    return growth


@step
def _shift(rows: Rows, row: int, amount: float) -> None:
    rows.unclipped[row] += amount
    rows.dual[row] = min(rows.most_dual[row], max(rows.least_dual[row], rows.unclipped[row]))


@routine
def _apply_change(vectors: Vectors, at: int, length: float, rows: Rows) -> None:
    for entry in range(np.uint64(vectors.start[at]), np.uint64(vectors.end[at])):
        row = vectors.row[entry]
        _shift(rows, row, -length * rows.penalty[row] * rows.change[row])
        rows.change[row] = 0.0


@step
def _move_weight(mixture: Mixture, rows: Rows, block: int, source: int, sink: int, saving: float) -> None:
    """A pairwise Frank-Wolfe step. To leave idleness is to take on the block's own entries."""
    gained, at_gained = (mixture.columns, sink) if sink != IDLE else (mixture.columns, source)
    other, at_other = (mixture.blocks, block) if IDLE in (source, sink) else (mixture.columns, source)
    curvature = _add_to_change(gained, at_gained, -1.0 if sink == IDLE else 1.0, rows)
    curvature += _add_to_change(other, at_other, 1.0 if source == IDLE else -1.0, rows)
    length = mixture.idle[block] if source == IDLE else mixture.weight[source]
    if saving < length * curvature:
        length = saving / curvature
    _apply_change(gained, at_gained, length, rows)
    _apply_change(other, at_other, length, rows)
    for column, amount in ((source, -length), (sink, length)):
        if column == IDLE:
            mixture.idle[block] += amount
        else:
            mixture.weight[column] += amount


@step
def _visit(mixture: Mixture, rows: Rows, block: int) -> int:
    """Moves weight from the block's dearest choice to its cheapest. Returns how many entries it read."""
    least = -reduced_cost(mixture.blocks, block, rows.dual)
    source, sink, most, read = IDLE, IDLE, least if mixture.idle[block] > 0 else -np.inf, 0
    for column in range(mixture.column_start[block], mixture.column_start[block + 1]):
        if mixture.columns.cost[column] < np.inf:
            cost = mixture.last_cost[column] = reduced_cost(mixture.columns, column, rows.dual)
            read += READS_PER_COLUMN + mixture.columns.end[column] - mixture.columns.start[column]
            if cost < least:
                sink, least = column, cost
            if cost > most and mixture.weight[column] > 0:
                source, most = column, cost
    if most > least:
        _move_weight(mixture, rows, block, source, sink, most - least)
    return read + READS_PER_VISIT


@step
def _shuffle(order: Ints, rng: Rng) -> None:
    for at in range(len(order)):
        other = below(rng, at + 1)
        order[at], order[other] = order[other], order[at]


@kernel
def descend(mixture: Mixture, rows: Rows, first_exact: int, sweeps: int, rng: Rng) -> int:
    """Returns how many entries it read. From `first_exact` on, centres follow duals, so rows come to hold."""
    read = 0
    for _ in range(sweeps):
        _shuffle(mixture.order, rng)  # in a fixed order, the duals can swing ever wider
        for block in mixture.order:
            is_small = mixture.column_start[block + 1] - mixture.column_start[block] == 1
            if is_small or mixture.idle[block] < 1 - 1e-9 or below(rng, SWEEPS_PER_IDLE_VISIT) == 0:
                read += _visit(mixture, rows, block)
        for row in range(first_exact, len(rows.dual)):
            amount = DRIFT * (rows.dual[row] - rows.centre[row])
            rows.centre[row] += amount
            _shift(rows, row, amount)
    return read


@kernel
def refresh(mixture: Mixture, rows: Rows) -> float:
    """Works out the duals afresh, and returns the Lagrangian of the mixture at them."""
    cost = 0.0
    for block in range(len(mixture.idle)):
        if mixture.idle[block] < 1 - 1e-9 and mixture.blocks.cost[block] < np.inf:
            cost += (1 - mixture.idle[block]) * mixture.blocks.cost[block]
            _add_to_change(mixture.blocks, block, 1 - mixture.idle[block], rows)
    for column in range(len(mixture.weight)):
        if mixture.weight[column] > 0:
            cost += mixture.weight[column] * mixture.columns.cost[column]
            _add_to_change(mixture.columns, column, mixture.weight[column], rows)
    for row in range(len(rows.dual)):
        rows.unclipped[row] = rows.centre[row]
        _shift(rows, row, rows.penalty[row] * (rows.target[row] - rows.change[row]))
        cost += rows.dual[row] * (rows.target[row] - rows.change[row])
        rows.change[row] = 0.0
    return cost


@step
def _usefulness(mixture: Mixture, column: int) -> tuple[float, float]:
    return mixture.weight[column], -mixture.last_cost[column]


@routine
def open_column(mixture: Mixture, block: int) -> int:
    """Empties the block's least useful column. What is written there inherits any weight."""
    worst = mixture.column_start[block]
    for column in range(worst, mixture.column_start[block + 1]):
        if mixture.columns.cost[column] == np.inf:
            worst = column
            break
        if _usefulness(mixture, column) < _usefulness(mixture, worst):
            worst = column
    mixture.columns.cost[worst], mixture.columns.end[worst] = 0.0, mixture.columns.start[worst]
    return worst


@step
def add_entry(columns: Vectors, column: int, row: int, value: float) -> None:
    if value and columns.end[column] < columns.start[column + 1]:  # only an absurd overload lacks space
        columns.row[columns.end[column]], columns.value[columns.end[column]] = row, value
        columns.end[column] += 1


@routine
def close_column(mixture: Mixture, rows: Rows, block: int, new: int) -> None:
    """Drops the new column if the block has its like."""
    columns = mixture.columns
    mixture.last_cost[new] = reduced_cost(columns, new, rows.dual)
    for column in range(mixture.column_start[block], mixture.column_start[block + 1]):
        is_like = column != new and columns.cost[column] == columns.cost[new]
        if is_like and reduced_cost(columns, column, rows.dual) == mixture.last_cost[new]:
            mixture.weight[column] += mixture.weight[new]
            mixture.weight[new], columns.cost[new] = 0.0, np.inf
            break
