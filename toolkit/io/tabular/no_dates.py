"""What databases and Excel write where there is no date: zeros, or the first or last day of their calendar."""

import re
from contextlib import suppress

from toolkit.io.tabular.cells import BadCellError, Cell, is_placeholder, text_of
from toolkit.io.tabular.date_text import WrittenDate, take_apart

ZEROS = re.compile(r"[\s0/.:t-]*|12:00[:0. ]*am", re.IGNORECASE)
FIRST_YEARS, UNIX_EPOCH = (1, 1601, 1753, 1899, 1900, 1901), (1970, 1, 1)
LAST_YEARS, LAST_OF_THE_CENTURY = (2999, 4712, 9999), (2099, 12, 31)
LAST_DAY_AS_A_NUMBER = ("99999999", "2958465")


def is_no_date(cell: Cell) -> bool:
    """A time of day in a calendar's first year is a time with no date, except where a zone has shifted it."""
    if is_placeholder(cell) or ZEROS.fullmatch(text_of(cell)) or is_never(cell):
        return True
    written = _written(cell)
    return bool(
        written and (_day(written) == UNIX_EPOCH or (written.year in FIRST_YEARS and not written.clock))
    )


def is_in_a_first_year(cell: Cell) -> bool:
    return bool((written := _written(cell)) and written.year in FIRST_YEARS)


def is_never(cell: Cell) -> bool:
    if text_of(cell) in LAST_DAY_AS_A_NUMBER:
        return True
    written = _written(cell)
    return bool(written and (written.year in LAST_YEARS or _day(written) == LAST_OF_THE_CENTURY))


def _written(cell: Cell) -> WrittenDate | None:
    with suppress(BadCellError):
        return take_apart(cell)
    return None


def _day(written: WrittenDate) -> tuple[int | None, ...]:
    """The year, and then the month and day in an order that does not depend on how they were written."""
    return written.year, *sorted((written.month or 0, written.day or 0))
