"""The service: everything about a corridor that stays the same from week to week."""

import re
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, model_validator

from toolkit.model.schema import Schema
from toolkit.model.typed import plain, without_noise
from toolkit.model.units import DAYS, LARGEST_PRICE

MOST_HOURS = 2 * 366 * 24
MOST_TEU = 1_000_000
FULL_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def _day(value: Any) -> str:
    for short, full in zip(DAYS, FULL_DAY_NAMES, strict=True):
        if len(str(value)) >= 3 and full.startswith(str(value).lower()):
            return short
    raise ValueError(f"It should be one of {', '.join(DAYS)}")


def _moment(value: Any) -> time | date:
    """A time of day, a date, or a date with a time."""
    if isinstance(value, str):
        text = re.sub(r"^(\d):", r"0\1:", value.strip()).replace("24:00", "23:59")
        is_clock = re.fullmatch(r"\d\d:\d\d(:\d\d)?", text)
        parse = time.fromisoformat if is_clock else date.fromisoformat if len(text) == 10 else None
        try:
            value = (parse or datetime.fromisoformat)(text)
        except ValueError:
            value = None
    if not isinstance(value, time | date) or getattr(value, "tzinfo", None):
        raise ValueError('It should be a wall-clock time such as "22:00" or "2027-01-05 20:00"')
    return value


def _whole_hour(value: Any) -> time:
    moment = _moment(value)
    if not isinstance(moment, time) or moment.minute or moment.second:
        raise ValueError('Trains leave on the hour, so it should be a time such as "14:00"')
    return moment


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


class Train(Schema):
    capacity: Whole = Field(ge=1, le=MOST_TEU)
    min_load: Whole = Field(ge=0)
    cost: Price

    @model_validator(mode="after")
    def _loadable(self) -> Self:
        if self.min_load > self.capacity:
            raise ValueError(f"min_load ({self.min_load}) is above capacity ({self.capacity})")
        return self


class Road(Schema):
    cost_per_teu: Price


class CargoRates(Schema):
    """Dissatisfaction per TEU and hour outside the preferred window."""

    early: Price
    late: Price


class Period(Schema):
    """Departures from `first` to `last`, both included: times of day, or dates."""

    name: str = ""
    days: tuple[Day, ...] = DAYS
    first: Moment = time(0, 0)
    last: Moment = time(23, 59)

    @model_validator(mode="after")
    def _ends_agree(self) -> Self:
        if isinstance(self.first, time) != isinstance(self.last, time):
            raise ValueError("Give first and last both with a date, or both without")
        if self.dates()[0] > self.dates()[1]:
            raise ValueError(f"last ({self.last}) is before first ({self.first})")
        return self

    def dates(self) -> tuple[datetime, datetime]:
        """When it begins and ends. One that names only times of day never does."""
        first, last = self.first, self.last
        if isinstance(first, time):
            return datetime.min, datetime.max
        return (
            first if isinstance(first, datetime) else datetime.combine(first, time.min),
            last if isinstance(last, datetime) else datetime.combine(last, time.max),
        )

    def covers(self, departure: datetime) -> bool:
        day, clock = departure, departure.time()
        if not isinstance(self.first, time):
            first, last = self.dates()
            inside = first <= departure <= last
        elif self.first <= self.last:
            inside = self.first <= clock <= self.last
        else:
            inside = clock >= self.first or clock <= self.last
            if clock <= self.last:
                day -= timedelta(days=1)  # a range over midnight belongs to the day on which it begins
        return inside and DAYS[day.weekday()] in self.days


class SlotCost(Period):
    cost: SignedPrice


class Limit(Schema):
    """At most `trains` departures in any `hours` consecutive slots, or in each calendar day."""

    name: str = ""
    trains: Whole = Field(ge=0, le=MOST_HOURS)
    hours: Whole | None = Field(default=None, ge=1)
    per: Literal["day"] | None = None

    @model_validator(mode="after")
    def _one_span(self) -> Self:
        if (self.hours is None) == (self.per is None):
            raise ValueError('A limit needs either hours or per = "day", and not both')
        return self


class TimetableEntry(Schema):
    days: tuple[Day, ...] = DAYS
    times: tuple[Annotated[time, BeforeValidator(_whole_hour)], ...] = Field(min_length=1)

    def covers(self, departure: datetime) -> bool:
        return departure.time() in self.times and DAYS[departure.weekday()] in self.days


class BookingRules(Schema):
    """How to read the bookings, and what the planner may do with them."""

    hours_earlier: Whole = Field(default=0, ge=0, le=MOST_HOURS)
    hours_later: Whole = Field(default=0, ge=0, le=MOST_HOURS)
    split_oversize: bool = False
    leave_out: dict[str, Values] = Field(default_factory=dict)  # rows, by any column's value
    ignore_columns: tuple[str, ...] = ()  # carried through, but never read or warned of
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None


class Service(Schema):
    format: Literal[1, 2] = 1
    name: str = "Container trains"
    currency: str = ""
    start: FirstDay | None = None
    hours: Whole = Field(default=168, ge=1, le=MOST_HOURS)
    date_order: Literal["day-first", "month-first"] | None = None
    time_zone: Annotated[str, AfterValidator(_zone_name)] | None = None
    train: Train
    road: Road | None = None
    cargo: dict[str, CargoRates] = Field(default_factory=dict)
    slot_costs: tuple[SlotCost, ...] = ()
    closures: tuple[Period, ...] = ()
    limits: tuple[Limit, ...] = ()
    timetable: tuple[TimetableEntry, ...] = ()
    bookings: BookingRules = BookingRules()
    columns: dict[str, str] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _moves_have_a_price(self) -> Self:
        if (self.bookings.hours_earlier or self.bookings.hours_later) and not self.cargo:
            raise ValueError("Moving bookings earlier or later needs rates: add [cargo.default]")
        return self

    def values(self) -> dict[str, Any]:
        """The keys that were given, as `parse` takes them."""
        return self.model_dump(exclude_unset=True, exclude_none=True)
