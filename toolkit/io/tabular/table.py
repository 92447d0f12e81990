"""A table that has been found: its cells with their places, and what there is to say about them."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import TypeVar

from toolkit.io.tabular.cells import BadCellError, Cell, Uncalculated, is_placeholder, text_of
from toolkit.io.tabular.headers import Header, Headers, squeezed
from toolkit.io.tabular.sheet import Sheet
from toolkit.model.findings import Finding, InputError
from toolkit.model.units import some

LONGEST_REMARK = 200  # characters that are looked at for a unit
T = TypeVar("T")


@dataclass
class Table:
    sheet: Sheet
    header: Header
    known: Headers
    positions: dict[str, int] = field(default_factory=dict)  # of each recognised column
    halves: dict[str, tuple[int, int]] = field(default_factory=dict)  # where its date and time stand apart
    rows: list["Row"] = field(default_factory=list)
    remarks: list["Row"] = field(default_factory=list)  # titles and footnotes
    tally: Counter[str] = field(default_factory=Counter)
    errors: list[Finding] = field(default_factory=list)
    notes: list[Finding] = field(default_factory=list)
    _warnings: dict[tuple[str, str], list[Finding]] = field(default_factory=dict)

    @property
    def warnings(self) -> list[Finding]:
        """One for each kind, however many rows it concerns."""
        return [*self.sheet.warnings, *map(as_one, self._warnings.values())]

    def finding(
        self, message: str, fix: str = "", row: int | None = None, column: str = "", value: str = ""
    ) -> Finding:
        label = self.header.labels[self.positions[column]] if column in self.positions else column
        return Finding(self.sheet.file, message, fix, self.sheet.name, row, label, value)

    def warn(
        self, message: str, fix: str = "", row: int | None = None, column: str = "", value: str = ""
    ) -> None:
        """For a guess that could change the plan, or something that the file shows and planning ignores."""
        self._warnings.setdefault((message, column), []).append(self.finding(message, fix, row, column, value))

    def note(self, message: str, row: int | None = None, value: str = "") -> None:
        if (note := self.finding(message, row=row, value=value)) not in self.notes[-10:]:
            self.notes.append(note)

    def cells(self, *columns: str) -> Iterator[Cell]:
        present = [column for column in columns if column in self.positions]
        return (row[column] for row in self.rows for column in present if row[column] != "")

    def cells_at(self, position: int) -> list[Cell]:
        return [cell for row in self.rows if not is_placeholder(cell := row.at(position))]

    @property
    def used_positions(self) -> set[int]:
        return {*self.positions.values(), *(at for pair in self.halves.values() for at in pair)}

    def position_of(self, label: str) -> int | None:
        """Of the column with this header, whether it is recognised or not."""
        labels = [squeezed(each) for each in self.header.labels]
        return labels.index(squeezed(label)) if squeezed(label) in labels else self.positions.get(label)

    def other_columns(self) -> dict[str, int]:
        """The positions of the user's own columns, each under a name of its own."""
        others, used = dict[str, int](), self.used_positions
        for position, label in enumerate(self.header.labels):
            if label and position not in used:
                others[f"{label} ({position + 1})" if label in others else label] = position
        return others

    def questioned_columns(self) -> dict[str, int]:
        """The user's own columns, except those that the service says mean nothing to it."""
        return {label: at for label, at in self.other_columns().items() if not self.known.ignores(label)}

    def said_of(self, column: str, beside: str) -> Iterator[tuple[int, str]]:
        """Each text that may give the column's unit, with its row: titles, Excel's formats, and the cells of
        any of the user's own columns whose header matches `beside`.
        """
        yield from ((row.number, " ".join(row.filled)) for row in self.remarks)
        formats = self.sheet.formatting.number_formats if self.sheet.formatting else {}
        others = [at for label, at in self.questioned_columns().items() if re.search(beside, squeezed(label))]
        for row in (row for row in self.rows if row[column] != "") if formats or others else ():
            if shown := formats.get((row.number, self.positions[column])):
                yield row.number, shown
            yield from ((row.number, text_of(row.at(at))[:LONGEST_REMARK]) for at in others)

    def mention_unused_columns(self) -> None:
        if unused := list(self.other_columns()):
            self.note(f"These columns play no part in planning: {some(unused, 20)}.")

    def require(self, *alternatives: str, otherwise: str = "") -> None:
        """`otherwise` tells of a way to do without them."""
        if any(name in self.positions for name in alternatives):
            return
        found = ", ".join(label for label in self.header.labels if label)
        message = f"There is no {' or '.join(map(repr, alternatives))} column among: {found}."
        fix = f"Rename a column, or for bookings name it under [columns] in the service. {otherwise}".strip()
        self.errors.append(self.finding(message, fix, self.header.row))

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(*self.errors, warnings=self.warnings)


def as_one(alike: list[Finding]) -> Finding:
    first = alike[0]
    others = list(dict.fromkeys(str(each.row) for each in alike if each.row != first.row))
    if not others:
        return first
    rows = f"rows {some(others, 8)}" if len(others) > 1 else f"row {others[0]}"
    return replace(first, message=f"{first.message} The same goes for {rows}.")


@dataclass(slots=True, eq=False)
class Row:
    table: Table
    number: int
    cells: list[Cell]
    bad: bool = False

    def __getitem__(self, column: str) -> Cell:
        position = self.table.positions.get(column)
        return "" if position is None or position >= len(self.cells) else self.cells[position]

    def at(self, position: int) -> Cell:
        return self.cells[position] if position < len(self.cells) else ""

    def text(self, column: str) -> str:
        return text_of(self[column])

    @property
    def filled(self) -> list[str]:
        return [text_of(cell) for cell in self.cells if cell != ""]

    def read(self, column: str, parse: Callable[[Cell], T], required: bool = False) -> T | None:
        """The parsed cell, or None if it is empty or bad. A bad one is recorded."""
        cell = self[column]
        if cell == "" and not required:
            return None
        if isinstance(cell, Uncalculated):
            fix = "Open the workbook in Excel and save it, or paste values. If it is text, type ' first."
            self.reject(column, "It holds a formula that was never calculated.", fix)
        elif cell == "":
            self.reject(column, "It is empty.", "Fill it in.")
        elif required or not is_placeholder(cell):
            try:
                return parse(cell)
            except BadCellError as error:
                self.reject(column, error.message, error.fix)
        return None

    def reject(self, column: str, message: str, fix: str = "") -> None:
        self.bad = True
        self.table.errors.append(self.table.finding(message, fix, self.number, column, self.text(column)))

    def warn(self, column: str, message: str, fix: str = "") -> None:
        self.table.warn(message, fix, self.number, column, self.text(column))
