"""The sheet of manifests, which prints a train to a page."""

from typing import Any

from toolkit.model.labels import label
from toolkit.reporting.manifests import COLUMNS, Manifest, cell_text
from toolkit.reporting.workbook.writer import WIDEST, Writer

NARROWEST, TIME_WIDTH, DETAILS_WIDTH = 8, 22, 44
MOST_PAGE_BREAKS = 1023  # Excel's limit


def write_manifests(writer: Writer, manifests: list[Manifest]) -> None:
    sheet = writer.book.add_worksheet("Manifests")
    used = {name for manifest in manifests for name in manifest.columns}
    columns = [name for name in COLUMNS if name in used]
    starts, row = [], 0
    for manifest in manifests:
        starts.append(row)
        row = _write_one(writer, sheet, row, manifest, columns) + 1
    for position, name in enumerate(columns):
        longest = max(len(cell_text(line.cells[name])) for each in manifests for line in each.lines)
        width = TIME_WIDTH if name == "arrive_by" else min(WIDEST, max(NARROWEST, longest + 4))
        sheet.set_column(position, position, width)
    sheet.set_column(len(columns), len(columns), DETAILS_WIDTH)
    sheet.set_h_pagebreaks(starts[1 : MOST_PAGE_BREAKS + 1])
    sheet.set_margins(left=0.3, right=0.3)
    sheet.fit_to_pages(1, 0)


def _write_one(writer: Writer, sheet: Any, row: int, manifest: Manifest, columns: list[str]) -> int:
    """Returns the first row after it."""
    writer.text(sheet, row, 0, manifest.title, "title")
    for heading in filter(None, (manifest.journey, manifest.load, *manifest.notes)):
        writer.text(sheet, row := row + 1, 0, heading, "line")
    if not manifest.lines:
        return row + 1
    row += 1
    for position, name in enumerate((*columns, "details")):
        writer.text(sheet, row, position, label(name), "header")
    for cells, remarks, details in manifest.lines:
        row += 1
        for position, name in enumerate(columns):
            writer.cell(sheet, row, position, name, cells[name])
        notes = [*remarks, *(f"{name}: {text}" for name, text in details)]
        writer.cell(sheet, row, len(columns), "details", "; ".join(notes))
    writer.text(sheet, row := row + 1, 0, "Total", "total")
    for name, amount in manifest.totals.items():
        writer.number(sheet, row, columns.index(name), round(amount, 3), "total")
    return row + 1
