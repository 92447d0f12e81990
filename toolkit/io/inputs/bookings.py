"""Rows of a bookings table to bookings."""

from collections.abc import Collection
from contextlib import suppress
from datetime import datetime, time

from toolkit.io.inputs.columns import squeezed
from toolkit.io.tabular.dates import Dates
from toolkit.io.tabular.margins import set_aside_margins
from toolkit.io.tabular.numbers import Numbers, is_size, teu_per_box, yes_or_no
from toolkit.io.tabular.table import BadCellError, Row, Table, is_placeholder, text_of
from toolkit.model.booking import Booking, Window
from toolkit.model.findings import refusal, suggest
from toolkit.model.service import MOST_TEU, Service
from toolkit.model.units import HOUR

MOST_BOOKINGS = 200_000
FEWEST_TO_SHOW_A_PATTERN = 4  # rows


class BookingReader:
    """Reads every row. What is wrong goes to `table.errors`, and a bad row gives no booking."""

    def __init__(self, table: Table, service: Service, start: datetime | None, listed: Collection[str]) -> None:
        table.require("booking")
        table.require("teu", "containers")
        if not listed:
            table.require("preferred_from")
            table.require("preferred_to")
        if "size" not in table.positions and "teu" not in table.positions:
            _require_no_stray_sizes(table)
        if any(error.row == table.header_row for error in table.errors):
            table.raise_errors()
        if len(table.rows) > MOST_BOOKINGS:
            message = f"It has {len(table.rows):,} rows, over the limit of {MOST_BOOKINGS:,} bookings."
            raise refusal(table.sheet.file, message, "Plan fewer weeks at a time.")
        self._table, self._service, self._listed = table, service, listed
        numbered = {name.split("_")[0] for name in table.positions if name.startswith("alt")}
        self._alternatives = sorted(numbered, key=lambda name: int(name[3:]))
        ends = [f"{window}_{end}" for window in ("preferred", *self._alternatives) for end in ("from", "to")]
        date_columns = [*ends, "ready", "deadline", "pinned"]
        self._totals = set_aside_margins(table, "booking", date_columns, listed)
        self._dates = Dates(table, date_columns, service, start)
        self._numbers = Numbers(table, ("teu", "containers", "road_cost"), service)
        self._cargo_types = {squeezed(name): name for name in service.cargo}
        self._extra_columns = table.other_columns()
        self._has_sizes = any(not is_placeholder(cell) for cell in table.cells("size"))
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
        if self._dates.is_ambiguous:  # no skipping of rows gets past that
            table.raise_errors()
        if self._totals:
            self._compare_total(self._totals[-1])
        self._remark_on_whole_file(bookings)
        return bookings

    def withdraw(self, booking: Booking, column: str, message: str, fix: str) -> None:
        """Rejects a booking that was read well, but does not hold up against the rest of the week."""
        self.rows[booking.id].reject(column, message, fix)
        self._table.tally.update(booking=-1, skipped=1)
        self.skipped_teu += booking.teu

    def _remark_on_whole_file(self, bookings: list[Booking]) -> None:
        table = self._table
        if "teu" not in table.positions and not self._has_sizes and bookings:
            table.notes.append(table.finding("With no sizes given, each box was counted as 1 TEU."))
        table.mention_unused_columns()
        clocks = [end.time() for booking in bookings for end in booking.preferred or ()]
        if len(bookings) >= FEWEST_TO_SHOW_A_PATTERN and set(clocks) == {time.min}:
            fix = "If whole days are meant, write the dates alone, or end them at 23:59."
            table.warnings.append(table.finding("Every preferred window begins and ends at 00:00.", fix))

    def _compare_total(self, total: Row) -> None:
        for column in ("teu", "containers"):
            with suppress(BadCellError):
                stated = self._numbers.whole(total[column])
                summed = sum(self._numbers.whole(row[column]) for row in self._table.rows if row[column] != "")
                if stated != summed:
                    message, fix = f"The rows add up to {summed:,}.", "Check that the export is complete."
                    self._table.warnings.append(
                        self._table.finding(message, fix, total.number, column, str(stated))
                    )

    def _booking(self, row: Row) -> Booking:
        name = row.read("booking", text_of, required=True) or ""
        if name and (first := self.rows.setdefault(name, row)) is not row:
            row.reject("booking", f"Row {first.number} has this booking too.", "Remove one, or rename it.")
        teu, box = self._size(row)
        alternatives = tuple(filter(None, (self._window(row, window) for window in self._alternatives)))
        booking = Booking(
            id=name,
            teu=teu,
            preferred=self._window(row, "preferred", required=name not in self._listed),
            alternatives=alternatives,
            customer=row.text("customer"),
            cargo=self._cargo(row, needs_rates=bool(alternatives), listed=name in self._listed),
            ready=row.read("ready", self._dates.opening),
            deadline=row.read("deadline", self._dates.closing),
            road_cost=row.read("road_cost", self._numbers.money),
            must_go=bool(row.read("must_go", yes_or_no)),
            pinned=row.read("pinned", self._dates.departure),
            teu_per_box=box,
            extra={header: text_of(row.cells[at]) for header, at in self._extra_columns if at < len(row.cells)},
        )
        if booking.ready and booking.deadline and booking.ready > booking.deadline:
            row.reject("deadline", "The deadline is before the cargo is ready.", "Correct one of them.")
        return booking

    def _size(self, row: Row) -> tuple[int, int | None]:
        """The booking's TEU, or 0 if unreadable, and the TEU of each box if that is known."""
        counted = "teu" if row["teu"] != "" or "containers" not in self._table.positions else "containers"
        teu = row.read("teu", self._numbers.whole, required=counted == "teu")
        boxes = row.read("containers", self._numbers.whole, required=counted == "containers")
        box = row.read("size", teu_per_box, required=row["size"] != "" and teu is None)
        if teu and boxes and box and teu != boxes * box:
            row.reject(
                "teu", f"{boxes} boxes of size {row.text('size')} are {boxes * box} TEU.", "Correct one."
            )
        elif teu and boxes and teu < boxes:
            message, fix = f"That is less than its {boxes} boxes.", "It must be the whole booking's TEU."
            self._table.warnings.append(self._table.finding(message, fix, row.number, "teu", str(teu)))
        if teu or not boxes:
            return teu or 0, box if teu and box and teu % box == 0 else None
        if row["size"] == "" and self._has_sizes:
            message = "With no size, each box was counted as 1 TEU."
            self._table.warnings.append(self._table.finding(message, "Fill in the size.", row.number, "size"))
        if boxes * (box or 1) > MOST_TEU:
            row.reject("containers", f"It is over the limit of {MOST_TEU:,} TEU.")
        return boxes * (box or 1), box or 1

    def _window(self, row: Row, name: str, required: bool = False) -> Window | None:
        opens, closes = f"{name}_from", f"{name}_to"
        if not required and is_placeholder(row[opens]) and is_placeholder(row[closes]):
            return None
        first = row.read(opens, self._dates.opening, required=True)
        opening = row[opens] if first else ""
        last = row.read(closes, lambda cell: self._dates.window_end(cell, opening), required=True)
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


def _require_no_stray_sizes(table: Table) -> None:
    """Sizes under a header that is not known would leave every 40 ft box counted as 1 TEU."""
    for header, at in table.other_columns():
        cells = [row.cells[at] for row in table.rows[:200] if at < len(row.cells) and row.cells[at] != ""]
        sizes = [text_of(cell) for cell in cells if is_size(cell)]
        is_no_accident = len(sizes) >= FEWEST_TO_SHOW_A_PATTERN or not all(map(str.isdigit, sizes))
        if is_size(header):
            message, fix = "It seems to count the boxes of one size.", "Add a teu column."
        elif is_no_accident and len(sizes) >= 0.8 * len(cells):
            message = "It seems to hold container sizes, but its header is not known."
            fix = f'Set size = "{header}" under [columns] in the service, or add a size column.'
        else:
            continue
        table.errors.append(table.finding(message, fix, table.header_row, header))
