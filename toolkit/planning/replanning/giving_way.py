"""When the sets can no longer work the announced trains, finds the least that must give.

The order is: extra trains to put a set right, other sets for some trains, withdrawing trains that are still
to come, and last of all letting the sets end the week elsewhere than they began.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from toolkit.checker import check
from toolkit.engines.control import Control
from toolkit.engines.mip.timetable import cheapest_timetable
from toolkit.engines.railway.encoding import Encoding, encode
from toolkit.engines.railway.fleet import named_sets
from toolkit.model.plan import Plan, TrainId
from toolkit.model.slots import Slot, SlotOverride
from toolkit.model.week import Week
from toolkit.planning.past import Trains

MOST_SECONDS = 60  # for one timetable. After that, the best so far serves.


class Timetable(NamedTuple):
    week: Week  # in which those announced trains that it keeps are committed
    sets: Trains  # of all its trains


def timetables(frozen: Week, announced: Trains, loaded: Collection[TrainId]) -> Iterator[Timetable]:
    """The least changed first. One may count on loading an extra train, and the next then does not."""
    if not frozen.service.sets:
        yield Timetable(frozen, {})
        return
    sets = {slot.train: slot.set or "" for slot in frozen.slots if slot.committed}
    if not check(replace(frozen, booked=()), Plan(sets=sets)).faults:
        yield Timetable(frozen, sets)
        return
    for week in (frozen, _may_end_away(frozen)) if frozen.service.sets_end_as_begun else (frozen,):
        encoding = encode(week)
        for may_load in (True, False):
            if (found := _nearest(encoding, announced, loaded, may_load)) is None:
                break
            yield Timetable(_given_way(week, announced, found), found)


def _may_end_away(week: Week) -> Week:
    return replace(week, service=week.service.model_copy(update={"sets_end_as_begun": False}))


def _nearest(
    encoding: Encoding, announced: Trains, loaded: Collection[TrainId], may_load: bool
) -> dict[TrainId, str] | None:
    """The timetable that keeps most announced trains, then most of their sets, and then adds fewest."""
    week, problem = encoding.week, encoding.problem
    may_work, committed = problem.may_work.copy(), problem.committed.copy()
    may_work[problem.min_load > 0] &= may_load
    cost = np.where(problem.min_load > 0, 2.0, 1.0)[:, None] * np.ones(len(encoding.pools))
    # Each reward outweighs all the lesser ones together.
    for_its_set = 2 * len(week.slots) + 1
    for_running = for_its_set * (len(announced) + 1)
    for number, slot in enumerate(week.slots):
        if slot.committed and slot.train in announced and slot.departure >= week.now:
            stated = _stated(week, slot)
            committed[number] = stated.status == "committed"
            may_work[number] = [stated.set in (None, pool[0].name) for pool in encoding.pools]
            is_its_own = np.array([pool[0].name == slot.set for pool in encoding.pools])
            cost[number] = -for_running * (2 if slot.train in loaded else 1) - for_its_set * is_its_own
    control = Control(MOST_SECONDS)
    found = cheapest_timetable(replace(problem, may_work=may_work, committed=committed), cost, control)
    return None if found is None else named_sets(week, encoding.pools, found)


def _given_way(week: Week, announced: Trains, sets: Trains) -> Week:
    """A train that loses its set may have any, and one that is withdrawn is a slot like any other."""
    overrides = dict(week.overrides)
    for slot in week.slots:
        if slot.committed and slot.train in announced and sets.get(slot.train) != slot.set:
            stated, is_kept = _stated(week, slot), slot.train in sets
            if is_kept or week.override(slot).is_ad_hoc:
                status = week.override(slot).status if is_kept else "closed"
                stated = replace(week.override(slot), status=status, set=stated.set)
            overrides[slot.train] = stated
    return replace(week, overrides=overrides)


def _stated(week: Week, slot: Slot) -> SlotOverride:
    """What the slots table asks for, which is not the re-plan's to give up."""
    return (week.export or week).override(slot)
