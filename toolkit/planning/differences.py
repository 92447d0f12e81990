"""What differs between two plans."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from typing import Any

import pandas as pd

from toolkit.model.booking import Lot
from toolkit.model.plan import PlanRow, TrainId
from toolkit.model.week import Week
from toolkit.planning.matching import Match, matched
from toolkit.planning.pieces import Piece, pieces_of
from toolkit.solving.frames import TIME, typed_table
from toolkit.solving.result import Result

COLUMNS = {
    "booking": "str",
    "container": "str",
    "route": "str",
    "customer": "str",
    "teu": "Int64",
    "change": "str",
    "was": TIME,
    "now": TIME,
    "mode": "str",
}
MOVES = {(True, True): "moved", (True, False): "taken off", (False, True): "put on"}  # by rail before, after
MISSING = "missing"
Row = dict[str, Any]


def changes(before: Result | Iterable[PlanRow], after: Result) -> pd.DataFrame:
    """A row for each booking or box that is new, gone, resized, split, or somewhere else.

    `teu` is how much the change concerns. It is negative where a row has shrunk.
    """
    week, placed = after.week, after.full_plan.by_booking()
    matches, gone = matched(week, before.rows if isinstance(before, Result) else before)
    wholes = {row.booking: row.departure for row in gone} if week.service.bookings.split_oversize else {}
    rows, split = list[Row](), set[str]()
    for match in matches:
        whole = match.booking.id.rpartition("/")[0]
        own = list(_changes_to(match, pieces_of(week, match.booking, placed.get(match.booking.id, []))))
        if whole in wholes and not match.kept:
            own = [row | {"change": "split", "was": wholes[whole]} for row in own]
            split.add(whole)
        rows += own
    rows += [_gone(row, "cancelled") for row in gone if row.booking not in split]
    rows += [_gone(row, MISSING) for row in after.standing.missing]
    # An export may well forget what has left, or what it takes to have left.
    forgotten = {row[:3] for row in (*after.standing.dropped, *after.standing.missing)}
    rows = [
        row
        for row in rows
        if row["change"] != "cancelled" or (row["booking"], row["was"], row["container"]) not in forgotten
    ]
    return typed_table(rows, change_columns([week], any(row["container"] for row in rows)))


def moves_in(changed: pd.DataFrame) -> pd.DataFrame:
    return changed[changed["change"].isin(MOVES.values())]


def train_changes(before: Mapping[TrainId, str], after: Mapping[TrainId, str]) -> Iterator[str]:
    """Each train is given with any set."""
    return (train_change(train, before.get(train), after.get(train)) for train in changed_trains(before, after))


def changed_trains(before: Mapping[TrainId, str], after: Mapping[TrainId, str]) -> list[TrainId]:
    return [train for train in sorted({*before, *after}) if before.get(train) != after.get(train)]


def train_change(train: TrainId, was: str | None, now: str | None) -> str:
    """From its set before and after, which is None where it does not run."""
    if now is None:
        return f"The train of {train} is withdrawn."
    if was is None:
        return f"The train of {train} is new{f', and is worked by {now}' if now else ''}."
    return f"The train of {train} is now worked by {now}, in place of {was}."


def change_columns(weeks: Iterable[Week], has_containers: bool = False) -> dict[str, str]:
    needs = {"container": has_containers, "route": False}
    for week in weeks:
        needs["container"] |= week.is_railway and any(each.lots[0].container for each in week.bookings)
        needs["route"] |= bool(week.service.routes)
    return {name: kind for name, kind in COLUMNS.items() if needs.get(name, True)}


def _changes_to(match: Match, pieces: list[Piece]) -> Iterator[Row]:
    if not pieces:
        return
    booking, modes = match.booking, {piece.departure: piece.mode for piece in pieces}
    whose = {
        "booking": booking.id,
        "route": pieces[0].week.route(booking.route).name,
        "customer": booking.customer,
    }
    before, after = _by_lot(match.kept), _by_lot({piece.departure: piece.shares for piece in pieces})
    for lot in booking.lots:
        for change, teu, was, now in _movements(before.get(lot, Counter()), after[lot]):
            row = {"container": lot.container, "teu": teu, "change": change, "was": was, "now": now}
            yield whose | row | {"mode": modes[now]}
    for each in match.resized:
        now = each.departure if each.departure in modes else pieces[0].departure
        yield _gone(each, "resized") | whose | {"now": now, "mode": modes[now]}
    yield from (_gone(each, "cancelled") | whose for each in match.cancelled)


def _by_lot(places: Mapping[datetime | None, Iterable[tuple[Lot, int]]]) -> dict[Lot, Counter[datetime | None]]:
    teu: dict[Lot, Counter[datetime | None]] = {}
    for place, shares in places.items():
        for lot, share in shares:
            teu.setdefault(lot, Counter())[place] += share
    return teu


def _movements(
    before: Counter[datetime | None], after: Counter[datetime | None]
) -> Iterator[tuple[str, int, datetime | None, datetime | None]]:
    """A row's boxes are alike, so as many as can be are taken to have stayed."""
    leaving = before - after
    for now, arriving in (after - before).items():
        for was in leaving:
            if teu := min(leaving[was], arriving):
                yield MOVES[bool(was), bool(now)], teu, was, now
                leaving[was], arriving = leaving[was] - teu, arriving - teu
        if arriving:
            yield "resized" if before else "new", arriving, None, now


def _gone(row: PlanRow, change: str) -> Row:
    return row._asdict() | {"change": change, "was": row.departure, "now": None, "mode": ""}
