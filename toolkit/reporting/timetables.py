"""The timetable, arranged for the report's templates: by day and hour, or on a railway by route and day."""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

from toolkit.model.plan import TrainId
from toolkit.model.railway import Route
from toolkit.model.slots import Slot
from toolkit.model.units import short_date
from toolkit.model.week import Week
from toolkit.reporting.past import has_left
from toolkit.solving.result import Result

MOST_DAYS_IN_FULL = 14  # a longer timetable leaves out the days without a train


class Departure(NamedTuple):
    slot: Slot
    teu: int | None  # None if no train leaves
    set: str
    anchor: str
    has_left: bool = False


class Day(NamedTuple):
    name: str
    departures: list[Departure]  # those with a train or a closure

    @property
    def trains(self) -> list[Departure]:
        return [each for each in self.departures if each.teu is not None]

    @property
    def runs(self) -> list[tuple[str, list[Departure]]]:
        """In order of time: those that one closure takes in a row, with its name, or trains, with none."""
        runs = groupby(self.departures, key=lambda each: each.slot.closure if each.teu is None else "")
        return [(closure, list(run)) for closure, run in runs]


def timetables(result: Result) -> list[tuple[Route, list[Day]]]:
    """For each route, with the same days on all of them."""
    week = result.week
    dates = sorted({slot.departure.date() for slot in week.slots})
    by_route = []
    for name, numbers in week.route_slots.items():
        listed = _departures(result, week.slots[numbers.start : numbers.stop])
        on = {day: list(own) for day, own in groupby(listed, key=lambda each: each.slot.departure.date())}
        days = [Day(short_date(day), on.get(day, [])) for day in dates]
        by_route.append(
            (week.route(name), [day for day in days if day.trains or len(days) <= MOST_DAYS_IN_FULL])
        )
    return by_route


def anchor(week: Week, train: TrainId) -> str:
    """Of a train's list of cargo. A route's name could hold anything, so its number stands in."""
    return f"train-{train.departure:%Y-%m-%d-%H%M}-{list(week.route_slots).index(train.route)}"


def _departures(result: Result, slots: Iterable[Slot]) -> Iterable[Departure]:
    running = result.verdict.running if result.verdict else {}
    dropped = result.dropped_teu
    for slot in slots:
        if working := running.get(slot.train):
            teu, link = working.teu + dropped[slot.train], anchor(result.week, slot.train)
            yield Departure(slot, teu, working.set, link, has_left(result, slot.departure))
        elif slot.closure:
            yield Departure(slot, None, "", "")
