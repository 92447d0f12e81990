"""An earlier revision's plan as it was published, whatever has been done to its files since."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from toolkit.io.files import read_bytes
from toolkit.io.outputs.fingerprints import sha256
from toolkit.io.outputs.given import read_given
from toolkit.io.outputs.origins import WORKBOOK_FILE
from toolkit.io.outputs.plan_records import PlanRecord
from toolkit.io.outputs.summaries import SUMMARY_FILE, read_summary
from toolkit.io.outputs.tables import PLAN_FILE
from toolkit.io.outputs.trains import TRAINS_FILE
from toolkit.model.findings import InputError
from toolkit.model.plan import PlanRow, TrainId
from toolkit.model.week import Week
from toolkit.reporting.records import plan_record, saved_week


class EarlierPlan(NamedTuple):
    rows: list[PlanRow]
    trains: Mapping[TrainId, str]
    dropped: tuple[PlanRow, ...]
    stranded: frozenset[str] | None  # bookings, where that is known
    now: datetime | None = None


def earlier_plan(folder: Path, this_week: Week) -> EarlierPlan | None:
    """From a plan file that still matches its checksum, or else from its record. None if neither is left."""
    summary, record, week = read_summary(folder / SUMMARY_FILE), None, None
    with suppress(InputError):
        record = plan_record(folder, summary)
    with suppress(InputError, KeyError):
        week = saved_week(folder, summary)
    for name in (PLAN_FILE, WORKBOOK_FILE):
        with suppress(InputError):
            if _is_untouched(folder / name, summary, with_trains=record is None):
                given = read_given(folder / name, week or this_week)
                rows = _described(list(given.rows), week)
                if record:
                    return _recorded(rows, record, summary)
                return EarlierPlan(rows, given.trains, (), _stranded(summary))
    if record is None:
        return None
    rows = [
        PlanRow(booking, datetime.fromisoformat(place) if place else None, teu=teu)
        for booking, own in record.pieces.items()
        for place, teu in own.items()
    ]
    return _recorded(_described(rows, week), record, summary)


def _recorded(rows: list[PlanRow], record: PlanRecord, summary: Mapping[str, Any]) -> EarlierPlan:
    standing = record.standing
    return EarlierPlan(rows, dict(record.trains), standing.dropped, _stranded(summary), standing.now)


def _is_untouched(plan: Path, summary: Mapping[str, Any], with_trains: bool) -> bool:
    checksums = summary.get("outputs", {})
    needs_list = with_trains and plan.name == PLAN_FILE and TRAINS_FILE in checksums
    files = (plan, plan.with_name(TRAINS_FILE)) if needs_list else (plan,)
    return all(sha256(read_bytes(file)) == checksums.get(file.name) for file in files)


def _described(rows: list[PlanRow], week: Week | None) -> list[PlanRow]:
    """With what its own export said of each booking, which this week's cannot say of a cancelled one."""
    if week is None:
        return rows
    booked = {booking.id: booking for booking in week.bookings}

    def described(row: PlanRow) -> PlanRow:
        if not (booking := booked.get(row.booking)):
            return row
        route = week.route(booking.route).name
        return row._replace(teu=row.teu or booking.teu, route=route, customer=booking.customer)

    return list(map(described, rows))


def _stranded(summary: Mapping[str, Any]) -> frozenset[str] | None:
    if "stranded_bookings" in summary or not summary["stranded_teu"]:
        return frozenset(summary.get("stranded_bookings", ()))
    return None
