"""Finds the table among a file's sheets, titles and blank rows, and reads its cells with their places."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from difflib import get_close_matches
from itertools import islice
from typing import TypeVar

from toolkit.io.inputs.columns import Headers, objection_to_unit, squeezed
from toolkit.io.tabular.sheets import Cell, Sheet
from toolkit.model.findings import Finding, InputError, refusal, suggest
from toolkit.model.units import some

ROWS_SEARCHED_FOR_HEADER = 100
PLACEHOLDERS = ("", "-", "–", "—", "n/a", "na", "none", "null", "nan", "nat")
T = TypeVar("T")


class BadCellError(ValueError):
    """A cell cannot be read. The table adds where it is."""

    def __init__(self, message: str, fix: str = "") -> None:
        super().__init__(message)
        self.message, self.fix = message, fix


def text_of(cell: Cell) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return cell.isoformat(" ", "minutes") if isinstance(cell, datetime) else str(cell)


@dataclass
class Table:
    sheet: Sheet
    header_row: int
    headers: list[str]
    positions: dict[str, int]  # of each recognised column
    errors: list[Finding] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    notes: list[Finding] = field(default_factory=list)
    tally: Counter[str] = field(default_factory=Counter)
    rows: list["Row"] = field(default_factory=list)

    def finding(
        self, message: str, fix: str = "", row: int | None = None, column: str = "", value: str = ""
    ) -> Finding:
        header = self.headers[self.positions[column]] if column in self.positions else column
        return Finding(self.sheet.file, message, fix, self.sheet.name, row, header, value)

    def cells(self, *columns: str) -> Iterator[Cell]:
        present = [column for column in columns if column in self.positions]
        return (row[column] for row in self.rows for column in present if row[column] != "")

    def other_columns(self) -> list[tuple[str, int]]:
        """The user's own columns, each under a name of its own, with their positions."""
        others: dict[str, int] = {}
        for position, header in enumerate(self.headers):
            if header and position not in self.positions.values():
                others[f"{header} ({position + 1})" if header in others else header] = position
        return list(others.items())

    def mention_unused_columns(self) -> None:
        if unused := [header for header, _ in self.other_columns()]:
            self.notes.append(self.finding(f"These columns play no part in planning: {some(unused, 20)}."))

    def require(self, *alternatives: str) -> None:
        if any(name in self.positions for name in alternatives):
            return
        found = ", ".join(header for header in self.headers if header)
        message = f"There is no {' or '.join(map(repr, alternatives))} column among: {found}."
        fix = "Rename a column, or for bookings name it under [columns] in the service."
        self.errors.append(self.finding(message, fix, self.header_row))

    def raise_errors(self) -> None:
        if self.errors:
            raise InputError(*self.errors)


@dataclass(slots=True, eq=False)
class Row:
    table: Table
    number: int
    cells: list[Cell]
    bad: bool = False

    def __getitem__(self, column: str) -> Cell:
        position = self.table.positions.get(column, len(self.cells))
        return self.cells[position] if position < len(self.cells) else ""

    def text(self, column: str) -> str:
        return text_of(self[column])

    def read(self, column: str, parse: Callable[[Cell], T], required: bool = False) -> T | None:
        """The parsed cell, or None if it is empty or bad. A bad one is recorded."""
        if self[column] == "" or (not required and is_placeholder(self[column])):
            if required:
                self.reject(column, "It is empty.", "Fill it in.")
            return None
        try:
            return parse(self[column])
        except BadCellError as error:
            self.reject(column, error.message, error.fix)
            return None

    def reject(self, column: str, message: str, fix: str = "") -> None:
        self.bad = True
        self.table.errors.append(self.table.finding(message, fix, self.number, column, self.text(column)))


def is_placeholder(cell: Cell) -> bool:
    """What people type for "nothing here". Excel's #N/A is a failed look-up, so it is not among them."""
    return isinstance(cell, str) and cell.lower() in PLACEHOLDERS


def find_table(sheets: list[Sheet], headers: Headers, title: str, chosen: str | None = None) -> Table:
    """The table whose header row has the most known columns. A sheet called `title` wins over its peers."""
    file = sheets[0].file if sheets else "workbook"
    if chosen and sheets and sheets[0].name:
        names = [sheet.name for sheet in sheets]
        if chosen not in names:
            raise refusal(file, f"There is no sheet {chosen!r}.", suggest(chosen, names))
        sheets = [sheets[names.index(chosen)]]
    found = [(sheet, *_best_header(sheet, headers)) for sheet in sheets]
    most = max((len(known) for _, _, known in found), default=0)
    if not most:
        empty = not any(cell != "" for sheet in sheets for row in sheet.rows for cell in row)
        message = "It is empty." if empty else "No row of column headers was found."
        raise refusal(file, message, f"It needs columns such as {', '.join(headers.names[:8])}.")
    best = next(known for _, _, known in found if len(known) == most)
    core = best & {"booking", "departure", "preferred_from", "teu", "containers"} or best
    rivals = [(sheet, row) for sheet, row, known in found if core <= known]
    rivals = [rival for rival in rivals if not rival[0].hidden] or rivals
    sheet, row = next((rival for rival in rivals if squeezed(rival[0].name) == squeezed(title)), rivals[0])
    others = [other.name for other, _ in rivals if other is not sheet]
    if others and squeezed(sheet.name) != squeezed(title):
        message = f"Several sheets hold such a table: {', '.join([sheet.name, *others])}."
        raise refusal(file, message, f"Call the right one {title!r}, or set sheet under [bookings].")
    if sheet.uncalculated:
        message = f"Cell {sheet.uncalculated} holds a formula that was never calculated."
        fix = "Open the workbook in Excel and save it. If it is text, type ' first."
        raise InputError(Finding(file, message, fix, sheet.name))
    table = _table(sheet, row, headers)
    table.warnings += [
        table.finding(f"Sheet {name!r} holds a similar table, which was not read.") for name in others
    ]
    return table


def _best_header(sheet: Sheet, headers: Headers) -> tuple[int, set[str]]:
    filled = ((number, row) for number, row in enumerate(sheet.rows, start=1) if any(row))
    known = (
        (number, {match[0] for cell in row if cell != "" and (match := headers.recognise(text_of(cell)[:200]))})
        for number, row in islice(filled, ROWS_SEARCHED_FOR_HEADER)
    )
    return max(known, key=lambda candidate: len(candidate[1]), default=(0, set()))


def _table(sheet: Sheet, header_row: int, headers: Headers) -> Table:
    header_cells = sheet.rows[header_row - 1]
    table = Table(sheet, header_row, [text_of(cell) for cell in header_cells], {}, notes=list(sheet.notes))
    _place_columns(table, headers)
    _question_headers(table, headers)
    table.tally["title and header"] = header_row
    for number, cells in enumerate(sheet.rows[header_row:], start=header_row + 1):
        if all(cell == "" for cell in cells):
            table.tally["blank"] += 1
        elif cells == header_cells:
            table.tally["title and header"] += 1
        else:
            table.rows.append(row := Row(table, number, cells))
            if sheet.separator:
                _vet_quoting(row, sheet.separator, len(header_cells))
    return table


def _vet_quoting(row: Row, separator: str, columns: int) -> None:
    if any(cell != "" for cell in row.cells[columns:]):
        message = f"The row has {len(row.cells)} cells, and the header has {columns}."
        row.reject("", message, f"Put quotation marks around a cell that holds {separator!r}.")
    for cell in row.cells:
        if "\n" in str(cell) and str(cell).count(separator) >= max(4, columns - 1):
            message, fix = "A cell seems to have swallowed the next row.", "Look for a stray quotation mark."
            row.table.warnings.append(row.table.finding(message, fix, row.number, value=str(cell)))


def _place_columns(table: Table, headers: Headers) -> None:
    matches = [headers.recognise(header[:200]) if header else None for header in table.headers]
    ranks: dict[str, int] = {}
    for rank, name, position in sorted((match[1], match[0], at) for at, match in enumerate(matches) if match):
        header = table.headers[position]
        if name not in ranks:
            ranks[name], table.positions[name] = rank, position
        elif rank == ranks[name]:
            table.errors.append(
                table.finding(f"Two columns stand for {name!r}.", "Remove one.", table.header_row, name)
            )
        elif ranks[name] > 1:
            message = f"This column was read as {name!r}, though {header!r} could be meant."
            table.warnings.append(table.finding(message, "Choose under [columns].", table.header_row, name))


def _question_headers(table: Table, headers: Headers) -> None:
    for name, position in table.positions.items():
        if fix := objection_to_unit(name, table.headers[position][:200]):
            table.errors.append(table.finding("Its unit is not the one needed.", fix, table.header_row, name))
    unknown = [header for header in table.headers if header and not headers.recognise(header[:200])]
    for name, header in headers.mapping.items():
        if (headers.recognise(header) or (name,))[0] not in table.positions:
            message = f"The service takes {name!r} from a column {header!r}, and there is none."
            table.warnings.append(table.finding(message, suggest(header, unknown), table.header_row))
    absent = [name for name in headers.names if name not in table.positions]
    for header in unknown:
        if near := get_close_matches(header.lower()[:200], absent, n=1, cutoff=0.75):
            fix = f"If it means {near[0]!r}, rename it."
            table.warnings.append(
                table.finding("This column was not used for planning.", fix, table.header_row, header)
            )
