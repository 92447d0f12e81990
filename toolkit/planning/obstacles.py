"""What keeps cargo out of a slot in every plan. Each is a proof, on any railway."""

from collections import Counter
from collections.abc import Iterable, Sequence
from enum import Enum, auto
from functools import cache, cached_property, lru_cache

from toolkit.model.loads import TEU, Load, Room, exceeded, in_words
from toolkit.model.railway import Route, TrainSet
from toolkit.model.slots import NOT_HELD
from toolkit.model.week import Week
from toolkit.planning.headroom import Headroom
from toolkit.planning.pieces import Piece, fits
from toolkit.planning.reach import Reach
from toolkit.planning.wording import NO_PATH, bound_name, limit_name, listed


class Obstacle(Enum):
    TOO_LARGE = auto()
    NO_PATH = auto()
    CLOSED = auto()
    LIMIT_FULL = auto()
    TOO_LITTLE = auto()
    NO_SET = auto()
    NO_WAY_BACK = auto()


class Obstacles:
    def __init__(self, week: Week) -> None:
        self._week = week
        self._headroom = Headroom(week, (number for number, slot in enumerate(week.slots) if slot.committed))
        first: dict[tuple, int] = {}  # slots with the same figures and sets share the first one's answers
        self._like = [first.setdefault((s.set, *s.stated.items()), at) for at, s in enumerate(week.slots)]
        self.to_any_train, self._rooms = cache(self._to_any_train), cache(self._rooms_by_set)
        self._able = lru_cache(maxsize=256)(self._sets_with_room)

    def to(self, piece: Piece, slot: int) -> Obstacle | None:
        """Where its booking may be split, it keeps out every box of the piece."""
        able = self._able_sets(piece, slot)
        if not able:  # first, since lifting a closure would not help
            return Obstacle.TOO_LARGE
        return self.to_any_train(slot) or self.to_sets(able, slot)

    def to_sets(self, sets: Iterable[TrainSet | None], slot: int) -> Obstacle | None:
        if not self._week.service.sets:
            return None
        terms = self._week.slots[slot]
        obstacle = Obstacle.NO_SET
        for each in sets:
            if each and self._reach.gets_to(each, terms):
                if self._reach.gets_back(each, terms):
                    return None
                obstacle = Obstacle.NO_WAY_BACK
        return obstacle

    def rooms(self, slot: int) -> list[tuple[TrainSet | None, Room]]:
        """Each set that may work the slot, with the room that it would have. Without sets there is one."""
        return self._rooms(self._like[slot])

    def clauses(self, piece: Piece, slots: Iterable[int]) -> dict[str, int]:
        """Each kind of obstacle in words, and how many of the slots it bars."""
        by_kind: dict[Obstacle, list[int]] = {}
        for slot in slots:
            if kind := self.to(piece, slot):
                by_kind.setdefault(kind, []).append(slot)
        return {self._clause(piece, kind, own): len(own) for kind, own in by_kind.items()}

    def need_to_split(self, piece: Piece) -> str:
        """Why no one train on its route holds it, where it may be split and some of its boxes do fit."""
        week = self._week
        if not week.may_split(piece.booking):
            return ""
        unlike = dict.fromkeys(
            self._like[slot] for slot in week.route_slots[week.route(piece.booking.route).name]
        )
        rooms = [room for slot in unlike for _, room in self.rooms(slot)]
        if any(map(piece.fits, rooms)) or not any(map(piece.portion, rooms)):
            return ""
        return f"{_too_much(piece.load, rooms)}, so no one train can take all of it"

    def _to_any_train(self, slot: int) -> Obstacle | None:
        terms = self._week.slots[slot]
        if terms.closure:
            return Obstacle.NO_PATH if terms.closure == NOT_HELD else Obstacle.CLOSED
        if self._headroom.needed(slot):
            return Obstacle.LIMIT_FULL
        return Obstacle.TOO_LITTLE if terms.min_load and self.demand[slot] < terms.min_load else None

    @cached_property
    def demand(self) -> Counter[int]:
        """The most TEU that could travel in each slot."""
        week, like, demand = self._week, self._like, Counter[int]()
        for booking, choices in zip(week.bookings, week.choices, strict=True):
            whole, fitting = Piece.whole(week, booking), dict[int, int]()
            for slot in choices:
                if like[slot] not in fitting:
                    fitting[like[slot]] = self._fitting_teu(whole, slot)
                demand[slot] += fitting[like[slot]]
        return demand

    def _fitting_teu(self, piece: Piece, slot: int) -> int:
        sizes = [share.teu for share in piece.shares] if piece.units[1:] else [piece.teu]
        rooms = [room for _, room in self.rooms(slot)]
        return sum(
            teu for teu, unit in zip(sizes, piece.units, strict=True) if any(fits(unit, r) for r in rooms)
        )

    @cached_property
    def _reach(self) -> Reach:
        week = self._week
        possible = (
            slot
            for number, slot in enumerate(week.slots)
            if slot.committed or (slot.departure >= week.now and not self.to_any_train(number))
        )
        return Reach(week, possible)

    def _rooms_by_set(self, slot: int) -> list[tuple[TrainSet | None, Room]]:
        terms = self._week.slots[slot]
        sets: Sequence[TrainSet | None] = [s for s in self._week.service.sets if terms.set in (None, s.name)]
        return [(each, self._week.room(terms, each)) for each in sets or [None]]

    def _able_sets(self, piece: Piece, slot: int) -> list[TrainSet | None]:
        return self._able(piece, self._like[slot])

    def _sets_with_room(self, piece: Piece, slot: int) -> list[TrainSet | None]:
        return [each for each, room in self.rooms(slot) if any(fits(unit, room) for unit in piece.units)]

    def _clause(self, piece: Piece, kind: Obstacle, slots: list[int]) -> str:
        terms = [self._week.slots[slot] for slot in slots]
        match kind:
            case Obstacle.TOO_LARGE:
                return self._too_large(piece, [room for slot in slots for _, room in self.rooms(slot)])
            case Obstacle.NO_PATH:
                return NO_PATH
            case Obstacle.CLOSED:
                return f"the line is closed ({', '.join(dict.fromkeys(slot.closure for slot in terms))})"
            case Obstacle.LIMIT_FULL:
                used_up = dict.fromkeys(limit for slot in slots for limit in self._headroom.needed(slot))
                return f"no path is left under {' and '.join(map(limit_name, used_up))}"
            case Obstacle.NO_SET | Obstacle.NO_WAY_BACK:
                fits_any = all(len(self._able_sets(piece, at)) == len(self._week.service.sets) for at in slots)
                return lack_of_sets(kind, terms[0].route, "no set" if fits_any else "no set that could take it")
            case Obstacle.TOO_LITTLE:
                fullest = max(slots, key=self.demand.__getitem__)
                most, least = self.demand[fullest], self._week.slots[fullest].min_load
                return f"too little cargo could travel: at most {most} TEU, against a minimum load of {least}"

    def _too_large(self, piece: Piece, rooms: list[Room]) -> str:
        if piece.units == [piece.load]:
            return _too_much(piece.load, rooms)
        bounds, conjunction = _bounds_broken(piece.units, rooms)
        return f"each of its boxes is {listed((_over(*each) for each in bounds.items()), conjunction)}"


def lack_of_sets(obstacle: Obstacle, route: Route, subject: str = "no set") -> str:
    if obstacle == Obstacle.NO_SET:
        return f"{subject} can be at {route.origin} by then"
    return f"{subject} could get back from {route.destination} to end the week as it began"


def _bounds_broken(loads: list[Load], rooms: list[Room]) -> tuple[Room, str]:
    """The largest of each bound that is too small, with "and" if they are always broken, or else "or"."""
    excesses = [(room, exceeded(load, room)) for load in loads for room in rooms]
    always = set.intersection(*(set(over) for _, over in excesses))
    largest: dict[str, int] = {}
    for room, over in excesses:
        for resource in [each for each in over if each in always] or over[:1]:
            largest[resource] = max(room[resource], largest.get(resource, 0))
    return largest, "and" if always else "or"


def _too_much(load: Load, rooms: list[Room]) -> str:
    bounds, conjunction = _bounds_broken([load], rooms)
    return listed((f"{_its(load, each)} {_over(each, most)}" for each, most in bounds.items()), conjunction)


def _its(load: Load, resource: str) -> str:
    amount = f"{load[TEU]:,} TEU" if resource == TEU else in_words(resource, load[resource])
    return f"its {amount} {'is' if amount.endswith(' box') else 'are'}"


def _over(resource: str, most: int) -> str:
    if resource == TEU:
        return f"too large for a train of {most}"
    return f"over the {bound_name(resource)} of {in_words(resource, most)}"
