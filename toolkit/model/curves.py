"""Dissatisfaction per TEU, against the time by which a departure misses the preferred window."""

from bisect import bisect_left
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Any, NamedTuple, Self

from pydantic import PlainSerializer, PlainValidator, TypeAdapter, ValidationError

from toolkit.model.fields import Hours, Price
from toolkit.model.units import Cents, cents

MOST_POINTS = 100
Points = tuple[tuple[Decimal, Decimal], ...]  # hours, and the cost per TEU

_RATE: TypeAdapter[Decimal] = TypeAdapter(Price)
_POINTS: TypeAdapter[Points] = TypeAdapter(tuple[tuple[Hours, Price], ...])


def _rate_or_points(value: Any) -> Decimal | Points:
    if not isinstance(value, list | tuple):
        return _RATE.validate_python(value)
    try:
        points = tuple(point for point in _POINTS.validate_python(value) if any(point))
    except ValidationError:
        raise ValueError("A curve is a list of hours and costs, such as [[6, 0], [16, 300]]") from None
    if not 0 < len(points) <= MOST_POINTS:
        raise ValueError(f"A curve needs 1 to {MOST_POINTS} points after (0, 0)")
    for (hours, cost), (later, next_cost) in pairwise([(Decimal(0), Decimal(0)), *points]):
        if later <= hours or next_cost < cost:
            raise ValueError(
                f"From point to point, hours must rise and costs must not fall: see [{later}, {next_cost}]"
            )
    return points


RateOrPoints = Annotated[
    Decimal | Points, PlainValidator(_rate_or_points), PlainSerializer(lambda value: value)
]


class Rate(NamedTuple):
    """Cents per TEU, as an exact fraction."""

    numerator: int
    denominator: int = 1

    def price(self, teu: int) -> Cents:
        """Rounded half up."""
        return (2 * self.numerator * teu + self.denominator) // (2 * self.denominator)


class Curve(NamedTuple):
    """Straight lines from (0, 0) through its points, and on past the last."""

    seconds: tuple[int, ...]
    costs: tuple[Cents, ...]

    @classmethod
    def of(cls, stated: Decimal | Points) -> Self:
        points = stated if isinstance(stated, tuple) else ((Decimal(1), stated),)
        return cls((0, *(int(3600 * hours) for hours, _ in points)), (0, *(cents(cost) for _, cost in points)))

    @property
    def grace(self) -> int:
        """The seconds up to its last point that costs nothing."""
        return self.seconds[self.costs.count(0) - 1] if self.costs[-1] else 0

    def at(self, seconds: int) -> Rate:
        times, costs = self
        end = bisect_left(times, seconds, 1, len(times) - 1)
        length = times[end] - times[end - 1]
        return Rate(
            costs[end - 1] * length + (costs[end] - costs[end - 1]) * (seconds - times[end - 1]), length
        )
