"""How a node whose timetable is fractional is cut in two."""

import math
from dataclasses import replace
from itertools import product

import numpy as np

from toolkit.engines.railway.bound.relaxation import FIRST_REACH, Node
from toolkit.engines.railway.bound.timetables import Count
from toolkit.engines.railway.problem import Railway

FRACTIONS = (0.05, 0.005)  # the first is clear of the master's error, and the second is a last resort


def children(problem: Railway, node: Node) -> list[Node]:
    """They round the most fractional number of trains down and up. There are none if all are whole.

    Routes come first, since one train more or less moves the bound most. Then come slots, and then their pools.
    """
    slot = np.nonzero(problem.may_work)[0]
    groupings = problem.slot_route[slot], slot, np.arange(len(slot))
    for least_fraction, (grouping, group) in product(FRACTIONS, enumerate(groupings)):
        trains = np.bincount(group, node.runs, 1).clip(max=np.bincount(group, minlength=1))
        for count in node.counts:  # the master is solved only roughly, and may be outside them
            if count.grouping == grouping:
                own = group[count.workings[0]]
                trains[own] = np.clip(trains[own], count.fewest, count.most)
        fraction = np.abs(trains - trains.round())
        if fraction.max() > least_fraction:
            workings, below = np.flatnonzero(group == fraction.argmax()), math.floor(trains[fraction.argmax()])
            sides = Count(grouping, workings, -np.inf, below), Count(grouping, workings, below + 1, np.inf)
            reach = max(node.reach, FIRST_REACH)
            return [replace(node, counts=(*node.counts, side), value=-math.inf, reach=reach) for side in sides]
    return []
