"""What a week takes over from the one before it."""

from typing import TYPE_CHECKING

from pydantic import Field

from toolkit.model.plan import TrainId
from toolkit.model.standing import Stored

if TYPE_CHECKING:
    from toolkit.model.week import Week


class CarryOver(Stored):
    source: str = ""  # the name of the report's folder
    rolled: dict[str, int] = Field(default_factory=dict)  # by booking, how many weeks it has been carried into
    notes: tuple[str, ...] = ()  # what a reader must know of it, such as a cut-off that has passed
    trains: tuple[TrainId, ...] = ()  # its last departures, which count against limits


def with_carry_over(week: "Week", carried: CarryOver | None) -> "Week":
    return week
