"""Compares a plan with the last revision of its week."""

import logging
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

from toolkit.model.plan import PlanRow, TrainId
from toolkit.model.units import when
from toolkit.planning.differences import changed_trains, changes
from toolkit.reporting.records import PastRun, revision_folders, runs_of
from toolkit.reporting.revisions.earlier import EarlierPlan, earlier_plan
from toolkit.reporting.revisions.revision import (
    ADDED,
    OTHER_CUSTOMER,
    OTHER_SET,
    SKIPPED,
    WITHDRAWN,
    BookingChange,
    Cost,
    Revision,
    TrainChange,
)
from toolkit.solving.frames import none_for_missing
from toolkit.solving.result import Result

ALL_OF_IT = 10**9  # the TEU of a row that does not say

log = logging.getLogger("railweek")


def revision_of(result: Result, out: Path, number: int) -> Revision:
    """The last revision is the latest in `out` with the same service and first day, and with a plan."""
    week = result.week
    if result.verdict is None:
        return Revision(number=number)
    runs = [run for run in runs_of(out, week.service.name) if run.figures.start == week.start.date()]
    last = next((run for run in reversed(runs) if run.figures.total_cost is not None), None)
    doubts = tuple(_damaged_since(last, out, result))
    if last is None:
        return Revision(number=number, doubts=doubts)
    if (before := earlier_plan(last.folder, week.export or week)) is None:
        lost = (
            f"The plan files of {last.folder.name} have been edited or removed, so nothing could be compared."
        )
        return Revision(number=number, doubts=(*doubts, lost))
    if before.now and before.now > (result.standing.now or datetime.min):
        undone = (
            f"{last.folder.name} was re-planned as of {when(before.now)}, and this plan knows nothing of "
            "what had left by then. If it is an old one, publish the re-plan again."
        )
        log.warning(f"Warning: {undone}")
        doubts = (*doubts, undone)
    figures = result.summary | {"currency": week.service.currency}
    return Revision(
        number=number,
        since=last.revision,
        doubts=doubts,
        bookings=tuple(_booking_changes(before, result)),
        trains=tuple(_train_changes(before.trains, dict(result.record.trains))),
        costs=(_cost(last.figures.model_dump(), before.dropped), _cost(figures, result.standing.dropped)),
    )


def _cost(figures: Mapping[str, Any], dropped: Iterable[PlanRow]) -> Cost:
    return Cost(
        total=figures["total_cost"],
        stranded_teu=figures["stranded_teu"] or 0,
        currency=figures["currency"],
        dropped_teu=sum(row.teu or 0 for row in dropped),
    )


def _damaged_since(last: PastRun | None, out: Path, result: Result) -> Iterator[str]:
    for number, folder in sorted(revision_folders(out, result.week.start).items()):
        if number > (last.revision if last else 0) and not PastRun.is_readable(folder):
            yield f"{folder.name} is damaged, so it could not be compared."


def _booking_changes(before: EarlierPlan, result: Result) -> Iterator[BookingChange]:
    """A booking that has passed to another customer is gone for one and new to the other."""
    customers = {booking.id: booking.customer for booking in result.week.bookings}
    rows = []
    for row in _still_listed(before, result.standing.dropped):
        if row.customer and customers.get(row.booking, row.customer) != row.customer:
            yield _about(row, OTHER_CUSTOMER).but(was=row.departure)
        else:
            rows.append(row)
    told = set[str]()
    for cells in none_for_missing(changes(rows, result)).to_dict("records"):
        change = BookingChange.model_validate({key: cell for key, cell in cells.items() if cell is not None})
        is_skipped = change.change == "cancelled" and change.booking in result.week.reading.skipped_bookings
        yield change.but(change=SKIPPED) if is_skipped else change
        if change.change == "resized":
            told.add(change.booking)
    yield from _off_rail_changes(rows, before.stranded, result)
    if not result.week.is_railway:
        yield from _resized([row for row in rows if row.booking not in told], result)


def _still_listed(before: EarlierPlan, dropped: Iterable[PlanRow]) -> Iterator[PlanRow]:
    """Cargo that has left, and that the export has since dropped, is not cancelled."""
    gone = Counter[tuple[object, ...]]()
    for rows, sign in ((dropped, 1), (before.dropped, -1)):
        for row in rows:
            for key in {(row.booking, row.departure, row.container), (row.booking, row.departure, "")}:
                gone[key] += sign * (row.teu or ALL_OF_IT)
    for row in before.rows:
        teu = gone[row.booking, row.departure, row.container]
        if teu <= 0:
            yield row
        elif row.teu and row.teu > teu:
            yield row._replace(teu=row.teu - teu)


def _off_rail_changes(
    rows: list[PlanRow], stranded: frozenset[str] | None, result: Result
) -> Iterator[BookingChange]:
    """Between the road and no place at all, where the departure is empty both times."""
    if stranded is None:
        return
    was_off = {row.booking for row in rows if row.departure is None}
    for row, mode in zip(result.rows, result.bookings["mode"], strict=True):
        if row.booking in was_off and mode != "rail" and (mode == "stranded") != (row.booking in stranded):
            yield _about(row, "stranded" if mode == "stranded" else "by road").but(mode=mode)


def _resized(rows: list[PlanRow], result: Result) -> Iterator[BookingChange]:
    """A corridor's booking keeps its place whatever its size, so its size is compared here."""
    sizes = {row.booking: row.teu for row in rows}
    for row, mode in zip(result.rows, result.bookings["mode"], strict=True):
        if (before := sizes.get(row.booking)) and row.teu and before != row.teu:
            yield _about(row, "resized").but(teu=row.teu - before, now=row.departure, mode=mode)


def _about(row: PlanRow, change: str) -> BookingChange:
    return BookingChange.model_validate(row._asdict() | {"change": change})


def _train_changes(before: Mapping[TrainId, str], after: Mapping[TrainId, str]) -> Iterator[TrainChange]:
    for train in changed_trains(before, after):
        change = ADDED if train not in before else WITHDRAWN if train not in after else OTHER_SET
        yield TrainChange(
            train=train, change=change, set_before=before.get(train, ""), set=after.get(train, "")
        )
