"""The days on which a path runs: by name, or by number as a timetable office writes them."""

import re
from contextlib import suppress

from toolkit.io.tabular.cells import BadCellError, Cell, text_of
from toolkit.model.fields import days_in
from toolkit.model.units import DAYS

A_PLACE_FOR_EACH_DAY = re.compile("".join(f"[{number}._·–-]" for number in range(1, 8)))  # 1-3-5--
NUMBER_OR_RANGE = r"[1-7](?:\s*[-–]\s*[1-7])?"
WORKING_WEEK = re.compile(r"^(1-[5-7]$|12345)")


def running_days(cell: Cell) -> tuple[str, ...]:
    with suppress(ValueError):
        return days_in(_numbers_as_names(text_of(cell)) or text_of(cell))
    fix = 'Write them like "Mon-Fri", "mon wed sat" or "135". For every day, leave the cell empty.'
    raise BadCellError("These are not days of the week.", fix)


def is_numbered(cell: Cell) -> bool:
    return bool(_numbers_as_names(text_of(cell)))


def seem_to_be_days(cells: list[Cell]) -> bool:
    """Small numbers alone could as well be tracks or counts."""
    with suppress(BadCellError):
        return all(map(running_days, cells)) and any(
            not is_numbered(cell) or WORKING_WEEK.match(text_of(cell)) for cell in cells
        )
    return False


def _numbers_as_names(text: str) -> list[str]:
    """Monday is 1. With a 0 or a repeat, as in 1111100, the figures follow some other scheme."""
    numbers = re.findall(r"\d", text)
    if A_PLACE_FOR_EACH_DAY.fullmatch(text):
        spans = numbers
    elif len(set(numbers)) == len(numbers) and not re.sub(rf"{NUMBER_OR_RANGE}|[\s,;/+&.]", "", text):
        spans = re.findall(NUMBER_OR_RANGE, text)
    else:
        return []
    return [re.sub(r"\d", lambda number: DAYS[int(number[0]) - 1], span) for span in spans]
