"""What a person would see in a table's rows, and their values do not say."""

from toolkit.io.tabular.cells import text_of
from toolkit.io.tabular.table import Row, Table

DELETE_OR_RESTORE = "If it does not count, delete it or use leave_out under [bookings]."
FEWEST_TO_COMPARE = 3  # rows


def question_appearance(table: Table, key: str) -> None:
    """`key` is the column by which people know a row."""
    if table.sheet.separator:
        _question_lines(table, key)
    if formatting := table.sheet.formatting:
        used = table.used_positions
        if formatting.strikes_by_rule:
            message = "Conditional formatting may show some rows as struck out, and all were read."
            table.warn(message, "Use leave_out under [bookings] for any that do not count.")
        for row in table.rows:
            if row.number in formatting.hidden_rows:
                row.warn(
                    key, "This row is hidden or filtered out, and was read all the same.", DELETE_OR_RESTORE
                )
            if any((row.number, at) in formatting.struck_out for at in used):
                row.warn(key, "Text in this row is struck out, and was read all the same.", DELETE_OR_RESTORE)
            for at in used:
                if comment := formatting.comments.get((row.number, at)):
                    fix = "If it changes anything, change the cell."
                    table.warn("This row has a comment, which plays no part.", fix, row.number, value=comment)
        for name, at in table.positions.items():
            if at in formatting.hidden_columns and table.cells_at(at):
                fix = "If it does not count, list it in ignore_columns under [bookings]."
                table.warn("This column is hidden, and was read all the same.", fix, table.header.row, name)


def _question_lines(table: Table, key: str) -> None:
    separator, width = table.sheet.separator, len(table.header.labels)
    for row in table.rows:
        if any(cell != "" for cell in row.cells[width:]):
            message = f"The row has {len(row.cells)} cells, and the header has {width}."
            row.reject("", message, f"Put quotation marks around a cell that holds {separator!r}.")
        for text in row.filled:
            if "\n" in text and text.count(separator) >= max(4, width - 1):
                message = "A cell seems to have swallowed the next row."
                table.warn(message, "Look for a stray quotation mark.", row.number, value=text)
    short = [row for row in table.rows if len(row.cells) < width]
    if table.rows and _stops_midway(last := table.rows[-1], is_alone_in_being_short=short == [last]):
        message = "The file seems to be cut short in the middle of this row, so later rows may be missing."
        last.warn(key, message, "Export or copy it again.")
    elif FEWEST_TO_COMPARE * len(short) < len(table.rows):  # some programs leave off every empty end
        for row in short:
            row.warn(
                key, "This row has fewer cells than the others.", "Check that none is lost or out of place."
            )


def _stops_midway(last: Row, is_alone_in_being_short: bool) -> bool:
    """With no line end after it, the last row lacks cells, or its last cell is far shorter than any above."""
    table, position = last.table, len(last.cells) - 1
    if not table.sheet.ends_mid_line or last.number < len(table.sheet.rows):
        return False
    above, own = [len(text_of(row.at(position))) for row in table.rows[:-1]], len(text_of(last.cells[position]))
    if own:
        above = [length for length in above if length]
    is_stump = len(above) >= FEWEST_TO_COMPARE and own < min(above) - 1
    return is_alone_in_being_short or (is_stump and position in table.used_positions)
