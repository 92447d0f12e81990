"""Finds the boxes of an earlier plan among a week's bookings, which may have grown, shrunk or gone."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from toolkit.model.booking import Booking, Lot
from toolkit.model.plan import Placement, PlanRow
from toolkit.model.week import Week
from toolkit.planning.pieces import Piece, Share


@dataclass
class Match:
    """One booking against its rows in the earlier plan."""

    booking: Booking
    kept: dict[datetime | None, list[Share]] = field(default_factory=dict)  # by the place that they had
    added: list[Share] = field(default_factory=list)
    resized: list[PlanRow] = field(default_factory=list)  # with the TEU gained or lost where it was
    cancelled: list[PlanRow] = field(default_factory=list)

    def pieces(self, week: Week) -> list[Piece]:
        return [Piece(week, self.booking, place, tuple(shares)) for place, shares in self.kept.items()]

    def placements(self) -> list[Placement]:
        """Added boxes have none."""
        name = self.booking.id
        return [
            Placement(name, place, lot.container, teu) for place, own in self.kept.items() for lot, teu in own
        ]


def matched(week: Week, rows: Iterable[PlanRow]) -> tuple[list[Match], list[PlanRow]]:
    """A match for each booking, and the rows of bookings that have gone, or gone to another route."""
    routes = {booking.id: week.route(booking.route).name for booking in week.bookings}
    by_booking, gone = dict[str, list[PlanRow]](), list[PlanRow]()
    for row in rows:
        if row.booking in routes and not week.is_railway:
            row = row._replace(teu=None)  # a corridor's booking travels whole, whatever its size
        is_booked = row.booking in routes and (
            not routes[row.booking] or row.route in ("", routes[row.booking])
        )
        (by_booking.setdefault(row.booking, []) if is_booked else gone).append(row)
    return [_match(each, by_booking.get(each.id, []), week.may_split(each)) for each in week.bookings], gone


def _match(booking: Booking, rows: list[PlanRow], may_split: bool) -> Match:
    """Boxes are known by their containers, and where either side names none, by their count alone."""
    match, lots = Match(booking), booking.lots
    rows = sorted(rows, key=lambda row: row.departure or datetime.max)
    if not (lots[0].container and any(row.container for row in rows)):
        _deal(match, lots, rows, may_split)
        return match
    by_container: dict[str, list[PlanRow]] = {}
    for row in rows:
        by_container.setdefault(row.container, []).append(row)
    for lot in lots:
        _deal(match, [lot], by_container.pop(lot.container, []), may_split and lot.boxes > 1)
    match.cancelled = [row for own in by_container.values() for row in own]
    return match


def _deal(match: Match, lots: Sequence[Lot], rows: list[PlanRow], may_split: bool) -> None:
    """The earliest places are filled first, so that boxes which have left stay counted as gone."""
    booked = sum(lot.teu for lot in lots)
    places: dict[datetime | None, int] = {}
    for row in rows:
        places[row.departure] = places.get(row.departure, 0) + (row.teu or booked)
    if len(places) == 1 and not may_split:
        if (gain := booked - places[rows[0].departure]) and all(row.teu for row in rows):
            match.resized.append(rows[0]._replace(teu=gain))
        places[rows[0].departure] = booked
    for lot in lots:
        left = lot.teu
        for place, room in places.items():
            if teu := min(left, room) // lot.step * lot.step:
                match.kept.setdefault(place, []).append(Share(lot, teu))
                left, places[place] = left - teu, room - teu
        if left:
            match.added.append(Share(lot, left))
    match.resized += [rows[0]._replace(departure=place, teu=-lost) for place, lost in places.items() if lost]
