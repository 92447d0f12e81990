"""A booking's terms, as one row gives them: who, where, when and at what price. Its boxes are read apart."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple, Self

from toolkit.io.inputs.columns import needs_format_2
from toolkit.io.inputs.routing import Routing
from toolkit.io.tabular.cells import Cell, Uncalculated, is_placeholder, text_of, yes_or_no
from toolkit.io.tabular.dates import Dates
from toolkit.io.tabular.headers import squeezed
from toolkit.io.tabular.numbers import Numbers
from toolkit.io.tabular.table import Row, Table
from toolkit.model.booking import Booking, Window
from toolkit.model.findings import suggest
from toolkit.model.service import Service
from toolkit.model.units import HOUR, Cents

ROAD = "road"  # as a pin
NO_WINDOW = "A booking with a ready time and no preferred window"
OPEN_ENDED = "A booking with no preferred window prefers its ready time, and may take any later departure."
COLUMNS_OF = {  # each term, and the columns that give it. The alternative windows come on top.
    "route": ("route", "origin", "destination"),
    "ready": ("ready",),
    "preferred": ("preferred_from", "preferred_to"),
    "splittable": ("split",),
    "by_road": ("pinned",),
    **{
        term: (term,)
        for term in ("customer", "cargo", "deadline", "arrive_by", "road_cost", "must_go", "pinned")
    },
}


class TimeColumns(NamedTuple):
    alternatives: list[str]  # such as "alt1", in order
    windows: tuple[str, ...]
    openings: list[str]
    closings: list[str]

    @classmethod
    def of(cls, table: Table) -> Self:
        numbered = {name.split("_")[0] for name in table.positions if name.startswith("alt")}
        alternatives = sorted(numbered, key=lambda name: int(name[3:]))
        firsts, lasts = ([f"{name}_{end}" for name in ("preferred", *alternatives)] for end in ("from", "to"))
        return cls(
            alternatives, (*firsts, *lasts), [*firsts, "ready", "pinned"], [*lasts, "deadline", "arrive_by"]
        )


def require_time_columns(table: Table, service: Service) -> None:
    ends, has_ready = COLUMNS_OF["preferred"], "ready" in table.positions
    if service.is_format_2 and not any(end in table.positions for end in ends):
        table.require("preferred_from", "ready")
        return
    for column in ends:
        table.require(
            column, otherwise=needs_format_2(NO_WINDOW) if has_ready and not service.is_format_2 else ""
        )


class TermsReader:
    def __init__(
        self,
        table: Table,
        service: Service,
        start: datetime | None,
        numbers: Numbers,
        routing: Routing,
        listed: Collection[str],
    ) -> None:
        """`listed` are the bookings whose departures are in the options table, and need no window."""
        self._table, self._service, self._listed = table, service, listed
        self._numbers, self._routing, self._is_format_2 = numbers, routing, service.is_format_2
        self._times = times = TimeColumns.of(table)
        self.dates = Dates(table, service, start, times.openings, times.closings)
        self._cargo_types = {squeezed(name): name for name in service.cargo}
        self._columns = COLUMNS_OF | {"alternatives": tuple(c for c in times.windows if c.startswith("alt"))}
        self._positions = {
            column: table.halves.get(column) or (table.positions[column],)
            for columns in self._columns.values()
            for column in columns
            if column in table.positions
        }
        self._sharers = _bookings_under_merged_prices(table)

    def cells(self, row: Row) -> tuple[Cell, ...]:
        """Those that give its terms."""
        return tuple(row.at(at) for positions in self._positions.values() for at in positions)

    def read(self, row: Row, name: str) -> Booking:
        """A booking of no TEU."""
        alternatives = tuple(filter(None, (self._window(row, window) for window in self._times.alternatives)))
        is_listed = name in self._listed
        is_open_ended = not is_listed and self._is_open_ended(row)
        by_road = row.text("pinned").casefold() == ROAD
        booking = Booking(
            id=name,
            teu=0,
            preferred=self._window(row, "preferred", required=not (is_listed or is_open_ended)),
            alternatives=alternatives,
            customer=carried(row["customer"]),
            cargo=self._cargo(row, bool(alternatives or (is_open_ended and self._service.cargo)), is_listed),
            ready=self.dates.opening(row, "ready"),
            deadline=self.dates.closing(row, "deadline"),
            road_cost=self._road_cost(row),
            must_go=bool(row.read("must_go", yes_or_no)),
            pinned=None if by_road else self.dates.departure(row, "pinned"),
            by_road=by_road,
            route=self._routing.read(row),
            arrive_by=self.dates.closing(row, "arrive_by"),
            splittable=row.read("split", yes_or_no) is not False,
        )
        for column, what, end in (
            ("deadline", "deadline", booking.deadline),
            ("arrive_by", "cut-off", booking.arrive_by),
        ):
            if booking.ready and end and booking.ready > end:
                row.reject(column, f"The {what} is before the cargo is ready.", "Correct one of them.")
        return self._from_ready(row, booking) if is_open_ended else booking

    def require_agreement(self, row: Row, first: Row, agreed: Booking) -> None:
        """`agreed` is what the booking's `first` row gave. The same thing may be spelt in another way."""
        if self.cells(row) == self.cells(first):
            return
        own = self.read(row, agreed.id)
        if row.bad or first.bad:
            return
        if squeezed(own.customer) == squeezed(agreed.customer):
            own = replace(own, customer=agreed.customer)
        for term in (each for each in self._columns if getattr(own, each) != getattr(agreed, each)):
            differing = (
                each for each in self._columns[term] if self._text(row, each) != self._text(first, each)
            )
            if column := next(differing, None):
                theirs = repr(text) if (text := self._text(first, column)) else "nothing"
                message = f"Row {first.number} is of the same booking, and has {theirs} here."
                row.reject(column, message, "Make them agree, or give this row a booking of its own.")

    def _text(self, row: Row, column: str) -> str:
        """With its time, where that has a column of its own."""
        return " ".join(text_of(row.at(at)) for at in self._positions.get(column, ())).strip()

    def _is_open_ended(self, row: Row) -> bool:
        if not all(self.dates.is_empty(row, column) for column in COLUMNS_OF["preferred"]):
            return False
        has_ready = not self.dates.is_empty(row, "ready")
        return has_ready or (self._is_format_2 and "preferred_from" not in self._table.positions)

    def _from_ready(self, row: Row, booking: Booking) -> Booking:
        if not self._is_format_2:
            row.reject("preferred_from", "It is empty.", f"Fill it in. {needs_format_2(NO_WINDOW)}")
        elif self.dates.is_empty(row, "ready"):
            row.reject("ready", "It has neither a ready time nor a preferred window.", "Fill in one.")
        if row.bad or not booking.ready:
            return booking
        self._table.note(OPEN_ENDED)
        return replace(booking, preferred=Window(booking.ready, booking.ready), open_ended=True)

    def _road_cost(self, row: Row) -> Cents | None:
        price = row.read("road_cost", self._numbers.money)
        if price == 0:
            row.warn(
                "road_cost", "At this price the road is free.", "If it has no price, leave the cell empty."
            )
        elif price and len(self._sharers.get(row, ())) > 1:
            row.warn(
                "road_cost", "This price is merged over several rows, and counts for each.", "Share it out."
            )
        return price

    def _window(self, row: Row, name: str, required: bool = False) -> Window | None:
        opens, closes = f"{name}_from", f"{name}_to"
        if not required and self.dates.is_empty(row, opens) and self.dates.is_empty(row, closes):
            return None
        first = self.dates.opening(row, opens, required=True)
        last = self.dates.window_end(row, closes, opens, self._times.windows)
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
        if self._is_format_2 and not service.cargo:  # which then has no dissatisfaction
            return "" if is_placeholder(written) else written
        if not is_placeholder(written) and (service.cargo or needs_rates):
            fix = f"{suggest(written, service.cargo)} Or add its rates under [cargo] in the service."
            if "default" in service.cargo:
                fix += " To price all cargo alike, list this column in ignore_columns under [bookings]."
            row.reject("cargo", "The service has no such cargo type.", fix.strip().removeprefix("Or "))
        elif needs_rates and "default" not in service.cargo:
            row.reject("cargo", "It names no cargo type.", "Name one, or add [cargo.default] to the service.")
        return "" if is_placeholder(written) else written


def carried(cell: Cell) -> str:
    return "" if isinstance(cell, Uncalculated) else text_of(cell)


def _bookings_under_merged_prices(table: Table) -> dict[Row, set[str]]:
    """For each row whose road price is a merged cell, the bookings that share it."""
    merged, position = table.sheet.merged, table.positions.get("road_cost", -1)
    tops = {row: merged[row.number, position] for row in table.rows if (row.number, position) in merged}
    names = defaultdict(set)
    for row in table.rows if tops else ():
        names[tops.get(row, row.number)].add(row.text("booking"))
    return {row: names[top] for row, top in tops.items()}
