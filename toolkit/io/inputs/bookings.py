"""Rows of a bookings table to bookings."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, time
from itertools import pairwise

from toolkit.io.inputs.amounts import FEWEST_TO_SHOW_A_PATTERN, Amounts
from toolkit.io.inputs.box_numbers import question_container_column
from toolkit.io.inputs.cancellations import leave_out_rows, question_cancellations
from toolkit.io.inputs.columns import needs_format_2
from toolkit.io.inputs.lots import LotReader, numbered, require_distinct
from toolkit.io.inputs.routing import Routing
from toolkit.io.inputs.sizes import is_size
from toolkit.io.inputs.terms import TermsReader, TimeColumns, carried, require_time_columns
from toolkit.io.inputs.weights import WEIGHTS
from toolkit.io.tabular.appearance import question_appearance
from toolkit.io.tabular.cells import Cell, text_of
from toolkit.io.tabular.margins import set_aside_margins
from toolkit.io.tabular.numbers import Numbers
from toolkit.io.tabular.table import Row, Table
from toolkit.model.booking import Booking, Lot
from toolkit.model.fields import MOST_TEU
from toolkit.model.findings import Finding, refusal
from toolkit.model.service import Service
from toolkit.model.sizes import MOST_BOOKINGS
from toolkit.model.spelling import ISO_NUMBER
from toolkit.model.units import count

LONGEST_NAME = 32_000  # about what a cell of plan.xlsx holds
COUNTS = ("teu", "containers")
KEEP_THE_DIGITS = "Use the export as it came, or import the column into Excel as text."


class BookingReader:
    """Reads every row. What is wrong goes to `table.errors`, and a booking with a bad row is left out whole."""

    def __init__(self, table: Table, service: Service, start: datetime | None, listed: Collection[str]) -> None:
        """`listed` are the bookings whose departures are in the options table, and need no window."""
        if len(table.rows) > MOST_BOOKINGS:
            message = f"It has {len(table.rows):,} rows, over the limit of {MOST_BOOKINGS:,} bookings."
            raise refusal(table.sheet.file, message, "Plan fewer weeks at a time.")
        self._table, self._listed, self._is_format_2 = table, listed, service.is_format_2
        self._is_railway, self._counts_boxes = service.is_railway, service.counts_boxes
        question_container_column(table)
        routing, times = Routing(table, service.routes), TimeColumns.of(table)
        dated = times.openings + times.closings
        self._totals = set_aside_margins(table, "booking", dated, COUNTS, self._is_booking)
        self.left_out = leave_out_rows(table, service)

        numbers = Numbers(table, service, COUNTS, ["road_cost"], WEIGHTS)
        table.require("booking")
        self._amounts, self._lots = Amounts(table, numbers), LotReader(table, service, numbers)
        routing.require_columns()
        if not listed:
            require_time_columns(table, service)
        table.raise_errors()

        question_appearance(table, "booking")
        question_cancellations(table, service)
        self._terms = TermsReader(table, service, start, numbers, routing, listed)
        self.dates = self._terms.dates
        self._extra_columns = table.other_columns()
        self.rows: dict[str, list[Row]] = {}  # of each booking
        self.skipped_bookings: set[str] = set()
        self.skipped_teu = 0

    def read(self) -> list[Booking]:
        table, bookings = self._table, []
        groups = self._grouped()
        self._reject_owners_of_nameless_rows()
        for name, rows in groups:
            booking = self._booking(name, rows)
            if any(row.bad for row in rows):
                self._skip(booking, rows)
            else:
                table.tally["booking"] += len(rows)
                bookings.append(booking)
        self._lots.weights.require_right_units()
        if self._totals:
            self._amounts.compare_total(self._totals[-1], self.left_out)
        table.mention_unused_columns()
        self._question_midnights(bookings)
        if self.dates.is_unsettled:
            table.raise_errors()
        return bookings

    def withdraw(self, booking: Booking) -> None:
        """Skips a booking that was read well, and has since had a row rejected."""
        self._table.tally["booking"] -= len(self.rows[booking.id])
        self._skip(booking, self.rows[booking.id])

    def skipped_with_them(self) -> Iterator[Finding]:
        """On the good rows of each booking that has a bad one."""
        for name, rows in self.rows.items():
            if name in self.skipped_bookings and (good := [row for row in rows if not row.bad]):
                message = f"The whole booking was left out, with its {count(len(good), 'other row')}."
                yield self._table.finding(message, "", good[0].number, "booking", name)

    def _skip(self, booking: Booking, rows: list[Row]) -> None:
        self._table.tally["skipped"] += len(rows)
        self.skipped_teu += booking.teu
        if self.rows.get(booking.id) is rows:
            self.skipped_bookings.add(booking.id)

    def _is_booking(self, row: Row) -> bool:
        """For a row with no date. A count with a size is a booking's second line, and no total."""
        is_second_line = (
            row["booking"] == "" and is_size(row["size"]) and row.text("containers").strip("0") != ""
        )
        is_a_box = ISO_NUMBER.fullmatch(row.text("container")) or (
            row["container"] != "" and is_size(row["size"])
        )
        return row.text("booking") in self._listed or is_second_line or bool(is_a_box)

    def _grouped(self) -> list[tuple[str, list[Row]]]:
        """Each booking's rows. A nameless row stands alone, and in format 1 so does a repeated name."""
        groups = []
        for row in self._table.rows:
            name = self._name(row)
            if name in self.rows and self._is_format_2:
                self.rows[name].append(row)
                continue
            groups.append((name, rows := [row]))
            if name:
                self.rows.setdefault(name, rows)
        return groups

    def _name(self, row: Row) -> str:
        name = row.read("booking", text_of, required=True) or ""
        first = self.rows.get(name, [row])[0]
        if len(name) > LONGEST_NAME:
            row.reject("booking", f"It is over the limit of {LONGEST_NAME:,} characters.", "Shorten it.")
        elif _has_lost_digits(row["booking"]):
            message = "Excel seems to have rounded this long booking number"
            if first is row:
                row.warn("booking", f"{message}.", KEEP_THE_DIGITS)
            else:
                row.reject("booking", f"{message}, so that it equals row {first.number}'s.", KEEP_THE_DIGITS)
        elif first is not row and not self._is_format_2:
            fix = "Give each booking one row. Several sizes can share a cell, as in 2x20 + 3x40. "
            fix += needs_format_2("A row for each container or size")
            row.reject("booking", f"Row {first.number} has this booking too.", fix)
        return name

    def _reject_owners_of_nameless_rows(self) -> None:
        """Skipping such a row alone could leave its booking short of boxes. It may belong to any booking with
        the same terms, or to the one above if it only leaves some of those out.
        """
        rows, cells = self._table.rows if self._is_format_2 else [], self._terms.cells
        nameless = {cells(row): row for row in rows if row["booking"] == ""}
        firsts = [own[0] for own in self.rows.values()] if nameless else []
        owners = {row: nameless[cells(row)] for row in firsts if cells(row) in nameless}
        for above, row in pairwise(rows):
            if row["booking"] == "" and all(
                own in ("", theirs) for own, theirs in zip(cells(row), cells(above), strict=True)
            ):
                owners.setdefault(self.rows.get(above.text("booking"), [above])[0], row)
        for owner, row in owners.items():
            if not owner.bad:
                message = f"Row {row.number} names no booking, and may be part of this one."
                owner.reject("booking", message, "Name the booking on every row.")

    def _booking(self, name: str, rows: list[Row]) -> Booking:
        amounts = [self._amounts.read(row) for row in rows]
        terms = self._terms.read(rows[0], name)
        for row in rows[1:]:
            self._terms.require_agreement(row, rows[0], terms)
        extras = [{label: carried(row.at(at)) for label, at in self._extra_columns.items()} for row in rows]
        sizes = {amount.teu_per_box for amount in amounts}
        booking = replace(
            terms,
            teu=sum(amount.teu for amount in amounts),
            teu_per_box=sizes.pop() if len(sizes) == 1 else None,
            extra=_in_common(extras),
        )
        if not self._is_format_2:
            return booking
        if booking.teu > MOST_TEU and not any(row.bad for row in rows):
            rows[0].reject("booking", f"Its rows are over the limit of {MOST_TEU:,} TEU.")
        by_row = dict(zip(rows, map(self._lots.read, rows, amounts, extras), strict=True))
        require_distinct(by_row)
        lots = [lot for own in by_row.values() for lot in own]
        return replace(booking, itemised=numbered(lots)) if self._needs(lots, booking, len(rows)) else booking

    def _needs(self, lots: list[Lot], booking: Booking, rows: int) -> bool:
        """Whether the lots say anything that counts, and that the booking alone does not."""
        is_listed_by_row = rows > 1 or any(lot.container for lot in lots)
        return is_listed_by_row or self._counts_boxes or (self._is_railway and tuple(lots) != booking.lots)

    def _question_midnights(self, bookings: list[Booking]) -> None:
        windows = [each.preferred for each in bookings if each.preferred and not each.open_ended]
        clocks = {
            "preferred window begins and ends": [end.time() for window in windows for end in window],
            "deadline is": [each.deadline.time() for each in bookings if each.deadline],
            "cut-off is": [each.arrive_by.time() for each in bookings if each.arrive_by],
        }
        for what, times in clocks.items():
            if len(bookings) >= FEWEST_TO_SHOW_A_PATTERN and set(times) == {time.min}:
                fix = "If whole days are meant, write the dates alone, or end them at 23:59."
                self._table.warn(f"Every {what} at 00:00.", fix)


def _in_common(extras: Sequence[Mapping[str, str]]) -> dict[str, str]:
    return {label: text for label, text in extras[0].items() if all(each[label] == text for each in extras)}


def _has_lost_digits(cell: Cell) -> bool:
    """Excel keeps 15 digits of a number, and saves only 6 of a long one to CSV, as in 2.71104E+11."""
    return (
        cell >= 1e15 if isinstance(cell, float) else bool(re.fullmatch(r"\d([.,]\d+)?E\+\d+", str(cell), re.I))
    )
