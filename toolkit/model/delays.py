"""A late vessel: every booking with one value in a column moves by so many hours."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from toolkit.model.standing import Stored

if TYPE_CHECKING:
    from toolkit.model.week import Week


class Delay(Stored):
    column: str
    value: str
    hours: float


def with_delays(week: "Week", remembered: Iterable[Delay]) -> "Week":
    return week
