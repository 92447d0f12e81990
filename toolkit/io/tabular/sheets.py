"""A CSV file, a workbook or a DataFrame, as plain grids of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time
from itertools import islice
from typing import TYPE_CHECKING, Any

from toolkit.io.tabular.text import decode
from toolkit.model.findings import Finding, InputError, refusal

if TYPE_CHECKING:
    import pandas as pd

MOST_UNPACKED_BYTES = 250 * 2**20
MOST_ROWS = 2_000_000
MOST_CELLS = 20_000_000
MOST_WORKBOOK_ROWS, MOST_WORKBOOK_CELLS = 250_000, 5_000_000  # that hold a value. Workbooks are slow to read.
SEPARATORS = ",;\t|"
UNCALCULATED_FORMULA = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)
END_OF_FILLED_ROW = re.compile(rb"</c>(?:<c [^>]*/>)*</row>")

Cell = str | int | float | bool | datetime | date  # an empty cell is ""


@dataclass(frozen=True)
class Sheet:
    file: str
    name: str
    rows: list[list[Cell]]
    separator: str = ""
    hidden: bool = False
    uncalculated: str = ""  # a cell whose formula has no value
    notes: list[Finding] = field(default_factory=list)


def sheets_of(data: bytes, file: str, encoding: str | None = None) -> list[Sheet]:
    """The contents decide the kind of file, because exports are often misnamed."""
    if data.startswith(b"PK\x03\x04"):
        return _workbook_sheets(data, file)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise refusal(file, "It is an old .xls workbook, or has a password.", "Save it as plain .xlsx or CSV.")
    return [_csv_sheet(data, file, encoding)]


def sheet_of_frame(frame: "pd.DataFrame", name: str) -> Sheet:
    if any(frame.index.names):
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), "")
    rows = [list(frame.columns), *cells.itertuples(index=False)]
    return Sheet(name, "", [[_tidy(value) for value in row] for row in rows])


def _tidy(value: Any) -> Cell:
    if hasattr(value, "to_pydatetime"):
        return value.to_pydatetime(warn=False)
    if hasattr(value, "item"):
        value = value.item()
    if isinstance(value, int | float | date):
        return value
    return "" if value is None else str(value).strip().strip("\u200b\u200e\u200f\ufeff")


def _within_limits(rows: Iterable[list[Cell]], file: str) -> Iterator[list[Cell]]:
    cells = 0
    for number, row in enumerate(rows, start=1):
        cells += len(row)
        if number > MOST_ROWS or cells > MOST_CELLS:
            message = f"It is over the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells."
            raise refusal(file, message, "Export fewer weeks, or delete the unused rows and columns.")
        yield row


def _csv_sheet(data: bytes, file: str, encoding: str | None) -> Sheet:
    text, inferred = decode(data, file, encoding)
    if declared := re.match(r'"?sep=([^\r\n"])"?[,;\t]*(?:\r\n?|\n)', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]  # Excel hides this line, so rows count after it
    else:
        separator = max(SEPARATORS, key=lambda candidate: _regularity(text[:200_000], candidate))
    rows: list[list[Cell]] = []
    try:
        for row in _within_limits(_records(text, separator), file):
            rows.append(row)
    except csv.Error as error:
        fix = "Look for a quotation mark that is never closed."
        raise InputError(Finding(file, f"It is not valid CSV ({error}).", fix, row=len(rows) + 1)) from None
    fix = 'If names look wrong, set encoding under [bookings], such as "cp1250".'
    notes = [Finding(file, f"The text was read as code page {inferred}.", fix)] if inferred else []
    return Sheet(file, "", rows, separator, notes=notes)


def _records(text: str, separator: str, strict: bool = True) -> Iterator[list[Cell]]:
    if strict:  # padding after a closing quote is harmless, unlike a quote that swallows the next rows
        text = re.sub(rf'(?<=[^"]") +(?={re.escape(separator)}(?: *"| )|[\r\n])', "", text)
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict
    )
    for record in reader:
        # ="007" is how exports stop Excel from dropping the zeros.
        yield [_tidy(cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell) for cell in record]


def _regularity(text: str, separator: str) -> tuple[int, int]:
    """The right separator splits a row of plain words, the header, into the most cells."""
    try:
        rows = list(islice(_records(text, separator, strict=False), 60))
    except csv.Error:
        return 0, 0
    labels = (sum(bool(re.fullmatch(r"[^\W\d][^,;\t|]*", str(cell))) for cell in row) for row in rows)
    return max(labels, default=0), sum(map(len, rows))


def _workbook_sheets(data: bytes, file: str) -> list[Sheet]:
    import openpyxl

    try:
        uncalculated = _vet_archive(data, file)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return [_worksheet(sheet, file, uncalculated) for sheet in book.worksheets]
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in many ways, at every depth of the library
        raise refusal(
            file, f"It is not a readable .xlsx workbook ({error}).", "Save it again from Excel."
        ) from None


def _vet_archive(data: bytes, file: str) -> dict[str, str]:
    """Refuses a huge workbook without parsing it. Returns each part's first uncalculated cell, if any."""
    rows, cells, uncalculated = 0, 0, {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
            message = f"It unpacks to more than the limit of {MOST_UNPACKED_BYTES >> 20} MB."
            raise refusal(file, message, "Save the table alone, as CSV.")
        for name in (name for name in archive.namelist() if name.startswith("xl/worksheets/")):
            xml = archive.read(name)
            cells += xml.count(b"</c>")
            if (
                cells > MOST_WORKBOOK_CELLS
                or (rows := rows + len(END_OF_FILLED_ROW.findall(xml))) > MOST_WORKBOOK_ROWS
            ):
                message = (
                    f"It is over the limit of {MOST_WORKBOOK_ROWS:,} rows or {MOST_WORKBOOK_CELLS:,} cells."
                )
                raise refusal(file, message, "Export fewer weeks, or save the table alone, as CSV.")
            if match := UNCALCULATED_FORMULA.search(xml):
                uncalculated[name] = match[1].decode()
    return uncalculated


def _worksheet(sheet: Any, file: str, uncalculated: dict[str, str]) -> Sheet:
    sheet.reset_dimensions()  # some programs record the wrong size, which would cut the table short
    rows = ([_workbook_cell(cell) for cell in row] for row in sheet.iter_rows())
    return Sheet(
        file,
        sheet.title,
        list(_within_limits(rows, file)),
        hidden=sheet.sheet_state != "visible",
        uncalculated=uncalculated.get(sheet._worksheet_path, ""),
    )


def _workbook_cell(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, datetime) and value.time() == time.min and "h" not in cell.number_format.lower():
        return value.date()
    if type(value) is int and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))  # Excel shows 7 as 007
    return _tidy(value)
