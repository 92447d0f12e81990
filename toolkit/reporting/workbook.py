"""plan.xlsx: the plan for people who live in Excel."""

import io
from collections.abc import Iterable
from datetime import datetime
from textwrap import wrap
from typing import Any

import pandas as pd
import xlsxwriter

from toolkit.analysis.problems import data_problems
from toolkit.charts.prose import SHARES, label
from toolkit.io.outputs.plans import PLAN_SHEET
from toolkit.reporting.headline import STATUS_WORDS
from toolkit.reporting.sections import Report
from toolkit.solving.tables import BOOKING_COLUMNS

WIDEST = 60
LINE_HEIGHT = 15
SUMMARY_FIGURES = (
    "trains booked_teu rail_teu road_teu stranded_teu load_factor preferred_share "
    "cash_cost cash_per_teu dissatisfaction total_cost lower_bound"
)


def workbook_bytes(report: Report) -> bytes:
    result, reasons = report.result, report.reasons
    own_columns = set(result.bookings.columns) - set(BOOKING_COLUMNS)
    sheets = {
        "Trains": result.trains,
        PLAN_SHEET: result.bookings.sort_values("departure", kind="stable"),
        "Off rail": reasons[reasons["mode"] != "rail"].drop(columns="departure"),
        "Customers to call": report.calls,
        "Data problems": data_problems(result.week),
    }
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        styles: dict[str, dict[str, Any]] = {
            "header": {"bold": True, "bg_color": "#E3E6E9", "text_wrap": True},
            "text": {"num_format": "@", "text_wrap": True, "indent": 1},
            "time": {"num_format": "ddd yyyy-mm-dd hh:mm", "align": "left"},
            "share": {"num_format": "0.0%"},
            "money": {"num_format": "#,##0.00"},
            "whole": {"num_format": "#,##0"},
        }
        formats = {name: book.add_format({"valign": "top", **style}) for name, style in styles.items()}
        _write_summary(book.add_worksheet("Summary"), formats, report)
        for name, table in sheets.items():
            headers = [column if column in own_columns else label(column) for column in table.columns]
            _write_table(book.add_worksheet(name), formats, table, headers)
    return file.getvalue()


def _write_summary(sheet: Any, formats: dict[str, Any], report: Report) -> None:
    result = report.result
    rows: list[tuple[str, Any]] = [("warning", alarm) for alarm in report.alarms]
    rows += [
        ("status", f"{STATUS_WORDS[result.status]} {result.guarantee}"),
        ("currency", result.week.service.currency),
    ]
    rows += [(key, result.summary[key]) for key in SUMMARY_FIGURES.split()]
    rows += [("needs_attention", item) for item in report.attention]
    sheet.set_column(0, 0, 24)
    sheet.set_column(1, 1, WIDEST)
    sheet.write_string(0, 0, "Plan", formats["header"])
    sheet.write_string(0, 1, result.week.title, formats["header"])
    sheet.freeze_panes(1, 0)
    sheet.fit_to_pages(1, 0)
    for number, (key, value) in enumerate(rows, start=1):
        sheet.write_string(number, 0, label(key), formats["text"])
        _write_cell(sheet, formats, number, 1, key, value)
    _heighten_rows(sheet, rows)


def _write_table(sheet: Any, formats: dict[str, Any], table: pd.DataFrame, headers: list[str]) -> None:
    for position, (column, header) in enumerate(zip(table.columns, headers, strict=True)):
        values = table[column].tolist()
        longest = max((len(value) for value in values if isinstance(value, str)), default=10)
        is_time = table[column].dtype.kind == "M"
        width = 22 if is_time else min(WIDEST, max(longest, len(header) + 2) + 2)
        sheet.set_column(position, position, width, formats["time"] if is_time else None)
        sheet.write_string(0, position, header, formats["header"])
        for number, value in enumerate(values, start=1):
            _write_cell(sheet, formats, number, position, column, value)
    _heighten_rows(sheet, table.itertuples(index=False))
    sheet.freeze_panes(1, 1)
    sheet.repeat_rows(0)
    sheet.autofilter(0, 0, len(table), len(headers) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _heighten_rows(sheet: Any, rows: Iterable[Iterable[Any]]) -> None:
    """Not every spreadsheet program makes room for wrapped text by itself."""
    for number, row in enumerate(rows, start=1):
        lines = max((len(wrap(value, WIDEST - 2)) for value in row if isinstance(value, str)), default=1)
        if lines > 1:
            sheet.set_row(number, LINE_HEIGHT * lines)


def _write_cell(sheet: Any, formats: dict[str, Any], row: int, position: int, name: str, value: Any) -> None:
    """Text is written as a string whatever it looks like, so it never becomes a formula or a link."""
    if pd.isna(value) or value == "":
        return
    if isinstance(value, datetime):
        sheet.write_datetime(row, position, value, formats["time"])
    elif isinstance(value, bool):
        sheet.write_string(row, position, "yes" if value else "no", formats["text"])
    elif isinstance(value, str):
        sheet.write_string(row, position, value, formats["text"])
    else:
        style = "share" if name in SHARES else "money" if isinstance(value, float) else "whole"
        sheet.write_number(row, position, value, formats[style])
