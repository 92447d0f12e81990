"""Which trains to count next, when a node's timetable is fractional."""

from dataclasses import replace

import numpy as np

from toolkit.engines.railway.bound.relaxation import Node
from toolkit.engines.railway.bound.timetables import Count
from toolkit.engines.railway.problem import Railway

CLEARLY_FRACTIONAL = 0.05


def children(problem: Railway, node: Node) -> list[Node]:
    slots = np.nonzero(problem.may_work)[0]
    for group in (problem.slot_route[slots], slots, np.arange(len(slots))):
        trains = np.bincount(group, node.runs, 1)
        distance = np.abs(trains - trains.round())
        if distance.max() > CLEARLY_FRACTIONAL:
            workings, below = np.flatnonzero(group == distance.argmax()), np.floor(trains[distance.argmax()])
            sides = Count(workings, -np.inf, below), Count(workings, below + 1, np.inf)
            return [replace(node, counts=(*node.counts, side)) for side in sides]
    return []
