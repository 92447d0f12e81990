"""Three small plans, and a planner's hands on their files."""

import csv
import io
from datetime import datetime
from functools import cache

import openpyxl

import toolkit
from tests.reporting import railway
from tests.support import MONDAY, at, booking, week_of
from toolkit.io.outputs.given import read_given
from toolkit.io.outputs.imprints import HIDDEN_SHEET
from toolkit.model.labels import label
from toolkit.model.plan import Plan, TrainId
from toolkit.model.service import Service
from toolkit.model.slots import SlotOverride
from toolkit.model.week import Week
from toolkit.reporting.briefing import Briefing
from toolkit.reporting.workbook import workbook_bytes

BOOKINGS, TRAINS = "Bookings by train", "Trains"
FILES = {BOOKINGS: "plan.csv", TRAINS: "trains.csv"}
PLACES = {"A": at(1), "B": at(1), "C": at(9), "D": at(20), "E": None, "F": None}


@cache
def corridor():
    """E goes by road, and F is stranded."""
    sizes = {"A": (30, 1), "B": (25, 1), "C": (60, 9), "D": (66, 20), "E": (5, 9)}
    priced = [booking(name, *size, road_cost=900, customer=f"{name} Ltd") for name, size in sizes.items()]
    return railway.planned(week_of(*priced, booking("F", 7, 30)), Plan.of(PLACES))


@cache
def with_sets():
    return railway.planned()


@cache
def without_sets():
    """A committed train runs empty, at night."""
    service = {key: value for key, value in railway.SERVICE.items() if key != "sets"}
    service["train"] = service["train"] | {"capacity": 8}
    week = Week(
        Service.parse(service),
        MONDAY,
        railway.BOOKINGS,
        {TrainId(railway.NIGHT, railway.BACK): SlotOverride(status="committed")},
    )
    return railway.planned(week, Plan(railway.PLAN.placements))


@cache
def workbook_of(result):
    return workbook_bytes(Briefing(result))


class Desk:
    """A plan's files, as xlsx or csv. A `lone` one has nothing to say what was written."""

    def __init__(self, result, form, folder):
        self.result, self.folder, self.is_csv = result, folder, "csv" in form
        self.path = folder / ("plan.csv" if self.is_csv else "mailed.xlsx")
        if self.is_csv:
            toolkit.save_plan(result, folder)
            self.book = openpyxl.Workbook()
            for name, file in FILES.items():
                text = (folder / file).read_text("utf-8-sig") if (folder / file).exists() else ""
                sheet = self.book.create_sheet(name)
                for row in csv.reader(io.StringIO(text)):
                    sheet.append(row)
        else:
            self.book = openpyxl.load_workbook(io.BytesIO(workbook_of(result)))
        if "lone" in form:
            (folder / "summary.json").unlink() if self.is_csv else self.book.remove(self.book[HIDDEN_SHEET])

    def cell(self, sheet, row, column):
        """`row` is a number, or the first row of that booking."""
        cells = self.book[sheet]
        row = row if isinstance(row, int) else next(each.row for each in cells["A"] if each.value == row)
        return cells.cell(row, [each.value for each in cells[1]].index(self.header(column)) + 1)

    def header(self, column):
        return column if self.is_csv else label(column)

    def type(self, sheet, row, **values):
        for column, value in values.items():
            is_text = self.is_csv and isinstance(value, datetime)
            self.cell(sheet, row, column).value = f"{value:%Y-%m-%d %H:%M}" if is_text else value

    def copy(self, sheet, row):
        self.book[sheet].append([each.value for each in self.book[sheet][row]])
        return self.book[sheet].max_row

    def reverse(self, sheet):
        cells = self.book[sheet]
        rows = list(cells.iter_rows(min_row=2, values_only=True))
        for targets, values in zip(cells.iter_rows(min_row=2), reversed(rows), strict=True):
            for target, value in zip(targets, values, strict=True):
                target.value = value

    def save(self):
        if not self.is_csv:
            for cell in (cell for sheet in self.book for row in sheet for cell in row if cell.data_type == "f"):
                cell.data_type = "s"
            self.book.save(self.path)
        for name, file in FILES.items() if self.is_csv else ():
            if (self.folder / file).exists():
                with (self.folder / file).open("w", newline="", encoding="utf-8") as opened:
                    csv.writer(opened).writerows(self.book[name].values)

    def read(self, week=None):
        self.save()
        return read_given(self.path, week or self.result.week)


def places(given):
    return [(each.sheet or each.file.rpartition("/")[2], each.row, each.column) for each in given.warnings]
