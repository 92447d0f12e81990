"""Rows of a table that hold no data: rules, unused rows, totals and remarks. Each is counted."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from functools import lru_cache

from toolkit.io.tabular.cells import NO, Cell, Uncalculated, text_of
from toolkit.io.tabular.delimited import SEPARATORS
from toolkit.io.tabular.no_dates import is_in_a_first_year, is_no_date
from toolkit.io.tabular.table import Row, Table

TOTALS_LABEL = re.compile(r"\b(sub-?)?(totals?|sum|summe|gesamt\w*|totaal|totale)\b|^(ยอด)?รวม", re.IGNORECASE)
AMOUNT = re.compile(r"[\d.,]+|.*\d\W*[x×*].*", re.IGNORECASE)
PAGE_NUMBER = re.compile(r"\b(page|seite|หน้า) ?\d", re.IGNORECASE)


def set_aside_margins(
    table: Table,
    key: str,
    dated: Collection[str],
    counted: Collection[str] = (),
    is_data: Callable[[Row], bool] = lambda row: False,
) -> list[Row]:
    """Takes them out of `table.rows`, and returns the totals.

    A row is data, however bad, if it has a date, if its `key` is shaped like a dated row's, or if `is_data`.
    """
    present = [column for column in dated if column in table.positions]
    undated = {row for row in table.rows if not any(_is_date_like(row[column]) for column in present)}
    if not undated:
        return []
    shapes = {_shape(row.text(key)) for row in table.rows if row not in undated}
    doubtful = [
        row
        for row in table.rows
        if row in undated
        and not is_data(row)
        and (_is_void(row[key]) or not _begins_one_of(shapes, row.text(key)))
        and not _is_unsplit(row)
    ]
    repeats = Counter(tuple(_words(row)) for row in doubtful)
    kinds = {row: kind for row in doubtful if (kind := _kind(row, key, dated, counted, repeats))}
    data = [row for row in table.rows if row not in kinds]
    if data and data[-1] in doubtful and data[-1][key] == "" and not _words(data[-1]):
        kinds[data.pop()] = "total"  # sums with no label
    table.rows = data
    for row, kind in kinds.items():
        _account_for(row, kind, is_among_data=bool(data) and row.number < data[-1].number)
    return sorted((row for row, kind in kinds.items() if kind == "total"), key=lambda row: row.number)


def _kind(
    row: Row, key: str, dated: Collection[str], counted: Collection[str], repeats: Counter[tuple[str, ...]]
) -> str:
    words = _words(row)
    if words and TOTALS_LABEL.search(words[0]):
        return "total"
    if _is_void(row[key]) and all(
        _is_void(row[each]) or isinstance(row[each], Uncalculated) for each in counted
    ):
        # What a form fills in by itself, such as a checkbox or a default size, stands in every unused row.
        return "blank" if not words or (repeats[tuple(words)] > 1 and len(row.filled) > 1) else "footnote"
    has_amount = not counted or any(AMOUNT.fullmatch(row.text(column)) for column in counted)
    # Words under the dates are a booking's mistakes, except in a second line of the header.
    may_be_header = row.number == row.table.header.row + 1 and not re.search(r"\d", "".join(row.filled))
    has_times = not all(_is_void(row[column]) for column in dated) and not (
        may_be_header and row.table.rows[1:]
    )
    return "footnote" if _is_prose(row) or not (has_amount or has_times) else ""


def _is_prose(row: Row) -> bool:
    first = row.filled[0]
    is_phrase = len(first.split()) > 1 or first.endswith(":") or (len(row.filled) == 1 and first.isalpha())
    return is_phrase and len(row.filled) <= 3 and not any(map(str.isdigit, row.filled))


def _account_for(row: Row, kind: str, is_among_data: bool) -> None:
    table, text = row.table, " ".join(row.filled)
    table.tally[kind] += 1
    if kind == "total":
        table.note("This was read as a row of totals.", row.number)
    elif kind == "footnote":
        table.remarks.append(row)
        if (is_among_data or not _is_prose(row)) and not PAGE_NUMBER.search(text):
            fix = "If it says anything of the rows near it, put that in their own cells."
            table.warn("This line was passed over, as a heading or a remark.", fix, row.number, value=text)
        else:
            table.note("This was read as a footnote.", row.number, text)


@lru_cache(maxsize=2**12, typed=True)  # the same few hundred times fill a column
def _is_date_like(cell: Cell) -> bool:
    """A formula in an unused row gives a time on Excel's first day."""
    text = text_of(cell)
    return bool(re.search(r"\d", text)) and not _is_void(cell) and not is_in_a_first_year(cell)


def _is_void(cell: Cell) -> bool:
    """Nothing, a rule of dashes, or what a formula or a checkbox shows in a row that is not in use."""
    text = text_of(cell).lower()
    return (
        is_no_date(cell)
        or text in NO
        or not re.search(r"[^\W_]", text)
        or bool(re.fullmatch(r"#[a-z/0]+[!?]?", text))
    )


def _shape(text: str) -> str:
    return re.sub(r"\d+", "0", text)


def _begins_one_of(shapes: set[str], text: str) -> bool:
    """Not only a whole one, since a file can be cut short anywhere."""
    return any(shape.startswith(_shape(text)) for shape in shapes)


def _words(row: Row) -> list[str]:
    texts = (cell for cell in row.cells if isinstance(cell, str) and not _is_void(cell))
    return [text for text in texts if re.search(r"[^\W\d]", text)]


def _is_unsplit(row: Row) -> bool:
    """A whole row in one cell, as when it was pasted from a file with another separator."""
    text = max(row.filled, key=len)
    return max(map(text.count, SEPARATORS)) >= max(3, len(row.table.positions) - 2) and not _is_void(text)
