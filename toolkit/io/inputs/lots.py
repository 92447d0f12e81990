"""The rows of one booking, as lots: boxes that are alike, with their weight and their quotas."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from toolkit.io.inputs.amounts import Amount
from toolkit.io.inputs.box_numbers import awaits_its_number, box_number
from toolkit.io.inputs.weights import Weights
from toolkit.io.tabular.cells import yes_or_no
from toolkit.io.tabular.headers import squeezed
from toolkit.io.tabular.numbers import Numbers
from toolkit.io.tabular.table import Row, Table
from toolkit.model.booking import Lot
from toolkit.model.findings import suggest
from toolkit.model.loads import QUOTA
from toolkit.model.service import Service
from toolkit.model.spelling import ISO_NUMBER, plainly

LARGEST_BOX = 2  # TEU
TEU_ALONE = "A row with teu alone was read as boxes of 1 TEU."


class LotReader:
    def __init__(self, table: Table, service: Service, numbers: Numbers) -> None:
        self._table, self._quotas = table, service.quotas
        self.weights = Weights(table, service, numbers)
        self._counts_boxes = service.counts_boxes
        for name in self._quotas:
            _require_quota_column(table, name)

    def read(self, row: Row, amount: Amount, extra: Mapping[str, str]) -> list[Lot]:
        """A lot for each size. The row's boxes all weigh the same."""
        number, sizes = box_number(row), self._sizes(row, amount)
        weight, boxes = self.weights.read(row, amount.teu), sum(count for count, _ in sizes)
        quotas = frozenset(name for name in self._quotas if row.read(QUOTA + name, yes_or_no))
        if row.bad:
            return []
        if len(ISO_NUMBER.findall(number)) > boxes:
            row.reject("container", "It lists more boxes than the row counts.", "Give each box a row.")
        if len(sizes) == 1:
            return [Lot(number, boxes, amount.teu, weight, quotas, extra, row.text("size"))]
        return [Lot("", n, teu, weight and Fraction(weight * n, boxes), quotas, extra) for n, teu in sizes]

    def _sizes(self, row: Row, amount: Amount) -> list[tuple[int, int]]:
        """The number and the TEU of the boxes of each size."""
        (number, teu_each), teu = amount.boxes[0], amount.teu
        if number and teu_each:
            return [(each.number, each.teu) for each in amount.boxes]
        if number or teu_each:
            return [(number or -(-teu // teu_each), teu)]
        if row["container"] != "" and teu <= LARGEST_BOX:
            return [(1, teu)]
        if self._counts_boxes and teu:
            self._table.note(TEU_ALONE)
        return [(teu, teu)]


def numbered(lots: Sequence[Lot]) -> tuple[Lot, ...]:
    """Among several, a lot with no box's number is known by its place."""
    if len(lots) == 1:
        return tuple(lots)
    return tuple(lot if lot.container else replace(lot, container=f"#{at}") for at, lot in enumerate(lots, 1))


def require_distinct(lots: Mapping[Row, Sequence[Lot]]) -> None:
    """The rows of a booking differ in their box or in their size. Otherwise one may be a copy of another."""
    seen: dict[tuple[str, str], Row] = {}
    for row, own in lots.items():
        if own and ISO_NUMBER.fullmatch(own[0].container) and own[0].boxes > 1:
            _question_count(row, is_alone=len(lots) == 1)
        if not own or awaits_its_number(row):
            continue
        number = plainly(box_number(row))
        size = "" if number else squeezed(row.text("size")) or str([lot.step for lot in own])
        if (first := seen.setdefault((number, size), row)) is row:
            continue
        if number:
            row.reject("container", f"This box is listed twice: row {first.number} has it too.", "Remove one.")
        else:
            fix = "Merge the two, or give each row its box's number under container. TBA will do."
            row.reject("booking", f"Row {first.number} has this booking too, with the same size.", fix)


def _question_count(row: Row, is_alone: bool) -> None:
    message = "The row names one box, and counts several."
    fix = "If that is the whole booking's count on each of its rows, list the column in ignore_columns."
    (row.warn if is_alone else row.reject)("container", message, fix)


def _require_quota_column(table: Table, name: str) -> None:
    """Two quotas may go by one column, and so may a quota and a rule such as must_go."""
    position = table.positions.get(QUOTA + name, table.position_of(name))
    if position is not None:
        table.positions[QUOTA + name] = position
        return
    message = f"The service has a quota of {name!r} boxes, and no column says which they are."
    fix = f"Add a column {name!r} of yes and no, or name it under [columns]. "
    fix += suggest(name, table.other_columns())
    table.errors.append(table.finding(message, fix.strip(), table.header.row))
