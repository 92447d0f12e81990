"""The bookings template: an empty sheet whose headers carry notes."""

import io

from toolkit.io.inputs.columns import BOOKING_COLUMNS

EXCEL_TIME = "yyyy-mm-dd hh:mm"


def template_bytes() -> bytes:
    import xlsxwriter

    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        sheet, bold = book.add_worksheet("Bookings"), book.add_format({"bold": True, "bottom": 1})
        text, time = book.add_format({"num_format": "@"}), book.add_format({"num_format": EXCEL_TIME})
        for position, column in enumerate(BOOKING_COLUMNS):
            is_text = column.name in ("booking", "customer", "cargo", "size")
            sheet.set_column(
                position,
                position,
                18 if column.is_time or is_text else 12,
                time if column.is_time else text if is_text else None,
            )
            sheet.write_string(0, position, column.name, bold)
            sheet.write_comment(0, position, column.note, {"x_scale": 1.8})
        sheet.freeze_panes(1, 1)
    return file.getvalue()
