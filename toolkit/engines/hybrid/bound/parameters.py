"""The bound's tuned constants. `python -m benchmarks tune-corridor` derives them."""

from dataclasses import dataclass
from typing import NamedTuple


class Schedule(NamedTuple):
    """Rounds of pricing, each with some sweeps. The penalty shrinks, as a share of a typical multiplier."""

    rounds: int
    first_penalty: float
    last_penalty: float
    adapts: bool = True  # whether it is long enough to judge the node's scale of penalties by


@dataclass(frozen=True)
class BoundParameters:
    sweeps: float = 4  # in each round
    cut_rounds: float = 9
    trial_rounds: float = 3
    penalty: float = 0.065  # at the start of a schedule
    cooling: float = 3.9  # the factor by which it shrinks
    gain_over_noise: float = 1.8  # the ratio at which a node's penalties are neither raised nor lowered
    side_stiffness: float = 0.31  # of a side row, for each booking in a trainload
    total_stiffness: float = 0.5  # likewise, of the row that adds up the bookings' own
    least_violation: float = 0.03  # in trains, of a row that is worth adding
    worthwhile_share: float = 0.022  # of a node's gap, that a round of cuts must close to earn another
    decisions_tried: float = 8  # at most, in one branching
    reliable_after: float = 2.6  # so many trials of a variable

    @property
    def from_afar(self) -> Schedule:
        """For the root, and for a new number of trains."""
        return Schedule(14, 0.3, 0.03)

    @property
    def after_cuts(self) -> Schedule:
        return Schedule(max(1, round(self.cut_rounds)), self.penalty, self.penalty / self.cooling)

    @property
    def trial(self) -> Schedule:
        """Of a branching decision."""
        return Schedule(max(1, round(self.trial_rounds)), self.penalty, self.penalty / 2, adapts=False)
