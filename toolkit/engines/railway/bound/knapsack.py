"""A knapsack with several resources, whose items form a decision diagram.

A load is a path from the last item to END. Taking an item leads to one earlier item, and skipping it to
another, which is how "the whole booking, or else some of its boxes at a charge" is said.
Dynamic programming settles TEU, with the other resources priced. Its table then bounds an exact search.
"""

from typing import NamedTuple

import numpy as np

from toolkit.engines.compiled import int64, routine, step
from toolkit.engines.problem import Floats, Ints
from toolkit.engines.railway.problem import TEU

END = 0  # no item
TOLERANCE = 1e-4  # cents, by which the search may miss the best profit
PATIENCE = 0.3  # the share of its budget for which the search misses nothing


class Knapsack(NamedTuple):
    after_taking: Ints  # by item
    after_skipping: Ints
    load: Ints  # by item and resource
    gain: Floats  # an item's profit, less the price of the resources that the table does not count
    table: Floats  # by item and TEU of room, the most that a path from there gains
    best: Ints  # the items of the answer, and then END
    left: Ints  # by resource, the room that `path` leaves
    path: Ints
    stack: Ints  # of the search: the next item, the item just taken, and the length of the path before that
    stacked_gain: Floats


def new_knapsack(items: int, resources: int, table_size: int) -> Knapsack:
    size = items + 2
    return Knapsack(
        after_taking=np.zeros(size, np.int64),
        after_skipping=np.zeros(size, np.int64),
        load=np.zeros((size, resources), np.int64),
        gain=np.zeros(size),
        table=np.empty(max(size, table_size)),
        best=np.zeros(size, np.int64),
        left=np.zeros(resources, np.int64),
        path=np.zeros(size, np.int64),
        stack=np.zeros((size, 3), np.int64),
        stacked_gain=np.zeros(size),
    )


@step
def _columns(sack: Knapsack, item: int, width: int) -> int:
    """How far an item moves along the table. A table of one column does not count TEU."""
    return min(sack.load[item, TEU], width) if width > 1 else 0


@routine
def fill_table(sack: Knapsack, last: int, width: int, most_unused: int) -> float:
    """Returns the greatest gain of a path that leaves at most `most_unused` TEU of room."""
    table = sack.table
    for room in range(width):
        table[room] = 0.0 if room <= most_unused else -np.inf
    for item in range(1, last + 1):
        # Unsigned indices need no check for wrapping around, which lets these loops be vectorised.
        row, teu, gain = np.uint64(item * width), np.uint64(_columns(sack, item, width)), sack.gain[item]
        skipped = np.uint64(sack.after_skipping[item] * width)
        taken = np.uint64(sack.after_taking[item] * width)
        for room in range(teu):
            table[row + room] = table[skipped + room]
        for room in range(np.uint64(width) - teu):
            without, added = table[skipped + teu + room], table[taken + room] + gain
            table[row + teu + room] = added if added > without else without
    return table[last * width + width - 1]


@routine
def follow_table(sack: Knapsack, last: int, width: int) -> None:
    """Answers with the table's best path, which may overrun the priced resources."""
    item, room, length = last, width - 1, 0
    while item != END:
        if sack.table[item * width + room] == sack.table[sack.after_skipping[item] * width + room]:
            item = sack.after_skipping[item]
        else:
            sack.best[length], length = item, length + 1
            item, room = sack.after_taking[item], room - _columns(sack, item, width)
    sack.best[length] = END


@step
def _fits(sack: Knapsack, item: int) -> bool:
    fits = True
    for resource in range(len(sack.left)):
        fits &= sack.load[item, resource] <= sack.left[resource]
    return fits


@step
def _add_to_room(sack: Knapsack, item: int, times: int) -> None:
    for resource in range(len(sack.left)):
        sack.left[resource] += times * sack.load[item, resource]


@step
def _push(sack: Knapsack, top: int, item: int, taken: int, length: int, gain: float) -> int:
    sack.stack[top, 0], sack.stack[top, 1], sack.stack[top, 2] = item, taken, length
    sack.stacked_gain[top] = gain
    return top + 1


@step
def worth(prices: Floats, amounts: Ints, first_resource: int) -> float:
    total = 0.0
    for resource in range(first_resource, len(prices)):
        total += prices[resource] * amounts[resource]
    return total


@step
def first_priced(width: int) -> int:
    """The first resource that the table does not count."""
    return TEU + 1 if width > 1 else TEU


@step
def _take(sack: Knapsack, item: int, length: int) -> int:
    sack.path[length] = item
    _add_to_room(sack, item, -1)
    return length + 1


@step
def _dive(sack: Knapsack, width: int, top: int, length: int, bar: float) -> tuple[int, int, float, int]:
    """Follows the best path on from the stack's entry at `top`, and stacks the turnings that might beat `bar`.

    Returns the stack's size, the path's length, its gain or minus infinity, and the nodes visited.
    """
    item, taken, gain, nodes = sack.stack[top, 0], sack.stack[top, 1], sack.stacked_gain[top], 1
    while length > sack.stack[top, 2]:
        length -= 1
        _add_to_room(sack, sack.path[length], 1)
    if taken != END:
        length = _take(sack, taken, length)
    column = sack.left[TEU] if width > 1 else 0
    while item != END and gain + sack.table[item * width + column] > bar:
        skipped, then, nodes = sack.after_skipping[item], sack.after_taking[item], nodes + 1
        without, added = gain + sack.table[skipped * width + column], -np.inf
        if _fits(sack, item):
            added = gain + sack.gain[item] + sack.table[then * width + column - _columns(sack, item, width)]
        if added > without:
            top = _push(sack, top, skipped, END, length, gain) if without > bar else top
            length = _take(sack, item, length)
            item, gain, column = then, gain + sack.gain[item], column - _columns(sack, item, width)
        else:
            top = _push(sack, top, then, item, length, gain + sack.gain[item]) if added > bar else top
            item = skipped
    return top, length, gain if item == END else -np.inf, nodes


@routine
def search(
    sack: Knapsack,
    last: int,
    width: int,
    room: Ints,
    most_unused: int,
    prices: Floats,
    floor: float,
    budget: int,
) -> tuple[float, float, int]:
    """Depth-first branch and bound for the best load that fits, if it earns more than `floor`.

    Returns its profit or `floor`, a profit that no load exceeds, and the nodes visited. To end within its
    budget of nodes, it comes to follow only those paths that might beat the best load by far.
    """
    for resource in range(len(room)):
        sack.left[resource] = room[resource]
    priced = first_priced(width)
    relaxed = sack.table[last * width + width - 1] + worth(prices, room, priced)
    top = _push(sack, 0, last, END, 0, worth(prices, room, priced))
    best, bar, length, nodes = floor, floor, int64(0), 0
    while top:
        haste = min(1.0, max(0.0, (nodes / budget - PATIENCE) / (1 - PATIENCE)))
        bar = max(bar, best + haste * (relaxed - best))
        top, length, gain, visited = _dive(sack, width, top - 1, length, bar + TOLERANCE)
        profit, nodes = gain - worth(prices, sack.left, priced), nodes + visited
        if profit > best and sack.left[TEU] <= most_unused:
            best, sack.best[length] = profit, END
            for at in range(length):
                sack.best[at] = sack.path[at]
    return best, max(best, bar), nodes
