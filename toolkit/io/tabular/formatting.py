"""What an .xlsx workbook shows besides its values: hidden rows, struck-out text, failed formulas."""

import io
import re
import warnings
from dataclasses import replace
from datetime import datetime, time
from typing import Any

import openpyxl
from openpyxl.cell.rich_text import CellRichText, TextBlock

from toolkit.io.tabular.cells import Cell, Uncalculated, is_number
from toolkit.io.tabular.headers import ROWS_SEARCHED
from toolkit.io.tabular.sheet import Formatting, Place, Sheet

NOT_PART_OF_A_PATTERN = re.compile(r'\[(?![hms]+\])[^\]]*\]|"[^"]*"|[\\_*].')  # a locale, a colour or a literal


def with_formatting(sheets: list[Sheet], data: bytes) -> list[Sheet] | None:
    """None where openpyxl cannot open the workbook: .ods, .xls, Strict, and some that programs write."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about extensions, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), rich_text=True)
            return [_formatted(sheet, book[sheet.name], data) for sheet in sheets]
    except Exception:  # it fails in many ways, at every depth
        return None


def _formatted(sheet: Sheet, worksheet: Any, data: bytes) -> Sheet:
    """Also changes the sheet's cells to what they show."""
    rules = (rule for cells in worksheet.conditional_formatting for rule in cells.rules)
    formatting = Formatting(
        strikes_by_rule=any(rule.dxf and rule.dxf.font and rule.dxf.font.strike for rule in rules),
        hidden_rows={number for number, row in worksheet.row_dimensions.items() if row.hidden or row.ht == 0},
        hidden_columns={
            position
            for group in worksheet.column_dimensions.values()
            if group.hidden
            for position in range(group.min - 1, group.max)
        },
    )
    rows, formulas = sheet.rows, dict[Place, str]()
    # A stray cell far away makes millions of empty rows. Those near the top may hold uncalculated formulas.
    for number, row in enumerate(rows, start=1):
        for position in range(len(row)) if number <= ROWS_SEARCHED or any(row) else ():
            cell, place = worksheet.cell(number, position + 1), (number, position)
            if cell.comment:
                formatting.comments[place] = cell.comment.text.strip()
            if cell.value is None:
                continue
            if _is_struck_out(cell):
                formatting.struck_out.add(place)
            if cell.data_type == "f":
                formulas[place] = str(getattr(cell.value, "text", cell.value))
            if is_number(row[position]) or isinstance(row[position], datetime):
                formatting.number_formats[place] = cell.number_format
            row[position] = (
                cell.value if cell.data_type == "e" else _as_shown(row[position], cell.number_format)
            )
    for (number, position), failure in _failed_formulas(formulas, data, sheet.name).items():
        rows[number - 1][position] = failure
    return replace(sheet, formatting=formatting)


def _is_struck_out(cell: Any) -> bool:
    runs = cell.value if isinstance(cell.value, CellRichText) else ()
    return bool(cell.font.strike) or any(isinstance(run, TextBlock) and run.font.strike for run in runs)


def _as_shown(value: Cell, number_format: str) -> Cell:
    if isinstance(value, datetime) and value.time() == time.min:
        shows_hours = "h" in NOT_PART_OF_A_PATTERN.sub("", number_format.lower())
        return value if shows_hours else value.date()
    if is_number(value) and not value % 1 and re.fullmatch("00+", number_format):
        return f"{value:0{len(number_format)}.0f}"  # Excel shows 7 as 007
    return value


def _failed_formulas(formulas: dict[Place, str], data: bytes, name: str) -> dict[Place, Cell]:
    """Those that give an error, such as #N/A, and those that were never calculated."""
    if not formulas:
        return {}
    results: Any = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)[name]
    results.reset_dimensions()  # some programs record the wrong size, which would cut the sheet short
    stored = {
        (number, position): cell
        for number, row in enumerate(results.iter_rows(), start=1)
        for position, cell in enumerate(row)
        if (number, position) in formulas
    }
    # A program that cannot calculate stores nothing for each formula, or else 0 for them all.
    all_zero = all(_is_stored_zero(cell) for cell in stored.values())
    return {
        place: cell.value if cell.data_type == "e" else Uncalculated(formulas[place])
        for place, cell in stored.items()
        if all_zero or cell.data_type == "e" or (cell.value is None and cell.data_type == "n")
    }


def _is_stored_zero(cell: Any) -> bool:
    return cell.data_type != "b" and cell.value in (0, time.min)
