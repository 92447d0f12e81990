"""How much each booking is: in TEU, in boxes with their size, or both."""

from contextlib import suppress

from toolkit.io.inputs.sizes import Boxes, counted_boxes, teu_per_box
from toolkit.io.inputs.unused import refuse_stray_sizes
from toolkit.io.tabular.cells import BadCellError, is_placeholder
from toolkit.io.tabular.numbers import Numbers
from toolkit.io.tabular.table import Row, Table
from toolkit.model.service import MOST_TEU


class Amounts:
    def __init__(self, table: Table, numbers: Numbers) -> None:
        self._table, self._numbers = table, numbers
        counts_with_sizes = any(map(counted_boxes, set(table.cells("containers", "size"))))
        self._has_sizes = counts_with_sizes or not all(map(is_placeholder, table.cells("size")))
        if not counts_with_sizes:
            table.require("teu", "containers")
        if "teu" not in table.positions and not self._has_sizes and table.rows:
            refuse_stray_sizes(table)
            message = "With no sizes given, each box was counted as 1 TEU."
            if table.questioned_columns():
                table.warn(message, "If another column gives them, name it as size under [columns].")
            else:
                table.note(message)

    def read(self, row: Row) -> tuple[int, int | None]:
        """The booking's TEU, or 0 if unreadable, and the TEU of each box if they are known to be alike."""
        listed = counted_boxes(row["containers"]) or counted_boxes(row["size"])
        needs_teu = not listed and (row["teu"] != "" or "containers" not in self._table.positions)
        teu = row.read("teu", self._numbers.whole, required=needs_teu)
        boxes = self._agreeing(row, listed) if listed else self._counted(row, has_teu=needs_teu)
        count, total = sum(each.number for each in boxes), sum(each.number * each.teu_each for each in boxes)
        sizes = {each.teu_each for each in boxes}
        if teu and total and teu != total:
            row.reject("teu", f"Its {count} boxes are {total} TEU.", "Correct one.")
        elif teu and teu < count:
            row.warn("teu", "That is less than its number of boxes.", "It must be the whole booking's TEU.")
        if teu:
            box = sizes.pop() if len(sizes) == 1 else 0
            return teu, box if box and teu % box == 0 else None
        if count and not total and self._has_sizes:
            row.warn("size", "With no size, each box was counted as 1 TEU.", "Fill in the size.")
        if (total or count) > MOST_TEU:
            row.reject("containers", f"It is over the limit of {MOST_TEU:,} TEU.")
        return total or count, (sizes.pop() or 1) if count and len(sizes) == 1 else None

    def compare_total(self, total: Row, left_out: list[Row]) -> None:
        """An export's total may or may not count the rows that the service leaves out."""
        for column in ("teu", "containers"):
            with suppress(BadCellError):
                stated, summed = self._numbers.whole(total[column]), self._sum(self._table.rows, column)
                if stated not in (summed, summed + self._sum(left_out, column)):
                    message = f"This was read as a total, and the rows add up to {summed:,}."
                    total.warn(column, message, "Check that the export is complete, and that it is no booking.")

    def _sum(self, rows: list[Row], column: str) -> int:
        return sum(self._numbers.whole(row[column], least=0) for row in rows if row[column] != "")

    def _counted(self, row: Row, has_teu: bool) -> list[Boxes]:
        """From a count in one column and a size in another. Whichever is not given is 0."""
        count = row.read("containers", self._numbers.whole, required=not has_teu)
        each = row.read("size", teu_per_box, required=row["size"] != "" and not has_teu)
        return [Boxes(count or 0, each or 0)]

    def _agreeing(self, row: Row, listed: list[Boxes]) -> list[Boxes]:
        """A cell such as 9x40HC says it all, and the other column must not say otherwise."""
        if not counted_boxes(row["containers"]):
            if row.read("containers", self._numbers.whole) not in (None, sum(each.number for each in listed)):
                row.reject("containers", f"It does not agree with {row.text('size')}.", "Correct one.")
        elif counted_boxes(row["size"]) != listed and (size := row.read("size", teu_per_box)):  # noqa: SIM102
            if size not in {each.teu_each for each in listed}:
                row.reject("size", f"It does not agree with {row.text('containers')}.", "Correct one.")
        return listed
