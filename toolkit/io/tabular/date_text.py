"""One date, taken apart. What its numbers mean is decided for the whole file, in `dates`."""

import re
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from toolkit.io.tabular.cells import BadCellError, Cell, is_number, text_of
from toolkit.io.tabular.clock_text import PLAIN_CLOCKS, TRAILING_CLOCKS, clock_time, plain_text, time_of_day
from toolkit.io.tabular.zones import Zone, zone_named, zone_of

EXCEL_EPOCH = datetime(1899, 12, 30)
EXCEL_SERIALS = (30_000, 300_000)  # from 1982 to beyond the Buddhist-era years
WRITE_IN_FULL = "Write it like 2027-01-04 08:00."
MONTH_SPELLINGS = (
    "january januar januari janvier enero gennaio janeiro มกราคม มค",
    "february februar februari février febrero febbraio fevereiro กุมภาพันธ์ กพ",
    "march märz mrz maart mrt mars marzo março มีนาคม มีค",
    "april avril abril aprile เมษายน เมย",
    "may mai mei mayo maggio maio พฤษภาคม พค",
    "june juni juin junio giugno junho มิถุนายน มิย",
    "july juli juillet julio luglio julho กรกฎาคม กค",
    "august augustus août agosto สิงหาคม สค",
    "september septembre septiembre settembre setembro กันยายน กย",
    "october oktober octobre octubre ottobre outubro ตุลาคม ตค",
    "november novembre noviembre novembro พฤศจิกายน พย",
    "december dezember décembre diciembre dicembre dezembro ธันวาคม ธค",
)
WEEKDAY_SPELLINGS = (
    "monday montag mo maandag lundi lunes จันทร์",
    "tuesday dienstag tu di dinsdag mardi martes อังคาร",
    "wednesday mittwoch we mi woensdag mercredi miércoles พุธ",
    "thursday donnerstag th do donderdag jeudi jueves พฤหัสบดี",
    "friday freitag fr vrijdag vendredi viernes ศุกร์",
    "saturday samstag sa zaterdag samedi sábado เสาร์",
    "sunday sonntag su so zondag dimanche domingo อาทิตย์",
)
YEAR = re.compile(r"0001|1[6-9]\d\d|[2-9]\d{3}")
FILLERS = re.compile(r"(?<=\d)(st|nd|rd|th|er|t)\b|\b(at|of|on|um|de|à|be)\b|พ\.ศ\.|วัน|ที่|เวลา|[年月日@_–]")


class WrittenDate(NamedTuple):
    """`day` and `month` are in the order written, and `swappable` if only the file's order tells them apart."""

    year: int | None
    month: int | None
    day: int | None
    clock: timedelta | None = None
    swappable: bool = False
    weekday: int | None = None
    zone: Zone | None = None
    is_typed: bool = False  # so that a midnight may only be how a date alone is stored


def is_day_alone(cell: Cell) -> bool:
    with suppress(BadCellError):
        return not take_apart(cell).clock
    return False


def is_time_of_day(cell: Cell, figures_too: bool) -> bool:
    """`figures_too` lets in 830 and 8.30, which could as well be amounts."""
    with suppress(BadCellError):
        time_of_day(cell)
        is_figures = re.fullmatch(r"[\d.,]+", text_of(cell))
        return not is_figures or (figures_too and not is_day_alone(cell))
    return False


def take_apart(cell: Cell) -> WrittenDate:
    if isinstance(cell, datetime):
        clock = time_of_day(cell.time())
        return WrittenDate(cell.year, cell.month, cell.day, clock, zone=zone_of(cell), is_typed=True)
    if isinstance(cell, date):
        return WrittenDate(cell.year, cell.month, cell.day)
    if is_number(cell) and EXCEL_SERIALS[0] <= cell < EXCEL_SERIALS[1]:
        return take_apart(EXCEL_EPOCH + timedelta(minutes=round(float(cell) * 24 * 60)))
    return _from_text(text_of(cell))


@lru_cache(maxsize=2**15)  # the same few hundred hours fill every column
def _from_text(cell: str) -> WrittenDate:
    text = _spaced_out(plain_text(cell))
    if re.fullmatch(r"\d{5,6}([.,]\d+)?", text) and float(text.replace(",", ".")) >= EXCEL_SERIALS[0]:
        return take_apart(float(text.replace(",", ".")))
    if written := _with_clock(text, PLAIN_CLOCKS) or _day(text) or _with_clock(text, TRAILING_CLOCKS):
        return written
    is_clock = is_time_of_day(cell, figures_too=False)
    raise BadCellError(
        "It has a time but no date." if is_clock else "It is not a date and time.",
        WRITE_IN_FULL,
    )


def time_within(cell: Cell) -> timedelta:
    """From a column of times, where a program may put any date with them, such as 30 December 1899."""
    with suppress(BadCellError):
        return time_of_day(cell)
    with suppress(BadCellError):
        if (clock := take_apart(cell).clock) is not None:
            return clock
    return time_of_day(cell)  # which says what is wrong


def _spaced_out(text: str) -> str:
    """20270104 and 04jan2027:08:00, taken apart far enough for the patterns."""
    text = re.sub(r"^((?:19|2\d|99)\d\d)(\d\d)(\d\d)(?=$|\D|\d{4})t?", r"\1-\2-\3 ", text)
    return re.sub(r"(?<=[a-z/]\d{4}):", " ", text).strip()


def _with_clock(text: str, patterns: tuple[re.Pattern[str], ...]) -> WrittenDate | None:
    for clock in filter(None, (pattern.search(text) for pattern in patterns)):
        if day := _day(f"{text[: clock.start()]} {text[clock.end() :]}", has_clock=True):
            zone = zone_named(clock["zone"]) if clock["zone"] else None
            return day._replace(clock=clock_time(clock), zone=zone)
    return None


def _day(text: str, has_clock: bool = False) -> WrittenDate | None:
    text = re.sub(r"(?<=[ก-๎])\.", "", FILLERS.sub(" ", text))
    if (names := _month_and_weekday(re.findall(r"[^\d\s,./()-]+", text))) is None:
        return None
    (month, weekday), numbers = names, re.findall(r"\d+", text)
    if not all(len(number) <= 2 or YEAR.fullmatch(number) for number in numbers):
        return None  # though the number may be a time, such as 0830
    year_first = bool(numbers) and len(numbers[0]) == 4
    match month, [int(number) for number in numbers]:
        case None, [] if weekday is not None:
            return WrittenDate(None, None, None, weekday=weekday)
        case None, [year, month, day] if year_first:
            return WrittenDate(year, month, day, weekday=weekday)
        case None, [day, month, year]:
            return WrittenDate(year, month, day, swappable=True, weekday=weekday)
        case None, [day, month] if has_clock and not year_first:
            return WrittenDate(None, month, day, swappable=True, weekday=weekday)
        case int(), [first, second]:
            year, day = (first, second) if year_first else (second, first)
            return WrittenDate(year, month, day, weekday=weekday)
        case int(), [day]:
            return WrittenDate(None, month, day, weekday=weekday)
    return None


def _month_and_weekday(words: list[str]) -> tuple[int | None, int | None] | None:
    """None if any word is neither. The last that can be a month is one, as "mar" is also a Tuesday."""
    month = weekday = None
    for word in reversed(words):
        if month is None and (named := _named(word, MONTH_SPELLINGS)) is not None:
            month = named + 1
        elif weekday is not None or (weekday := _named(word, WEEKDAY_SPELLINGS)) is None:
            return None
    return month, weekday


def _named(word: str, spellings: tuple[str, ...]) -> int | None:
    """The position of the one name that `word` spells or abbreviates."""
    hits = [
        position
        for position, names in enumerate(spellings)
        if any(name == word or (len(word) >= 3 and name.startswith(word)) for name in names.split())
    ]
    return hits[0] if len(hits) == 1 else None
