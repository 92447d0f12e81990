"""The 0-1 knapsack of one slot: the most profitable load between its minimum load and its capacity.

An item is an option, numbered by its place in `Problem.candidates`. Its profit is its booking's multiplier
less its cost. Bounds fix most items, and dynamic programming decides the rest. Where its table would be too
large, the profit is overstated, which only loosens a bound.
"""

from typing import Any, NamedTuple

import numpy as np

from toolkit.engines.compiled import routine, step
from toolkit.engines.problem import Floats, Ints, Problem

MAX_CELLS = 1_000_000  # in one slot's table
MAX_CELLS_IN_ALL = 300_000_000  # filling every table cannot be interrupted
MAX_CELLS_FOR_EACH = 10_000  # in a table that only sharpens the items' reduced costs
EPSILON = 1e-9
PIVOT_SPACING = 32


class Knapsack(NamedTuple):
    """Every slot's items, and working space for one slot at a time."""

    start: Ints  # by slot, into the items
    booking: Ints
    weight: Floats  # in TEU
    cost: Floats
    min_load: Ints
    capacity: Ints
    profit: Floats  # of each item at the current multipliers
    ratio: Floats  # each slot's critical ratio: the profit per TEU of the item that a fractional load cuts
    shortlist: Ints  # working space: the items under consideration
    table: Floats  # row i holds the best profit of each exact load from the first i items of the shortlist

    def keeping(self, items: Ints) -> "Knapsack":
        """Only these items, with working space of its own."""
        start = np.searchsorted(items, self.start)
        return self._replace(
            start=start,
            booking=self.booking[items],
            weight=self.weight[items],
            cost=self.cost[items],
            **_working_space(start, self.capacity),
        )


def new_knapsack(problem: Problem) -> Knapsack:
    booking = problem.option_booking[problem.candidates]
    return Knapsack(
        start=problem.candidate_start,
        booking=booking,
        weight=problem.teu[booking].astype(np.float64),
        cost=problem.option_cost[problem.candidates].astype(np.float64),
        min_load=problem.min_load,
        capacity=problem.capacity,
        **_working_space(problem.candidate_start, problem.capacity),
    )


def _working_space(start: Ints, capacity: Ints) -> dict[str, Any]:
    items = np.diff(start)
    needed, tables = int(((items + 1) * (capacity + 1)).max()), max(1, int((items > 1).sum()))
    cells = min(needed, MAX_CELLS, MAX_CELLS_IN_ALL // tables)
    return {
        "profit": np.zeros(start[-1]),
        "ratio": np.zeros(len(items)),
        "shortlist": np.zeros(items.max() + 1, np.int64),
        "table": np.empty(max(cells, 2 * items.max())),
    }


@routine
def dantzig_bound(sack: Knapsack, multipliers: Floats, slot: int) -> float:
    """Sets the slot's profits, and returns what it could earn if one item could be cut (Dantzig, 1957)."""
    profitable = 0
    for item in range(sack.start[slot], sack.start[slot + 1]):
        sack.profit[item] = multipliers[sack.booking[item]] - sack.cost[item]
        sack.shortlist[profitable] = item
        profitable += sack.profit[item] > 0
    ratio = sack.ratio[slot] = _critical_ratio(sack, profitable, sack.capacity[slot])
    upper_bound = ratio * sack.capacity[slot]
    for at in range(profitable):
        upper_bound += max(0.0, _reduced_profit(sack, sack.shortlist[at], ratio))
    return upper_bound


@step
def _reduced_profit(sack: Knapsack, item: int, ratio: float) -> float:
    return sack.profit[item] - ratio * sack.weight[item]


@step
def _critical_ratio(sack: Knapsack, items: int, capacity: int) -> float:
    """The highest ratio at which the items at least that good overfill the train, or 0 if all fit.

    It is found without sorting, by narrowing an interval around it (after Balas and Zemel, 1980).
    """
    ratios, weights = sack.table, sack.table[items:]
    for at in range(items):
        weights[at] = sack.weight[sack.shortlist[at]]
        ratios[at] = sack.profit[sack.shortlist[at]] / max(weights[at], EPSILON)
    low, high, stride = 0.0, np.inf, 1
    while stride * PIVOT_SPACING < items:
        stride *= PIVOT_SPACING
    while stride:  # coarse passes come first, or ratios that are already in order would each be a pivot
        for at in range(0, items, stride):
            pivot = ratios[at]
            if low < pivot < high:
                load = 0
                for other in range(np.uint64(items)):
                    load += int(weights[other]) * (ratios[other] >= pivot)
                low, high = (pivot, high) if load > capacity else (low, pivot)
        stride //= PIVOT_SPACING
    return low


@step
def _pack_greedily(sack: Knapsack, slot: int, packed: Ints) -> tuple[float, int]:
    """A quickly made load's profit, which is minus infinity if it misses the minimum, and its size."""
    first, size, load, profit, others = sack.start[slot], 0, 0.0, 0.0, 0
    for item in range(first, sack.start[slot + 1]):
        if _reduced_profit(sack, item, sack.ratio[slot] * (1 + EPSILON)) > 0:
            packed[first + size], size = item, size + 1
            load, profit = load + sack.weight[item], profit + sack.profit[item]
        elif sack.profit[item] > 0:
            sack.shortlist[others], others = item, others + 1
    for at in range(others):
        item = sack.shortlist[at]
        if load + sack.weight[item] <= sack.capacity[slot]:
            packed[first + size], size = item, size + 1
            load, profit = load + sack.weight[item], profit + sack.profit[item]
    return profit if sack.min_load[slot] <= load <= sack.capacity[slot] else -np.inf, size


@routine
def _fill_table(sack: Knapsack, items: int, width: int) -> None:
    table = sack.table
    for load in range(width):
        table[load] = -np.inf if load else 0.0
    for at in range(items):
        weight, profit = min(int(sack.weight[sack.shortlist[at]]), width), sack.profit[sack.shortlist[at]]
        # Unsigned indices need no check for wrapping around, which lets these loops be vectorised.
        above, row, shift = np.uint64(at * width), np.uint64((at + 1) * width), np.uint64(weight)
        for load in range(shift):
            table[row + load] = table[above + load]
        for load in range(np.uint64(width - weight)):
            without, added = table[above + shift + load], table[above + load] + profit
            table[row + shift + load] = added if added > without else without


@routine
def pack(sack: Knapsack, slot: int, upper_bound: float, packed: Ints) -> tuple[float, int]:
    """A slot's best profit, and how many items earn it. They go in `packed`, from where the slot's items start.

    `upper_bound` comes from `dantzig_bound`. An item is fixed in or out, without the table, if the size of its
    reduced profit exceeds the gap between that and a greedy load (Dembo and Hammer, 1980).
    """
    gap = upper_bound * (1 + EPSILON) - _pack_greedily(sack, slot, packed)[0] + EPSILON
    first, size, fixed_load, fixed_profit = sack.start[slot], 0, 0, 0.0
    undecided = undecided_load = 0
    for item in range(first, sack.start[slot + 1]):
        reduced_profit = _reduced_profit(sack, item, sack.ratio[slot])
        if reduced_profit > gap:
            packed[first + size], size = item, size + 1
            fixed_load += int(sack.weight[item])
            fixed_profit += sack.profit[item]
        elif reduced_profit >= -gap and (sack.profit[item] > 0 or sack.min_load[slot] > 0):
            sack.shortlist[undecided], undecided = item, undecided + 1
            undecided_load += int(sack.weight[item])

    width = min(sack.capacity[slot] - fixed_load, undecided_load) + 1
    if (undecided + 1) * width > len(sack.table):
        return upper_bound, _pack_greedily(sack, slot, packed)[1]
    _fill_table(sack, undecided, width)
    load, profit = 0, -np.inf
    for trial_load in range(max(0, sack.min_load[slot] - fixed_load), width):
        if sack.table[undecided * width + trial_load] > profit:
            load, profit = trial_load, sack.table[undecided * width + trial_load]
    for at in range(undecided - 1, -1, -1):
        if profit > -np.inf and sack.table[(at + 1) * width + load] != sack.table[at * width + load]:
            packed[first + size], size = sack.shortlist[at], size + 1
            load -= int(sack.weight[sack.shortlist[at]])
    return fixed_profit + profit, size


@routine
def profits_with_each(sack: Knapsack, slot: int, upper_bound: float, profits: Floats) -> None:
    """For each item, a profit that no load which includes it can exceed. `upper_bound` is as for `pack`."""
    profitable, width = 0, sack.capacity[slot] + 1
    for item in range(sack.start[slot], sack.start[slot + 1]):
        profits[item] = upper_bound + min(0.0, _reduced_profit(sack, item, sack.ratio[slot]))
        sack.shortlist[profitable] = item
        profitable += sack.profit[item] > 0
    if (profitable + 1) * width > min(MAX_CELLS_FOR_EACH, len(sack.table)):
        return
    _fill_table(sack, profitable, width)
    row = profitable * width
    for load in range(1, width):
        sack.table[row + load] = max(sack.table[row + load], sack.table[row + load - 1])
    for item in range(sack.start[slot], sack.start[slot + 1]):
        with_the_best_of_the_rest = sack.profit[item] + sack.table[row + width - 1 - int(sack.weight[item])]
        profits[item] = min(profits[item], with_the_best_of_the_rest)
