"""Whether an export books a leftover again, or only reuses its numbers for other cargo."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from toolkit.model.booking import Booking, Lot
from toolkit.model.leftovers import Boxes, Leftover, with_only
from toolkit.model.spelling import PLACE_IN_A_BOOKING, loosely, plainly

if TYPE_CHECKING:
    from toolkit.model.week import Week

REWEIGHING = Fraction(1, 10)  # the share by which the same cargo's weight may be corrected


class Rebooking(NamedTuple):
    booking: Booking  # the export's
    boxes: tuple[Boxes, ...]  # of the leftover
    is_certain: bool  # if boxes' numbers show it


class Rebookings:
    def __init__(self, export: "Week") -> None:
        self._export, self._by_number = export, {each.id: each for each in export.booked}
        self._by_box: dict[tuple[str, str], list[tuple[Booking, Lot]]] = {}
        for booking in export.booked:
            for lot in (each for each in booking.itemised if _box(each.container)):
                place = export.route(booking.route).origin, _box(lot.container)
                self._by_box.setdefault(place, []).append((booking, lot))

    def of(self, leftover: Leftover) -> list[Rebooking]:
        if by_box := self._by_boxes(leftover):
            return by_box
        twin = self._twin(leftover)
        return [Rebooking(twin, leftover.boxes, False)] if twin and _is_as_much(twin, leftover) else []

    def lookalikes(self, leftover: Leftover) -> list[str]:
        """Bookings that might be for those of its boxes that were not found to be rebooked."""
        waiting = [each for each in leftover.boxes if not each.rebooked]
        names = [booking.id for each in waiting for booking, _ in self._listings(leftover, each)]
        twin = self._twin(leftover) if len(waiting) == len(leftover.boxes) else None
        return list(dict.fromkeys([*names, *([twin.id] if twin else [])]))

    def _by_boxes(self, leftover: Leftover) -> list[Rebooking]:
        """The booking's number and its route may change, as when a box is booked on another vessel."""
        found: dict[str, list[Boxes]] = {}
        for boxes in leftover.boxes:
            for booking, lot in self._listings(leftover, boxes):
                if _is_for(booking, leftover) and lot.teu == boxes.teu and _weigh_alike([lot], [boxes.lot]):
                    found.setdefault(booking.id, []).append(boxes)
                    break
        own = self._by_number[leftover.number].lots if leftover.number in found else ()
        if not all(_box(lot.container) for lot in own):  # its boxes with no number go with the rest
            found[leftover.number] += [each for each in leftover.boxes if not _box(each.container)]
        return [Rebooking(self._by_number[name], tuple(boxes), True) for name, boxes in found.items()]

    def _listings(self, leftover: Leftover, boxes: Boxes) -> list[tuple[Booking, Lot]]:
        """The rows that take this box from the terminal where it stands."""
        return self._by_box.get((self._export.route(leftover.terms.route).origin, _box(boxes.container)), [])

    def _twin(self, leftover: Leftover) -> Booking | None:
        """The booking with its number, customer, cargo type and route, where boxes' numbers cannot tell."""
        if (twin := self._by_number.get(leftover.number)) is None:
            return None
        if any(_boxes_in(twin)) and all(_box(each.container) for each in leftover.boxes):
            return None
        is_same_way = self._export.route(twin.route) == self._export.route(leftover.terms.route)
        return twin if is_same_way and _is_for(twin, leftover) else None


def less_what_has_left(booking: Booking, leftover: Leftover, is_certain: bool) -> Booking:
    """An export may list all of a booking again, though some of it went last week."""
    if booking.id != leftover.number:
        return booking
    gone = {_box(each) for each in leftover.gone} - {""}
    if is_certain and gone:
        lots = [lot for lot in booking.lots if _box(lot.container) not in gone]
        return booking if len(lots) == len(booking.lots) else with_only(booking, lots, True)
    if booking.teu == leftover.terms.teu > leftover.teu:
        return with_only(booking, [each.lot for each in leftover.boxes], leftover.is_itemised)
    return booking


def _is_for(booking: Booking, leftover: Leftover) -> bool:
    ours, theirs = ((loosely(each.customer), loosely(each.cargo)) for each in (leftover.terms, booking))
    return ours == theirs


def _is_as_much(twin: Booking, leftover: Leftover) -> bool:
    """As what was stranded, or as all that was booked. With its old times, it is the old row amended."""
    if twin.wanted == leftover.booking.wanted:
        return True
    if twin.teu == leftover.teu:
        return _weigh_alike(twin.lots, [each.lot for each in leftover.boxes])
    return twin.teu == leftover.terms.teu


def _weigh_alike(ours: Sequence[Lot], theirs: Sequence[Lot]) -> bool:
    if any(lot.kilograms is None for lot in (*ours, *theirs)):
        return True
    light, heavy = sorted(sum(lot.kilograms or 0 for lot in lots) for lots in (ours, theirs))
    return heavy - light <= REWEIGHING * heavy


def _boxes_in(booking: Booking) -> Iterator[str]:
    return filter(None, (_box(lot.container) for lot in booking.itemised))


def _box(container: str) -> str:
    """Empty if it names no box."""
    return "" if PLACE_IN_A_BOOKING.fullmatch(container) else plainly(container)
