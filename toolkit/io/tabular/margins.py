"""Rows of a table that hold no data: totals, and notes under it. Each is counted and mentioned."""

import re
from collections.abc import Collection

from toolkit.io.tabular.sheets import SEPARATORS
from toolkit.io.tabular.table import Row, Table, text_of

TOTALS_LABEL = re.compile(r"\b(sub-?)?(totals?|sum|summe|gesamt\w*)\b|^(ยอด)?รวม", re.IGNORECASE)


def set_aside_margins(table: Table, key: str, dated: Collection[str], known: Collection[str] = ()) -> list[Row]:
    """Takes them out of `table.rows`, and returns the totals.

    A row is data, however bad, if it has a date, or if its `key` is known or is shaped like a dated row's.
    """
    undated = {row for row in table.rows if not any(re.search(r"\d", row.text(column)) for column in dated)}
    if not undated:
        return []
    shapes = {_shape(row.text(key)) for row in table.rows if row not in undated} - {""}
    doubtful = {row for row in undated if row.text(key) not in known and _shape(row.text(key)) not in shapes}
    totals = [row for row in table.rows if row in doubtful and _is_labelled_total(row)]
    labelled = set(totals)
    table.rows = rows = [row for row in table.rows if row not in labelled]
    while rows and rows[-1] in doubtful and _is_footnote(rows[-1]):
        note = rows.pop()
        table.tally["footnote"] += 1
        table.notes.append(
            table.finding("This was read as a footnote.", row=note.number, value=_filled(note)[0])
        )
    if rows and rows[-1] in doubtful and rows[-1][key] == "" and not _words(rows[-1]):
        totals.append(rows.pop())
    table.tally["total"] += len(totals)
    table.notes += [table.finding("This was read as a row of totals.", row=row.number) for row in totals]
    return totals


def _shape(text: str) -> str:
    return re.sub(r"\d+", "0", text)


def _filled(row: Row) -> list[str]:
    return [text_of(cell) for cell in row.cells if cell != ""]


def _words(row: Row) -> list[str]:
    return [cell for cell in row.cells if isinstance(cell, str) and re.search(r"[^\W\d]", cell)]


def _is_labelled_total(row: Row) -> bool:
    return any(TOTALS_LABEL.search(word) for word in _words(row)[:1]) and not _is_unsplit(row)


def _is_footnote(row: Row) -> bool:
    filled = _filled(row)
    is_prose = len(filled[0].split()) > 1 or filled[0].endswith(":")
    has_figures = any(text.isdigit() for text in filled)
    return len(filled) <= 2 and is_prose and not has_figures and not _is_unsplit(row)


def _is_unsplit(row: Row) -> bool:
    """A whole row in one cell, as when it was pasted from a file with another separator."""
    text = max(_filled(row), key=len)
    return max(map(text.count, SEPARATORS)) >= max(3, len(row.table.positions) - 2)
