"""The easiest way to get a set from one terminal to another, by trains that the plan does not run yet."""

from collections.abc import Iterator
from datetime import datetime
from heapq import heappop, heappush
from typing import NamedTuple

from toolkit.model.booking import Window
from toolkit.model.railway import TrainSet
from toolkit.model.units import Cents
from toolkit.planning.remedies.rules import BURDENS, Rule
from toolkit.planning.remedies.situation import Situation

MOST_DEPARTURES_WEIGHED = 72  # on each route, for a set that must leave a terminal


class Stand(NamedTuple):
    """A set is at a terminal, and is free to leave from then or must be by then."""

    terminal: str | None  # None if any will do
    time: datetime


class Gap(NamedTuple):
    """A time in which a set is free to be routed afresh."""

    begin: Stand
    end: Stand
    empties: frozenset[int] = frozenset()  # the empty trains that it works meanwhile


class Itinerary(NamedTuple):
    burden: int = 0  # how far its workings bend the rules
    cost: Cents = 0
    slots: tuple[int, ...] = ()


class Repositioning:
    def __init__(self, situation: Situation, train_set: TrainSet) -> None:
        self._situation, self._week, self._set = situation, situation.week, train_set
        self._burdens: dict[int, int] = {}

    def shortest(self, gap: Gap, besides: tuple[int, ...]) -> Itinerary | None:
        """Dijkstra's search across the gap. `besides` are other new trains, which count against the limits."""
        queue, reached = [(Itinerary(), gap.begin)], dict[str | None, datetime]()
        while queue:
            so_far, stand = heappop(queue)
            if gap.end.terminal in (None, stand.terminal):
                return so_far
            if stand.time >= reached.get(stand.terminal, datetime.max):
                continue  # an easier way got there as soon
            reached[stand.terminal] = stand.time
            for burden, cost, slot in self._departures(gap, stand, (*besides, *so_far.slots)):
                longer = Itinerary(so_far.burden + burden, so_far.cost + cost, (*so_far.slots, slot))
                terms = self._week.slots[slot]
                heappush(queue, (longer, Stand(terms.route.destination, terms.free_again)))
        return None

    def _departures(self, gap: Gap, stand: Stand, besides: tuple[int, ...]) -> Iterator[tuple[int, Cents, int]]:
        """Those that the set could work from where it stands, and that no earlier one on the route beats."""
        week, window = self._week, Window(max(stand.time, self._week.now), gap.end.time)
        for route in (route for route in week.service.routes if route.origin == stand.terminal):
            best = None
            for slot in week.slots_in(window, route.name)[:MOST_DEPARTURES_WEIGHED]:
                terms, is_its_own = week.slots[slot], slot in gap.empties
                if terms.free_again > gap.end.time or (self._situation.runs(slot) and not is_its_own):
                    continue
                cost = terms.cost - 1 if is_its_own else terms.cost  # so that a tie changes nothing
                if best is None or (self._burden(slot), cost) < best:
                    burden = self._burden(slot) + BURDENS[Rule.LIMIT] * self._limits_broken(slot, besides)
                    best = min(best or (burden, cost), (burden, cost))
                    yield burden, cost, slot

    def _burden(self, slot: int) -> int:
        """Of a closure, and of a minimum load that cargo from off rail cannot make up."""
        if slot not in self._burdens:
            terms, cargo = self._week.slots[slot], self._situation.makeweight(slot, self._set)
            is_light = sum(piece.teu for piece in cargo) < terms.min_load
            bent = {Rule.CLOSURE: terms.closure, Rule.MIN_LOAD: is_light}
            self._burdens[slot] = sum(BURDENS[rule] for rule, is_bent in bent.items() if is_bent)
        return self._burdens[slot]

    def _limits_broken(self, slot: int, besides: tuple[int, ...]) -> int:
        needed = self._situation.headroom.needed
        return len(needed(*besides, slot).items() - needed(*besides).items())
