"""Whether an export books a leftover again, or only uses its number for other cargo."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from toolkit.model.booking import Booking
from toolkit.model.leftovers import Boxes, Leftover, with_only
from toolkit.model.spelling import PLACE_IN_A_BOOKING, loosely, plainly

if TYPE_CHECKING:
    from toolkit.model.week import Week


class Rebooking(NamedTuple):
    booking: Booking  # the export's
    boxes: tuple[Boxes, ...]  # of the leftover
    is_certain: bool  # if boxes' numbers show it


class Rebookings:
    def __init__(self, export: "Week") -> None:
        self._export, self._by_number = export, {each.id: each for each in export.booked}
        self._by_box = {
            (export.route(booking.route).origin, box): booking
            for booking in reversed(export.booked)
            for box in _boxes_in(booking)
        }

    def of(self, leftover: Leftover) -> list[Rebooking]:
        """A stranded box is still at its terminal, so any booking that takes it from there is for that cargo."""
        origin, found = self._export.route(leftover.terms.route).origin, dict[str, list[Boxes]]()
        for boxes in leftover.boxes:
            if booking := self._by_box.get((origin, _box(boxes.container))):
                found.setdefault(booking.id, []).append(boxes)
        own = self._by_number[leftover.number].lots if leftover.number in found else ()
        if not all(_box(lot.container) for lot in own):  # its boxes with no number go with the rest
            found[leftover.number] += [each for each in leftover.boxes if not _box(each.container)]
        if found:
            return [Rebooking(self._by_number[name], tuple(boxes), True) for name, boxes in found.items()]
        twin = self.lookalike(leftover)
        is_the_same = twin and (
            twin.teu in (leftover.teu, leftover.terms.teu) or twin.wanted == leftover.booking.wanted
        )
        return [Rebooking(twin, leftover.boxes, False)] if twin and is_the_same else []

    def lookalike(self, leftover: Leftover) -> Booking | None:
        """The booking with its number, customer, cargo type and route, unless their boxes' numbers differ."""
        if (twin := self._by_number.get(leftover.number)) is None:
            return None
        if any(_boxes_in(twin)) and all(_box(each.container) for each in leftover.boxes):
            return None
        ours, theirs = (
            (loosely(each.customer), loosely(each.cargo), self._export.route(each.route).name)
            for each in (leftover.terms, twin)
        )
        return twin if ours == theirs else None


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


def _boxes_in(booking: Booking) -> Iterator[str]:
    return filter(None, (_box(lot.container) for lot in booking.itemised))


def _box(container: str) -> str:
    """Empty if it names no box."""
    return "" if PLACE_IN_A_BOOKING.fullmatch(container) else plainly(container)
