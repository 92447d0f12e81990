"""A plan as it stands: the room on each train, who rides it, and who waits for one."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from functools import cache
from typing import NamedTuple

from toolkit.checker import Reshare, Verdict
from toolkit.model.booking import Booking
from toolkit.model.loads import TEU, Load, room_left
from toolkit.model.plan import Placement, Plan
from toolkit.model.railway import TrainSet
from toolkit.model.units import Cents
from toolkit.model.week import Week
from toolkit.planning.headroom import Headroom
from toolkit.planning.pieces import Piece, pieces_of


class Transfer(NamedTuple):
    """The boxes of a piece go to the train of a slot."""

    piece: Piece
    slot: int


class Situation:
    """A train is known by its slot's number."""

    def __init__(self, week: Week, plan: Plan, verdict: Verdict) -> None:
        self.week, self.plan, self.verdict = week, plan, verdict
        running, sets = verdict.running, {each.name: each for each in week.service.sets}
        self.trains = {at: running[slot.train] for at, slot in enumerate(week.slots) if slot.train in running}
        self.sets = {slot: sets.get(working.set) for slot, working in self.trains.items()}
        self._rooms: dict[tuple[int, str | None], Load] = {}
        self.headroom = Headroom(week, self.trains)
        self.free = {slot: self._free(slot) for slot in self.trains}
        self.options, listed = cache(self._options), plan.by_booking()
        self.pieces = {each.id: pieces_of(week, each, listed.get(each.id, [])) for each in week.bookings}
        self.riders: dict[int, list[Piece]] = defaultdict(list)
        self._waiting: dict[int, list[Piece]] = defaultdict(list)  # off rail, and willing to take the slot
        self._choices = dict(zip(self.pieces, week.choices, strict=True))
        for name, pieces in self.pieces.items():
            for piece in pieces:
                if piece.slot is not None:
                    self.riders[piece.slot].append(piece)
                else:
                    for slot in self._choices[name]:
                        self._waiting[slot].append(piece)

    def _free(self, slot: int) -> Load:
        """An overload that was accepted, or that has left, leaves no room and not less than none."""
        left = room_left(self.room(slot, self.sets[slot]), self.trains[slot].load)
        return {resource: max(0, amount) for resource, amount in left.items()}

    def runs(self, slot: int) -> bool:
        return slot in self.trains

    def is_to_come(self, slot: int) -> bool:
        return self.week.slots[slot].departure >= self.week.now

    def room(self, slot: int, train_set: TrainSet | None) -> Load:
        key = slot, train_set.name if train_set else None
        if key not in self._rooms:
            self._rooms[key] = self.week.room(self.week.slots[slot], train_set)
        return self._rooms[key]

    def _options(self, piece: Piece) -> dict[int, Cents]:
        """The trains still to come that a rider would take, with its dissatisfaction. The best is first."""
        trains = (slot for slot in self._choices[piece.booking.id] if self.runs(slot) and self.is_to_come(slot))
        return dict(sorted(piece.prices(trains).items(), key=lambda option: option[1]))

    def company(self, slot: int, room: Load, wanted: int, spoken_for: Container[str]) -> list[Piece]:
        """Cargo from off rail for the `room` on an extra train. It is split only to make up `wanted` TEU."""
        company: list[Piece] = []
        passed_over = []
        for piece in self._waiting[slot]:
            if room[TEU] < 1:
                break
            if piece.booking.id in spoken_for:
                continue
            if piece.teu <= room[TEU] and piece.fits(room):
                company.append(piece)
                room, wanted = room_left(room, piece.load), wanted - piece.teu
            else:
                passed_over.append(piece)
        for piece in passed_over:
            if wanted > 0 and (portion := piece.portion(room)):
                company.append(portion)
                room, wanted = room_left(room, portion.load), wanted - portion.teu
        return company

    def makeweight(self, slot: int, train_set: TrainSet | None, spoken_for: Container[str] = ()) -> list[Piece]:
        """For a train that only moves its set. It runs empty if it may."""
        least = self.week.slots[slot].min_load
        return self.company(slot, self.room(slot, train_set), least, spoken_for) if least else []

    def reshares(self, transfers: Iterable[Transfer]) -> Iterator[Reshare]:
        """The transfers as the checker takes them."""
        by_booking: dict[str, list[Transfer]] = {}
        for transfer in transfers:
            by_booking.setdefault(transfer.piece.booking.id, []).append(transfer)
        for own in by_booking.values():
            booking, before = own[0].piece.booking, self._siblings(own[0].piece)
            old = [placement for piece in before for placement in piece.placements(piece.departure)]
            yield Reshare(booking, old, self._after(booking, old, own))

    def _siblings(self, piece: Piece) -> list[Piece]:
        """All the pieces of its booking, which need not be one of this week's if it is whole."""
        return [piece] if piece.is_whole else self.pieces[piece.booking.id]

    def _after(self, booking: Booking, old: list[Placement], transfers: list[Transfer]) -> list[Placement]:
        teu = defaultdict(int, {(each.departure, each.container): each.teu or 0 for each in old})
        for piece, slot in transfers:
            for lot, share in piece.shares:
                teu[piece.departure, lot.container] -= share
                teu[self.week.slots[slot].departure, lot.container] += share
        return [Placement(booking.id, *place, share) for place, share in teu.items() if share]
