"""Finds an ejection chain: each booking boards a train that is too full for it, and pushes the next one off."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from itertools import combinations, islice

from toolkit.checker import Checker, Move, Verdict, check
from toolkit.model.booking import Booking
from toolkit.model.plan import Departures
from toolkit.model.units import Cents
from toolkit.model.week import Week
from toolkit.teaching.bound.pricing import least_load

LENGTHS = (3, 4, 2)  # in order of preference. Three is the shortest that is more than a swap.
MOST_TRIED, MOST_COMPARED = 5000, 50  # chains of each length

Place = datetime | None  # a train's departure, or the road
Moves = tuple[Move, ...]


@dataclass(frozen=True)
class Chain:
    week: Week
    before: Departures
    moves: Moves
    savings: tuple[Cents, ...]  # of each move

    @property
    def saving(self) -> Cents:
        return sum(self.savings)

    @property
    def after(self) -> Departures:
        return self.plan_after(self.moves)

    @cached_property
    def verdict_before(self) -> Verdict:
        return check(self.week, self.before)

    @cached_property
    def verdict_after(self) -> Verdict:
        return check(self.week, self.after)

    @property
    def starts_at_local_optimum(self) -> bool:
        """Whether no move of one booking, and no swap of two, improves the plan before it."""
        return not any(map(self.improves, _moves_and_swaps(self.week, self.before)))

    def plan_after(self, moves: Moves) -> Departures:
        return _moved(self.before, moves)

    def improves(self, moves: Moves) -> bool:
        """Whether these moves alone would give a legal plan that is better."""
        verdict = Checker(self.week).check_moves(self.verdict_before, moves)
        return not verdict.faults and verdict.rank[:2] < self.verdict_before.rank[:2]


def chain_to(week: Week, plan: Departures) -> Chain | None:
    """A chain that saves money and ends at this legal plan, though none of its moves would be made alone.

    One that starts where simpler moves are stuck is preferred.
    """
    search, chains = _Search(week, plan), list[Chain]()
    for length in LENGTHS:
        saving = (chain for chain in islice(search.chains(length), MOST_TRIED) if chain.saving > 0)
        chains += islice(filter(_needs_every_move, saving), MOST_COMPARED)
    stuck = (chain for chain in chains if chain.starts_at_local_optimum)
    return next(stuck, chains[0] if chains else None)


def _needs_every_move(chain: Chain) -> bool:
    if faults := chain.verdict_before.faults + chain.verdict_after.faults:
        raise RuntimeError(f"The checker refused a chain's plan, which is a bug in Railweek. {faults[0]}")
    return not any(chain.improves((move,)) for move in chain.moves)


def _moved(plan: Departures, moves: Moves) -> Departures:
    return {**plan, **{move.booking.id: move.new for move in moves}}


def _moves_and_swaps(week: Week, plan: Departures) -> Iterator[Moves]:
    for booking, own in zip(week.bookings, week.choices, strict=True):
        for place in (None, *(week.slots[slot].departure for slot in own)):
            yield (Move(booking, plan[booking.id], place),)
    for one, other in combinations(week.bookings, 2):
        yield Move(one, plan[one.id], plan[other.id]), Move(other, plan[other.id], plan[one.id])


class _Search:
    """Works backwards from the plan, since a chain that is undone is a chain too.

    The timetable stays as it is, and so do stranded bookings.
    """

    def __init__(self, week: Week, plan: Departures) -> None:
        self._week, self._plan, self._loads = week, plan, check(week, plan).loads
        self._slots = {slot.departure: slot for slot in week.slots if slot.departure in self._loads}
        self._costs: dict[str, dict[Place, Cents]] = {}
        for booking, own in zip(week.bookings, week.choices, strict=True):
            costs = ((week.slots[slot].departure, cost) for slot, cost in own.items())
            self._costs[booking.id] = {time: cost for time, cost in costs if time in self._slots}
            if (road := week.road_price(booking)) is not None:
                self._costs[booking.id][None] = road

    def chains(self, length: int) -> Iterator[Chain]:
        for booking in self._week.bookings:
            if self._plan[booking.id] in self._costs[booking.id]:
                yield from map(self._undoing, self._paths((), booking, length))

    def _undoing(self, path: Moves) -> Chain:
        moves = tuple(Move(booking, new, old) for booking, old, new in reversed(path))
        savings = (self._costs[booking.id][old] - self._costs[booking.id][new] for booking, old, new in moves)
        return Chain(self._week, _moved(self._plan, path), moves, tuple(savings))

    def _paths(self, so_far: Moves, booking: Booking, length: int) -> Iterator[Moves]:
        """Every way on from this booking that leaves each train within its limits."""
        first = so_far[0].booking if so_far else booking
        home, old = self._plan[first.id], self._plan[booking.id]
        visited = {old, *(move.new for move in so_far)}
        for place in self._costs[booking.id]:
            if place in visited:
                continue
            path = (*so_far, Move(booking, old, place))
            if len(path) < length:
                for rider in self._pushed_off(place, booking) if place != home else []:
                    yield from self._paths(path, rider, length)
            elif place == home:
                if self._fits(home, booking.teu - first.teu):
                    yield path
            elif self._fits(home, -first.teu) and self._fits(place, booking.teu):
                yield path

    def _pushed_off(self, place: Place, newcomer: Booking) -> list[Booking]:
        """The riders that could make room. Where there is room already, nobody is pushed."""
        if self._fits(place, newcomer.teu):
            return []
        riders = (booking for booking in self._week.bookings if self._plan[booking.id] == place)
        return [rider for rider in riders if self._fits(place, newcomer.teu - rider.teu)]

    def _fits(self, place: Place, extra_teu: int) -> bool:
        if place is None:
            return True
        slot = self._slots[place]
        return least_load(slot) <= self._loads[place] + extra_teu <= slot.capacity
