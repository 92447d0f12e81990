"""One date, taken apart. What its numbers mean is decided for the whole file, in `dates`."""

import re
import unicodedata
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from toolkit.io.tabular.cells import BadCellError, Cell, is_number, is_placeholder, text_of
from toolkit.io.tabular.zones import ZONE, Zone, in_short, zone_named, zone_of

EXCEL_EPOCH = datetime(1899, 12, 30)
EXCEL_SERIALS = (30_000, 300_000)  # from 1982 to beyond the Buddhist-era years
LONGEST_DATE = 80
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
FILLERS = re.compile(r"(?<=\d)(st|nd|rd|th|er|t)\b|\b(at|of|on|um|de|à|be)\b|พ\.ศ\.|วัน|ที่|เวลา|[年月日@_–]")
# What databases and Excel hold where there is no date: zeros, or the day on which their calendar begins.
NO_DATE = re.compile(
    r"[\s0/.:t-]*|12:00[:0. ]*am"
    r"|(?=.*(?<!\d)(0001|1601|1753|1899|190[01])(?!\d))[\w/. -]{8,11}([ t](0?0:00|12:00[:0. ]*am)[:0.z+]*)?"
    r"|(?=.*1970)(?=(\D*0?1){2}|1970(\D0?1){2})[\d/.-]{8,10}([ t].*)?"
)
NEVER = re.compile(
    r"(.*\D)?(9999|4712|2999)(1231|\D.*)?|(2099\D?12\D?31|\d\d\D\d\d\D2099).*|9{8}|2958465(\.\d+)?"
)  # and where there is no end

_HALF = r"\s*(?P<half>[ap]\.? ?m\b\.?)"
_SECONDS = r"(?:[:.](?P<second>\d\d)(?:[.,:](?P<fraction>\d+))?)?"
_TAIL = rf"(?:\s*(?:h|hrs|hours|uhr|lt|local)\b\.?|\s*น\.?)?(?:[\s(\[]*(?P<zone>{ZONE})[)\]]?)*"
# A time with a colon or a.m. can stand anywhere. 08.30 and 0830 are times only once a whole date has passed.
PLAIN_CLOCKS = (
    re.compile(rf"(?<![\d:+])(?P<hour>\d\d?):(?P<minute>\d\d?){_SECONDS}(?:{_HALF})?{_TAIL}"),
    re.compile(rf"(?<![\d.])(?P<hour>\d\d?)(?:\.?(?P<minute>\d\d){_SECONDS})?{_HALF}{_TAIL}"),
)
TRAILING_CLOCKS = (
    re.compile(rf"(?<![\d.])(?P<hour>\d\d?)(?:[.h](?P<minute>\d\d){_SECONDS}|(?=\s?(h|uhr))){_TAIL}$"),
    re.compile(rf"(?<![^\st_-])(?P<hour>\d\d?)(?P<minute>\d\d)(?P<second>\d\d)??{_TAIL}$"),
)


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


def is_no_date(cell: Cell) -> bool:
    return (
        is_placeholder(cell) or is_never(cell) or bool(NO_DATE.fullmatch(text_of(cell)[:LONGEST_DATE].lower()))
    )


def is_never(cell: Cell) -> bool:
    return bool(NEVER.fullmatch(re.sub(r"(?<=:\d\d)[.,]\d+", "", text_of(cell)[:LONGEST_DATE])))


def is_day_alone(cell: Cell) -> bool:
    with suppress(BadCellError):
        return not take_apart(cell).clock
    return False


def is_time_of_day(cell: Cell, figures_too: bool) -> bool:
    """`figures_too` lets in 830 and 8.30, which could as well be amounts."""
    with suppress(BadCellError):
        time_of_day(cell)
        return figures_too and not is_day_alone(cell) if re.fullmatch(r"[\d.,]+", text_of(cell)) else True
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
    text = _plain_text(cell)
    if re.fullmatch(r"\d{5,6}([.,]\d+)?", text) and float(text.replace(",", ".")) >= EXCEL_SERIALS[0]:
        return take_apart(float(text.replace(",", ".")))
    if written := _with_clock(text, PLAIN_CLOCKS) or _day(text) or _with_clock(text, TRAILING_CLOCKS):
        return written
    is_clock = is_time_of_day(cell, figures_too=False)
    raise BadCellError(
        "It has a time but no date." if is_clock else "It is not a date and time.",
        WRITE_IN_FULL,
    )


def time_of_day(cell: Cell) -> timedelta:
    """A cell that holds a time alone. Figures are a share of a day, an hour, or hours and minutes as in 830."""
    if isinstance(cell, time):
        return datetime.combine(date.min, cell.replace(tzinfo=None)) - datetime.min
    if isinstance(cell, timedelta) and timedelta() <= cell <= timedelta(days=1):
        return cell
    if is_number(cell) and 0 <= cell < 1:
        return timedelta(minutes=round(float(cell) * 24 * 60))
    text = re.sub(r"^(\d\d?)$", r"\1:00", _plain_text(cell))
    for pattern in (*PLAIN_CLOCKS, *TRAILING_CLOCKS):
        if clock := pattern.fullmatch(text):
            return _clock_time(clock)
    raise BadCellError(f"Its time, {text_of(cell)[:20]!r}, is not a time of day.", "Write it like 08:00.")


def time_within(cell: Cell) -> timedelta:
    """From a column of times, where a program may put any date with them, such as 30 December 1899."""
    with suppress(BadCellError):
        return time_of_day(cell)
    with suppress(BadCellError):
        if (clock := take_apart(cell).clock) is not None:
            return clock
    return time_of_day(cell)  # which says what is wrong


def _plain_text(cell: Cell) -> str:
    """In lower case, and with 20270104 and 04JAN2027:08:00 taken apart far enough for the patterns."""
    text = unicodedata.normalize("NFKC", text_of(cell)[: LONGEST_DATE + 1]).lower().lstrip("'")
    text = re.sub(r"^((?:19|2\d|99)\d\d)(\d\d)(\d\d)(?=$|\D|\d{4})t?", r"\1-\2-\3 ", text)
    text = re.sub(r"(?<=[a-z/]\d{4}):| ?\([a-z ]+ time\)", " ", in_short(text))
    return text.replace("noon", "12:00").strip() if len(text) <= LONGEST_DATE else ""


def _with_clock(text: str, patterns: tuple[re.Pattern[str], ...]) -> WrittenDate | None:
    for clock in filter(None, (pattern.search(text) for pattern in patterns)):
        if day := _day(f"{text[: clock.start()]} {text[clock.end() :]}", has_clock=True):
            zone = zone_named(clock["zone"]) if clock["zone"] else None
            return day._replace(clock=_clock_time(clock), zone=zone)
    return None


def _clock_time(clock: re.Match[str]) -> timedelta:
    parts = clock.groupdict(default="")
    hour, minute, second = (int(parts[part] or 0) for part in ("hour", "minute", "second"))
    half = parts.get("half")
    if minute > 59 or second > 59 or (hour, minute, second) > (24, 0, 0) or (half and hour > 12):
        raise BadCellError("There is no such time of day.", "Write it like 08:00 or 8:00 AM.")
    if half:
        hour = hour % 12 + (12 if half.startswith("p") else 0)
    return timedelta(hours=hour, minutes=minute, seconds=second + float(f"0.{parts.get('fraction', '')}0"))


def _day(text: str, has_clock: bool = False) -> WrittenDate | None:
    text = re.sub(r"(?<=[ก-๎])\.", "", FILLERS.sub(" ", text))
    if (names := _month_and_weekday(re.findall(r"[^\d\s,./()-]+", text))) is None:
        return None
    (month, weekday), numbers = names, re.findall(r"\d+", text)
    if any(len(number) > 2 and (len(number) != 4 or int(number) < 1600) for number in numbers):
        return None  # that is no year, but it may be a time such as 0830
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
