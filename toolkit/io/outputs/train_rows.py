"""A plan's list of trains, read against its cargo and against what was written."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from toolkit.io.outputs.cargo_rows import CargoTable
from toolkit.io.outputs.clues import Clues
from toolkit.io.outputs.edits import Edits
from toolkit.io.outputs.ignored_edits import deletions, ignored_changes
from toolkit.io.outputs.origins import Origin
from toolkit.io.outputs.retiming import (
    SAME_TRAIN,
    Retimed,
    aboard,
    could_be_written_for,
    displaced,
    take_along,
    tell_twins_apart,
    written_trains,
)
from toolkit.io.outputs.tables import TRAINS_FILE, guesses
from toolkit.io.outputs.trains import read_trains, sets_of
from toolkit.io.tabular.sheet import Sheet
from toolkit.io.tabular.table import Row
from toolkit.model.findings import Finding
from toolkit.model.plan import TrainId
from toolkit.model.units import count, some
from toolkit.model.week import Week

TO_CANCEL = "To cancel a train, also move its cargo to other trains or to the road."
IF_FOREIGN = "If it belongs to another plan, replace it."


def loaded_trains(cargo: CargoTable) -> set[TrainId]:
    return {TrainId(each.place, each.route) for each in cargo.rows if each.place and each.route is not None}


def ran_empty(origin: Origin, cargo: CargoTable, week: Week) -> set[TrainId] | None:
    """As the plan was written. None if only the list of trains can say."""
    only, *others = week.service.all_routes
    if not (record := origin.record):
        times = origin.empty_times
        return None if times is None or (times and others) else {TrainId(time, only.name) for time in times}
    routes = {each.said.booking: each.route for each in cargo.rows}
    taken = {
        (place, routes.get(name) if others else None) for name, own in record.pieces.items() for place in own
    }
    return {
        train
        for train in recorded_trains(origin, week)
        if taken.isdisjoint((train.departure.isoformat(), route) for route in (train.route, None))
    }


def recorded_trains(origin: Origin, week: Week) -> list[TrainId]:
    return [week.with_its_route(train) for train, _ in (origin.record.trains if origin.record else ())]


class TrainTable:
    """Reading it moves the cargo of any train that has been retimed."""

    def __init__(self, sheets: list[Sheet], week: Week, origin: Origin, cargo: CargoTable) -> None:
        self.table, self._listed = read_trains(sheets, week)
        if week.service.sets:
            self.table.raise_errors()
        self._week, self._origin, self._cargo = week, origin, cargo
        self._edits = origin.edits(self.table.sheet, TRAINS_FILE, SAME_TRAIN)
        self._was: dict[Row, TrainId] = {}  # the train for which each row is known to have been written
        self._deleted: dict[int, TrainId] = {}  # by the number that its row had
        self._doubted: dict[Row, TrainId] = {}  # the time at which the bookings have the row's load
        if self._edits:
            self._trace_by_imprint(self._edits)
        else:
            self._trace_by_loads()
        self._retimed: Retimed = {
            was: now for row, was in self._was.items() if (now := self._listed.get(row, was)) != was
        }
        take_along(cargo.rows, self._retimed, self._listed)
        self._loaded = loaded_trains(cargo)
        self._unrouted = {each.place for each in cargo.rows if each.route is None}  # so on any route
        self.trains = sets_of(self.table, self._listed, week) if week.service.sets else self._running()

    def warnings(self) -> Iterator[Finding]:
        for error in (each for each in self.table.errors if not self._is_untouched(each.row or 0)):
            yield replace(error, message=f"{error.message} The row plays no part.")
        yield from (guessed := guesses(self.table))
        if edits := self._edits:
            read = {*(row.number for row in self.table.rows), *(each.row or 0 for each in guessed)}
            yield from ignored_changes(edits, set(self._counted()), read)
            yield from self._deletions(edits)
        for row, other in self._doubted.items():
            message = f"The bookings have this train's load on {other}, and their time counts."
            yield self._finding(row, message, "Give the train and its bookings the same time.")
        yield from self._mismatches() if self._week.service.sets else self._idle_rows()
        yield from self._unlisted()

    def _trace_by_imprint(self, edits: Edits) -> None:
        tell_twins_apart(edits)
        written = written_trains(
            edits, (train for train, _ in self._origin.record.trains) if self._origin.record else ()
        )
        written = {number: self._week.with_its_route(train) for number, train in written.items()}
        origins = {row: edits.origins.get(row.number) for row in self.table.rows}
        self._was = {row: written[number] for row, number in origins.items() if number in written}
        self._deleted = {number: written[number] for number in edits.deleted if number in written}

    def _trace_by_loads(self) -> None:
        cargo, recorded = self._cargo, recorded_trains(self._origin, self._week)
        groups = aboard(cargo.rows)
        for row, other in displaced(self._listed, Clues(self.table, self._week), cargo).items():
            own = self._listed[row]
            fits_own, fits_other = (
                could_be_written_for(train, groups[other], cargo.clues) and (not recorded or train in recorded)
                for train in (own, other)
            )
            if fits_own == fits_other:
                self._doubted[row] = other
            else:
                self._was[row] = own if fits_own else other

    def _running(self) -> dict[TrainId, str]:
        """Without sets, a listed train with no cargo runs only if it was written so."""
        empty = ran_empty(self._origin, self._cargo, self._week)
        if empty is None:
            times = self._origin.empty_times
            empty = {train for row, train in self._listed.items() if row.text("teu") == "0"}
            empty = {train for train in empty if times is None or train.departure in times}
        unreadable = (was for row, was in self._was.items() if row not in self._listed)
        kept = {*self._listed.values(), *unreadable}
        return dict.fromkeys(sorted(self._loaded | (empty & kept)), "")

    def _is_untouched(self, number: int) -> bool:
        return self._edits is not None and number in self._edits.origins and not self._edits.changed(number)

    def _counted(self) -> Iterator[tuple[int, int]]:
        columns = ("departure", "set") if self._week.service.sets else ("departure",)
        return ((row.number, self.table.positions[name]) for row in self.table.rows for name in columns)

    def _finding(self, row: Row, message: str, fix: str) -> Finding:
        return self.table.finding(message, fix, row.number, "departure", row.text("departure"))

    def _deletions(self, edits: Edits) -> Iterator[Finding]:
        for number, train in self._deleted.items():
            slot = self._week.slot_at(*train) if train.route in self._week.route_slots else None
            if train in self._listed.values():
                continue
            if train in self._loaded:
                effect = "has no set" if self._week.service.sets else "runs"
                yield from deletions(
                    edits, [number], f"The train of {train} still has its cargo, and {effect}.", TO_CANCEL
                )
            elif slot is not None and self._week.slots[slot].committed:
                effect = f"The train of {train} is committed, and must run all the same."
                yield from deletions(edits, [number], effect, "Change that in the service.")

    def _unlisted(self) -> Iterator[Finding]:
        """Without sets, cargo may be given a new time and nothing more."""
        unlisted = self._loaded.difference(
            self._listed.values(), self._deleted.values(), self._doubted.values()
        )
        if not self._week.service.sets:
            groups = {} if self._edits or self.table.errors else aboard(self._cargo.rows)
            unlisted = {
                train
                for train in unlisted & groups.keys()
                if not all(each.is_edited for each in groups[train])
                and could_be_written_for(train, groups[train], self._cargo.clues)
            }
        if unlisted:
            message = f"It lacks {count(len(unlisted), 'train')} that the plan loads: {_named(unlisted)}."
            fix = (
                f"Add each with its set. {IF_FOREIGN}" if self._week.service.sets else f"Each runs. {TO_CANCEL}"
            )
            yield self.table.finding(message, fix)

    def _may_be_loaded(self, train: TrainId) -> bool:
        return train in self._loaded or train.departure in self._unrouted

    def _mismatches(self) -> Iterator[Finding]:
        emptied = {
            row: train
            for row, train in self._listed.items()
            if row.text("teu").strip("0.") and not self._may_be_loaded(train)
        }
        for row in emptied:
            trains = f"{count(len(emptied), 'train')} that the plan would run empty, at full cost"
            yield self._finding(row, f"It has cargo on {trains}: {_named(emptied.values())}.", IF_FOREIGN)

    def _idle_rows(self) -> Iterator[Finding]:
        known = (
            set() if self._edits else {*recorded_trains(self._origin, self._week), *aboard(self._cargo.rows)}
        )
        for row, train in self._listed.items():
            is_as_written = self._was.get(row) == train or train in known
            if not (
                train in self.trains or is_as_written or self._may_be_loaded(train) or row in self._doubted
            ):
                message = "No booking has this departure, so no train runs then."
                yield self._finding(row, message, "Give its time to the bookings that it should carry.")


def _named(trains: Iterable[TrainId]) -> str:
    return some([str(train) for train in sorted(trains)], 3)
