"""How a node whose timetable is fractional is cut in two."""

import math
from dataclasses import replace
from itertools import product

import numpy as np

from toolkit.engines.problem import Floats
from toolkit.engines.railway.bound.relaxation import FIRST_REACH, Node
from toolkit.engines.railway.bound.timetables import Count
from toolkit.engines.railway.problem import Railway

FRACTIONS = (0.05, 0.005)  # the first is clear of the master's error, and the second is a last resort
LARGEST_GAIN = 0.005  # of the bound. A child that holds no plan counts as gaining this.


class Branching:
    """It rounds the number of trains in a group of workings down and up.

    Routes come first, since a train more or less may move the bound far. Then come slots, and then their pools.
    Among those it goes by pseudo-costs: what each group has gained so far for a whole train of rounding.
    """

    def __init__(self, problem: Railway) -> None:
        slot = np.nonzero(problem.may_work)[0]
        self._groupings = problem.slot_route[slot], slot, np.arange(len(slot))
        groups = 1 + max(each.max(initial=0) for each in self._groupings)
        self._gained, self._tried = np.zeros((2, len(self._groupings), groups))

    def children(self, node: Node) -> list[Node]:
        """There are none if the timetable is whole."""
        for least_fraction, grouping in product(FRACTIONS, range(len(self._groupings))):
            trains = self._trains(node, grouping)
            fraction = np.abs(trains - trains.round())
            if fraction.max() > least_fraction:
                group = np.argmax(fraction * (fraction > least_fraction) * self._gains(grouping)[: len(trains)])
                workings, below = np.flatnonzero(self._groupings[grouping] == group), math.floor(trains[group])
                sides = Count(grouping, workings, -np.inf, below), Count(grouping, workings, below + 1, np.inf)
                reach = max(node.reach, FIRST_REACH)
                return [replace(node, counts=(*node.counts, side), reach=reach) for side in sides]
        return []

    def learn(self, parent: Node, successors: list[Node]) -> None:
        """From children that have had their first rounds. The master's promise shows a gain soonest."""
        if len(successors) == 1:
            return
        most = LARGEST_GAIN * parent.bound
        gains = np.clip([max(each.bound, each.promise) - parent.promise for each in successors], 0, most)
        grouping, workings, *_ = successors[0].counts[-1]
        group = self._groupings[grouping][workings[0]]
        trains = self._trains(parent, grouping)[group]
        self._gained[grouping, group] += (gains.min() + 0.1 * gains.max()) / abs(trains - round(trains))
        self._tried[grouping, group] += 1

    def _gains(self, grouping: int) -> Floats:
        """A group that was never tried is thought as good as the mean."""
        gained, tried = self._gained[grouping], self._tried[grouping]
        return 1 + np.where(tried, gained / tried.clip(1), gained.sum() / max(1, tried.sum()))

    def _trains(self, node: Node, grouping: int) -> Floats:
        """In each group. The master is solved only roughly, so they are brought within the node's counts."""
        group = self._groupings[grouping]
        trains = np.bincount(group, node.runs, 1).astype(np.float64)
        for count in node.counts:
            if count.grouping == grouping:
                own = group[count.workings[0]]
                trains[own] = np.clip(trains[own], count.fewest, count.most)
        return trains
