"""The sets' time-space network.

Each terminal is a row of nodes: one for each departure from it, in order of time, and a last for the horizon's
end. A set waits from node to node, or works a node's train and joins the first node for which it is free.
Sets that can stand in for one another form a pool, and only the pools are planned.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from toolkit.engines.problem import Ints

IDLE = -1  # in a timetable, which gives the pool that works each slot


@dataclass(frozen=True)
class Network:
    node_start: Ints  # by terminal
    tail: Ints  # the node from which each slot's train leaves
    head: Ints  # and the one that its set joins
    supply: Ints  # by pool and node, the sets that start there
    pool_kind: Ints  # pools of one kind may end in one another's places
    ends_as_begun: bool

    @cached_property
    def node_terminal(self) -> Ints:
        return np.repeat(np.arange(len(self.node_start) - 1), np.diff(self.node_start))

    @property
    def ends(self) -> Ints:
        """Each terminal's last node."""
        return self.node_start[1:] - 1

    def waiting(self, timetable: Ints) -> Ints:
        """By pool and node, the sets that stay once its train has left. It is negative where one is lacking."""
        trains, change = np.flatnonzero(timetable != IDLE), self.supply.copy()
        np.add.at(change, (timetable[trains], self.tail[trains]), -1)
        np.add.at(change, (timetable[trains], self.head[trains]), 1)
        so_far = np.cumsum(change, axis=1)
        return so_far - (so_far - change)[:, self.node_start[self.node_terminal]]

    def ending(self, waiting: Ints) -> Ints:
        """By kind and terminal."""
        sets = np.zeros((self.pool_kind.max() + 1, len(self.ends)), np.int64)
        np.add.at(sets, self.pool_kind, waiting[:, self.ends])
        return sets

    @cached_property
    def begun(self) -> Ints:
        """By kind and terminal."""
        return self.ending(self.waiting(np.full(len(self.tail), IDLE)))

    def can_work(self, timetable: Ints) -> bool:
        waiting = self.waiting(timetable)
        return bool(
            (waiting >= 0).all() and (not self.ends_as_begun or (self.ending(waiting) == self.begun).all())
        )
