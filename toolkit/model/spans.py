"""The spans of time in which a limit counts departures."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import NamedTuple

from toolkit.model.fields import MOST_HOURS
from toolkit.model.plan import TrainId
from toolkit.model.service import Limit
from toolkit.model.units import HOUR, count, midnight


class LimitSpan(NamedTuple):
    name: str
    runs: tuple[range, ...]  # the slots that it counts, as a run on each of its routes
    trains: int

    @property
    def slots(self) -> list[int]:
        return [slot for run in self.runs for slot in run]


def spans_of(
    limit: Limit,
    route_slots: Mapping[str, range],
    departures: Sequence[datetime],
    earlier: Iterable[TrainId] = (),
    excused: Iterable[TrainId] = (),
) -> Iterator[LimitSpan]:
    """In order of time. The first span that reaches the last departure implies any later one.

    `earlier` trains, of the week before, use up a span's allowance. It always has room for `excused` ones.
    """
    routes = [slots for route, slots in route_slots.items() if limit.applies_to(route) and slots]
    times = {departures[slot] for slots in routes for slot in slots}
    before, forgiven = ([time for time, route in own if limit.applies_to(route)] for own in (earlier, excused))
    length, last = limit.hours or 24, max(times, default=datetime.min)
    name = limit.name or f"{count(limit.trains, 'train')} in {'a day' if limit.per else f'{length} h'}"
    begins = set(map(midnight, times)) if limit.per else times.union(before)
    for begin in sorted(begins):
        end = begin + min(length, MOST_HOURS) * HOUR
        runs = (
            range(*(bisect_left(departures, edge, slots.start, slots.stop) for edge in (begin, end)))
            for slots in routes
        )
        used, least = (sum(begin <= time < end for time in own) for own in (before, forgiven))
        if counted := tuple(run for run in runs if run):
            yield LimitSpan(name, counted, max(least, limit.trains - used))
        if end > last and not (used or least):
            return
