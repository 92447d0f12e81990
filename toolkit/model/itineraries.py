"""Each set's week, laid out as a time-distance diagram draws it."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from datetime import datetime
from heapq import heappop, heappush
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

from toolkit.model.railway import Route, TrainSet
from toolkit.model.units import HOUR
from toolkit.model.week import Week

LOADED, EMPTY, STANDING = "loaded", "empty", "at a terminal"
LEAST_GAP = 0.5  # of an even spacing, so that two terminals' names never meet


class Leg(NamedTuple):
    kind: str
    origin: str
    departure: datetime
    destination: str
    arrival: datetime
    train: str = ""
    teu: int = 0


class Itinerary(NamedTuple):
    name: str
    legs: list[Leg]
    places: dict[str, float]  # of its terminals, in order, from 0 to 1


def itineraries(week: Week, trains: Iterable[Mapping[Any, Any]]) -> list[Itinerary]:
    """From the rows of a table of trains. Without sets there is one, of all the trains."""
    routes, runs = week.service.routes, dict[str, list[Leg]]()
    for train in sorted(trains, key=lambda train: train["departure"]) if routes else ():
        journey = {key: train[key] for key in Leg._fields if key in train}
        runs.setdefault(train["set"], []).append(Leg(LOADED if train["teu"] else EMPTY, **journey))
    weeks = {each.name: list(_with_stands(week, each, runs.get(each.name, []))) for each in week.service.sets}
    distances = distances_along(routes)
    return [
        Itinerary(name or "All trains", legs, _places(distances, legs))
        for name, legs in (weeks or runs).items()
    ]


def distances_along(routes: Collection[Route]) -> dict[str, int]:
    """Each terminal's running time from one end of the network. Branches then lie over one another.

    A part that no route joins to the rest comes after it.
    """
    distances: dict[str, int] = {}
    for route in routes:
        if route.origin not in distances:
            *_, far_end = _minutes_from(route.origin, routes)
            *_, near_end = _minutes_from(far_end, routes)
            offset = max(distances.values(), default=-1) + 1
            distances |= {name: offset + time for name, time in _minutes_from(near_end, routes).items()}
    return distances


def _minutes_from(start: str, routes: Collection[Route]) -> dict[str, int]:
    """The nearest first, by Dijkstra's algorithm, with every route taken both ways."""
    reached, queue = dict[str, int](), [(0, start)]
    while queue:
        minutes, terminal = heappop(queue)
        if terminal not in reached:
            reached[terminal] = minutes
            for route in routes:
                if terminal in (route.origin, route.destination):
                    other = route.destination if terminal == route.origin else route.origin
                    heappush(queue, (minutes + route.run_minutes, other))
    return reached


def _with_stands(week: Week, train_set: TrainSet, runs: list[Leg]) -> Iterator[Leg]:
    terminal, since = train_set.at, max(week.start, train_set.free_from or week.start)
    for run in runs:
        yield Leg(STANDING, terminal, since, terminal, run.departure)
        yield run
        terminal, since = run.destination, run.arrival
    yield Leg(STANDING, terminal, since, terminal, max(since, week.start + week.service.hours * HOUR))


def _places(distances: Mapping[str, int], legs: list[Leg]) -> dict[str, float]:
    visited = {terminal for leg in legs for terminal in (leg.origin, leg.destination)}
    terminals = [terminal for terminal in distances if terminal in visited]
    gaps = [distances[far] - distances[near] for near, far in pairwise(terminals)]
    least = LEAST_GAP * max(1, sum(gaps)) / max(1, len(gaps))
    places = [0, *accumulate(max(gap, least) for gap in gaps)]
    return {terminal: place / (places[-1] or 1) for terminal, place in zip(terminals, places, strict=True)}
