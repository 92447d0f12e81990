"""Where the service's limits leave room for more trains."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence

import numpy as np

from toolkit.model.service import Limit
from toolkit.model.units import MINUTE, midnight
from toolkit.model.week import Week

DAY = 24 * 60  # times are in minutes from the first midnight


class Headroom:
    """Trains and slots are both given by the slot's number."""

    def __init__(self, week: Week, trains: Iterable[int]) -> None:
        self._week, self._trains = week, frozenset(trains)
        self._counted = {limit: self._times(limit, self._trains) for limit in week.service.limits}
        self._known: dict[tuple[int, ...], dict[Limit, int]] = {}

    def needed(self, *slots: int) -> dict[Limit, int]:
        """The limits that extra trains in all these slots would break, and the trains that each must allow."""
        if slots not in self._known:
            extra = set(slots) - self._trains
            most = {
                limit: _busiest(limit, own, self._times(limit, extra)) for limit, own in self._counted.items()
            }
            self._known[slots] = {limit: trains for limit, trains in most.items() if trains > limit.trains}
        return self._known[slots]

    def _times(self, limit: Limit, slots: Iterable[int]) -> list[int]:
        counted = (self._week.slots[slot] for slot in slots)
        origin = midnight(self._week.start)
        return sorted((s.departure - origin) // MINUTE for s in counted if limit.applies_to(s.route.name))


def _busiest(limit: Limit, running: Sequence[int], extra: Sequence[int]) -> int:
    """The most trains in a span that holds an extra one. It is exact only where it is over the limit."""
    most = 0
    for time in extra:
        length = 60 * (limit.hours or 0)
        first, last = (time - length + 1, time + length - 1) if length else _day_of(time)
        near = [
            t
            for times in (running, extra)
            for t in times[bisect_left(times, first) : bisect_right(times, last)]
        ]
        if length and len(near) > limit.trains:
            times = np.sort(near)
            begins = times[times <= time]
            most = max(
                most, int((np.searchsorted(times, begins + length) - np.searchsorted(times, begins)).max())
            )
        else:
            most = max(most, len(near))
    return most


def _day_of(time: int) -> tuple[int, int]:
    return time // DAY * DAY, time // DAY * DAY + DAY - 1
