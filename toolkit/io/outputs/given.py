"""A plan that someone hands over, with all that its files say about it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

import pandas as pd

from toolkit.io.files import read_bytes
from toolkit.io.outputs.cargo_rows import CargoTable, plan_headers
from toolkit.io.outputs.draft_files import DRAFT_SUFFIX, read_draft
from toolkit.io.outputs.edits import Likeness
from toolkit.io.outputs.ignored_edits import deletions, gathered, ignored_changes, markings
from toolkit.io.outputs.imprints import HIDDEN_SHEET
from toolkit.io.outputs.origins import Origin, origin_of, require_same_week
from toolkit.io.outputs.plan_records import PlanRecord
from toolkit.io.outputs.tables import PLAN_FILE, TRAINS_FILE, TRAINS_SHEET
from toolkit.io.outputs.train_rows import TrainTable, loaded_trains, ran_empty
from toolkit.io.outputs.trains import trains_attached, trains_beside, trains_file, trains_in
from toolkit.io.tabular.frames import sheet_of_frame
from toolkit.io.tabular.locating import sheets_of
from toolkit.io.tabular.sheet import Sheet
from toolkit.model.findings import Finding, InputError, refusal
from toolkit.model.plan import Departures, Placement, Plan, PlanRow, TrainId
from toolkit.model.week import Week

PlanSource = str | Path | pd.DataFrame | tuple[pd.DataFrame, pd.DataFrame] | Departures | Plan
IN_MEMORY = "plan"


class GivenPlan(NamedTuple):
    name: str  # for messages
    week: Week  # with any carry-over and delays of the record
    plan: Plan  # a placement for each row, repeats and strangers included, for the checker to judge
    rows: Sequence[PlanRow]
    record: PlanRecord | None = None
    edited: frozenset[str] = frozenset()  # bookings whose own rows show that their place was changed by hand
    warnings: tuple[Finding, ...] = ()  # of edits that do not count
    trains: Mapping[TrainId, str] = MappingProxyType({})  # all that it lists, empty or not, each with any set
    fingerprints: frozenset[str] = frozenset()  # of the export that it was made for, where that is known


def read_given(source: PlanSource, week: Week, may_be_partial: bool = False) -> GivenPlan:
    """A plan that `may_be_partial` is only a start: it needs no trains, and may be for any week."""
    if isinstance(source, Plan):
        return _from_plan(source, week)
    if isinstance(source, str | Path):
        read = _from_draft if Path(source).suffix.lower() == DRAFT_SUFFIX else _from_file
        return read(Path(source), week, may_be_partial)
    if isinstance(source, tuple):
        return _from_frame(source[0], trains_in(source[1]), week)
    if isinstance(source, pd.DataFrame):
        return _from_frame(source, trains_attached(source), week)
    pairs = list(source.items())
    if all(isinstance(name, str) and (time is None or _is_wall_clock(time)) for name, time in pairs):
        return _from_plan(
            Plan.of((name, time and datetime.combine(time, time.time())) for name, time in pairs), week
        )
    return _from_frame(pd.DataFrame(pairs, columns=["booking", "departure"]), [], week)


def _is_wall_clock(time: object) -> bool:
    return isinstance(time, datetime) and time is not pd.NaT and time.tzinfo is None


def _from_plan(plan: Plan, week: Week) -> GivenPlan:
    routes = {booking.id: week.route(booking.route).name for booking in week.bookings}
    only = None if week.service.routes[1:] else week.route().name
    places = ((each.departure, routes.get(each.booking, only)) for each in plan.placements)
    loaded = sorted({TrainId(time, route) for time, route in places if time and route is not None})
    trains = plan.sets if week.service.sets else dict.fromkeys(loaded, "")
    return GivenPlan(IN_MEMORY, week, plan, [PlanRow(*each) for each in plan.placements], trains=trains)


def _from_draft(path: Path, week: Week, may_be_partial: bool) -> GivenPlan:
    rows, record = read_draft(path)
    week, trains = _amended(path, week, record, may_be_partial), dict(record.trains)
    plan = Plan(tuple(Placement(*row[:4]) for row in rows), trains if week.service.sets else {})
    return GivenPlan(
        str(path), week, plan, rows, record, trains=trains, fingerprints=Origin.of(record).fingerprints
    )


def _amended(path: Path, week: Week, record: PlanRecord | None, may_be_partial: bool) -> Week:
    if record is None or may_be_partial:
        return week
    require_same_week(path, record, week)
    return record.amend(week)


def _from_frame(frame: pd.DataFrame, listed: list[Sheet], week: Week) -> GivenPlan:
    cargo = CargoTable([sheet_of_frame(frame, IN_MEMORY)], week, Origin(), has_margins=False)
    if week.service.sets and not listed and {"route", "departure", "set"} <= set(frame.columns):
        loaded = frame.loc[[each.place is not None for each in cargo.rows], ["route", "departure", "set"]]
        listed = trains_in(loaded.drop_duplicates(["route", "departure"]))
    return _assembled(IN_MEMORY, week, Origin(), cargo, listed)


def _from_file(path: Path, week: Week, may_be_partial: bool) -> GivenPlan:
    data = read_bytes(path)
    sheets = sheets_of(data, str(path), plan_headers(week), week.service.bookings.encoding)
    origin = origin_of(path, data, sheets, week)
    week = _amended(path, week, origin.record, may_be_partial)
    sheets = [sheet for sheet in sheets if sheet.name != HIDDEN_SHEET] or sheets
    cargo = CargoTable(sheets, week, origin, has_margins=True)
    try:
        listed = trains_beside(path, sheets, week) if _has_trains(path, sheets, origin, week) else []
    except InputError as error:
        listed, origin = [], replace(origin, warnings=(*origin.warnings, *_passed_over(error, week)))
    if week.service.sets and not (listed or may_be_partial) and any(each.place for each in cargo.rows):
        message = "It is missing. The service has sets, and only this file says which works each train."
        fix = f"Keep it beside {path.name}. It needs route, departure and set, also for trains that run empty."
        raise refusal(trains_file(path), message, fix)
    given = _assembled(str(path), week, origin, cargo, listed)
    return given._replace(warnings=given.warnings + gathered(_elsewhere(sheets, data, origin, cargo)))


def _has_trains(path: Path, sheets: list[Sheet], origin: Origin, week: Week) -> bool:
    """Without sets a plan needs no list of trains, so one that may be another plan's is left alone."""
    if week.service.sets or any(sheet.name == TRAINS_SHEET for sheet in sheets):
        return True
    is_its_own = path.name == PLAN_FILE or trains_file(path).name != TRAINS_FILE or bool(origin.fingerprints)
    return week.is_railway and not sheets[0].name and is_its_own


def _passed_over(error: InputError, week: Week) -> list[Finding]:
    if week.service.sets:
        raise error
    return [
        replace(each, message=f"{each.message} The list of trains plays no part.") for each in error.findings
    ]


def _assembled(name: str, week: Week, origin: Origin, cargo: CargoTable, listed: list[Sheet]) -> GivenPlan:
    trains: Mapping[TrainId, str] = {}
    if not week.service.sets:
        trains = dict.fromkeys(sorted(loaded_trains(cargo).union(ran_empty(origin, cargo, week) or ())), "")
    of_trains: Iterable[Finding] = ()
    try:
        if listed:
            table = TrainTable(listed, week, origin, cargo)
            trains, of_trains = table.trains, table.warnings()
    except InputError as error:
        of_trains = _passed_over(error, week)
    rows = cargo.plan_rows()
    return GivenPlan(
        name,
        week,
        Plan(cargo.placements(rows), trains if week.service.sets else {}),
        rows,
        origin.record,
        frozenset(each.said.booking for each in cargo.rows if each.is_edited),
        gathered((*origin.warnings, *cargo.warnings(), *of_trains)),
        trains,
        origin.fingerprints,
    )


def _elsewhere(sheets: list[Sheet], workbook: bytes, origin: Origin, cargo: CargoTable) -> Iterator[Finding]:
    """Edits to the sheets that are only for reading, and markings on any. The user's own sheets are hers."""
    by_name, read = {sheet.name: sheet for sheet in sheets}, (cargo.table.sheet.name, TRAINS_SHEET)
    for name in dict.fromkeys((*read, *origin.imprint)) if cargo.table.sheet.name else ():
        if not (sheet := by_name.get(name)):
            if name in origin.imprint:
                message = "This sheet was deleted or renamed, so edits on it may go unseen."
                yield Finding(sheets[0].file, message, sheet=name)
        elif name in read:
            yield from markings(sheet, cargo.table.header.row if name == read[0] else 1, workbook)
        elif edits := origin.edits(sheet, name, Likeness()):
            yield from ignored_changes(edits)
            yield from deletions(edits, edits.deleted)
            yield from markings(sheet, edits.header, workbook)
        else:
            yield Finding(
                sheet.file, "This sheet was rewritten, which changes nothing in the plan.", sheet=name
            )
