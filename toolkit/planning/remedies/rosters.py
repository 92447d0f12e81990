"""Which set could work an extra train, and the workings that would bring it there and back.

A set's loaded and committed trains stay as they are. Between two of them it has a gap, in which it may be
routed afresh: by the shortest path to the extra train's origin, and from its destination to the gap's end.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache
from itertools import count

from toolkit.model.plan import TrainId
from toolkit.model.railway import TrainSet
from toolkit.model.units import Cents
from toolkit.planning.remedies.repositioning import Gap, Itinerary, Repositioning, Stand
from toolkit.planning.remedies.rules import BURDENS, Rule
from toolkit.planning.remedies.situation import Situation


@dataclass(frozen=True)
class Roster:
    slot: int  # of the extra train
    set: TrainSet | None = None  # None where the service has no sets
    workings: tuple[int, ...] = ()  # the set's other new trains, in order of time
    dropped: tuple[int, ...] = ()  # empty trains that it no longer works
    burden: int = 0
    cost: Cents = 0  # of the workings, less that of the dropped trains
    is_new: bool = False  # if the service has no such set yet
    ends_away: bool = False  # if it breaks sets_end_as_begun

    @property
    def slots(self) -> tuple[int, ...]:
        return self.slot, *self.workings


class Rosters:
    def __init__(self, situation: Situation) -> None:
        self._situation, self._week = situation, situation.week
        self._gaps = {each.name: list(self._gaps_of(each)) for each in self._week.service.sets}
        self._repositioning: dict[str, Repositioning] = {}
        self.of = cache(self._easiest_first)

    def legal(self, slot: int) -> list[Roster]:
        return [roster for roster in self.of(slot) if not roster.burden]

    def with_a_new_set(self, slot: int, taken: frozenset[str] = frozenset()) -> Roster:
        origin = self._week.slots[slot].route.origin
        names = (f"New set {number}" for number in count(1))
        name = next(name for name in names if name not in self._gaps and name not in taken)
        gap = Gap(Stand(origin, datetime.min), self._last_stand(origin))
        roster = self._roster(TrainSet(name=name, at=origin), gap, slot)
        assert roster, "it starts at the origin, and may end away"
        return replace(roster, burden=roster.burden + BURDENS[Rule.FLEET], is_new=True)

    def besides(self, slot: int, others: Sequence[Roster]) -> list[Roster]:
        """Those that leave the other rosters as they are. Their sets, new ones too, may work again."""
        terms, taken = self._week.slots[slot], {each for other in others for each in other.slots}
        busy = {other.set.name: other.set for other in others if other.set}
        rosters = [each for each in self.of(slot) if each.set and each.set.name not in busy]
        for train_set in (each for each in busy.values() if terms.set in (None, each.name)):
            gaps = self._gaps_of(train_set, [other for other in others if other.set == train_set])
            gap = next(gap for gap in gaps if gap.end.time > terms.departure)
            rosters += filter(None, [self._roster(train_set, gap, slot)])
        return [roster for roster in rosters if taken.isdisjoint(roster.slots)]

    def is_at_origin(self, slot: int) -> bool:
        """Whether in this plan some set stands ready where and when the slot's train would leave."""
        terms, slots = self._week.slots[slot], self._week.slots
        for each in self._week.service.sets:
            gap = self._gap_at(each, terms.departure)
            done = [slots[at] for at in gap.empties if slots[at].departure < terms.departure]
            last = max(done, key=lambda empty: empty.departure, default=None)
            terminal, free = Stand(last.route.destination, last.free_again) if last else gap.begin
            if terminal == terms.route.origin and free <= terms.departure:
                return True
        return False

    def assignments(self, roster: Roster) -> dict[TrainId, str | None]:
        """As the checker takes them."""
        if roster.set is None:
            return {}
        slots = self._week.slots
        worked = {slots[slot].train: roster.set.name for slot in roster.slots}
        return {**dict.fromkeys(slots[slot].train for slot in roster.dropped), **worked}

    def _easiest_first(self, slot: int) -> list[Roster]:
        """One for each set that could be spared then."""
        terms, sets = self._week.slots[slot], self._week.service.sets
        if not sets:
            return [Roster(slot)]
        allowed = (each for each in sets if terms.set in (None, each.name))
        rosters = (self._roster(each, self._gap_at(each, terms.departure), slot) for each in allowed)
        return sorted(filter(None, rosters), key=lambda roster: (roster.burden, roster.cost))

    def _roster(self, train_set: TrainSet, gap: Gap, slot: int) -> Roster | None:
        terms = self._week.slots[slot]
        if gap.begin.time > terms.departure or terms.free_again > gap.end.time:
            return None
        finder = self._repositioning.setdefault(train_set.name, Repositioning(self._situation, train_set))
        there = finder.shortest(gap._replace(end=Stand(terms.route.origin, terms.departure)), (slot,))
        if there is None:
            return None
        onward = gap._replace(begin=Stand(terms.route.destination, terms.free_again))
        back = finder.shortest(onward, (slot, *there.slots))
        if back is None and gap.end.time < datetime.max:
            return None
        ends_away = back is None
        back = back or Itinerary(BURDENS[Rule.END_AS_BEGUN])
        route = (*there.slots, *back.slots)
        dropped = tuple(sorted(gap.empties.difference(route), key=lambda at: self._week.slots[at].departure))
        workings = tuple(each for each in route if each not in gap.empties)
        cost = sum(self._week.slots[each].cost for each in workings)
        cost -= sum(self._week.slots[each].cost for each in dropped)
        return Roster(slot, train_set, workings, dropped, there.burden + back.burden, cost, ends_away=ends_away)

    def _gap_at(self, train_set: TrainSet, time: datetime) -> Gap:
        """The first that ends after then."""
        gaps = self._gaps[train_set.name]
        return gaps[bisect_right(gaps, time, key=lambda gap: gap.end.time)]

    def _gaps_of(self, train_set: TrainSet, rosters: Sequence[Roster] = ()) -> Iterator[Gap]:
        """Once it has taken on the rosters, whose trains then stay as they are."""
        slots, trains = self._week.slots, self._situation.trains
        added = {slot for roster in rosters for slot in roster.slots}
        own = {slot for slot, working in trains.items() if working.set == train_set.name} | added
        own.difference_update(*(roster.dropped for roster in rosters))
        begin, terminal = Stand(train_set.at, train_set.free_from or datetime.min), train_set.at
        empties: set[int] = set()
        for slot in sorted(own, key=lambda slot: slots[slot].departure):
            terms = slots[slot]
            terminal = terms.route.destination
            if slot in added or trains[slot].teu or terms.committed:
                yield Gap(begin, Stand(terms.route.origin, terms.departure), frozenset(empties))
                begin, empties = Stand(terminal, terms.free_again), set()
            else:
                empties.add(slot)
        yield Gap(begin, self._last_stand(terminal), frozenset(empties))

    def _last_stand(self, terminal: str) -> Stand:
        return Stand(terminal if self._week.service.sets_end_as_begun else None, datetime.max)
