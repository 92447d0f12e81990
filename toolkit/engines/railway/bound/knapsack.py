"""A knapsack with several resources, whose items form a decision diagram.

A load is a path from the last item to END. Taking an item leads to one earlier item, and skipping it to
another, which is how "the whole booking, or else some of its boxes at a charge" is said.
Dynamic programming settles TEU, with the other resources priced. Its table then bounds an exact search.
"""

from typing import NamedTuple

import numpy as np

from toolkit.engines.compiled import routine, step
from toolkit.engines.problem import Floats, Ints
from toolkit.engines.railway.problem import TEU

END = 0  # no item
TOLERANCE = 1e-4  # cents, by which the search may miss the best profit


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


@routine
def search(
    sack: Knapsack,
    last: int,
    width: int,
    room: Ints,
    most_unused: int,
    prices: Floats,
    floor: float,
    nodes: int,
) -> tuple[float, int]:
    """Depth-first branch and bound for the best load that fits, if it earns more than `floor`.

    Returns its profit or `floor`, and how many of `nodes` are left. With none left, nothing is proved.
    """
    for resource in range(len(room)):
        sack.left[resource] = room[resource]
    best, length, priced = floor, 0, first_priced(width)
    top = _push(sack, 0, last, END, 0, worth(prices, room, priced))
    while top and nodes:
        top -= 1
        item, taken, gain = sack.stack[top, 0], sack.stack[top, 1], sack.stacked_gain[top]
        while length > sack.stack[top, 2]:
            length -= 1
            _add_to_room(sack, sack.path[length], 1)
        if taken != END:
            sack.path[length], length = taken, length + 1
            _add_to_room(sack, taken, -1)
        column = sack.left[TEU] if width > 1 else 0
        while item != END and gain + sack.table[item * width + column] > best + TOLERANCE:
            nodes = max(0, nodes - 1)
            skipped, then = sack.after_skipping[item], sack.after_taking[item]
            without, added = gain + sack.table[skipped * width + column], -np.inf
            if _fits(sack, item):
                added = gain + sack.gain[item] + sack.table[then * width + column - _columns(sack, item, width)]
            if added > without:
                if without > best:
                    top = _push(sack, top, skipped, END, length, gain)
                sack.path[length], length = item, length + 1
                _add_to_room(sack, item, -1)
                item, gain, column = then, gain + sack.gain[item], column - _columns(sack, item, width)
            else:
                if added > best:
                    top = _push(sack, top, then, item, length, gain + sack.gain[item])
                item = skipped
        profit = gain - worth(prices, sack.left, priced)
        if item == END and profit > best and sack.left[TEU] <= most_unused:
            best, sack.best[length] = profit, END
            for at in range(length):
                sack.best[at] = sack.path[at]
    return best, nodes
