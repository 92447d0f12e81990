"""A railway's routes, the paths that it holds on them, and its train sets."""

from datetime import date, datetime, time
from decimal import Decimal
from typing import Self

from pydantic import Field, field_validator, model_validator

from toolkit.model.fields import Clock, Count, Days, Minutes, Moment, Name, Price, SignedPrice, Tonnes
from toolkit.model.loads import KILOGRAMS, QUOTA, TEU, Room
from toolkit.model.schema import Schema
from toolkit.model.units import DAYS, midnight


class Figures(Schema):
    """What a train may carry. Each level states only what it changes."""

    capacity: Count | None = None
    max_tonnes: Tonnes | None = None
    quota: dict[Name, Count] = Field(default_factory=dict)  # boxes, by the column that marks them

    @model_validator(mode="after")
    def _loadable(self) -> Self:
        if self.capacity is not None and (least := getattr(self, "min_load", None) or 0) > self.capacity:
            raise ValueError(f"min_load ({least}) is above capacity ({self.capacity})")
        return self

    @property
    def room(self) -> Room:
        stated = {TEU: self.capacity, KILOGRAMS: self.max_tonnes and int(1000 * self.max_tonnes)}
        room = {resource: int(most) for resource, most in stated.items() if most is not None}
        return room | {QUOTA + name: most for name, most in self.quota.items()}


class Route(Figures):
    """One direction of a direct service."""

    name: Name
    origin: Name
    destination: Name
    run_minutes: Minutes = Field(ge=1)
    turn_minutes: Minutes = 0  # from arrival until the set can leave again
    load_minutes: Minutes = 0  # a booking is ready this much later
    unload_minutes: Minutes = 0  # and must arrive this much earlier
    min_load: Count | None = None
    cost: Price | None = None
    road_cost_per_teu: Price | None = None


CORRIDOR = Route.model_construct(name="", origin="", destination="", run_minutes=0)


class Path(Figures):
    """The right to send a train at one time of day."""

    name: Name | None = None  # the train number that people use
    route: Name | None = None  # which it needs only where there are several
    days: Days = DAYS
    time: Clock
    extra_cost: SignedPrice = Decimal(0)
    min_load: Count | None = None
    run_minutes: Minutes | None = Field(default=None, ge=1)
    fee: Price = Decimal(0)  # a week, for each of its days


class TrainSet(Figures):
    name: Name
    at: Name  # the terminal where it starts
    free_from: Moment | None = None
    fee: Price = Decimal(0)  # a week

    @field_validator("free_from")
    @classmethod
    def _with_a_date(cls, moment: time | date | None) -> datetime | None:
        if isinstance(moment, time):
            raise ValueError('It should have a date, as in "2027-01-04 06:00"')
        return moment if moment is None or isinstance(moment, datetime) else midnight(moment)
