"""What a terminal works from: the boxes on each train, and then those on none."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime
from typing import Any, NamedTuple

from toolkit.model.booking import Booking, Lot
from toolkit.model.labels import limit_columns
from toolkit.model.loads import KILOGRAMS, TEU
from toolkit.model.plan import TrainId
from toolkit.model.units import count, when
from toolkit.model.week import Week
from toolkit.reporting.decisions import pins
from toolkit.reporting.listings import OFF_RAIL, WINDOW_REMARKS
from toolkit.reporting.past import has_left, load_in_words
from toolkit.reporting.timetables import anchor
from toolkit.solving.frames import none_for_missing
from toolkit.solving.result import Result

COLUMNS = ("container", "booking", "customer", "route", "size", "boxes", "teu", "tonnes", "marks", "arrive_by")
CARGO = "Cargo"
SUMMED = ("boxes", "teu", "tonnes")
Row = Mapping[Any, Any]


class Line(NamedTuple):
    cells: Row  # by the names in COLUMNS, and "lot"
    remarks: list[str]
    details: list[tuple[str, str]]  # its cargo and the user's own columns, by name


class Manifest(NamedTuple):
    anchor: str
    title: str
    journey: str
    load: str  # against each of its limits
    columns: list[str]
    lines: list[Line]
    set: str = ""
    train: TrainId | None = None
    number: str = ""
    has_left: bool = False
    notes: tuple[str, ...] = ()

    @property
    def totals(self) -> dict[str, float]:
        return {
            name: sum(line.cells[name] or 0 for line in self.lines) for name in SUMMED if name in self.columns
        }


def manifests(result: Result, for_the_planner: bool = True) -> list[Manifest]:
    """Every train in order of time, even an empty one. Only the planner is told of windows and pins."""
    week, lines, dropped = result.week, _lines_by_place(result, for_the_planner), result.dropped_teu
    every = [line.cells for own in lines.values() for line in own]
    columns = [name for name in COLUMNS if any(cells.get(name) for cells in every)]
    aboard, listed = [name for name in columns if name != "route"], []
    for row in none_for_missing(result.trains).to_dict("records"):
        train = TrainId(row["departure"], row.get("route", ""))
        load = " · ".join(_loads(week, row)) if lines[train] else ""
        headings = _title(row), _journey(row), load_in_words(result, train, load, dropped[train])
        sheet = Manifest(anchor(week, train), *headings, aboard, lines[train], row.get("set") or "", train)
        listed.append(sheet._replace(number=row.get("train") or "", has_left=has_left(result, train.departure)))
    for mode, title in OFF_RAIL.items():
        if own := lines[mode]:
            bookings = count(len({line.cells["booking"] for line in own}), "booking")
            listed.append(Manifest(mode, title, "", bookings, columns, own))
    return listed


def cell_text(value: object) -> str:
    if isinstance(value, datetime):
        return when(value)
    if isinstance(value, float):  # tonnes, to the kilogram where that is known
        return f"{value:,.1f}" if round(value, 3) == round(value, 1) else _exactly(value)
    return "" if value is None else str(value)


def _lines_by_place(result: Result, for_the_planner: bool) -> dict[TrainId | str, list[Line]]:
    week, table, pinned = result.week, result.bookings, pins(result)
    bookings = {booking.id: booking for booking in week.bookings}
    lots = {(booking.id, lot.container): lot for booking in week.bookings for lot in booking.lots}
    teu_here = table.groupby(["booking", "departure"], dropna=False)["teu"].transform("sum")
    lines: dict[TrainId | str, list[Line]] = defaultdict(list)
    for row, teu in zip(none_for_missing(table).to_dict("records"), teu_here, strict=True):
        booking = bookings[row["booking"]]
        lot = lots[booking.id, row["container"]] if booking.lots[1:] else booking.lots[0]
        place = TrainId(row["departure"], week.route(booking.route).name) if row["departure"] else row["mode"]
        details = [(name, text) for name, text in ((CARGO, booking.cargo), *lot.extra.items()) if text]
        own = (WINDOW_REMARKS.get(row["window"]), pinned.get(booking.id)) if for_the_planner else ()
        remarks = list(_remarks(week, booking, lot, teu, filter(None, own)))
        lines[place].append(Line(_cells(week, booking, lot, row), remarks, details))
    return lines


def _cells(week: Week, booking: Booking, lot: Lot, row: Row) -> Row:
    """The table's own columns are not trusted by name, as the user's may be called the same."""
    knows_boxes = week.is_railway or booking.teu_per_box
    return {
        "lot": lot.container,
        "container": "" if lot.container.startswith("#") else lot.container,
        "booking": booking.id,
        "customer": booking.customer,
        "route": week.route(booking.route).name,
        "size": lot.size or (f"{lot.teu / lot.boxes:.3g} TEU" if knows_boxes else ""),
        "boxes": lot.boxes * row["teu"] // lot.teu if knows_boxes else None,
        "teu": row["teu"],
        "tonnes": row["tonnes"] if KILOGRAMS in week.resources else None,
        "marks": ", ".join(sorted(lot.quotas)),
        "arrive_by": booking.arrive_by,
    }


def _remarks(week: Week, booking: Booking, lot: Lot, teu_here: int, others: Iterable[str]) -> Iterator[str]:
    if teu_here < booking.teu:
        yield f"split: {teu_here} of {booking.teu} TEU here"
    yield from others
    if lot.kilograms is None and KILOGRAMS in week.resources:
        yield "weight assumed"


def _title(train: Row) -> str:
    number = f"Train {train['train']}" if train.get("train") else ""
    return " · ".join(filter(None, (number, when(train["departure"]), train.get("route"))))


def _journey(train: Row) -> str:
    if not train.get("route"):
        return ""
    worked = f", worked by {train['set']}" if train["set"] else ""
    return f"{train['origin']} to {train['destination']}, arriving {when(train['arrival'])}{worked}"


def _loads(week: Week, train: Row) -> Iterator[str]:
    for resource, (name, load, most) in limit_columns(week.resources).items():
        if train[load] or resource == TEU:
            limit = "" if train[most] is None else f" of {_exactly(train[most])}"
            yield f"{_exactly(train[load])}{limit} {name}"


def _exactly(amount: float) -> str:
    return f"{amount:,.3f}".rstrip("0").rstrip(".")
