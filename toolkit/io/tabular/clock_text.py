"""A time of day, as people write it."""

import re
import unicodedata
from datetime import date, datetime, time, timedelta

from toolkit.io.tabular.cells import BadCellError, Cell, is_number, text_of
from toolkit.io.tabular.zones import ZONE, in_short

LONGEST_DATE = 80

_HALF = r"\s*(?P<half>[ap]\.? ?m\b\.?)"
_SECONDS = r"(?:[:.](?P<second>\d\d)(?:[.,:](?P<fraction>\d+))?)?"
_TAIL = rf"(?:\s*(?:h|hrs|hours|uhr|lt|local)\b\.?|\s*น\.?)?(?:[\s(\[]*(?P<zone>{ZONE})[)\]]?)*"
# A time with a colon or a.m. can stand anywhere. 08.30 and 0830 are times only once a whole date has passed.
PLAIN_CLOCKS = (
    re.compile(rf"(?<![\d:+])(?P<hour>\d\d?):(?P<minute>\d\d?){_SECONDS}(?:{_HALF})?{_TAIL}"),  # 8:30
    re.compile(rf"(?<![\d.])(?P<hour>\d\d?)(?:\.?(?P<minute>\d\d){_SECONDS})?{_HALF}{_TAIL}"),  # 8.30 am, 8am
)
TRAILING_CLOCKS = (
    re.compile(
        rf"(?<![\d.])(?P<hour>\d\d?)(?:[.h](?P<minute>\d\d){_SECONDS}|(?=\s?(h|uhr))){_TAIL}$"
    ),  # 8.30, 8h
    re.compile(rf"(?<![^\st_-])(?P<hour>\d\d?)(?P<minute>\d\d)(?P<second>\d\d)??{_TAIL}$"),  # 0830
)


def time_of_day(cell: Cell) -> timedelta:
    """A cell that holds a time alone. Figures are a share of a day, an hour, or hours and minutes as in 830."""
    if isinstance(cell, time):
        return datetime.combine(date.min, cell.replace(tzinfo=None)) - datetime.min
    if isinstance(cell, timedelta) and timedelta() <= cell <= timedelta(days=1):
        return cell
    if is_number(cell) and 0 <= cell < 1:
        return timedelta(minutes=round(float(cell) * 24 * 60))
    text = re.sub(r"^(\d\d?)$", r"\1:00", plain_text(cell))
    for pattern in (*PLAIN_CLOCKS, *TRAILING_CLOCKS):
        if clock := pattern.fullmatch(text):
            return clock_time(clock)
    raise BadCellError(f"Its time, {text_of(cell)[:20]!r}, is not a time of day.", "Write it like 08:00.")


def clock_time(clock: re.Match[str]) -> timedelta:
    parts = clock.groupdict(default="")
    hour, minute, second = (int(parts[part] or 0) for part in ("hour", "minute", "second"))
    half = parts.get("half")
    if minute > 59 or second > 59 or (hour, minute, second) > (24, 0, 0) or (half and hour > 12):
        raise BadCellError("There is no such time of day.", "Write it like 08:00 or 8:00 AM.")
    if half:
        hour = hour % 12 + (12 if half.startswith("p") else 0)
    return timedelta(hours=hour, minutes=minute, seconds=second + float(f"0.{parts.get('fraction', '')}0"))


def plain_text(cell: Cell) -> str:
    """In lower case, and without the name that some programs add to an offset, as in "(Indochina Time)"."""
    text = unicodedata.normalize("NFKC", text_of(cell)[: LONGEST_DATE + 1]).lower().lstrip("'")
    text = re.sub(r" ?\([a-z ]+ time\)", " ", in_short(text)).replace("noon", "12:00")
    return text.strip() if len(text) <= LONGEST_DATE else ""
