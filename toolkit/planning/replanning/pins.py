"""Which of a published plan's pins a re-plan keeps."""

from collections.abc import Iterator, Sequence

from toolkit.checker import Fault, FaultKind
from toolkit.model.loads import exceeded, room_left, total
from toolkit.model.plan import TrainId
from toolkit.model.week import Week
from toolkit.planning.pieces import Piece
from toolkit.planning.replanning.overrules import riders_of, room_on
from toolkit.planning.replanning.published import Published


def outdated_pins(week: Week, published: Published, unaccepted: Sequence[Fault]) -> set[str]:
    """Those that a new export or service has made illegal. Under the old one, she broke the rule herself."""
    if published.given.is_for_this_export:
        return set()
    pinned = [piece for piece in _pieces(week, published) if piece.booking.id in published.standing.pinned]
    lost = {fault.booking for fault in unaccepted if fault.kind in (FaultKind.TIMING, FaultKind.SPLIT)}
    for train in {fault.train for fault in unaccepted if fault.kind == FaultKind.OVERLOAD and fault.train}:
        riders = riders_of(train, pinned)
        if exceeded(total(piece.load for piece in riders), room_on(week, train, published.trains)):
            lost |= {piece.booking.id for piece in riders}
    return {name for name in published.standing.pinned if name in lost}


def seemingly_taken_off(week: Week, published: Published) -> Iterator[str]:
    """Cargo off rail for which an announced train has room, if nothing says that the export has changed."""
    if published.given.made_for or not published.lists_the_same_boxes:
        return
    pieces = _pieces(week, published)
    free = {
        number: room_left(
            room_on(week, train, published.trains), total(p.load for p in riders_of(train, pieces))
        )
        for train in published.standing.announced
        if (number := _open_slot(week, train)) is not None
    }
    choices = {booking.id: own for booking, own in zip(week.bookings, week.choices, strict=True)}
    for piece in pieces:
        name, road = piece.booking.id, piece.road_price
        if piece.departure is None and name not in published.standing.pinned:
            prices = piece.prices(slot for slot in choices[name] if slot in free and piece.fits(free[slot]))
            if any(road is None or price < road for price in prices.values()):
                yield name


def _pieces(week: Week, published: Published) -> list[Piece]:
    return [piece for match in published.matches for piece in match.pieces(week)]


def _open_slot(week: Week, train: TrainId) -> int | None:
    return week.slot_at(*train) if train.departure >= week.now else None
