"""Three bookings, and ways to save them."""

import csv
import io

import openpyxl

import toolkit
from tests.support import SERVICE_TOML, at
from toolkit.io.inputs.loading import week_from_bytes

COLUMNS = {
    "booking": ["A1", "A2", "A3"],
    "customer": ["Alder", "Birch", "Cedar"],
    "containers": [9, 14, 7],
    "size": [40, 20, 40],
    "preferred_from": [at(8), at(33), at(69)],
    "preferred_to": [at(11), at(36), at(72)],
    "deadline": ["", at(40), ""],
    "road_cost": [12500, 9400, 9800],
}


def grid(*without, **columns):
    """The header and the rows, with some columns replaced, added or left out."""
    table = {name: cells for name, cells in (COLUMNS | columns).items() if name not in without}
    return [list(table), *map(list, zip(*table.values(), strict=True))]


def timed(spell):
    names = ("preferred_from", "preferred_to", "deadline")
    return grid(**{name: [time and spell(time) for time in COLUMNS[name]] for name in names})


def as_csv(rows, separator=","):
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(rows)
    return text.getvalue().encode()


def as_workbook(rows, edit=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([None if cell == "" else cell for cell in row])
    edit(book.active)
    book.save(file := io.BytesIO())
    return file.getvalue()


def read(export, top="", rules="", **options):
    """`top` holds keys of the service itself, and `rules` those under [bookings]."""
    service = f'currency = "THB"\n{top}\n{SERVICE_TOML}[bookings]\n{rules}\n'.encode()
    data = export if isinstance(export, bytes) else as_csv(export)
    return week_from_bytes({"service": ("service.toml", service), "bookings": ("export", data)}, **options)


def warnings_of(export, **service):
    return "\n".join(map(str, read(export, **service).reading.warnings))


def refusal_of(export, **service):
    try:
        read(export, **service)
    except toolkit.InputError as error:
        return str(error)
    return ""


def reads_cleanly(export, **service):
    week = read(export, **service)
    assert week.booked == CLEAN.booked
    assert [str(warning) for warning in week.reading.warnings] == []
    return True


CLEAN = read(grid())
