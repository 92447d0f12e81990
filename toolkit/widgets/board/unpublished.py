"""A re-plan starts from a published plan, which lacks whatever she has done on the board since."""

from collections.abc import Iterator
from contextlib import suppress

from toolkit.model.findings import InputError
from toolkit.model.units import some
from toolkit.planning.drafts import Draft

Places = dict[tuple[object, str], int | None]


def with_unpublished_pins(replanned: Draft, board: Draft, published: Draft) -> tuple[Draft, list[str]]:
    """Her newer pins are made again on the re-plan. The notes say which, and what was left behind."""
    newer = [
        name
        for name in board.standing.pinned
        if name not in published.standing.pinned or _places(board, name) != _places(published, name)
    ]
    kept = []
    for name in newer:
        with suppress(InputError):  # its boxes or its train have left by now
            replanned = _placed_as_in(board, replanned, name)
            kept.append(name)
    trains = [
        str(train)
        for edits in ("added", "cancelled")
        for train in getattr(board.standing, edits)
        if (train in board.trains) != (train in replanned.trains)
        and train not in getattr(published.standing, edits)
    ]
    return replanned, list(_notes(kept, [name for name in newer if name not in kept], trains))


def _places(draft: Draft, booking: str) -> Places:
    return {(row.departure, row.container): row.teu for row in draft.rows if row.booking == booking}


def _placed_as_in(board: Draft, draft: Draft, booking: str) -> Draft:
    if _places(board, booking) == _places(draft, booking):
        return draft.pin(booking)
    first, *others = [piece for piece in board.pieces[booking] if not piece.has_left] or board.pieces[booking]
    draft = draft.move(booking, first.departure)
    for piece in others:
        boxes = {share.lot.container: share.boxes for share in piece.shares}
        draft = draft.move(booking, piece.departure, source=first.departure, boxes=boxes)
    return draft


def _notes(kept: list[str], lost: list[str], trains: list[str]) -> Iterator[str]:
    if kept:
        yield f"Your unpublished pins were then made again: {some(kept, 20)}."
    if lost or trains:
        names = some([*lost, *trains], 20)
        yield f"Your unpublished changes to these were not kept: {names}. Undo brings them back."
