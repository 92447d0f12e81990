"""Which train each row of the list was written for. One whose time has changed takes its cargo along."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from toolkit.io.outputs.cargo_rows import CargoRow, CargoTable
from toolkit.io.outputs.clues import Clues
from toolkit.io.outputs.digests import digest
from toolkit.io.outputs.edits import Edits, Likeness
from toolkit.io.outputs.trains import Listed
from toolkit.io.tabular.table import Row
from toolkit.model.plan import TrainId

SAME_TRAIN = Likeness("departure", fixed=["route"], expected=["departure", "train", "arrival", "set"])
Retimed = dict[TrainId, TrainId]  # from the train as written


class _Load(NamedTuple):
    """As both tables have it."""

    teu: float
    bookings: float
    dissatisfaction: float
    arrival: object


def written_trains(edits: Edits, trains: Iterable[TrainId]) -> dict[int, TrainId]:
    """By the number that each one's row had."""
    is_csv, at, route_at = bool(edits.sheet.separator), edits.index("departure"), edits.index("route")
    known = {
        (digest(train.departure), None if route_at is None else digest(train.route, is_csv)): train
        for train in trains
    }
    keys = {
        number: (line[at], None if route_at is None else line[route_at])
        for number, line in edits.written.items()
        if at is not None
    }
    return {number: known[key] for number, key in keys.items() if key in known}


def tell_twins_apart(edits: Edits) -> None:
    """Rows that are alike but for their times go by their order, unless sorting could have changed it."""
    at, now, written = edits.index("departure"), list(edits.now.values()), list(edits.written.values())
    if at is None or len(now) != len(written) or now[:0:-1] == written[1:] or edits.has_own_columns:
        return
    if all(a[:at] + a[at + 1 :] == b[:at] + b[at + 1 :] for a, b in zip(now, written, strict=True)):
        edits.origins = dict(zip(edits.now, edits.written, strict=True))


def aboard(cargo: Iterable[CargoRow]) -> dict[TrainId, list[CargoRow]]:
    """By the departure in each row's cell."""
    trains: dict[TrainId, list[CargoRow]] = {}
    for each in cargo:
        if each.said.departure and each.route is not None:
            trains.setdefault(TrainId(each.said.departure, each.route), []).append(each)
    return trains


def displaced(listed: Listed, own_clues: Clues, cargo: CargoTable) -> dict[Row, TrainId]:
    """With no imprint, a row is known by its load: these have that of the cargo at another time."""
    loads = {train: _load_aboard(rows, cargo.clues) for train, rows in aboard(cargo.rows).items()}
    stated = {row: _load_stated(row, own_clues) for row in listed}
    settled = {train for row, train in listed.items() if stated[row] == loads.get(train)}
    unclaimed, found = {train: load for train, load in loads.items() if train not in settled}, {}
    for row, train in listed.items():
        alike = [
            other for other, load in unclaimed.items() if load == stated[row] and other.route == train.route
        ]
        if stated[row] != loads.get(train) and len(alike) == 1:
            found[row] = alike[0]
            del unclaimed[alike[0]]
    return found


def could_be_written_for(train: TrainId, rows: Sequence[CargoRow], clues: Clues) -> bool:
    return all(clues.allow_train(each.row, *train) for each in rows)


def take_along(cargo: Iterable[CargoRow], retimed: Mapping[TrainId, TrainId], listed: Listed) -> None:
    """A row that was given a time by hand keeps it, unless the train of that time has moved away."""
    still_listed = set(listed.values())
    for train, rows in aboard(cargo).items():
        for each in rows if train in retimed else ():
            if each.place and not (each.is_edited and train in still_listed):
                each.place = retimed[train].departure


def _load_aboard(rows: Sequence[CargoRow], clues: Clues) -> _Load:
    return _Load(
        sum(each.said.teu or 0 for each in rows),
        len({each.said.booking for each in rows}),
        round(sum(_figure(each.row, "dissatisfaction") for each in rows), 2),
        clues.time(rows[0].row, "arrival"),
    )


def _load_stated(row: Row, clues: Clues) -> _Load:
    teu, bookings, dissatisfaction = (_figure(row, column) for column in ("teu", "bookings", "dissatisfaction"))
    return _Load(teu, bookings, dissatisfaction, clues.time(row, "arrival"))


def _figure(row: Row, column: str) -> float:
    try:
        return round(float(row.text(column).replace(",", ".")), 2)
    except ValueError:
        return 0
