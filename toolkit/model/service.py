"""The service: everything about a railway that stays the same from week to week."""

from collections.abc import Mapping
from datetime import datetime, time, timedelta
from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from toolkit.model.curves import RateOrPoints
from toolkit.model.fields import (
    MOST_HOURS,
    MOST_TEU,
    Clock,
    Day,
    FirstDay,
    Moment,
    Name,
    Price,
    RouteNames,
    SignedPrice,
    Tonnes,
    Values,
    Whole,
    ZoneName,
)
from toolkit.model.findings import InputError
from toolkit.model.loads import KILOGRAMS, QUOTA, TEU
from toolkit.model.railway import CORRIDOR, Figures, Path, Route, TrainSet
from toolkit.model.references import broken_references
from toolkit.model.schema import Schema
from toolkit.model.units import DAYS

HEAVIEST_TEU = 40  # tonnes: over any container's rating, so a larger figure is in another unit


class Train(Figures):
    capacity: Whole = Field(ge=1, le=MOST_TEU)
    min_load: Whole = Field(ge=0)
    cost: Price


class Road(Schema):
    cost_per_teu: Price


class CargoRates(Schema):
    """Dissatisfaction per TEU outside the preferred window: so much an hour, or a curve."""

    early: RateOrPoints
    late: RateOrPoints


class RouteRule(Schema):
    routes: RouteNames | None = None  # all of them, unless it names some

    def applies_to(self, route: str) -> bool:
        return self.routes is None or route in self.routes


class Period(RouteRule):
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


class Limit(RouteRule):
    """At most `trains` departures in any `hours`, or in each calendar day. Its routes count together."""

    name: str = ""
    trains: Whole = Field(ge=0, le=MOST_HOURS)
    hours: Whole | None = Field(default=None, ge=1)
    per: Literal["day"] | None = None

    @model_validator(mode="after")
    def _one_span(self) -> Self:
        if (self.hours is None) == (self.per is None):
            raise ValueError('A limit needs either hours or per = "day", and not both')
        return self


class TimetableEntry(RouteRule):
    days: tuple[Day, ...] = DAYS
    times: tuple[Clock, ...] = Field(min_length=1)

    def covers(self, departure: datetime) -> bool:
        return departure.time() in self.times and DAYS[departure.weekday()] in self.days


class BookingRules(Schema):
    """How to read the bookings, and what the planner may do with them."""

    hours_earlier: Whole = Field(default=0, ge=0, le=MOST_HOURS)
    hours_later: Whole = Field(default=0, ge=0, le=MOST_HOURS)
    split_oversize: bool = False
    split_cost: Price | None = None  # of each piece after a booking's first. Without it, bookings stay whole.
    tonnes_per_teu: Annotated[Tonnes, Field(le=HEAVIEST_TEU)] | None = None  # for rows with no weight
    leave_out: dict[str, Values] = Field(default_factory=dict)  # rows, by any column's value
    ignore_columns: tuple[str, ...] = ()  # carried through, but never read or warned of
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None

    @model_validator(mode="after")
    def _one_way_to_split(self) -> Self:
        if self.split_oversize and self.split_cost is not None:
            raise ValueError(
                "With split_cost the search splits oversize bookings too, so remove split_oversize"
            )
        return self


class Service(Schema):
    format: Literal[1, 2] = 1
    name: str = "Container trains"
    currency: str = ""
    start: FirstDay | None = None
    hours: Whole = Field(default=168, ge=1, le=MOST_HOURS)
    date_order: Literal["day-first", "month-first"] | None = None
    time_zone: ZoneName | None = None
    train: Train
    road: Road | None = None
    cargo: dict[str, CargoRates] = Field(default_factory=dict)
    routes: tuple[Route, ...] = ()
    paths: tuple[Path, ...] = ()  # once the service is loaded, those of `paths_file` too
    paths_file: Name | None = None
    sets: tuple[TrainSet, ...] = ()
    sets_end_as_begun: bool = True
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

    @classmethod
    def parse(cls, values: Mapping[str, Any], source: str = "") -> Self:
        service = super().parse(values, source)
        if findings := list(broken_references(service, source)):
            raise InputError(*findings)
        return service

    @property
    def all_routes(self) -> tuple[Route, ...]:
        """A service that names no route has one all the same."""
        return self.routes or (CORRIDOR,)

    @property
    def has_paths(self) -> bool:
        return bool(self.paths) or self.paths_file is not None

    @property
    def may_split(self) -> bool:
        return self.bookings.split_cost is not None

    @property
    def resources(self) -> tuple[str, ...]:
        """What some train is limited in: TEU, then any weight, then any quotas."""
        stated = {name for each in (self.train, *self.routes, *self.paths, *self.sets) for name in each.room}
        return tuple(sorted(stated, key=lambda name: (name != TEU, name != KILOGRAMS, name)))

    @property
    def limits_weight(self) -> bool:
        return KILOGRAMS in self.resources

    @property
    def quotas(self) -> tuple[str, ...]:
        """Their names, which are those of the bookings' columns."""
        return tuple(name.removeprefix(QUOTA) for name in self.resources if name.startswith(QUOTA))

    @property
    def counts_boxes(self) -> bool:
        """Whether a plan depends on more of a booking's boxes than their TEU."""
        return self.may_split or self.resources != (TEU,)

    @property
    def is_railway(self) -> bool:
        """Whether it has any rule of format 2."""
        has_curves = any(
            not isinstance(rate, Decimal) for r in self.cargo.values() for rate in (r.early, r.late)
        )
        return bool(self.routes or self.has_paths or self.counts_boxes or has_curves)

    @property
    def is_format_2(self) -> bool:
        """Whether it says so, or has any key of it. A booking may then have several rows, or no window."""
        rules = self.bookings
        has_minor_keys = rules.tonnes_per_teu or rules.leave_out or "sets_end_as_begun" in self.model_fields_set
        return bool(self.format == 2 or has_minor_keys or self.is_railway)

    @property
    def weekly_fees(self) -> Decimal:
        """The price of holding the paths and the sets, which no plan can change."""
        return Decimal(sum(path.fee * len(path.days) for path in self.paths) + sum(s.fee for s in self.sets))

    def values(self) -> dict[str, Any]:
        """The keys that were given, as `parse` takes them."""
        return self.model_dump(exclude_unset=True, exclude_none=True)
