"""A legal plan for the search to start from, as near to the published one as is simple."""

from toolkit.model.loads import TEU, Load, room_left
from toolkit.model.plan import Placement, Plan
from toolkit.model.week import Week
from toolkit.planning.pieces import Piece


def repaired(week: Week, plan: Plan) -> Plan:
    """Bookings that can no longer have their place go off rail, and new trains get their minimum load.

    The plan keeps each booking whole, and its trains are the committed ones and those that it gives a set.
    """
    places = plan.departures()
    trains = _Trains(week, plan)
    cargo = [Piece.whole(week, booking, places[booking.id]) for booking in week.bookings]
    cargo.sort(key=lambda piece: (trains.would_take(piece, piece.slot), -piece.teu))  # the displaced first
    for slot in trains.free:
        for piece in cargo:
            if trains.is_short(slot):
                trains.board(piece, slot)
    for piece in sorted(cargo, key=lambda piece: not piece.booking.pinned):
        trains.board(piece, piece.slot)
    departures = {name: week.slots[slot].departure for name, slot in trains.boarded.items()}
    return Plan(tuple(Placement(name, departures.get(name)) for name in places), plan.sets)


class _Trains:
    def __init__(self, week: Week, plan: Plan) -> None:
        sets = {each.name: each for each in week.service.sets}
        self._choices = {booking.id: own for booking, own in zip(week.bookings, week.choices, strict=True)}
        self.free: dict[int, Load] = {
            number: week.room(slot, sets.get(plan.sets.get(slot.train, "")))
            for number, slot in enumerate(week.slots)
            if slot.committed or slot.train in plan.sets
        }
        self._most_free = {slot: room[TEU] - week.slots[slot].min_load for slot, room in self.free.items()}
        self.boarded: dict[str, int] = {}

    def would_take(self, piece: Piece, slot: int | None) -> bool:
        return slot in self.free and slot in self._choices[piece.booking.id]

    def is_short(self, slot: int) -> bool:
        return self.free[slot][TEU] > self._most_free[slot]

    def board(self, piece: Piece, slot: int | None) -> None:
        """If it is still waiting, and may, and fits."""
        if slot is None or piece.booking.id in self.boarded or not self.would_take(piece, slot):
            return
        if piece.fits(self.free[slot]):
            self.boarded[piece.booking.id], self.free[slot] = slot, room_left(self.free[slot], piece.load)
