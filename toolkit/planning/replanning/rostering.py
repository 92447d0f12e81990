"""The search puts no price on a change of set. This gives as many trains as it can the set that they had."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from toolkit.checker import Working
from toolkit.engines.control import Control
from toolkit.engines.mip.timetable import cheapest_timetable
from toolkit.engines.railway.encoding import encode
from toolkit.engines.railway.fleet import named_sets
from toolkit.model.loads import exceeded
from toolkit.model.plan import TrainId
from toolkit.model.week import Week
from toolkit.planning.past import Trains

MOST_NODES = 200  # a limit of work, and not of time, so that it repeats


def with_earlier_sets(week: Week, running: Mapping[TrainId, Working], earlier: Trains) -> Trains:
    """The same trains run, with the same loads."""
    found = {train: working.set for train, working in running.items()}
    if not week.service.sets or not _changed(found, earlier):
        return found if week.service.sets else {}
    names = {each.name for each in week.service.sets}
    kept = {train: name for train, name in earlier.items() if train in found and name in names}
    encoding = encode(_with_only(week, found | kept))
    may_work = np.zeros_like(encoding.problem.may_work)
    cost = np.zeros(may_work.shape)
    for number, slot in enumerate(week.slots):
        for pool, (train_set, *_) in enumerate(encoding.pools if slot.train in running else ()):
            has_room = not exceeded(running[slot.train].load, week.room(slot, train_set))
            may_work[number, pool] = slot.set in (None, train_set.name) and (
                has_room or found[slot.train] == train_set.name
            )
            cost[number, pool] = train_set.name != earlier.get(slot.train, train_set.name)
    timetable = cheapest_timetable(
        replace(encoding.problem, may_work=may_work), cost, Control(None), MOST_NODES
    )
    if timetable is None:
        return found
    return min(found, named_sets(week, encoding.pools, timetable), key=lambda sets: _changed(sets, earlier))


def _changed(sets: Trains, earlier: Trains) -> int:
    return sum(name != earlier.get(train, name) for train, name in sets.items())


def _with_only(week: Week, trains: Trains) -> Week:
    """No cargo, and these trains committed. A set that a slot names has a pool of its own."""
    overrides = {
        slot.train: replace(week.override(slot), status="departed", set=slot.set or trains[slot.train])
        for slot in week.slots
        if slot.train in trains
    }
    return replace(week, booked=(), overrides={**week.overrides, **overrides})
