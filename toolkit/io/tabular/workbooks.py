"""A workbook as sheets. calamine reads the values of any kind, and `formatting` adds what it leaves out."""

import io
import zipfile
from dataclasses import replace
from datetime import date, datetime
from typing import Any

from python_calamine import (
    CalamineError,
    CalamineWorkbook,
    PasswordError,
    SheetMetadata,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from toolkit.io.tabular.cells import Cell, tidy
from toolkit.io.tabular.sheet import Place, Sheet, require_within_limits
from toolkit.model.findings import Finding, refusal
from toolkit.model.units import midnight

MOST_UNPACKED_BYTES = 250 * 2**20
MOST_BYTES_FORMATTED = 50 * 2**20  # unpacked. openpyxl needs about ten times as much memory.
MOST_FILLED_ROWS, MOST_FILLED_CELLS = 250_000, 5_000_000
SAVE_AGAIN = "Save it again from Excel, as an ordinary .xlsx workbook."


def workbook_sheets(data: bytes, file: str) -> list[Sheet] | None:
    """None if it is no workbook. The contents decide, because exports are often misnamed."""
    if (size := _unpacked_size(data)) > MOST_UNPACKED_BYTES:
        message = f"It unpacks to more than the limit of {MOST_UNPACKED_BYTES >> 20} MB."
        raise refusal(file, message, "Save the table alone, as CSV.")
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except PasswordError:
        raise refusal(file, "It has a password.", "Save a copy without one.") from None
    except CalamineError:
        return None
    sheets = [_sheet(book, each, file) for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    _require_few_enough_cells(sheets, file)
    if size > MOST_BYTES_FORMATTED:
        return [_unformatted(sheet, "Save the table alone, as CSV.") for sheet in sheets]
    from toolkit.io.tabular.formatting import with_formatting  # here, so that a CSV need not load openpyxl

    return with_formatting(sheets, data) or [_unformatted(sheet, SAVE_AGAIN) for sheet in sheets]


def _unpacked_size(data: bytes) -> int:
    try:
        return sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return len(data)


def _sheet(book: CalamineWorkbook, about: SheetMetadata, file: str) -> Sheet:
    try:
        worksheet = book.get_sheet_by_name(about.name)
    except CalamineError as error:
        raise refusal(file, f"Its sheet {about.name!r} cannot be read ({error}).", SAVE_AGAIN) from None
    last_row, last_column = worksheet.end or (0, 0)
    require_within_limits(file, last_row + 1, (last_row + 1) * (last_column + 1))
    values: list[list[Any]] = worksheet.to_python(skip_empty_area=False)
    rows = [list(map(_value, row)) if any(row) else row for row in values]
    merged: dict[Place, int] = {
        (row + 1, left): top + 1
        for (top, left), (bottom, _) in worksheet.merged_cell_ranges or ()
        for row in range(top + 1, min(bottom, last_row) + 1)
        if left <= last_column
    }
    return Sheet(file, about.name, rows, hidden=about.visible != SheetVisibleEnum.Visible, merged=merged)


def _value(value: object) -> Cell:
    """calamine calls any midnight a date. Only the cell's format can say whether it is one."""
    return midnight(value) if isinstance(value, date) and not isinstance(value, datetime) else tidy(value)


def _require_few_enough_cells(sheets: list[Sheet], file: str) -> None:
    filled = [len(row) - row.count("") for sheet in sheets for row in sheet.rows]
    if len(filled) - filled.count(0) > MOST_FILLED_ROWS or sum(filled) > MOST_FILLED_CELLS:
        message = f"It is over the limit of {MOST_FILLED_ROWS:,} rows or {MOST_FILLED_CELLS:,} cells."
        raise refusal(file, message, "Export fewer weeks, or save the table alone, as CSV.")


def _unformatted(sheet: Sheet, fix: str) -> Sheet:
    message = (
        "Only the values of this workbook could be read. Rows that are hidden or struck out count like any "
        "other, and a cell that shows an error such as #N/A, or is merged with another, may count as empty."
    )
    return replace(sheet, warnings=(Finding(sheet.file, message, fix),))
