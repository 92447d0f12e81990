"""When the sets can no longer work the announced trains, finds the least that must give.

The order is: extra trains to put a set right, other sets for some trains, withdrawing trains that are still
to come, and last of all letting the sets end the week elsewhere than they began.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from toolkit.checker import FaultKind, check
from toolkit.engines.control import Control
from toolkit.engines.mip.timetable import cheapest_timetable
from toolkit.engines.railway.encoding import Encoding, encode
from toolkit.engines.railway.fleet import named_sets
from toolkit.model.findings import refusal
from toolkit.model.plan import Plan, TrainId
from toolkit.model.week import Week
from toolkit.planning.replanning.published import Published
from toolkit.planning.wording import override_of

MOST_SECONDS = 60  # for one timetable. After that, the best so far serves.


class Timetable(NamedTuple):
    week: Week  # in which those announced trains that it keeps are committed
    sets: Mapping[TrainId, str]  # of all its trains


def timetables(export: Week, frozen: Week, published: Published) -> Iterator[Timetable]:
    """The least changed first. One may count on loading an extra train, and the next then does not."""
    if not frozen.service.sets:
        yield Timetable(frozen, {})
        return
    sets = {slot.train: slot.set or "" for slot in frozen.slots if slot.committed}
    if not check(replace(frozen, booked=()), Plan(sets=sets)).faults:
        yield Timetable(frozen, sets)
        return
    _require_workable_past(frozen)
    for week in (frozen, _may_end_away(frozen)) if frozen.service.sets_end_as_begun else (frozen,):
        encoding = encode(week)
        for may_load in (True, False):
            if (found := _nearest(export, encoding, published, may_load)) is None:
                break
            yield Timetable(_given_way(export, week, published, found), found)


def _require_workable_past(frozen: Week) -> None:
    past = {slot.train: slot.set for slot in frozen.slots if slot.set and slot.departure < frozen.now}
    for fault in check(replace(frozen, booked=()), Plan(sets=past)).breaches:
        if fault.kind == FaultKind.SET and fault.train in past:
            fix = "A set that has worked must keep the `at` and `free_from` with which the plan was published."
            raise refusal("service", f"It does not fit the trains that have left. {fault.sentence}", fix)


def _may_end_away(week: Week) -> Week:
    return replace(week, service=week.service.model_copy(update={"sets_end_as_begun": False}))


def _nearest(
    export: Week, encoding: Encoding, published: Published, may_load: bool
) -> dict[TrainId, str] | None:
    """The timetable that keeps most announced trains, then most of their sets, and then adds fewest."""
    week, problem = encoding.week, encoding.problem
    may_work, committed = problem.may_work.copy(), problem.committed.copy()
    may_work[problem.min_load > 0] &= may_load
    cost = np.where(problem.min_load > 0, 2.0, 1.0)[:, None] * np.ones(len(encoding.pools))
    # Each reward outweighs all the lesser ones together.
    for_its_set = 2 * len(week.slots) + 1
    for_running = for_its_set * (len(published.trains) + 1)
    loaded = published.loaded_trains(week)
    for number, slot in enumerate(week.slots):
        if slot.committed and slot.train in published.trains and slot.departure >= week.now:
            stated = export.slots[number]  # what the slots table asks for is not the re-plan's to give up
            committed[number] = stated.committed
            may_work[number] = [stated.set in (None, pool[0].name) for pool in encoding.pools]
            is_its_own = np.array([pool[0].name == slot.set for pool in encoding.pools])
            cost[number] = -for_running * (2 if slot.train in loaded else 1) - for_its_set * is_its_own
    control = Control(MOST_SECONDS)
    found = cheapest_timetable(replace(problem, may_work=may_work, committed=committed), cost, control)
    return None if found is None else named_sets(week, encoding.pools, found)


def _given_way(export: Week, week: Week, published: Published, sets: Mapping[TrainId, str]) -> Week:
    """A train that loses its set may have any, and one that is withdrawn is a slot like any other."""
    overrides = dict(week.overrides)
    for slot in week.slots:
        if slot.committed and slot.train in published.trains and sets.get(slot.train) != slot.set:
            stated = override_of(export, slot)
            overrides[slot.train] = replace(stated, status="committed") if slot.train in sets else stated
    return replace(week, overrides=overrides)
