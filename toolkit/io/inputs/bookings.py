"""Rows of a bookings table to bookings."""

import re
from collections.abc import Collection
from datetime import datetime, time

from toolkit.io.inputs.amounts import FEWEST_TO_SHOW_A_PATTERN, Amounts
from toolkit.io.inputs.cancellations import leave_out_rows, question_cancellations
from toolkit.io.inputs.sizes import is_size
from toolkit.io.tabular.appearance import question_appearance
from toolkit.io.tabular.cells import Cell, Uncalculated, is_placeholder, text_of, yes_or_no
from toolkit.io.tabular.dates import Dates
from toolkit.io.tabular.headers import squeezed
from toolkit.io.tabular.margins import set_aside_margins
from toolkit.io.tabular.numbers import Numbers
from toolkit.io.tabular.table import Row, Table
from toolkit.model.booking import Booking, Window
from toolkit.model.findings import refusal, suggest
from toolkit.model.service import Service
from toolkit.model.sizes import MOST_BOOKINGS
from toolkit.model.units import HOUR, Cents

LONGEST_NAME = 32_000  # about what a cell of plan.xlsx holds
COUNTS = ("teu", "containers")
KEEP_THE_DIGITS = "Use the export as it came, or import the column into Excel as text."


class BookingReader:
    """Reads every row. What is wrong goes to `table.errors`, and a bad row gives no booking."""

    def __init__(self, table: Table, service: Service, start: datetime | None, listed: Collection[str]) -> None:
        """`listed` are the bookings whose departures are in the options table, and need no window."""
        if len(table.rows) > MOST_BOOKINGS:
            message = f"It has {len(table.rows):,} rows, over the limit of {MOST_BOOKINGS:,} bookings."
            raise refusal(table.sheet.file, message, "Plan fewer weeks at a time.")
        self._table, self._service, self._listed = table, service, listed
        numbered = {name.split("_")[0] for name in table.positions if name.startswith("alt")}
        self._alternatives = sorted(numbered, key=lambda name: int(name[3:]))
        firsts, lasts = (
            [f"{name}_{end}" for name in ("preferred", *self._alternatives)] for end in ("from", "to")
        )
        self._window_columns = (*firsts, *lasts)
        openings, closings = [*firsts, "ready", "pinned"], [*lasts, "deadline"]

        self._totals = set_aside_margins(table, "booking", openings + closings, COUNTS, self._is_booking)
        self.left_out = leave_out_rows(table, service)
        self._numbers = Numbers(table, service, COUNTS, ["road_cost"])
        table.require("booking")
        self._amounts = Amounts(table, self._numbers)
        for column in () if listed else ("preferred_from", "preferred_to"):
            table.require(column)
        table.raise_errors()

        question_appearance(table, "booking")
        question_cancellations(table, service)
        self.dates = Dates(table, service, start, openings, closings)
        self._cargo_types = {squeezed(name): name for name in service.cargo}
        self._extra_columns = table.other_columns()
        self.rows: dict[str, Row] = {}  # where each booking first stands
        self.skipped_teu = 0

    def read(self) -> list[Booking]:
        table, bookings = self._table, []
        for row in table.rows:
            booking = self._booking(row)
            table.tally["skipped" if row.bad else "booking"] += 1
            if row.bad:
                self.skipped_teu += booking.teu
            else:
                bookings.append(booking)
        if self._totals:
            self._amounts.compare_total(self._totals[-1], self.left_out)
        table.mention_unused_columns()
        self._question_midnights(bookings)
        if self.dates.is_unsettled:
            table.raise_errors()
        return bookings

    def withdraw(self, booking: Booking, column: str, message: str, fix: str) -> None:
        """Rejects a booking that was read well, but does not hold up against the rest of the week."""
        self.rows[booking.id].reject(column, message, fix)
        self._table.tally.update(booking=-1, skipped=1)
        self.skipped_teu += booking.teu

    def _is_booking(self, row: Row) -> bool:
        """For a row with no date. A count with a size is a booking's second line, and no total."""
        is_second_line = (
            row["booking"] == "" and is_size(row["size"]) and row.text("containers").strip("0") != ""
        )
        return row.text("booking") in self._listed or is_second_line

    def _question_midnights(self, bookings: list[Booking]) -> None:
        clocks = {
            "preferred window begins and ends": [
                end.time() for each in bookings for end in each.preferred or ()
            ],
            "deadline is": [each.deadline.time() for each in bookings if each.deadline],
        }
        for what, times in clocks.items():
            if len(bookings) >= FEWEST_TO_SHOW_A_PATTERN and set(times) == {time.min}:
                fix = "If whole days are meant, write the dates alone, or end them at 23:59."
                self._table.warn(f"Every {what} at 00:00.", fix)

    def _booking(self, row: Row) -> Booking:
        name = self._name(row)
        teu, box = self._amounts.read(row)
        alternatives = tuple(filter(None, (self._window(row, window) for window in self._alternatives)))
        booking = Booking(
            id=name,
            teu=teu,
            preferred=self._window(row, "preferred", required=name not in self._listed),
            alternatives=alternatives,
            customer=_carried(row["customer"]),
            cargo=self._cargo(row, needs_rates=bool(alternatives), listed=name in self._listed),
            ready=self.dates.opening(row, "ready"),
            deadline=self.dates.closing(row, "deadline"),
            road_cost=self._road_cost(row),
            must_go=bool(row.read("must_go", yes_or_no)),
            pinned=self.dates.departure(row, "pinned"),
            teu_per_box=box,
            extra={label: _carried(row.at(at)) for label, at in self._extra_columns.items()},
        )
        if booking.ready and booking.deadline and booking.ready > booking.deadline:
            row.reject("deadline", "The deadline is before the cargo is ready.", "Correct one of them.")
        return booking

    def _name(self, row: Row) -> str:
        name = row.read("booking", text_of, required=True) or ""
        first = self.rows.setdefault(name, row) if name else row
        if len(name) > LONGEST_NAME:
            row.reject("booking", f"It is over the limit of {LONGEST_NAME:,} characters.", "Shorten it.")
        elif _has_lost_digits(row["booking"]):
            message = "Excel seems to have rounded this long booking number"
            if first is row:
                row.warn("booking", f"{message}.", KEEP_THE_DIGITS)
            else:
                row.reject("booking", f"{message}, so that it equals row {first.number}'s.", KEEP_THE_DIGITS)
        elif first is not row:
            fix = "Give each booking one row. Several sizes can share a cell, as in 2x20 + 3x40."
            row.reject("booking", f"Row {first.number} has this booking too.", fix)
        return name

    def _road_cost(self, row: Row) -> Cents | None:
        price = row.read("road_cost", self._numbers.money)
        if price == 0:
            row.warn(
                "road_cost", "At this price the road is free.", "If it has no price, leave the cell empty."
            )
        elif price and (row.number, self._table.positions["road_cost"]) in self._table.sheet.merged:
            row.warn(
                "road_cost", "This price is merged over several rows, and counts for each.", "Share it out."
            )
        return price

    def _window(self, row: Row, name: str, required: bool = False) -> Window | None:
        opens, closes = f"{name}_from", f"{name}_to"
        if not required and self.dates.is_empty(row, opens) and self.dates.is_empty(row, closes):
            return None
        first = self.dates.opening(row, opens, required=True)
        last = self.dates.window_end(row, closes, opens, self._window_columns)
        if first is None or last is None:
            return None
        if first > last:
            fix = (
                "Use the next day's date, or 24:00." if first - last < 24 * HOUR else "Correct one of its ends."
            )
            row.reject(closes, f"The window ends before it begins ({row.text(opens)}).", fix)
        return Window(first, last)

    def _cargo(self, row: Row, needs_rates: bool, listed: bool) -> str:
        service, written = self._service, row.text("cargo")
        if written in service.cargo:
            return written
        if written and squeezed(written) in self._cargo_types:
            return self._cargo_types[squeezed(written)]
        needs_rates |= bool(service.bookings.hours_earlier or service.bookings.hours_later)
        if listed:
            return written
        if not is_placeholder(written) and (service.cargo or needs_rates):
            fix = f"{suggest(written, service.cargo)} Or add its rates under [cargo] in the service."
            row.reject("cargo", "The service has no such cargo type.", fix.strip().removeprefix("Or "))
        elif needs_rates and "default" not in service.cargo:
            row.reject("cargo", "It names no cargo type.", "Name one, or add [cargo.default] to the service.")
        return "" if is_placeholder(written) else written


def _carried(cell: Cell) -> str:
    return "" if isinstance(cell, Uncalculated) else text_of(cell)


def _has_lost_digits(cell: Cell) -> bool:
    """Excel keeps 15 digits of a number, and saves only 6 of a long one to CSV, as in 2.71104E+11."""
    return (
        cell >= 1e15 if isinstance(cell, float) else bool(re.fullmatch(r"\d([.,]\d+)?E\+\d+", str(cell), re.I))
    )
