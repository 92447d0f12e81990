"""The kinds of value that a service's keys take."""

import re
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Annotated, Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator

from toolkit.model.typed import plain, without_noise
from toolkit.model.units import DAYS, LARGEST_PRICE, MINUTE

MOST_HOURS = 2 * 366 * 24
MOST_TEU = 1_000_000
MOST_TONNES = 100_000
FULL_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
NAMED_DAYS = {"daily": "mon-sun", "every day": "mon-sun", "weekdays": "mon-fri", "weekends": "sat-sun"}


def _day(value: Any) -> str:
    for short, full in zip(DAYS, FULL_DAY_NAMES, strict=True):
        if len(str(value)) >= 2 and full.startswith(str(value).lower()):
            return short
    raise ValueError(f"It should be one of {', '.join(DAYS)}")


def _moment(value: Any) -> time | date:
    """A time of day, a date, or a date with a time."""
    if isinstance(value, str):
        text = re.sub(r"(?<![\d:])24:00", "23:59", re.sub(r"^(\d):", r"0\1:", value.strip()))
        is_clock = re.fullmatch(r"\d\d:\d\d(:\d\d)?", text)
        parse = time.fromisoformat if is_clock else date.fromisoformat if len(text) == 10 else None
        try:
            value = (parse or datetime.fromisoformat)(text)
        except ValueError:
            value = None
    if not isinstance(value, time | date) or getattr(value, "tzinfo", None):
        raise ValueError('It should be a wall-clock time such as "22:00" or "2027-01-05 20:00"')
    return value


def _clock(value: Any) -> time:
    moment = _moment(value)
    if not isinstance(moment, time) or moment.second or str(value).strip().startswith("24"):
        raise ValueError('It should be a time from "00:00" to "23:59", to the minute')
    return moment


def days_in(value: Any) -> tuple[str, ...]:
    """A list, or text as a timetable has it: "mon tue", "Mon-Fri", "Fri-Mon, Wed" or "daily"."""
    days: list[str] = []
    for entry in _as_list(value):
        text = re.sub(r"\s*([-–—]|\bto\b)\s*", "-", str(entry).strip().lower())
        text = re.sub("|".join(NAMED_DAYS), lambda named: NAMED_DAYS[named[0]], text).replace(" and ", " ")
        for span in re.findall(r"[^\s,;/+&.]+", text):
            first, last = (DAYS.index(_day(end)) for end in (span.split("-")[0], span.split("-", 1)[-1]))
            days += [DAYS[(first + later) % 7] for later in range((last - first) % 7 + 1)]
    if not days:
        raise ValueError("It names no day. For every day, leave it out")
    return tuple(day for day in DAYS if day in days)


def minutes_in(value: Any) -> int | None:
    """Of a length of time in hours and minutes, such as "3:09" or "36:00"."""
    if isinstance(value, timedelta):
        return round(value / MINUTE)
    parts = re.fullmatch(r"(\d{1,5}):([0-5]\d)(:00)?", str(value).strip())
    return 60 * int(parts[1]) + int(parts[2]) if parts else None


def _minutes(value: Any) -> Any:
    if (minutes := minutes_in(value)) is not None:
        return minutes
    if isinstance(value, str | time) and not re.fullmatch(r"-?\d+(\.0*)?", str(value).strip()):
        raise ValueError('It should be minutes, such as 189, or hours and minutes, such as "3:09"')
    return value


def _name(value: Any) -> Any:
    """A train's number is a name, though TOML and Excel hold it as a number."""
    return str(value) if type(value) is int else value.strip() if isinstance(value, str) else value


def _first_day(value: Any) -> Any:
    if not isinstance(value, datetime):
        return value
    if value.time() != time.min:
        raise ValueError(f"The first slot is at 00:00, so it should be a day such as {value.date()}")
    return value.date()


def _number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("It should be a number")
    return without_noise(value)


def _as_list(value: Any) -> Any:
    value = plain(value)
    return [plain(each) for each in value] if isinstance(value, list | tuple) else [value]


def _zone_name(name: str) -> str:
    try:
        return ZoneInfo(name).key
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError('It should be a zone such as "Asia/Bangkok" or "Europe/London"') from None


Values = Annotated[tuple[str | bool | int, ...], BeforeValidator(_as_list)]
Day = Annotated[str, PlainValidator(_day)]
Moment = Annotated[Any, BeforeValidator(_moment)]
Price = Annotated[Decimal, Field(ge=0, le=LARGEST_PRICE, decimal_places=2), BeforeValidator(_number)]
SignedPrice = Annotated[
    Decimal, Field(ge=-LARGEST_PRICE, le=LARGEST_PRICE, decimal_places=2), BeforeValidator(_number)
]
FirstDay = Annotated[date, Field(ge=date(1950, 1, 1), le=date(2199, 12, 31)), BeforeValidator(_first_day)]
Whole = Annotated[int, BeforeValidator(_number)]
Name = Annotated[str, Field(min_length=1), BeforeValidator(_name)]
RouteNames = Annotated[tuple[Name, ...], Field(min_length=1), BeforeValidator(_as_list)]
Days = Annotated[tuple[str, ...], BeforeValidator(days_in)]
Clock = Annotated[time, BeforeValidator(_clock)]
Minutes = Annotated[Whole, Field(ge=0, le=60 * MOST_HOURS), BeforeValidator(_minutes)]
Hours = Annotated[Decimal, Field(ge=0, le=MOST_HOURS, decimal_places=2), BeforeValidator(_number)]
Count = Annotated[Whole, Field(ge=0, le=MOST_TEU)]
Tonnes = Annotated[Decimal, Field(gt=0, le=MOST_TONNES, decimal_places=3), BeforeValidator(_number)]
ZoneName = Annotated[str, AfterValidator(_zone_name)]
