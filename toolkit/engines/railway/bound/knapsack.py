"""A knapsack with several resources, whose items form a decision diagram.

A load is a path from the last item to END. Taking an item leads to one earlier item, and skipping it to
another, which is how "the whole booking, or else some of its boxes at a charge" is said.
Dynamic programming settles TEU, with the other resources priced. Its tables then bound an exact search.
"""

from typing import NamedTuple

import numpy as np

from toolkit.engines.compiled import int64, routine, step
from toolkit.engines.problem import Floats, Ints
from toolkit.engines.railway.problem import TEU

END = 0  # no item
# Each table has the prices times one of these. Half a load may be light or heavy, and then the first is weak.
PRICE_FACTORS = (1.0, 0.0, 0.25, 2.0, 5.0)
TOLERANCE = 1e-4  # cents, by which the search may miss the best profit
PATIENCE = 0.3  # the share of its budget for which the search misses no more than that


class Knapsack(NamedTuple):
    after_taking: Ints  # by item
    after_skipping: Ints
    load: Ints  # by item and resource
    profit: Floats
    rent: Floats  # the price of the item's load, in the resources that the tables do not count
    tables: Floats  # in each, by item and TEU of room, the most that a path from there earns after rent
    best: Ints  # the items of the answer, and then END
    left: Ints  # by resource, the room that `path` leaves
    path: Ints
    stack: Ints  # of the search: the next item, the item just taken, and the length of the path before that
    stacked: Floats  # and the profit so far, the rent of the room left, and the bound


def new_knapsack(items: int, resources: int, table_size: int) -> Knapsack:
    size = items + 2
    return Knapsack(
        after_taking=np.zeros(size, np.int64),
        after_skipping=np.zeros(size, np.int64),
        load=np.zeros((size, resources), np.int64),
        profit=np.zeros(size),
        rent=np.zeros(size),
        tables=np.empty((len(PRICE_FACTORS), max(size, table_size))),
        best=np.zeros(size, np.int64),
        left=np.zeros(resources, np.int64),
        path=np.zeros(size, np.int64),
        stack=np.zeros((size, 3), np.int64),
        stacked=np.zeros((size, 3)),
    )


@step
def _columns(sack: Knapsack, item: int, width: int) -> int:
    """How far an item moves along a table. A table of one column does not count TEU."""
    return min(sack.load[item, TEU], width) if width > 1 else 0


@routine
def fill_table(sack: Knapsack, number: int, last: int, width: int, most_unused: int) -> float:
    """Returns the most that a path earns after rent, if it leaves at most `most_unused` TEU of room."""
    table = sack.tables[number]
    for room in range(width):
        table[room] = 0.0 if room <= most_unused else -np.inf
    for item in range(1, last + 1):
        gain = sack.profit[item] - PRICE_FACTORS[number] * sack.rent[item]
        # Unsigned indices need no check for wrapping around, which lets these loops be vectorised.
        row, teu = np.uint64(item * width), np.uint64(_columns(sack, item, width))
        skipped = np.uint64(sack.after_skipping[item] * width)
        taken = np.uint64(sack.after_taking[item] * width)
        for room in range(teu):
            table[row + room] = table[skipped + room]
        for room in range(np.uint64(width) - teu):
            without, added = table[skipped + teu + room], table[taken + room] + gain
            table[row + teu + room] = added if added > without else without
    return table[last * width + width - 1]


@step
def follow_table(sack: Knapsack, last: int, width: int) -> None:
    """Answers with the first table's best path, which may overrun the priced resources."""
    item, room, length = last, width - 1, 0
    while item != END:
        if sack.tables[0, item * width + room] == sack.tables[0, sack.after_skipping[item] * width + room]:
            item = sack.after_skipping[item]
        else:
            sack.best[length], length = item, length + 1
            item, room = sack.after_taking[item], room - _columns(sack, item, width)
    sack.best[length] = END


@step
def _most_to_come(sack: Knapsack, place: int, rent: float) -> float:
    """From this place in the tables, with room left that is worth `rent`."""
    most = np.inf
    for number in range(len(PRICE_FACTORS)):
        most = min(most, sack.tables[number, np.uint64(place)] + PRICE_FACTORS[number] * rent)
    return most


@step
def _fits(sack: Knapsack, item: int) -> bool:
    fits = True
    for resource in range(len(sack.left)):
        fits &= sack.load[item, resource] <= sack.left[resource]
    return fits


@step
def _is_idle_charge(sack: Knapsack, taken: int, then: int) -> bool:
    """Whether a charge would buy no box. Where charges are slight, such paths would multiply every load."""
    return sack.load[taken, TEU] == 0 and sack.after_skipping[taken] == then


@step
def _add_to_room(sack: Knapsack, item: int, times: int) -> None:
    for resource in range(len(sack.left)):
        sack.left[resource] += times * sack.load[item, resource]


@step
def _push(sack: Knapsack, top: int, turn: tuple[int, int, int], amounts: tuple[float, float, float]) -> int:
    for at in range(3):
        sack.stack[top, at], sack.stacked[top, at] = turn[at], amounts[at]
    return top + 1


@step
def _highest_stacked(sack: Knapsack, top: int) -> float:
    highest = -np.inf
    for at in range(top):
        highest = max(highest, sack.stacked[at, 2])
    return highest


@step
def _dive(sack: Knapsack, width: int, top: int, length: int, bar: float) -> tuple[int, int, float, int]:
    """Follows the best path on from the stack's entry at `top`, and stacks the turnings that might beat `bar`.

    Returns the stack's size, the path's length, its profit or minus infinity, and the nodes visited.
    """
    item, taken, nodes, none = sack.stack[top, 0], sack.stack[top, 1], 1, int64(END)
    profit, rent, bound = sack.stacked[top, 0], sack.stacked[top, 1], sack.stacked[top, 2]
    while length > sack.stack[top, 2]:
        length -= 1
        _add_to_room(sack, sack.path[length], 1)
    while bound > bar:
        if taken != END:
            sack.path[length], length = taken, length + 1
            _add_to_room(sack, taken, -1)
        if item == END:
            return top, length, profit, nodes
        skipped, then, column = sack.after_skipping[item], sack.after_taking[item], sack.left[TEU] * (width > 1)
        without, added = profit + _most_to_come(sack, skipped * width + column, rent), -np.inf
        more_profit, less_rent, nodes = profit + sack.profit[item], rent - sack.rent[item], nodes + 1
        if length and _is_idle_charge(sack, sack.path[length - 1], skipped):
            without = -np.inf
        if _fits(sack, item):
            added = more_profit + _most_to_come(
                sack, then * width + column - _columns(sack, item, width), less_rent
            )
        if added > without:
            if without > bar:
                top = _push(sack, top, (skipped, none, length), (profit, rent, without))
            item, taken, profit, rent, bound = then, item, more_profit, less_rent, added
        else:
            if added > bar:
                top = _push(sack, top, (then, item, length), (more_profit, less_rent, added))
            item, taken, bound = skipped, none, without
    return top, length, -np.inf, nodes


@routine
def search(
    sack: Knapsack, last: int, width: int, room: Ints, most_unused: int, rent: float, floor: float, budget: int
) -> tuple[float, float, int]:
    """Depth-first branch and bound for the best load that fits, if it earns more than `floor`.

    The first table must be filled, and `rent` is that of all the room.
    Returns the load's profit or `floor`, a profit that no load exceeds, and the nodes visited. To end within
    its budget of nodes, it comes to follow only those paths that might beat the best load by far.
    """
    for number in range(1, len(PRICE_FACTORS)):
        fill_table(sack, number, last, width, most_unused)
    for resource in range(len(room)):
        sack.left[resource] = room[resource]
    relaxed, length = _most_to_come(sack, last * width + width - 1, rent), int64(0)
    top = _push(sack, length, (last, int64(END), length), (0.0, rent, relaxed))
    best, bar, nodes = floor, floor, 0
    while top:
        haste = min(1.0, (nodes / budget - PATIENCE) / (1 - PATIENCE))
        bar = max(bar, best)
        if haste > 0:
            bar = max(bar, best + haste * (_highest_stacked(sack, top) - best))
        top, length, profit, visited = _dive(sack, width, top - 1, length, bar + TOLERANCE)
        nodes += visited
        if profit > best and sack.left[TEU] <= most_unused:
            best, sack.best[length] = profit, END
            for at in range(length):
                sack.best[at] = sack.path[at]
    return best, max(best, bar), nodes
