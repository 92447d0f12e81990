"""The paths on offer, a day at a time, and a week in which only some of them are held."""

from dataclasses import replace
from datetime import time
from functools import cached_property
from typing import NamedTuple

import numpy as np

from toolkit.engines.problem import Flags, Ints
from toolkit.model.railway import Path, Route
from toolkit.model.service import Service
from toolkit.model.units import DAYS, cents
from toolkit.model.week import Week

MINUTES_A_DAY = 24 * 60


class Offer(NamedTuple):
    """A path on one of its days."""

    row: int  # of the service's paths
    path: Path
    route: Route
    day: str

    @property
    def key(self) -> tuple[str, str, time]:
        return self.route.name, self.day, self.path.time

    @property
    def minute(self) -> int:
        """Since Monday began."""
        return DAYS.index(self.day) * MINUTES_A_DAY + 60 * self.path.time.hour + self.path.time.minute


class Offers:
    """They are numbered by route and then in order of time. A holding is a flag for each."""

    def __init__(self, service: Service) -> None:
        self.service = service
        self.all = [
            offer
            for route in service.all_routes
            for offer in sorted(
                (
                    Offer(row, path, route, day)
                    for row, path in enumerate(service.paths)
                    if path.route in (None, route.name)
                    for day in dict.fromkeys(path.days)
                ),
                key=lambda offer: offer.minute,
            )
        ]
        self.fee: Ints = np.array([cents(offer.path.fee) for offer in self.all], np.int64)
        self.minute: Ints = np.array([offer.minute for offer in self.all], np.int64)
        self.route = np.array([offer.route.name for offer in self.all])
        self._numbers = {offer.key: number for number, offer in enumerate(self.all)}

    def __len__(self) -> int:
        return len(self.all)

    def of_slots(self, week: Week) -> Ints:
        """The offer behind each of its slots."""
        keys = ((s.route.name, DAYS[s.departure.weekday()], s.departure.time()) for s in week.slots)
        return np.array([self._numbers[key] for key in keys], np.int64)

    def flags(self, numbers: Ints) -> Flags:
        return np.isin(np.arange(len(self)), numbers)

    @cached_property
    def timetabled(self) -> Flags:
        return np.array(
            [
                any(
                    entry.applies_to(offer.route.name)
                    and offer.day in entry.days
                    and offer.path.time in entry.times
                    for entry in self.service.timetable
                )
                for offer in self.all
            ]
        )

    def paths(self, held: Flags) -> tuple[Path, ...]:
        """In the service's order, each with the days that are held."""
        days: dict[int, list[str]] = {}
        for number in np.flatnonzero(held):
            days.setdefault(self.all[number].row, []).append(self.all[number].day)
        return tuple(
            self.service.paths[row].model_copy(update={"days": tuple(days[row])}) for row in sorted(days)
        )

    def holding(self, week: Week, held: Flags) -> Week:
        """The week as it would be read with only these paths in its `paths_file`."""
        paths = {"paths": self.paths(held), "paths_file": self.service.paths_file or "paths.csv"}
        return replace(week, service=week.service.model_copy(update=paths))
