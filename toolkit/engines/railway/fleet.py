"""From a service's sets to pools in a network, and back from a timetable to the sets' names."""

from bisect import bisect_left
from collections import defaultdict
from datetime import datetime

import numpy as np

from toolkit.engines.problem import Ints
from toolkit.engines.railway.network import IDLE, Network
from toolkit.model.plan import TrainId
from toolkit.model.railway import TrainSet
from toolkit.model.slots import kind_of
from toolkit.model.week import Week

Pools = list[list[TrainSet]]


def pools_of(week: Week) -> Pools:
    """Sets with equal figures share a pool, but one that a train is announced with stands alone."""
    announced, pools = {slot.set for slot in week.slots}, defaultdict(list)
    for each in week.service.sets:
        pools[kind_of(week.service, each), each.name if each.name in announced else None].append(each)
    return list(pools.values())


def network_of(week: Week, pools: Pools) -> Network:
    leaving: dict[str, list[tuple[datetime, int]]] = {
        terminal: [] for route in week.service.routes for terminal in (route.origin, route.destination)
    }
    for number, slot in sorted(enumerate(week.slots), key=lambda pair: pair[1].departure):
        leaving[slot.route.origin].append((slot.departure, number))
    node_start = np.cumsum([0, *(len(own) + 1 for own in leaving.values())])
    first_node = dict(zip(leaving, node_start.tolist(), strict=False))

    def node(terminal: str, time: datetime, slot: int = 0) -> int:
        return first_node[terminal] + bisect_left(leaving[terminal], (time, slot))

    supply = np.zeros((len(pools), node_start[-1]), np.int64)
    for pool, sets in enumerate(pools):
        np.add.at(supply[pool], [node(each.at, each.free_from or datetime.min) for each in sets], 1)
    kinds = [kind_of(week.service, sets[0]) for sets in pools]
    return Network(
        node_start,
        tail=np.array(
            [node(each.route.origin, each.departure, at) for at, each in enumerate(week.slots)], np.int64
        ),
        head=np.array([node(each.route.destination, each.free_again) for each in week.slots], np.int64),
        supply=supply,
        pool_kind=np.array([list(dict.fromkeys(kinds)).index(kind) for kind in kinds], np.int64),
        ends_as_begun=week.service.sets_end_as_begun,
    )


def named_sets(week: Week, pools: Pools, timetable: Ints) -> dict[TrainId, str]:
    """Each train takes the set of its pool that has waited longest at its terminal."""
    whereabouts = {each.name: (each.at, each.free_from or datetime.min) for each in week.service.sets}
    worked = {}
    for number in sorted(np.flatnonzero(timetable != IDLE).tolist(), key=lambda at: week.slots[at].train):
        slot = week.slots[number]
        there = (
            each.name for each in pools[timetable[number]] if whereabouts[each.name][0] == slot.route.origin
        )
        name = worked[slot.train] = min(there, key=lambda name: whereabouts[name][1])
        whereabouts[name] = slot.route.destination, slot.free_again
    return worked
