"""Templates: sheets whose headers carry notes."""

import io
from collections.abc import Sequence

from toolkit.io.inputs.columns import BOOKING_COLUMNS
from toolkit.io.tabular.headers import Column

EXCEL_FORMATS = {
    "time": "hh:mm",
    **dict.fromkeys(("booking", "container", "customer", "cargo", "size", "name", "route", "days"), "@"),
}
EXCEL_TIME = "yyyy-mm-dd hh:mm"


def template_bytes(
    title: str = "Bookings", columns: Sequence[Column] = BOOKING_COLUMNS, rows: Sequence[Sequence[object]] = ()
) -> bytes:
    import xlsxwriter

    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        sheet, bold = book.add_worksheet(title), book.add_format({"bold": True, "bottom": 1})
        for position, column in enumerate(columns):
            shown = EXCEL_TIME if column.is_time else EXCEL_FORMATS.get(column.name)
            style = book.add_format({"num_format": shown}) if shown else None
            sheet.set_column(position, position, 18 if shown else 12, style)
            sheet.write_string(0, position, column.name, bold)
            sheet.write_comment(0, position, column.note, {"x_scale": 1.8})
            sheet.write_column(1, position, [row[position] for row in rows], style)
        sheet.freeze_panes(1, 1)
    return file.getvalue()
