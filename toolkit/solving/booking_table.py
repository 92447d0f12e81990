"""A plan's cargo, as a table: a row for each row of the bookings and each of its pieces."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from datetime import datetime
from typing import Any, NamedTuple

import pandas as pd

from toolkit.io.tabular.headers import squeezed
from toolkit.model.booking import Booking, Lot
from toolkit.model.curves import Rate
from toolkit.model.plan import Placement, Plan, TrainId
from toolkit.model.slots import Slot
from toolkit.model.units import HOUR, cents
from toolkit.model.week import Week
from toolkit.model.wishes import FREE
from toolkit.solving.columns import booking_columns, load_cells
from toolkit.solving.frames import typed_table

Cells = dict[str, Any]
BLANK: Cells = dict.fromkeys(("train", "set", "piece", "window"), "")
BLANK |= dict.fromkeys(("dissatisfaction", "road_cost", "split_cost"), 0)


class _Share(NamedTuple):
    lot: Lot
    departure: datetime | None
    teu: int


class _Piece(NamedTuple):
    """What the rows on one train, or those off rail, have in common."""

    cells: Cells
    rate: Rate = FREE
    priced_under: str = "dissatisfaction"
    split_cost: float = 0


UNPLANNED: dict[datetime | None, _Piece] = {None: _Piece({"mode": "unplanned"})}


def booking_table(week: Week, plan: Plan) -> pd.DataFrame:
    listed = plan.by_booking()
    rows = [row for each in week.bookings for row in _rows(week, each, listed.get(each.id, []), plan.sets)]
    table = typed_table(rows, booking_columns(week))
    extras = pd.DataFrame([row["extra"] for row in rows], dtype="str").fillna("")
    taken = {squeezed(name) for name in table.columns}
    extras.columns = pd.Index(
        [f"input {name}" if squeezed(name.split("(")[0]) in taken else name for name in extras.columns]
    )
    return table.join(extras)


def _rows(
    week: Week, booking: Booking, placements: list[Placement], sets: Mapping[TrainId, str]
) -> Iterator[Cells]:
    """A piece's price is shared among its rows so that the cents add up. Its first row bears the split."""
    shares, described = list(_shares(booking, placements)), BLANK | _described(week, booking)
    pieces = _pieces(week, booking, {share.departure for share in shares}, sets) if placements else UNPLANNED
    teu_so_far = Counter[datetime | None]()
    for lot, departure, teu in shares:
        piece, before = pieces[departure], teu_so_far[departure]
        teu_so_far[departure] += teu
        prices = {
            piece.priced_under: (piece.rate.price(before + teu) - piece.rate.price(before)) / 100,
            "split_cost": 0 if before else piece.split_cost,
        }
        cargo = {"container": lot.container, "boxes": lot.boxes * teu // lot.teu, "extra": lot.extra}
        yield described | piece.cells | cargo | load_cells(week, week.load(lot, teu)) | prices


def _described(week: Week, booking: Booking) -> Cells:
    first, last = week.preferred(booking) or (None, None)
    return {
        "booking": booking.id,
        "route": week.route(booking.route).name,
        "customer": booking.customer,
        "cargo": booking.cargo,
        "preferred_from": first,
        "preferred_to": last,
        "arrive_by": booking.arrive_by,
    }


def _shares(booking: Booking, placements: list[Placement]) -> Iterator[_Share]:
    lots, by_container = booking.lots, dict[str, list[Placement]]()
    for placement in placements:
        by_container.setdefault(placement.container if lots[1:] else "", []).append(placement)
    for lot in lots:
        own = by_container.get(lot.container) or by_container.get("") or [Placement(booking.id, None)]
        for each in own:
            yield _Share(lot, each.departure, each.teu if own[1:] and each.teu else lot.teu)


def _pieces(
    week: Week, booking: Booking, departures: Collection[datetime | None], sets: Mapping[TrainId, str]
) -> dict[datetime | None, _Piece]:
    """They are numbered in order of time, with the road last. Stranded boxes are no piece."""
    pieces: dict[datetime | None, _Piece] = {
        time: _by_rail(week, booking, time, sets) for time in sorted(filter(None, departures))
    }
    if None in departures and (road := week.road_price(booking)) is not None:
        pieces[None] = _Piece({"mode": "road"}, Rate(road, booking.teu), "road_cost")
    split_cost = cents(week.service.bookings.split_cost or 0) / 100
    for number, (place, piece) in enumerate(pieces.items() if len(pieces) > 1 else (), start=1):
        cells = piece.cells | {"piece": f"{number} of {len(pieces)}"}
        pieces[place] = piece._replace(cells=cells, split_cost=split_cost if number > 1 else 0)
    return {None: _Piece({"mode": "stranded"})} | pieces


def _by_rail(week: Week, booking: Booking, departure: datetime, sets: Mapping[TrainId, str]) -> _Piece:
    number = week.slot_at(departure, booking.route)
    assert number is not None, "a result's plan has passed the checker"
    slot = week.slots[number]
    cells = {"mode": "rail", "set": sets.get(slot.train, ""), **_journey(week, booking, slot)}
    return _Piece(cells, week.rates(booking, [number])[number])


def _journey(week: Week, booking: Booking, slot: Slot) -> Cells:
    departure, wanted = slot.departure, week.preferred(booking)
    window, hours = "preferred", 0.0
    if wanted and not week.prefers(booking, departure):
        hours = (departure - min(max(departure, wanted.first), wanted.last)) / HOUR
        window = "alternative" if booking.agreed_to(departure) else "not agreed"
        if booking.open_ended and booking.listed is None and hours > 0:
            window = "later"  # it named no window, and waits for a train
    return {
        "departure": departure,
        "train": slot.path,
        "arrival": slot.arrival,
        "window": window,
        "hours_moved": round(hours, 2) if week.is_railway else hours,
    }
