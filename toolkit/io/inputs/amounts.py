"""How much each booking is: in TEU, in boxes with their size, or both."""

import re
from contextlib import suppress
from typing import NamedTuple

from toolkit.io.inputs.columns import CONTAINER, WEIGHT_OR_VOLUME, needs_format_2, weighs
from toolkit.io.inputs.sizes import Boxes, counted_boxes, is_size, teu_per_box
from toolkit.io.tabular.cells import BadCellError, is_placeholder, text_of
from toolkit.io.tabular.headers import Headers
from toolkit.io.tabular.numbers import Numbers
from toolkit.io.tabular.table import Row, Table
from toolkit.model.fields import MOST_TEU

FEWEST_TO_SHOW_A_PATTERN = 4  # rows
UNIT_HEADER = r"uom$|unitofmeasure|^um$|^bun$|^(sales|order|base|qty|quantity)?unit$"
UNIT = re.compile(r"[^\W\d]\S{0,11}")
UNIT_OF_BOXES = re.compile(
    r"ea|each|pcs?|pce|st|stk|nos?|un|units?|bx|box(es)?|c[no]*t\w*rs?|cont|fcl|general", re.IGNORECASE
)
QUANTITY = re.compile(r"qty|quantity|units|boxes|containers", re.IGNORECASE)
SAYS_WEIGHT = re.compile(rf'(\bqty|\bquantit|").*({WEIGHT_OR_VOLUME})', re.IGNORECASE)


class Amount(NamedTuple):
    teu: int  # 0 if it is unreadable
    boxes: list[Boxes]  # by size. Beside a figure in TEU, a number or a size that is not given is 0.

    @property
    def teu_per_box(self) -> int | None:
        """If the boxes are known to be alike."""
        size = self.boxes[0].teu_each
        are_alike = size and self.teu % size == 0 and all(each.teu_each == size for each in self.boxes)
        return size if are_alike else None


class Amounts:
    def __init__(self, table: Table, numbers: Numbers) -> None:
        self._table, self._numbers = table, numbers
        counts_with_sizes = any(map(counted_boxes, set(table.cells("containers", "size"))))
        self._has_sizes = counts_with_sizes or not all(map(is_placeholder, table.cells("size")))
        self._has_counts = bool({"teu", "containers"} & table.positions.keys())
        if not counts_with_sizes and "container" not in table.positions:
            _require_a_count(table)
        if "teu" not in table.positions and not self._has_sizes and table.rows:
            _question_missing_sizes(table)
        _question_units(table)

    def read(self, row: Row) -> Amount:
        listed = counted_boxes(row["containers"]) or counted_boxes(row["size"])
        if not listed and self._is_one_box(row):
            size = row.read("size", teu_per_box, required=row["size"] != "")
            box = self._with_a_size(row, Boxes(1, size or 0))
            return Amount(box.teu, [box])
        goes_by_teu = not listed and (row["teu"] != "" or "containers" not in self._table.positions)
        stated = row.read("teu", self._numbers.whole, required=goes_by_teu)
        boxes = self._agreeing(row, listed) if listed else [self._counted(row, goes_by_teu)]
        if stated:
            _compare_with_boxes(row, stated, boxes)
        else:
            boxes = [self._with_a_size(row, each) for each in boxes]
        teu = stated or sum(each.teu for each in boxes)
        if teu > MOST_TEU:
            row.reject("containers", f"It is over the limit of {MOST_TEU:,} TEU.")
        return Amount(teu, boxes)

    def compare_total(self, total: Row, left_out: list[Row]) -> None:
        """An export's total may or may not count the rows that the service leaves out."""
        for column in ("teu", "containers"):
            with suppress(BadCellError):
                stated, summed = self._numbers.whole(total[column]), self._sum(self._table.rows, column)
                if stated not in (summed, summed + self._sum(left_out, column)):
                    message = f"This was read as a total, and the rows add up to {summed:,}."
                    total.warn(column, message, "Check that the export is complete, and that it is no booking.")

    def _is_one_box(self, row: Row) -> bool:
        lists_boxes = row["container"] != "" if self._has_counts else "container" in self._table.positions
        return lists_boxes and row["teu"] == row["containers"] == ""

    def _sum(self, rows: list[Row], column: str) -> int:
        return sum(self._numbers.whole(row[column], least=0) for row in rows if row[column] != "")

    def _counted(self, row: Row, goes_by_teu: bool) -> Boxes:
        """From a count in one column and a size in another. Whichever is not given is 0."""
        number = row.read("containers", self._numbers.whole, required=not goes_by_teu)
        teu_each = row.read("size", teu_per_box, required=row["size"] != "" and not goes_by_teu)
        return Boxes(number or 0, teu_each or 0)

    def _agreeing(self, row: Row, listed: list[Boxes]) -> list[Boxes]:
        """A cell such as 9x40HC says it all, and the other column must not say otherwise."""
        if not counted_boxes(row["containers"]):
            if row.read("containers", self._numbers.whole) not in (None, sum(each.number for each in listed)):
                row.reject("containers", f"It does not agree with {row.text('size')}.", "Correct one.")
        elif counted_boxes(row["size"]) != listed:
            possible = (None, *(each.teu_each for each in listed))
            if row.read("size", teu_per_box) not in possible:
                row.reject("size", f"It does not agree with {row.text('containers')}.", "Correct one.")
        return listed

    def _with_a_size(self, row: Row, boxes: Boxes) -> Boxes:
        if boxes.number and not boxes.teu_each and self._has_sizes and not row.bad:
            row.warn("size", "With no size, each box was counted as 1 TEU.", "Fill in the size.")
        return Boxes(boxes.number, boxes.teu_each or 1)


def _compare_with_boxes(row: Row, teu: int, boxes: list[Boxes]) -> None:
    number, total = sum(each.number for each in boxes), sum(each.teu for each in boxes)
    if total and teu != total:
        row.reject("teu", f"Its {number} boxes are {total} TEU.", "Correct one.")
    elif teu < number:
        row.warn("teu", "That is less than its number of boxes.", "It must be the whole booking's TEU.")


def _question_missing_sizes(table: Table) -> None:
    """Sizes under a header that is not known would leave every 40 ft box counted as 1 TEU."""
    for label, position in table.questioned_columns().items():
        cells = table.cells_at(position)[:200]
        sizes = [text_of(cell) for cell in cells if is_size(cell)]
        is_no_accident = len(sizes) >= FEWEST_TO_SHOW_A_PATTERN or not all(map(str.isdigit, sizes))
        if is_size(label):
            message, fix = "It seems to count the boxes of one size.", "Add a teu column."
        elif is_no_accident and len(sizes) >= 0.8 * len(cells):
            message = "It seems to hold container sizes, but its header is not known."
            fix = f'Set size = "{label}" under [columns] in the service, or add a size column.'
        else:
            continue
        table.errors.append(table.finding(message, fix, table.header.row, label))
    message = "With no sizes given, each box was counted as 1 TEU."
    if table.questioned_columns() and not table.errors:
        table.warn(message, "If another column gives them, name it as size under [columns].")
    else:
        table.note(message)


def _require_a_count(table: Table) -> None:
    lists_boxes = any(Headers([CONTAINER]).recognise(label) for label in table.other_columns())
    weights = [label for label in table.other_columns() if weighs(label) and QUANTITY.match(label)]
    if weights and not {"teu", "containers"} & table.positions.keys():
        fix = "Add a column that counts boxes or TEU, or name one under [columns]."
        table.errors.append(table.finding("Its unit is not the one needed.", fix, table.header.row, weights[0]))
    else:
        table.require(
            "teu", "containers", otherwise=needs_format_2("A row for each container") if lists_boxes else ""
        )


def _question_units(table: Table) -> None:
    """A unit of measure that is not a box, or a title or Excel format that speaks of weight."""
    if "containers" not in table.positions or "teu" in table.positions:
        return
    titles = {row.number for row in table.remarks}
    for number, text in table.said_of("containers", beside=UNIT_HEADER):
        is_other_unit = number not in titles and UNIT.fullmatch(text) and not UNIT_OF_BOXES.fullmatch(text)
        if (is_other_unit and not is_placeholder(text)) or SAYS_WEIGHT.search(text):
            message = "The file gives another unit for this quantity, and it was read as a number of boxes."
            table.warn(
                message, "Under [columns], name the one that counts boxes or TEU.", number, "containers", text
            )
