"""The week that the search sees: each published piece is a booking of its own, which it costs more to move.

So the engines know nothing of re-planning. Their plan is mapped back, and checked against the real week.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from toolkit.model.booking import Booking
from toolkit.model.findings import InputError, refusal
from toolkit.model.plan import Placement, Plan, TrainId
from toolkit.model.units import Cents, cents
from toolkit.model.week import Week
from toolkit.planning.matching import Match
from toolkit.planning.pieces import Piece, Share, pieces_of
from toolkit.planning.replanning.overrules import Holds


class StandIn(NamedTuple):
    piece: Piece  # in its published place, or off rail if it is new
    booking: Booking
    is_pinned: bool = False


class StandIns:
    """Pieces that have left, are pinned off rail or are on a sealed train are fixed, and get no stand-in."""

    def __init__(self, week: Week, matches: Sequence[Match], move_price: Cents, holds: Holds) -> None:
        self._real, self._move_price, self._holds = week, move_price, holds
        self._all, self._fixed = list[StandIn](), list[Piece]()
        for booking, choices, match in zip(week.bookings, week.choices, matches, strict=True):
            self._all += self._for_booking(replace(match, booking=booking), choices)
        try:
            self.week = replace(week, booked=tuple(each.booking for each in self._all))
        except InputError as error:  # only the prices are new
            raise refusal("move cost", error.findings[0].message, "Lower the price of a move.") from None

    def as_published(self, sets: Mapping[TrainId, str]) -> Plan:
        return Plan(tuple(Placement(each.booking.id, each.piece.departure) for each in self._all), sets)

    def mapped_back(self, plan: Plan) -> Plan:
        found, teu = plan.by_booking(), Counter[tuple[str, datetime | None, str]]()
        placed = [(piece.booking.id, piece) for piece in self._fixed]
        for published, booking, is_pinned in self._all:
            pieces = [published] if is_pinned else pieces_of(self.week, booking, found[booking.id])
            placed += [(published.booking.id, piece) for piece in pieces]
        for name, piece in placed:
            teu.update({(name, piece.departure, lot.container): n for lot, n in piece.shares})
        order = {booking.id: number for number, booking in enumerate(self._real.bookings)}
        placements = (Placement(*place, share) for place, share in teu.items())
        return Plan(tuple(sorted(placements, key=lambda each: order[each.booking])), plan.sets)

    def unseated(self, plan: Plan) -> set[TrainId]:
        """The trains that a pinned piece has lost. The search may strand a pin to carry more of the rest."""
        departures = plan.departures()
        lost = (each.piece.slot for each in self._all if each.is_pinned and not departures[each.booking.id])
        return {self._real.slots[slot].train for slot in lost if slot is not None}

    def _for_booking(self, match: Match, choices: Mapping[int, Cents]) -> Iterator[StandIn]:
        week, booking = self._real, match.booking
        to_come = [slot for slot in choices if week.slots[slot].departure >= week.now]
        paid: set[datetime | None] = set()  # the places of its earlier pieces, which a later one joins for free
        for number, (piece, is_new) in enumerate(self._pieces(match, to_come), 1):
            # No booking's name has two lines.
            own = replace(
                booking,
                id=booking.id if piece.is_whole else f"{booking.id}\n{number}",
                teu=piece.teu,
                departed=(),
            )
            if not piece.is_whole:
                own = replace(own, itemised=tuple(lot.part(teu) for lot, teu in piece.shares))
            if not is_new and self._holds.fixes(piece):
                self._fixed.append(piece)
            elif piece.departure and self._holds.pins(piece):
                yield StandIn(piece, _pinned(own, piece.departure), is_pinned=True)
            else:
                yield StandIn(piece, self._priced(own, piece, is_new, to_come, paid))
            if piece.mode != "stranded":
                paid.add(piece.departure)

    def _pieces(self, match: Match, to_come: Sequence[int]) -> Iterator[tuple[Piece, bool]]:
        """Each with whether it is new. Those that can stay come first. A booking kept whole is one piece."""
        week, booking = self._real, match.booking
        pieces = sorted(match.pieces(week), key=lambda p: p.departure is not None and p.slot not in to_come)
        yield from ((piece, False) for piece in pieces if piece.has_left)
        here = [piece for piece in pieces if not piece.has_left]
        if week.may_split(booking) or not here or (here[1:] and booking.id in self._holds.pinned):
            yield from ((piece, False) for piece in here)
            if match.added:
                yield Piece(week, booking, None, tuple(match.added)), True
            return
        teu = Counter[str]()
        for lot, share in (*match.added, *(share for piece in here for share in piece.shares)):
            teu[lot.container] += share
        shares = tuple(Share(lot, teu[lot.container]) for lot in booking.lots if teu[lot.container])
        yield Piece(week, booking, max(here, key=lambda piece: piece.teu).departure, shares), False

    def _priced(
        self, own: Booking, piece: Piece, is_new: bool, slots: Sequence[int], paid: set[datetime | None]
    ) -> Booking:
        """Every place but its published one costs more, also for a piece that was off rail."""
        split_cost = cents(self._real.service.bookings.split_cost or 0)

        def surcharge(place: datetime | None) -> Cents:
            move = 0 if is_new or place == piece.departure else self._move_price
            return move + (split_cost if paid and place not in paid else 0)

        times = {self._real.slots[slot].departure: cost for slot, cost in piece.prices(slots).items()}
        listed = {time: cost + surcharge(time) for time, cost in times.items()}
        road = None if piece.road_price is None else piece.road_price + surcharge(None)
        return replace(own, listed=listed or own.listed, road_cost=road)


def _pinned(booking: Booking, departure: datetime) -> Booking:
    """Without its own terms, which the planner has overruled."""
    return Booking(
        booking.id,
        booking.teu,
        listed={departure: 0},
        pinned=departure,
        teu_per_box=booking.teu_per_box,
        route=booking.route,
        splittable=False,
        itemised=booking.itemised,
    )
