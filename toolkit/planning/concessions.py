"""What would have to give for an off-rail booking to get a train.

A way aboard lists every rule that stands between the booking and one slot. The checker then passes and
prices it, in a week in which those rules, and no others, have been relaxed.
"""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import Enum, auto
from heapq import nsmallest

from toolkit.checker import Checker, Move
from toolkit.model.booking import Booking, Window
from toolkit.model.service import Limit
from toolkit.model.slots import SlotOverride
from toolkit.model.units import HOUR, Cents, count, when
from toolkit.model.week import Week
from toolkit.planning.headroom import Headroom, limit_name
from toolkit.planning.remedies import Remedies, together_with

FARTHEST_TO_ASK = timedelta(days=7)  # from a customer's preferred window
NEARBY_HOURS = 6  # either side of that window, in which an extra train is considered
NEAREST_TRAINS = 6
MOST_SLOTS_WEIGHED = 500  # of a booking's own, so that windows of months stay quick


class Rule(Enum):
    PIN = auto()
    READY = auto()
    DEADLINE = auto()
    WINDOWS = auto()
    CLOSURE = auto()
    CAPACITY = auto()
    LIMIT = auto()
    MIN_LOAD = auto()


# How much it is to ask. A longer train is the last resort.
BURDENS = dict.fromkeys(Rule, 1) | {Rule.READY: 2, Rule.DEADLINE: 2, Rule.CLOSURE: 2, Rule.CAPACITY: 10}
SLOT_RULES = frozenset({Rule.CLOSURE, Rule.CAPACITY, Rule.MIN_LOAD})


@dataclass(frozen=True)
class Way:
    booking: Booking
    slot: int
    rules: tuple[Rule, ...]  # that must give
    limits: Mapping[Limit, int]  # the trains that each broken limit must allow
    company: Sequence[Booking]  # others from off rail, if it is an extra train
    load: int

    @property
    def burden(self) -> int:
        return sum(BURDENS[rule] for rule in self.rules) + max(0, len(self.limits) - 1)


class Concessions:
    def __init__(self, remedies: Remedies) -> None:
        self._remedies, self._week = remedies, remedies.week
        self._checkers: dict[tuple[frozenset[Rule], tuple[Limit, ...]], Checker] = {}

    def easiest_ways(self, booking: Booking, after: Sequence[Way] = ()) -> list[Way]:
        """The easiest way within its windows and the easiest outside them, the easier first.

        They leave alone the trains and the company of the ways that they come `after`.
        """
        week, remedies = self._week, self._remedies
        taken, spoken_for = {way.slot for way in after}, {other.id for way in after for other in way.company}
        headroom = Headroom(week, taken | set(remedies.loads)) if after else remedies.headroom
        wishes = week.wishes(unbound(booking))

        def effort(way: Way) -> tuple[int, bool, int, Cents]:
            fare = 0 if remedies.runs(way.slot) else week.slots[way.slot].cost
            wait = 0 if way.slot in wishes else self._distance(booking, way.slot) // HOUR
            return way.burden, not remedies.runs(way.slot), wait, fare + wishes.get(way.slot, 0)

        easiest: list[Way] = []
        outside = [slot for slot in self._nearby(booking) if slot not in wishes]
        for slots in (self._likeliest(booking, wishes), outside):
            to_come = (slot for slot in slots if slot not in taken and week.slots[slot].departure >= week.now)
            ways = (self._way(booking, slot, slot in wishes, headroom, spoken_for) for slot in to_come)
            easiest += nsmallest(1, ways, key=effort)
        return sorted(easiest, key=effort)

    def price(self, ways: Sequence[Way]) -> Cents | None:
        """The change in the plan's total if all these ways are taken, or None if the checker objects."""
        moves = []
        for way in ways:
            departure = self._week.slots[way.slot].departure
            moves += [Move(each, None, departure) for each in (self._willing(way), *way.company)]
        before = self._remedies.verdict
        after = self._relaxed_checker(ways).check_moves(before, moves)
        return None if after.faults else after.total_cents - before.total_cents

    def instruction(self, way: Way, name: str = "it") -> str:
        """A sentence without its capital or its stop."""
        time = when(self._week.slots[way.slot].departure)
        if self._remedies.runs(way.slot):
            boarding = f"put {name} on the train of {time}"
        else:
            boarding = f"run an extra train for {name} on {time}{together_with(way.company)}"
        asks = [ask for rule in way.rules for ask in self._asks(way, rule)]
        return f"{', '.join(asks)}, and {boarding}" if asks else boarding

    def _asks(self, way: Way, rule: Rule) -> list[str]:
        slot = self._week.slots[way.slot]
        if rule == Rule.LIMIT:
            return [f"raise {limit_name(limit)} to {count(n, 'train')}" for limit, n in way.limits.items()]
        words = {
            Rule.PIN: "lift its pin",
            Rule.READY: f"have it ready by {when(slot.departure)}",
            Rule.DEADLINE: f"extend its deadline to {when(slot.departure)}",
            Rule.WINDOWS: "ask the customer to accept another time",
            Rule.CLOSURE: f"lift the closure ({slot.closure}) for one train",
            Rule.CAPACITY: f"raise one train's capacity from {slot.capacity:,} to {way.load:,} TEU",
            Rule.MIN_LOAD: f"waive the minimum load for a train of {way.load:,} TEU",
        }
        return [words[rule]]

    def _way(
        self, booking: Booking, index: int, is_wished: bool, headroom: Headroom, spoken_for: Container[str]
    ) -> Way:
        slot, runs = self._week.slots[index], self._remedies.runs(index)
        company = [] if runs else self._remedies.company(booking, index, spoken_for)
        limits = {} if runs else headroom.needed(index)
        load = self._remedies.loads.get(index, 0) + booking.teu + sum(other.teu for other in company)
        broken = {
            Rule.PIN: booking.pinned and booking.pinned != slot.departure,
            Rule.READY: booking.ready and slot.departure < booking.ready,
            Rule.DEADLINE: booking.deadline and slot.departure > booking.deadline,
            Rule.WINDOWS: not is_wished,
            Rule.CLOSURE: slot.closure,
            Rule.CAPACITY: load > slot.capacity,
            Rule.LIMIT: limits,
            Rule.MIN_LOAD: load < slot.min_load,
        }
        return Way(
            booking, index, tuple(rule for rule, breaks in broken.items() if breaks), limits, company, load
        )

    def _likeliest(self, booking: Booking, wishes: Mapping[int, Cents]) -> Iterable[int]:
        """Slots that its pin, ready time and deadline allow come first, and then trains that run."""
        if len(wishes) <= MOST_SLOTS_WEIGHED:
            return wishes
        first, last = booking.pinned or booking.ready, booking.pinned or booking.deadline
        allowed, runs = (
            self._week.slots_in(Window(first or datetime.min, last or datetime.max)),
            self._remedies.runs,
        )
        return nsmallest(MOST_SLOTS_WEIGHED, wishes, key=lambda s: (s not in allowed, not runs(s), wishes[s]))

    def _nearby(self, booking: Booking) -> Iterator[int]:
        """Slots worth asking the customer about. Listed departures put no price on any other."""
        if booking.preferred is None or booking.listed is not None:
            return
        week, (first, last) = self._week, booking.preferred
        in_reach = week.slots_in(Window(max(week.now, first - FARTHEST_TO_ASK), last + FARTHEST_TO_ASK))
        trains = filter(self._remedies.runs, in_reach)
        roomy = (slot for slot in trains if self._remedies.free_teu(slot) >= booking.teu)
        yield from nsmallest(NEAREST_TRAINS, roomy, key=lambda slot: self._distance(booking, slot))
        margin = NEARBY_HOURS * HOUR
        yield from week.slots_in(Window(first - margin, last + margin))

    def _distance(self, booking: Booking, slot: int) -> timedelta:
        assert booking.preferred
        departure = self._week.slots[slot].departure
        return max(booking.preferred.first - departure, departure - booking.preferred.last)

    def _willing(self, way: Way) -> Booking:
        booking, departure = way.booking, self._week.slots[way.slot].departure
        changed = {
            Rule.PIN: {"pinned": None, "must_go": True},  # it comes from being stranded, and not from the road
            Rule.READY: {"ready": departure},
            Rule.DEADLINE: {"deadline": departure},
            Rule.WINDOWS: {"alternatives": (Window(departure, departure),)},
        }
        for rule in way.rules:
            booking = replace(booking, **changed.get(rule, {}))  # type: ignore[arg-type]
        return booking

    def _relaxed_checker(self, ways: Sequence[Way]) -> Checker:
        """A slot's rule is relaxed in every slot, so that a few such weeks serve all the bookings."""
        rules = SLOT_RULES.intersection(rule for way in ways for rule in way.rules)
        limits = tuple(
            limit.model_copy(update={"trains": max(way.limits.get(limit, limit.trains) for way in ways)})
            for limit in self._week.service.limits
        )
        if (rules, limits) not in self._checkers:
            self._checkers[rules, limits] = Checker(_relaxed(self._week, rules, limits))
        return self._checkers[rules, limits]


def unbound(booking: Booking) -> Booking:
    """The booking with its windows alone."""
    return replace(booking, pinned=None, ready=None, deadline=None)


def _relaxed(week: Week, rules: Container[Rule], limits: Iterable[Limit]) -> Week:
    service, overrides, all_teu = week.service.model_copy(update={"limits": tuple(limits)}), {}, week.teu
    if Rule.CLOSURE in rules:
        service = service.model_copy(update={"closures": ()})
    for slot in week.slots:
        own = week.overrides.get(slot.train, SlotOverride())
        overrides[slot.train] = SlotOverride(
            cost=own.cost,
            capacity=all_teu if Rule.CAPACITY in rules else own.capacity,
            min_load=0 if Rule.MIN_LOAD in rules else own.min_load,
            status=None if Rule.CLOSURE in rules and own.status == "closed" else own.status,
        )
    return replace(week, service=service, overrides=overrides, booked=())
