"""The most profitable load for one train, between its minimum load and its capacity."""

from typing import Any, NamedTuple

import numpy as np

from toolkit.engines.compiled import routine, step
from toolkit.engines.problem import Floats, Ints, Problem

MOST_STEPS = 4096
MOST_CELLS = 4_000_000  # in one slot's table
MOST_CELLS_IN_ALL = 300_000_000  # filling every table cannot be interrupted
ROUNDING = 1e-9
PIVOT_SPACING = 32


class Knapsack(NamedTuple):
    """Every slot's items, in the order of `Problem.candidates`, and working space for one slot at a time."""

    start: Ints
    booking: Ints
    weight: Floats  # in steps. Where a step is several TEU it is rounded down, which only loosens a bound.
    cost: Floats
    least: Ints
    most: Ints
    profit: Floats  # of each item at the current prices
    ratio: Floats  # for each slot, the profit per step of the last item that a fractional load takes
    chosen: Ints  # working list of items
    table: Floats  # row i holds the best profit of each exact load from the first i chosen items

    def keeping(self, items: Ints) -> "Knapsack":
        """Only these items, with working space of its own."""
        start = np.searchsorted(items, self.start)
        return self._replace(
            start=start,
            booking=self.booking[items],
            weight=self.weight[items],
            cost=self.cost[items],
            **_working_space(start, self.most),
        )


def new_knapsack(problem: Problem) -> Knapsack:
    items, options = np.diff(problem.candidate_start), problem.candidates
    most_steps = min(MOST_STEPS, MOST_CELLS_IN_ALL // (len(options) + len(items)))
    unit = np.maximum(1, -(-problem.capacity // np.clip(MOST_CELLS // (items + 1), 1, most_steps)))
    booking, most = problem.option_booking[options], problem.capacity // unit
    return Knapsack(
        start=problem.candidate_start,
        booking=booking,
        weight=(problem.teu[booking] // unit[problem.option_slot[options]]).astype(np.float64),
        cost=problem.option_cost[options].astype(np.float64),
        least=np.where(unit == 1, problem.min_load, 0),
        most=most,
        **_working_space(problem.candidate_start, most),
    )


def _working_space(start: Ints, most: Ints) -> dict[str, Any]:
    items = np.diff(start)
    return {
        "profit": np.zeros(start[-1]),
        "ratio": np.zeros(len(items)),
        "chosen": np.zeros(items.max() + 1, np.int64),
        "table": np.empty(((items + 2) * (most + 2)).max()),
    }


@routine
def price_slot(sack: Knapsack, prices: Floats, slot: int) -> float:
    """Sets the slot's profits, and returns what it could earn if one booking could be cut to fit."""
    gainful = 0
    for item in range(sack.start[slot], sack.start[slot + 1]):
        sack.profit[item] = prices[sack.booking[item]] - sack.cost[item]
        sack.chosen[gainful] = item
        gainful += sack.profit[item] > 0
    ratio = sack.ratio[slot] = _critical_ratio(sack, gainful, sack.most[slot])
    ceiling = ratio * sack.most[slot]
    for at in range(gainful):
        ceiling += max(0.0, _surplus(sack, sack.chosen[at], ratio))
    return ceiling


@step
def _surplus(sack: Knapsack, item: int, ratio: float) -> float:
    return sack.profit[item] - ratio * sack.weight[item]


@step
def _critical_ratio(sack: Knapsack, items: int, room: int) -> float:
    """The highest ratio at which the items at least that good overfill the train, or 0 if all fit."""
    ratios, weights = sack.table, sack.table[items:]
    for at in range(items):
        weights[at] = sack.weight[sack.chosen[at]]
        ratios[at] = sack.profit[sack.chosen[at]] / max(weights[at], ROUNDING)
    low, high, stride = 0.0, np.inf, 1
    while stride * PIVOT_SPACING < items:
        stride *= PIVOT_SPACING
    while stride:  # pivots far apart come first, or bookings in order of time would each be one
        for at in range(0, items, stride):
            pivot = ratios[at]
            if low < pivot < high:
                load = 0
                for other in range(np.uint64(items)):
                    load += int(weights[other]) * (ratios[other] >= pivot)
                low, high = (pivot, high) if load > room else (low, pivot)
        stride //= PIVOT_SPACING
    return low


@step
def _greedy_profit(sack: Knapsack, slot: int) -> float:
    """The profit of a quickly made load, or minus infinity if that misses the minimum."""
    load, profit, others = 0.0, 0.0, 0
    for item in range(sack.start[slot], sack.start[slot + 1]):
        if _surplus(sack, item, sack.ratio[slot] * (1 + ROUNDING)) > 0:
            load, profit = load + sack.weight[item], profit + sack.profit[item]
        elif sack.profit[item] > 0:
            sack.chosen[others], others = item, others + 1
    for at in range(others):
        item = sack.chosen[at]
        if load + sack.weight[item] <= sack.most[slot]:
            load, profit = load + sack.weight[item], profit + sack.profit[item]
    return profit if sack.least[slot] <= load <= sack.most[slot] else -np.inf


@routine
def _fill_table(sack: Knapsack, items: int, width: int) -> None:
    table = sack.table
    for load in range(width):
        table[load] = -np.inf if load else 0.0
    for at in range(items):
        weight, profit = min(int(sack.weight[sack.chosen[at]]), width), sack.profit[sack.chosen[at]]
        # Unsigned indices need no check for wrapping around, which lets these loops be vectorised.
        above, row, shift = np.uint64(at * width), np.uint64((at + 1) * width), np.uint64(weight)
        for load in range(shift):
            table[row + load] = table[above + load]
        for load in range(np.uint64(width - weight)):
            without, added = table[above + shift + load], table[above + load] + profit
            table[row + shift + load] = added if added > without else without


@routine
def pack(sack: Knapsack, slot: int, ceiling: float, packed: Ints) -> tuple[float, int]:
    """A priced slot's best profit, and how many items earn it. They go in the slot's run of `packed`.

    An item whose surplus is beyond the gap between the ceiling and a known load is settled without the table.
    """
    doubt = ceiling * (1 + ROUNDING) - _greedy_profit(sack, slot) + ROUNDING
    first, size, settled_load, settled_profit, undecided = sack.start[slot], 0, 0, 0.0, 0
    for item in range(first, sack.start[slot + 1]):
        surplus = _surplus(sack, item, sack.ratio[slot])
        if surplus > doubt:
            packed[first + size], size = item, size + 1
            settled_load += int(sack.weight[item])
            settled_profit += sack.profit[item]
        elif surplus >= -doubt and (sack.profit[item] > 0 or sack.least[slot] > 0):
            sack.chosen[undecided], undecided = item, undecided + 1

    width = sack.most[slot] - settled_load + 1
    _fill_table(sack, undecided, width)
    load, profit = 0, -np.inf
    for candidate in range(max(0, sack.least[slot] - settled_load), width):
        if sack.table[undecided * width + candidate] > profit:
            load, profit = candidate, sack.table[undecided * width + candidate]
    for at in range(undecided - 1, -1, -1):
        if profit > -np.inf and sack.table[(at + 1) * width + load] != sack.table[at * width + load]:
            packed[first + size], size = sack.chosen[at], size + 1
            load -= int(sack.weight[sack.chosen[at]])
    return settled_profit + profit, size


@routine
def profits_with_each(sack: Knapsack, slot: int, profits: Floats) -> None:
    """For each item of a priced slot, a profit that no load which includes it can exceed."""
    gainful, width = 0, sack.most[slot] + 1
    for item in range(sack.start[slot], sack.start[slot + 1]):
        sack.chosen[gainful] = item
        gainful += sack.profit[item] > 0
    _fill_table(sack, gainful, width)
    row = gainful * width
    for load in range(1, width):
        sack.table[row + load] = max(sack.table[row + load], sack.table[row + load - 1])
    for item in range(sack.start[slot], sack.start[slot + 1]):
        profits[item] = sack.profit[item] + sack.table[row + width - 1 - int(sack.weight[item])]
