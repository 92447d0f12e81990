"""A plan's table of bookings, with each row's own edits applied."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import datetime

from toolkit.io.inputs.columns import PLAN_COLUMNS
from toolkit.io.outputs.clues import Clues
from toolkit.io.outputs.digests import EMPTY, digest
from toolkit.io.outputs.edits import Edits
from toolkit.io.outputs.ignored_edits import TAKE_IT_OFF, deletions, ignored_changes
from toolkit.io.outputs.modes import ROAD, STRANDED, Past, mode_in, place_of
from toolkit.io.outputs.origins import SAME_BOOKING, Origin
from toolkit.io.outputs.plan_records import OFF_RAIL
from toolkit.io.outputs.tables import PLAN_FILE, PLAN_SHEET, Spellings, guesses, read_leniently, recognise
from toolkit.io.tabular.cells import text_of
from toolkit.io.tabular.csv_writing import unguarded
from toolkit.io.tabular.dates import Dates
from toolkit.io.tabular.headers import Column, Headers
from toolkit.io.tabular.locating import find_table
from toolkit.io.tabular.margins import set_aside_margins
from toolkit.io.tabular.numbers import Numbers
from toolkit.io.tabular.sheet import Sheet
from toolkit.io.tabular.table import Row
from toolkit.model.findings import Finding
from toolkit.model.plan import Placement, PlanRow
from toolkit.model.units import some
from toolkit.model.week import Week

RAILWAY_COLUMNS = (
    Column("container", "Which of the booking's rows.", ("container no", "container number")),
    Column("teu", "How much of that row, where it has several pieces."),
    Column("route", "The booking's."),
    Column("customer", "Whose booking it is."),
)


@dataclass
class CargoRow:
    row: Row
    said: PlanRow  # with the departure in its cell
    place: datetime | None  # once "Goes by" is heeded
    route: str | None  # of its train. Nothing says, if it is no longer booked and names none.
    is_edited: bool = False


def plan_headers(week: Week) -> Headers:
    return Headers((*PLAN_COLUMNS, *RAILWAY_COLUMNS) if week.is_railway else PLAN_COLUMNS)


class CargoTable:
    def __init__(self, sheets: list[Sheet], week: Week, origin: Origin, has_margins: bool) -> None:
        self.table = table = find_table(sheets, plan_headers(week), PLAN_SHEET)
        for column in PLAN_COLUMNS:
            table.require(column.name)
        table.raise_errors()
        recognise(table, "mode", "window", "customer", "teu", "road_cost", "dissatisfaction", "arrival")
        self._week, self._booked = week, {booking.id: booking for booking in week.bookings}
        self._pieces = origin.record.pieces if origin.record else {}
        self._edits = origin.edits(table.sheet, PLAN_FILE, SAME_BOOKING)
        self._names = Spellings({*self._booked, *self._pieces}, table.sheet)
        if has_margins:
            set_aside_margins(
                table, "booking", ["departure"], is_data=lambda row: row.text("booking") in self._names
            )
        self.clues = Clues(table, week)
        self.rows = list(self._read())
        self._read_amounts()
        table.raise_errors()

    def plan_rows(self) -> list[PlanRow]:
        """Pieces that an edit has brought to one place are joined, unless that would hide a wrong total."""
        rows, totals = [each.said._replace(departure=each.place) for each in self.rows], Counter[str]()
        for row in rows:
            totals[row.booking] += row.teu or 0
        joined: dict[object, PlanRow] = {}
        for number, row in enumerate(rows):
            may_join = self._week.is_railway and row.teu and totals[row.booking] == self._whole(row.booking)
            first = joined.get(key := row[:3] if may_join else number)
            joined[key] = first._replace(teu=(first.teu or 0) + (row.teu or 0)) if first else row
        return list(joined.values())

    def placements(self, rows: list[PlanRow]) -> tuple[Placement, ...]:
        """The only row of a booking holds all of it, whatever its `teu` says. So does any on a corridor."""
        several = Counter(row.booking for row in rows if self._week.is_railway)
        return tuple(Placement(*row[:3], row.teu if several[row.booking] > 1 else None) for row in rows)

    def _whole(self, name: str) -> int:
        """The booking's TEU, as written if that is known."""
        return sum(self._pieces.get(name, {}).values()) or (
            self._booked[name].teu if name in self._booked else 0
        )

    def warnings(self) -> Iterator[Finding]:
        yield from (guessed := guesses(self.table))
        if edits := self._edits:
            read = {*(row.number for row in self.table.rows), *(each.row or 0 for each in guessed)}
            yield from ignored_changes(edits, set(self._counted()), read)
            yield from self._deletions(edits)

    def _read(self) -> Iterator[CargoRow]:
        table, week = self.table, self._week
        boxes = Spellings({lot.container for booking in week.bookings for lot in booking.lots}, table.sheet)
        routes = Spellings([route.name for route in week.service.routes], table.sheet)
        dates = Dates(table, week.service, week.start, ["departure"])
        for row in table.rows:
            name = self._names.name(row.read("booking", text_of, required=True) or "")
            is_off = mode_in(row["departure"]) in (ROAD, STRANDED)
            departure = None if is_off else dates.departure(row, "departure")
            stated = "" if self._is_changed(row, "route") else row.text("route")
            said = PlanRow(
                name,
                departure,
                boxes.name(row.text("container")),
                route=routes.name(stated),
                customer=unguarded(row.text("customer")),
            )
            booking, past = self._booked.get(name), self._past(row, said)
            has_road = week.road_price(booking) is not None if booking else mode_in(row["mode"]) != STRANDED
            place = None if row.bad else place_of(row, departure, past, has_road)
            is_edited = bool(past.has_new_departure) or past.was_by_rail == (place is None)
            # The row's route comes first, since the booking may have changed its own.
            route = said.route if stated in routes else self._route_of(said)
            yield CargoRow(row, said, place, route, is_edited=is_edited)

    def _route_of(self, said: PlanRow) -> str | None:
        if booking := self._booked.get(said.booking):
            return self._week.route(booking.route).name
        names = [route.name for route in self._week.service.all_routes]
        if names[1:] and (time := said.departure):
            names = [name for name in names if self._week.slot_at(time, name) is not None]
        return names[0] if len(names) == 1 else None

    def _past(self, row: Row, said: PlanRow) -> Past:
        places = self._pieces.get(said.booking, {})
        was_by_rail = self._was_by_rail(row, places)
        if (written := self._written(row, "departure")) is not None:
            return Past(was_by_rail, self._is_changed(row, "mode"), digest(said.departure or "") != written)
        if said.departure is None:
            return Past(was_by_rail, None, None)
        is_old = said.departure.isoformat() in places if places else self.clues.allow(row, said.departure)
        return Past(was_by_rail, None, not is_old)

    def _was_by_rail(self, row: Row, places: Collection[str]) -> bool | None:
        """`window` is written only for a row that goes by rail."""
        if places and (OFF_RAIL not in places or len(places) == 1):
            return OFF_RAIL not in places
        if (written := self._written(row, "window")) is not None:
            return written != EMPTY
        return row["window"] != "" if "window" in self.table.positions else None

    def _written(self, row: Row, column: str) -> int | None:
        """The digest that the cell had, if that is known."""
        edits, at = self._edits, self.table.positions.get(column)
        if edits is None or row.number not in edits.origins or at not in edits.columns:
            return None
        return edits.written[edits.origins[row.number]][edits.columns.index(at)]

    def _is_changed(self, row: Row, column: str) -> bool:
        return self._edits is not None and self.table.positions.get(column) in self._edits.changed(row.number)

    def _read_amounts(self) -> None:
        numbers = Numbers(self.table, self._week.service, ["teu"])
        rows, divided = Counter(each.said.booking for each in self.rows), self._divided()
        for each in self.rows:
            name = each.said.booking
            if self._week.is_railway and rows[name] > 1:
                teu = each.row.read("teu", numbers.whole)
            else:
                teu = read_leniently(each.row, "teu", numbers.whole)
            if each.row not in divided and self._is_changed(each.row, "teu"):
                teu = self._whole(name) if rows[name] == 1 else None
            each.said = each.said._replace(teu=teu)

    def _divided(self) -> set[Row]:
        """The rows whose `teu` counts, since they share their boxes with others."""
        sharing = Counter((each.said.booking, each.said.container) for each in self.rows)
        divided = (each.row for each in self.rows if sharing[each.said.booking, each.said.container] > 1)
        return set(divided) if self._week.is_railway else set()

    def _counted(self) -> Iterator[tuple[int, int]]:
        positions, divided = self.table.positions, self._divided()
        for each in self.rows:
            booking = self._booked.get(each.said.booking)
            columns = ["booking", "departure", "mode"]
            columns += ["container"] if booking and booking.lots[1:] else []
            columns += ["teu"] if each.row in divided or self._is_rejoined(each) else []
            yield from ((each.row.number, positions[name]) for name in columns if name in positions)

    def _is_rejoined(self, cargo: CargoRow) -> bool:
        """Its other pieces were deleted, and its `teu` put right."""
        booking = self._booked.get(cargo.said.booking)
        if not (booking and self._is_changed(cargo.row, "teu")):
            return False
        whole = [lot.teu for lot in booking.lots if lot.container == cargo.said.container]
        return [cargo.row.text("teu")] == list(map(str, whole))

    def _deletions(self, edits: Edits) -> Iterator[Finding]:
        """To delete one piece of a row is to join it to the rest, which counts."""
        indexes = [index for name in ("booking", "container") if (index := edits.index(name)) is not None]
        still_listed = {tuple(line[index] for index in indexes) for line in edits.now.values()}
        names = {digest(name, bool(edits.sheet.separator)): name for name in self._pieces}
        gone = {
            number: names.get(key[0], "")
            for number in edits.deleted
            if (key := tuple(edits.written[number][index] for index in indexes)) not in still_listed
        }
        if numbers := [number for number, name in gone.items() if name]:
            bookings = some(list(dict.fromkeys(gone[number] for number in numbers)))
            effect = f"That neither cancels cargo nor sends it by road. It was of {bookings}."
            yield from deletions(edits, numbers, effect, f"Cancel a booking in the export. {TAKE_IT_OFF}")
