"""Where and when each set could be, in any plan at all. What this rules out is proved impossible."""

from collections.abc import Iterable
from datetime import datetime
from functools import cache

from toolkit.model.railway import TrainSet
from toolkit.model.slots import Slot, room_of
from toolkit.model.week import Week


class Reach:
    """Each set is taken alone, as if it could work any of the `slots` and had nothing else to do."""

    def __init__(self, week: Week, slots: Iterable[Slot]) -> None:
        self._service, self._slots = week.service, sorted(slots, key=lambda slot: slot.departure)
        self._earliest, self._latest = cache(self._earliest_times), cache(self._latest_times)

    def gets_to(self, train_set: TrainSet, slot: Slot) -> bool:
        """Whether the set could be at the slot's origin in time."""
        return self._earliest(train_set.name).get(slot.route.origin, datetime.max) <= slot.departure

    def gets_back(self, train_set: TrainSet, slot: Slot) -> bool:
        """Whether, after the slot's train, it could end the week where it must."""
        if not self._service.sets_end_as_begun:
            return True
        return slot.free_again <= self._latest(train_set.name).get(slot.route.destination, datetime.min)

    def _earliest_times(self, name: str) -> dict[str, datetime]:
        """When the set could first leave each terminal."""
        free = {each.at: each.free_from or datetime.min for each in self._service.sets if each.name == name}
        for slot in self._slots:
            origin, destination = slot.route.origin, slot.route.destination
            if slot.set in (None, name) and free.get(origin, datetime.max) <= slot.departure:
                free[destination] = min(slot.free_again, free.get(destination, datetime.max))
        return free

    def _latest_times(self, name: str) -> dict[str, datetime]:
        """By when it must leave each terminal, to end where a set of its kind began."""
        kinds = {each.name: room_of(self._service, {}, each) for each in self._service.sets}
        latest = {each.at: datetime.max for each in self._service.sets if kinds[each.name] == kinds[name]}
        for slot in reversed(self._slots):
            if slot.set in (None, name) and slot.free_again <= latest.get(slot.route.destination, datetime.min):
                latest.setdefault(slot.route.origin, slot.departure)
        return latest
