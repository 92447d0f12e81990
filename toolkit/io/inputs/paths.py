"""A table of paths, as a timetable is kept in a spreadsheet."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import Any

from toolkit.io.inputs.cancellations import CANCELLED
from toolkit.io.inputs.columns import PathHeaders
from toolkit.io.inputs.routing import Routing
from toolkit.io.inputs.running_days import is_numbered, running_days, seem_to_be_days
from toolkit.io.tabular.appearance import question_appearance
from toolkit.io.tabular.cells import BadCellError, Cell, text_of, yes_or_no
from toolkit.io.tabular.clock_text import time_of_day
from toolkit.io.tabular.csv_writing import unguarded
from toolkit.io.tabular.date_text import is_time_of_day, time_within
from toolkit.io.tabular.headers import squeezed
from toolkit.io.tabular.locating import find_table
from toolkit.io.tabular.margins import TOTALS_LABEL, set_aside_margins
from toolkit.io.tabular.no_dates import is_in_a_first_year
from toolkit.io.tabular.numbers import Numbers
from toolkit.io.tabular.sheet import Sheet
from toolkit.io.tabular.table import Row, Table
from toolkit.model.fields import minutes_in
from toolkit.model.findings import Finding, InputError, refusal
from toolkit.model.loads import QUOTA
from toolkit.model.railway import Path, Route
from toolkit.model.reading import Reading
from toolkit.model.references import bad_paths
from toolkit.model.service import Service
from toolkit.model.sizes import MOST_ENTRIES
from toolkit.model.slips import is_far_from_usual
from toolkit.model.units import DAYS, MINUTE

NO_PATHS = "It lists no paths, and trains leave only on paths."
FOR_HOURLY_SLOTS = "For a departure every hour, take paths_file out of the service."
MINUTES_A_DAY = 24 * 60
DAYS_LATER = re.compile(r"\s*\(?\+\s*(\d)d?\)?$")  # as in 09:35 +1
SHARE_OF_A_DAY = re.compile(r"0[.,]\d{3,}")  # a time whose cell lost its format before it was saved as CSV


def read_paths(sheets: list[Sheet], service: Service) -> tuple[tuple[Path, ...], Reading]:
    """The table's paths, which come on top of the service's own, and what there is to say of them."""
    paths, reading = tuple[Path, ...](), Reading()
    if any(cell != "" for sheet in sheets for row in sheet.rows for cell in row):
        table = find_table(sheets, PathHeaders(service), "Paths")
        paths = PathReader(table, service).read()
        reading = Reading(warnings=tuple(table.warnings), notes=tuple(table.notes))
    if not paths and not service.paths:
        reading = replace(
            reading, warnings=(Finding(sheets[0].file, NO_PATHS, FOR_HOURLY_SLOTS), *reading.warnings)
        )
    return paths, reading


class PathReader:
    def __init__(self, table: Table, service: Service) -> None:
        if len(table.rows) > (most := MOST_ENTRIES["paths"]):
            message = f"It has {len(table.rows):,} rows, over the limit of {most:,} paths."
            raise refusal(table.sheet.file, message, "Give a path one row for all of its days.")
        self._table, self._service, self._routing = table, service, Routing(table, service.routes)
        set_aside_margins(table, "time", ["time"], is_data=_is_a_path)
        table.require("time")
        self._routing.require_columns()
        table.raise_errors()
        question_appearance(table, "time")
        _question_other_columns(table, service)
        table.mention_unused_columns()

        self._quotas = [name for name in table.positions if name.startswith(QUOTA)]
        counts = ["capacity", "min_load", *self._quotas]
        numbers = Numbers(table, service, [*counts, "run_minutes"], ["extra_cost", "fee"], ["max_tonnes"])
        self._parsers: dict[str, Callable[[Cell], Any]] = {
            "name": _name,
            "extra_cost": lambda cell: Decimal(numbers.money(cell, signed=True)) / 100,
            "fee": lambda cell: Decimal(numbers.money(cell)) / 100,
            "max_tonnes": lambda cell: Decimal(numbers.kilograms(cell, in_tonnes=True, is_large=True)) / 1000,
            "run_minutes": lambda cell: _minutes(cell) if ":" in str(cell) else numbers.whole(cell),
            **dict.fromkeys(counts, lambda cell: numbers.whole(cell, least=0)),
        }
        clocks = table.cells("time", "arrival")
        self._has_bare_figures = any(re.fullmatch(r"\d{3,4}", text_of(cell)) for cell in clocks)

    def read(self) -> tuple[Path, ...]:
        paths = {row: path for row in self._table.rows if (path := self._path(row))}
        own, rows = self._service.paths, list(paths)
        for entry in bad_paths((*own, *paths.values()), self._service.routes):
            rows[entry.position - len(own)].reject(entry.key, entry.message, entry.fix)
        self._table.errors.sort(key=lambda error: error.row or 0)
        self._table.raise_errors()
        return tuple(paths.values())

    def _path(self, row: Row) -> Path | None:
        values = {column: row.read(column, parse) for column, parse in self._parsers.items()}
        values |= {
            "route": self._routing.read(row) or None,
            "days": self._days(row),
            "time": row.read("time", self._time, required=True),
        }
        if route := next((each for each in self._service.routes if each.name == values["route"]), None):
            values["run_minutes"] = self._run_minutes(row, route, values["time"], values["run_minutes"])
        values = {key: value for key, value in values.items() if value is not None}
        if quotas := {name.removeprefix(QUOTA): values.pop(name) for name in self._quotas if name in values}:
            values["quota"] = quotas
        try:
            return None if row.bad else Path.parse(values)
        except InputError as error:
            for finding in error.findings:
                row.reject(finding.column or "min_load", finding.message, finding.fix)
            return None

    def _days(self, row: Row) -> tuple[str, ...] | None:
        """From a cell such as "Mon-Fri", or from marks in a column for each day. None is every day."""
        if row["days"] != "" or not any(day in self._table.positions for day in DAYS):
            if is_numbered(row["days"]):
                self._table.note("Days in figures were read with Monday as 1 and Sunday as 7.")
            return row.read("days", running_days, required=row["days"] != "")
        marked = tuple(day for day in DAYS if row.read(day, yes_or_no))
        if not marked and not row.bad:
            row.reject("", "It is marked on no day.", "Put an x under its days, or remove the row.")
        return marked

    def _run_minutes(self, row: Row, route: Route, leaves: time | None, stated: int | None) -> int | None:
        """As stated, or else until its arrival."""
        if leaves is None:
            return stated
        timed = row.read("arrival", lambda cell: self._minutes_until(cell, leaves, stated or route.run_minutes))
        if stated and timed and stated != timed:
            row.warn("arrival", "It does not agree with the path's run time, which was used.", "Correct one.")
        minutes = timed if stated is None else stated
        if minutes and is_far_from_usual(minutes, route):
            fix = f"This path takes {minutes} minutes, and the service gives {route.name} {route.run_minutes}."
            if "arrival" not in self._table.positions:
                fix += " If these are times of arrival, call the column arrival."
            row.warn("run_minutes" if stated else "arrival", "Its run time is far from its route's.", fix)
        return minutes

    def _minutes_until(self, arrival: Cell, leaves: time, expected: int) -> int:
        """Unless the cell names the day, it is the one that brings the run nearest to what is `expected`."""
        later = DAYS_LATER.search(text_of(arrival))
        arrives = self._clock(text_of(arrival)[: later.start()] if later else arrival)
        same_day = arrives - (60 * leaves.hour + leaves.minute)
        days = int(later[1]) if later else round((expected - same_day) / MINUTES_A_DAY)
        minutes = same_day + days * MINUTES_A_DAY
        return minutes if minutes > 0 else minutes + MINUTES_A_DAY

    def _time(self, cell: Cell) -> time:
        if (minutes := self._clock(cell)) >= MINUTES_A_DAY:
            raise BadCellError("This is the end of the day.", "Write 00:00, with the days that follow.")
        return (datetime.min + minutes * MINUTE).time()

    def _clock(self, cell: Cell) -> int:
        """In minutes since midnight."""
        text = text_of(cell)
        if SHARE_OF_A_DAY.fullmatch(text):
            cell = float(text.replace(",", "."))
        elif self._has_bare_figures and text.isdigit():
            cell = text.zfill(4)  # Excel makes 12 of 0012
        elif re.search(r"(z|utc|gmt|[+-]\d\d:?\d\d)\W*$", text, re.IGNORECASE):
            raise BadCellError("It names a time zone.", "Write the railway's wall-clock time, like 05:42.")
        since_midnight = time_within(cell) if is_in_a_first_year(cell) else time_of_day(cell)
        minutes = round(since_midnight / MINUTE)
        if abs(since_midnight - minutes * MINUTE) > timedelta(seconds=1):
            raise BadCellError("A path's time is to the minute.", "Leave out the seconds.")
        return minutes


def _name(cell: Cell) -> str:
    """As a chosen paths.csv guards it, or as pandas writes a column with gaps."""
    return unguarded(text_of(cell)).removesuffix(".0")


def _minutes(cell: Cell) -> int:
    """Of a run time such as 3:09 or 36:00."""
    return minutes_in(cell) or round(time_of_day(cell) / MINUTE)


def _is_a_path(row: Row) -> bool:
    """However bad. The margins' own tests look for dates, and take midnight for none."""
    if row["time"] != "" and is_time_of_day(row["time"], figures_too=True):
        return True
    first, *others = row.filled
    return not TOTALS_LABEL.search(first) and (bool(others) or first.isdigit())


def _question_other_columns(table: Table, service: Service) -> None:
    """Unread, days would make every path daily, and a quota would let through what it forbids."""
    has_days = any(column in table.positions for column in ("days", *DAYS))
    for label, position in table.questioned_columns().items():
        cells = table.cells_at(position)
        for quota in (name for name in service.quotas if cells and squeezed(name) in squeezed(label)):
            fix = f"If it is this path's quota, call it {QUOTA}{quota}."
            table.warn("This column was not used for planning.", fix, table.header.row, label)
        for row in (row for row in table.rows if CANCELLED.search(text_of(row.at(position)).lower())):
            message = "This path seems to be cancelled, and was offered all the same."
            table.warn(message, "Delete the row.", row.number, label, text_of(row.at(position)))
        if not has_days and seem_to_be_days(cells):
            message = "It seems to hold days, but its header is not known."
            table.errors.append(table.finding(message, "Call it days.", table.header.row, label))
