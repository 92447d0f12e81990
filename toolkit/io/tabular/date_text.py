"""One written date, taken apart. What its numbers mean is decided for the whole file, in `dates`."""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from toolkit.io.tabular.sheets import Cell
from toolkit.io.tabular.table import BadCellError, text_of

EXCEL_EPOCH = datetime(1899, 12, 30)
EXCEL_SERIALS = (30_000, 300_000)  # from 1982 to beyond the Buddhist-era years
MONTH_SPELLINGS = (
    "january januar janvier enero มกราคม มค",
    "february februar février febrero กุมภาพันธ์ กพ",
    "march märz mrz mars marzo มีนาคม มีค",
    "april avril abril เมษายน เมย",
    "may mai mayo พฤษภาคม พค",
    "june juni juin junio มิถุนายน มิย",
    "july juli juillet julio กรกฎาคม กค",
    "august août agosto สิงหาคม สค",
    "september septembre septiembre กันยายน กย",
    "october oktober octobre octubre ตุลาคม ตค",
    "november novembre noviembre พฤศจิกายน พย",
    "december dezember décembre diciembre ธันวาคม ธค",
)
WEEKDAY_SPELLINGS = (
    "monday montag mo จันทร์",
    "tuesday dienstag tu di อังคาร",
    "wednesday mittwoch we mi พุธ",
    "thursday donnerstag th do พฤหัสบดี",
    "friday freitag fr ศุกร์",
    "saturday samstag sa เสาร์",
    "sunday sonntag su so อาทิตย์",
)
DOTTED_DATE_ALONE = re.compile(r"\D*\d\d?\.\d\d\.\d\d")  # 04.01.27, which looks like a time with seconds
CLOCK = re.compile(
    r"(?:^|(?<=[\st,]))(?P<hour>\d{1,2})"
    r"(?:[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d)(?:[.,]\d+)?)?\s*(?P<half>[ap]\.?m\.?)?|\s*(?P<only>[ap]\.?m\.?))"
    r"\s*(?:h|hrs|uhr|น\.?)?\s*(?P<zone>z|utc|gmt|[+-]\d\d(?::?\d\d)?)?$"
)


@dataclass(frozen=True)
class WrittenDate:
    """`day` and `month` are in the order written, and `swappable` if only the file's order tells them apart."""

    year: int | None
    month: int | None
    day: int | None
    clock: timedelta | None
    swappable: bool = False
    weekday: int | None = None
    has_offset: bool = False


def take_apart(cell: Cell) -> WrittenDate:
    if isinstance(cell, datetime):
        if cell.utcoffset() == timedelta():
            raise _in_utc()
        seconds = round(cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6)
        return WrittenDate(
            cell.year, cell.month, cell.day, timedelta(seconds=seconds), has_offset=bool(cell.tzinfo)
        )
    if isinstance(cell, date):
        return WrittenDate(cell.year, cell.month, cell.day, None)
    text = unicodedata.normalize("NFKC", text_of(cell)).lower().lstrip("'")
    if len(text) > 80:
        raise _not_a_date()
    if re.fullmatch(r"\d{5,6}([.,]\d+)?", text):
        return _excel_serial(float(text.replace(",", ".")))
    text = _with_clock_last(text)
    clock = None if DOTTED_DATE_ALONE.fullmatch(text) else CLOCK.search(text)
    if clock and not re.search(r"\w", text[: clock.start()]):
        raise BadCellError("It has a time but no date.", "Write it like 2027-01-04 08:00.")
    if clock and clock["zone"] and not clock["zone"].strip("zutcgm+-0:"):
        raise _in_utc()
    day_part = text[: clock.start()] if clock else text
    return _written_day(day_part, _time_of_day(clock) if clock else None, bool(clock and clock["zone"]))


def _not_a_date() -> BadCellError:
    return BadCellError("It is not a date and time.", "Write it like 2027-01-04 08:00.")


def _in_utc() -> BadCellError:
    return BadCellError(
        "It is in UTC, and times must be the corridor's wall-clock times.", "Export local times."
    )


def _with_clock_last(text: str) -> str:
    """Respells 202701040800, 2027-01-04 0800 and 08:00 04/01/2027 with a plain time of day at the end."""
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)[ t]?(?:(\d\d):?(\d\d)(?::?\d\d)?)?$", _spread_compact, text)
    text = re.sub(r"(?<=\d\d[ t])([01]\d|2[0-4])([0-5]\d)(?= ?h(rs)?$)", r"\1:\2", text)
    text = re.sub(r"^(\d+[-/.]\w+[-/.]\d+[ t])([01]\d|2[0-4])([0-5]\d)$", r"\1\2:\3", text)
    return re.sub(r"^(\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?),? (.*\d.*)$", r"\2 \1", text)


def _spread_compact(match: re.Match[str]) -> str:
    return f"{match[1]}-{match[2]}-{match[3]}" + (f" {match[4]}:{match[5]}" if match[4] else "")


def _excel_serial(days: float) -> WrittenDate:
    if not EXCEL_SERIALS[0] <= days <= EXCEL_SERIALS[1]:
        raise _not_a_date()
    # A whole number is midnight: Excel writes the serial of a date-and-time cell that way.
    return take_apart(EXCEL_EPOCH + timedelta(minutes=round(days * 24 * 60)))


def _time_of_day(clock: re.Match[str]) -> timedelta:
    hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
    half = clock["half"] or clock["only"]
    if minute > 59 or second > 59 or (hour, minute, second) > (24, 0, 0) or (half and hour > 12):
        raise BadCellError("There is no such time of day.", "Write it like 08:00 or 8:00 AM.")
    if half:
        hour = hour % 12 + 12 * half.startswith("p")
    return timedelta(hours=hour, minutes=minute, seconds=second)


def _written_day(text: str, clock: timedelta | None, has_offset: bool) -> WrittenDate:
    text = re.sub(r"(?<=\d)(st|nd|rd|th|t)\b|\b(at|of)\b|พ\.ศ\.|วัน|ที่|เวลา", " ", text)
    text = re.sub(r"(?<=[ก-๎])\.", "", text)
    numbers = re.findall(r"\d+", text)
    month = weekday = None
    for word in re.findall(r"[^\d\s,./()-]+", text):
        if month is None and (named := _named(word, MONTH_SPELLINGS)) is not None:
            month = named + 1
        elif weekday is not None or (weekday := _named(word, WEEKDAY_SPELLINGS)) is None:
            raise _not_a_date()
    values, year_first = [int(number) for number in numbers], bool(numbers) and len(numbers[0]) == 4
    match month, values:
        case None, [] if weekday is not None:
            return WrittenDate(None, None, None, clock, False, weekday, has_offset)
        case None, [year, month, day] if year_first:
            return WrittenDate(year, month, day, clock, False, weekday, has_offset)
        case None, [day, month, year]:
            return WrittenDate(year, month, day, clock, True, weekday, has_offset)
        case None, [day, month] if clock is not None and not year_first:
            return WrittenDate(None, month, day, clock, True, weekday, has_offset)
        case int(), [first, second]:
            year, day = (first, second) if year_first else (second, first)
            return WrittenDate(year, month, day, clock, False, weekday, has_offset)
        case int(), [day]:
            return WrittenDate(None, month, day, clock, False, weekday, has_offset)
    raise _not_a_date()


def _named(word: str, spellings: tuple[str, ...]) -> int | None:
    """The position of the one name that `word` spells or abbreviates."""
    hits = [
        position
        for position, names in enumerate(spellings)
        if any(name == word or (len(word) >= 3 and name.startswith(word)) for name in names.split())
    ]
    return hits[0] if len(hits) == 1 else None
