"""Finds the way aboard that asks least, for cargo that no train can take within the rules."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import timedelta
from heapq import nsmallest

from toolkit.model.booking import Booking, Window
from toolkit.model.loads import Load, exceeded, total
from toolkit.model.slots import NOT_HELD
from toolkit.model.units import HOUR, Cents
from toolkit.planning.headroom import Headroom
from toolkit.planning.pieces import Piece
from toolkit.planning.remedies.extra_trains import ExtraTrain
from toolkit.planning.remedies.rosters import Roster, Rosters
from toolkit.planning.remedies.rules import BURDENS, Rule
from toolkit.planning.remedies.situation import Situation
from toolkit.planning.remedies.ways import Ask, Way, customers_rules, unbound

FARTHEST_TO_ASK = timedelta(days=7)  # from a customer's preferred window
NEARBY_HOURS = 6  # either side of that window, in which an extra train is considered
NEAREST_TRAINS = 6
MOST_SLOTS_WEIGHED = 500  # of a booking's own, so that windows of months stay quick
ANY_BURDEN = 1000
Tolerance = Callable[[Way], bool]  # whether a way asks little enough to be mentioned


def anything(way: Way) -> bool:
    return True


class Concessions:
    def __init__(self, situation: Situation, rosters: Rosters) -> None:
        self._situation, self._rosters, self._week = situation, rosters, situation.week

    def easiest_ways(
        self, piece: Piece, after: Sequence[Way] = (), tolerates: Tolerance = anything
    ) -> list[Way]:
        """The easiest way within its windows and the easiest outside them, the easier first.

        They leave alone the trains, the sets and the company of the ways that they come `after`.
        """
        booking, situation = piece.booking, self._situation
        in_windows = (slot for run in self._week.reach(unbound(booking)) for slot in run)
        prices, taken = piece.prices(in_windows), {slot for way in after for slot in _slots_of(way)}
        headroom = Headroom(self._week, taken | situation.trains.keys()) if after else situation.headroom

        def effort(way: Way) -> tuple[int, bool, int, Cents]:
            fare = self._week.slots[way.slot].cost + way.extra.roster.cost if way.extra else 0
            wait = 0 if way.slot in prices else self._distance(booking, way.slot) // HOUR
            return way.burden, bool(way.extra), wait, fare + prices.get(way.slot, 0)

        easiest: list[Way] = []
        outside = [slot for slot in self._nearby(piece) if slot not in prices]
        for slots in (self._likeliest(booking, prices), outside):
            to_come = [slot for slot in slots if slot not in taken and situation.is_to_come(slot)]
            ways, most = [], ANY_BURDEN
            for slot in sorted(to_come, key=lambda slot: not situation.runs(slot)):
                way = self._asking_the_customer(piece, slot, slot in prices)
                if way.burden > most or not tolerates(way):
                    continue
                if (way := self._completed(way, headroom, after)).burden <= most and tolerates(way):
                    ways.append(way)
                    most = way.burden
            easiest += nsmallest(1, ways, key=effort)
        return sorted(easiest, key=effort)

    def near_misses(self, piece: Piece) -> list[Way]:
        """Slots that a small change to its own times would open, the smallest first. No train is sought."""
        slots = (slot for run in self._week.reach(unbound(piece.booking)) for slot in run)
        ways = (
            self._asking_the_customer(piece, slot, True) for slot in filter(self._situation.is_to_come, slots)
        )
        return sorted((way for way in ways if way.shift and way.is_small), key=lambda way: way.shift)

    def _asking_the_customer(self, piece: Piece, slot: int, is_in_windows: bool) -> Way:
        rules = customers_rules(self._week, piece.booking, self._week.slots[slot], is_in_windows)
        return Way(piece, slot, tuple(Ask(rule, slot) for rule in rules))

    def _completed(self, way: Way, headroom: Headroom, after: Sequence[Way]) -> Way:
        """With what it asks of the railway, besides what it asks of the customer."""
        piece, slot, situation = way.piece, way.slot, self._situation
        if situation.runs(slot):
            load, room = (
                total([situation.trains[slot].load, piece.load]),
                situation.room(slot, situation.sets[slot]),
            )
            return Way(piece, slot, (*way.asks, *self._closure(slot), *_overloads(slot, load, room)))
        spoken_for = (transfer.piece.booking.id for other in after for transfer in other.transfers)
        extra = ExtraTrain.filled(situation, piece, self._roster(piece, slot, after), spoken_for)
        return Way(piece, slot, (*way.asks, *self._asks_for(extra, headroom)), extra)

    def _asks_for(self, extra: ExtraTrain, headroom: Headroom) -> Iterator[Ask]:
        roster = extra.roster
        for slot in extra.cargo:
            yield from self._closure(slot)
        yield from _overloads(roster.slot, extra.piece.load, self._situation.room(roster.slot, roster.set))
        for limit, trains in headroom.needed(*extra.cargo).items():
            yield Ask(Rule.LIMIT, roster.slot, limit, needed=trains)
        for slot in extra.cargo:
            if extra.teu(slot) < self._week.slots[slot].min_load:
                yield Ask(Rule.MIN_LOAD, slot, needed=extra.teu(slot))
        if roster.ends_away:
            yield Ask(Rule.END_AS_BEGUN, roster.slot)
        if roster.is_new:
            yield Ask(Rule.FLEET, roster.slot)

    def _closure(self, slot: int) -> Iterator[Ask]:
        terms = self._week.slots[slot]
        if terms.closure and terms.closure != NOT_HELD:
            yield Ask(Rule.CLOSURE, slot)
        if terms.closure and self._week.override(terms).status == "closed":
            yield Ask(Rule.PATH, slot)

    def _roster(self, piece: Piece, slot: int, after: Sequence[Way]) -> Roster:
        """The set that asks least, which is a new one if none can be spared."""
        if not self._week.service.sets:
            return Roster(slot)
        others = [way.extra.roster for way in after if way.extra]

        def burden(roster: Roster) -> int:
            is_too_small = not piece.fits(self._situation.room(slot, roster.set))
            return roster.burden + (BURDENS[Rule.CAPACITY] if is_too_small else 0)

        spare = self._rosters.besides(slot, others)
        if (best := min(spare, key=burden, default=None)) and burden(best) < BURDENS[Rule.FLEET]:
            return best
        new = self._rosters.with_a_new_set(slot, frozenset(each.set.name for each in others if each.set))
        return min([*spare, new], key=burden)

    def _likeliest(self, booking: Booking, prices: Mapping[int, Cents]) -> Iterable[int]:
        """Slots that its pin, ready time and deadline allow come first, and then trains that run."""
        if len(prices) <= MOST_SLOTS_WEIGHED:
            return prices
        allowed, runs = {slot for run in self._week.reach(booking) for slot in run}, self._situation.runs
        return nsmallest(MOST_SLOTS_WEIGHED, prices, key=lambda s: (s not in allowed, not runs(s), prices[s]))

    def _nearby(self, piece: Piece) -> Iterator[int]:
        """Slots worth asking the customer about. Listed departures put no price on any other."""
        booking, week, free = piece.booking, self._week, self._situation.free
        if booking.preferred is None or booking.listed is not None:
            return
        first, last = booking.preferred
        in_reach = week.slots_in(
            Window(max(week.now, first - FARTHEST_TO_ASK), last + FARTHEST_TO_ASK), booking.route
        )
        roomy = (slot for slot in in_reach if slot in free and piece.fits(free[slot]))
        yield from nsmallest(NEAREST_TRAINS, roomy, key=lambda slot: self._distance(booking, slot))
        margin = NEARBY_HOURS * HOUR
        yield from week.slots_in(Window(first - margin, last + margin), booking.route)

    def _distance(self, booking: Booking, slot: int) -> timedelta:
        assert booking.preferred
        departure = self._week.slots[slot].departure
        return max(booking.preferred.first - departure, departure - booking.preferred.last)


def _slots_of(way: Way) -> Iterable[int]:
    return way.extra.roster.slots if way.extra else [way.slot]


def _overloads(slot: int, load: Load, room: Load) -> Iterator[Ask]:
    return (Ask(Rule.CAPACITY, slot, each, room[each], load[each]) for each in exceeded(load, room))
