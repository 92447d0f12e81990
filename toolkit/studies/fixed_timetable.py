"""A week in which the service's fixed timetable runs, as far as its sets can work it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from toolkit.io.outputs.fingerprints import fingerprint
from toolkit.model.findings import refusal
from toolkit.model.plan import TrainId
from toolkit.model.slots import Slot
from toolkit.model.units import HOUR, count, some, when
from toolkit.model.week import Week
from toolkit.studies.assumptions import assuming
from toolkit.studies.rosters import roster


class _Working(NamedTuple):
    """How the sets can work the timetable."""

    trains: list[Slot]
    unserved: list[str]  # routes with no listed train
    free_routes: list[str]  # on which the search chooses the trains
    cancelled: list[TrainId]


def on_fixed_timetable(week: Week) -> Week:
    """Every timetabled train runs, whatever its load, and no other.

    Closures cancel trains, and pins are released.
    The limits are dropped, because a timetable that runs today is taken to be workable.
    Where the sets cannot work it, routes with no listed train are left to the search, so that the sets can
    get back. Any train that still has no set is cancelled.
    """
    if not week.service.timetable:
        raise refusal(
            "service", "It has no [[timetable]] to compare with.", 'Add one with times = ["02:00", ...].'
        )
    week = _unrestricted(week)
    trains, unserved, free_routes, cancelled = _working(week)
    running = {slot.train for slot in trains} - set(cancelled)
    sentences = [*_on_times_without_a_path(week), *_on_routes(unserved, free_routes), *_on_trains(cancelled)]
    return assuming(_running_only(week, running, free_routes), *sentences)


def routes_to_get_back(week: Week) -> list[str]:
    """Those with no listed train, if the sets need them to work the timetable."""
    return _working(_unrestricted(week)).free_routes


def _unrestricted(week: Week) -> Week:
    return replace(week.without_pins(), service=week.service.model_copy(update={"limits": ()}))


def _working(week: Week) -> _Working:
    listed = [slot for slot in week.slots if slot.committed or _is_listed(week, slot)]
    trains = [slot for slot in listed if slot.committed or not slot.closure]
    served = {slot.route.name for slot in listed}
    unserved = [route.name for route in week.service.routes if route.name not in served]

    free_routes, cancelled = list[str](), _without_a_set(week, trains, [])
    if cancelled and unserved and len(fewer := _without_a_set(week, trains, unserved)) < len(cancelled):
        free_routes, cancelled = unserved, fewer
    return _Working(trains, unserved, free_routes, cancelled)


def is_on_fixed_timetable(week: Week, base: Week) -> bool:
    """Whether it is `base` on today's timetable, and no more than that."""
    if not base.service.timetable or week.overrides == base.overrides:
        return False
    return fingerprint(week) == fingerprint(on_fixed_timetable(base))


def _is_listed(week: Week, slot: Slot) -> bool:
    entries = week.service.timetable
    return any(entry.applies_to(slot.route.name) and entry.covers(slot.departure) for entry in entries)


def _running_only(week: Week, trains: set[TrainId], free_routes: Sequence[str]) -> Week:
    overrides = {}
    for slot in week.slots:
        own = week.override(slot)
        if slot.train in trains:
            own = replace(own, status="committed")
        elif slot.route.name in free_routes:
            own = replace(own, min_load=0)  # a set must get back, even empty
        else:
            own = replace(own, status="closed")
        overrides[slot.train] = own
    return replace(week, overrides=overrides)


def _without_a_set(week: Week, trains: Sequence[Slot], free_routes: Sequence[str]) -> list[TrainId]:
    """A train that the slots table commits is never cancelled."""
    if not week.service.sets:
        return []
    worked = roster(week, trains, free_routes)
    return sorted(slot.train for slot in trains if slot.train not in worked and not slot.committed)


def _on_times_without_a_path(week: Week) -> Iterator[str]:
    days = [week.start.date() + timedelta(days=later) for later in range(week.service.hours // 24 + 1)]
    end, missed = week.start + week.service.hours * HOUR, set[datetime]()
    for entry in week.service.timetable:
        held = {slot.departure for slot in week.slots if entry.applies_to(slot.route.name)}
        times = (datetime.combine(day, time) for day in days for time in entry.times)
        missed |= {time for time in times if week.start <= time < end and entry.covers(time)} - held
    if missed:
        listed = some([when(time) for time in sorted(missed)])
        yield f"No path is held for {count(len(missed), 'timetabled departure')}: {listed}."


def _on_routes(unserved: list[str], free_routes: list[str]) -> Iterator[str]:
    lacks = f"The timetable lists no train on {some([repr(name) for name in unserved])}"
    if free_routes:
        yield f"{lacks}. The sets must get back, so the search chooses the trains there, even empty ones."
    elif unserved:
        yield f"{lacks}, so that cargo goes by road or is stranded."


def _on_trains(cancelled: list[TrainId]) -> Iterator[str]:
    if cancelled:
        yield (
            f"The sets cannot work the whole timetable, so it runs without {count(len(cancelled), 'train')}: "
            f"{some([str(train) for train in cancelled])}."
        )
