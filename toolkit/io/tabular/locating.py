"""From a file to its table: the right sheet, its header, and the rows below that."""

import io
import re
import zipfile

from toolkit.io.tabular.cells import text_of
from toolkit.io.tabular.delimited import SEPARATORS, delimited_sheet
from toolkit.io.tabular.headers import ROWS_SEARCHED, Header, Headers, squeezed
from toolkit.io.tabular.placing import place_columns
from toolkit.io.tabular.sheet import Sheet
from toolkit.io.tabular.table import Row, Table
from toolkit.io.tabular.workbooks import workbook_sheets
from toolkit.model.findings import InputError, refusal, suggest

SAVE_AS_A_TABLE = "Open it in Excel, and save it as .xlsx or CSV."
NOT_TABLES = {  # how each begins, whatever the file is called
    r"<\?xml|<workbook": "It is XML, such as XML Spreadsheet 2003 or XHTML, and not a workbook or CSV.",
    r"<|mime-version": "It is a web page (HTML), and not a workbook or CSV.",
    r"[\[{]": "It is JSON, and not a workbook or CSV.",
    r"%pdf": "It is a PDF, and not a workbook or CSV.",
}
FEWEST_CELLS_IN_A_TABLE_ROW = 3


def sheets_of(data: bytes, file: str, known: Headers, code_page: str | None = None) -> list[Sheet]:
    if sheets := workbook_sheets(data, file):
        return sheets
    try:
        sheet = delimited_sheet(data, file, known, code_page)
    except InputError as error:
        raise _other_kind_of_file(data, file) or error from None
    if not known.find(sheet.rows).names and (other := _other_kind_of_file(data, file)):
        raise other
    return [sheet]


def _other_kind_of_file(data: bytes, file: str) -> InputError | None:
    opening = re.sub(rb"[^!-~]", b"", data[:200]).decode().lower()
    for pattern, message in NOT_TABLES.items():
        if re.match(pattern, opening):
            return refusal(file, message, SAVE_AS_A_TABLE)
    if zipfile.is_zipfile(io.BytesIO(data)):
        return refusal(
            file,
            "It is a zip archive that holds no workbook that can be opened.",
            "Unzip it, or export it again.",
        )
    if b"\0\0" in data[:1000]:
        message = "It is neither text nor a workbook that can be opened. It may be damaged or half copied."
        return refusal(file, message, "Export it again, as .xlsx or CSV.")
    return None


def find_table(sheets: list[Sheet], known: Headers, title: str, chosen: str | None = None) -> Table:
    """The table whose header has the most known columns. A sheet called `title` wins over its peers."""
    names = [sheet.name for sheet in sheets]
    if chosen and any(names) and chosen not in names:
        raise refusal(sheets[0].file, f"There is no sheet {chosen!r}.", suggest(chosen, names))
    candidates = [sheet for sheet in sheets if sheet.name == chosen] or sheets
    sheet, header = _best_sheet(candidates, known, title)
    table = Table(sheet, header, known)
    _take_rows(table)
    place_columns(table)
    _fill_merged_cells(table)
    for other in sheets:
        if other is not sheet:
            _mention_unread(table, other, was_chosen=bool(chosen))
    return table


def _best_sheet(sheets: list[Sheet], known: Headers, title: str) -> tuple[Sheet, Header]:
    found = [(sheet, known.find(sheet.rows)) for sheet in sheets]
    best = max((header.names for _, header in found), key=len)
    if not best:
        raise _no_header(sheets, known)
    core = best & {"booking", "departure", "preferred_from", "teu", "containers"} or best
    rivals = [(sheet, header) for sheet, header in found if core <= header.names]
    rivals = [rival for rival in rivals if not rival[0].hidden] or rivals
    rivals = [rival for rival in rivals if squeezed(rival[0].name) == squeezed(title)] or rivals
    if len(rivals) > 1:
        message = f"Several sheets hold such a table: {', '.join(sheet.name for sheet, _ in rivals)}."
        otherwise = ", or set sheet under [bookings]" if known.is_of_bookings else ""
        raise refusal(sheets[0].file, message, f"Join them, or call the right one {title!r}{otherwise}.")
    return rivals[0]


def _no_header(sheets: list[Sheet], known: Headers) -> InputError:
    file, needed = sheets[0].file, f"It needs columns such as {', '.join(list(known.columns)[:8])}."
    if not any(cell != "" for sheet in sheets for row in sheet.rows for cell in row):
        return refusal(file, "It is empty.", needed)
    lines = (text_of(row[0]) for sheet in sheets for row in sheet.rows[:ROWS_SEARCHED] if row)
    if len(known.find([*re.split(f"[{SEPARATORS}]", line)] for line in lines).names) > 1:
        message = "Each row stands whole in one column, as when Excel expects another separator."
        return refusal(file, message, "Use the export as it came, or split it with Data > Text to Columns.")
    return refusal(file, "No row of column headers was found.", needed)


def _take_rows(table: Table) -> None:
    rows, header = table.sheet.rows, table.header
    heading = [cells for cells in rows[: header.row] if any(cells)]
    table.remarks = [Row(table, number, cells) for number, cells in enumerate(rows[: header.row - 1], start=1)]
    table.tally["title and header"] = header.row
    for number, cells in enumerate(rows[header.row :], start=header.row + 1):
        if cells.count("") == len(cells):
            table.tally["blank"] += 1
        elif cells in heading:  # as at the top of each printed page
            table.tally["title and header"] += 1
        else:
            table.rows.append(Row(table, number, list(cells)))


def _fill_merged_cells(table: Table) -> None:
    """A cell that is merged down over several rows belongs to each of them that has values of its own."""
    sheet, used = table.sheet, table.used_positions
    for row in table.rows if sheet.merged else ():
        if any(row.at(position) != "" for position in used):
            for position in range(len(row.cells)):
                top = sheet.merged.get((row.number, position), 0)
                if top > table.header.row:
                    row.cells[position] = sheet.rows[top - 1][position]


def _mention_unread(table: Table, other: Sheet, was_chosen: bool) -> None:
    """A sheet with no header of its own may go on where the table ends, whichever sheet the user chose."""
    has_rows = any(len(row) - row.count("") >= FEWEST_CELLS_IN_A_TABLE_ROW for row in other.rows)
    is_alike = 2 * len(table.known.find(other.rows).names) > len(table.header.names)
    continues = _begins_with_data(other) and not other.hidden
    if has_rows and (continues or (not was_chosen and (is_alike or not other.hidden))):
        fix = "Move any rows that count to this sheet."
        if table.known.is_of_bookings:
            fix += " If none does, name this one as sheet under [bookings]."
        table.warn(f"Sheet {other.name!r} holds rows too, and was not read.", fix)
    elif any(map(any, other.rows)):
        table.note(f"Sheet {other.name!r} was not read.")


def _begins_with_data(sheet: Sheet) -> bool:
    rows = (row for row in sheet.rows if len(row) - row.count("") >= FEWEST_CELLS_IN_A_TABLE_ROW)
    return any(re.search(r"\d\d:\d\d", text_of(cell)) for cell in next(rows, []))
