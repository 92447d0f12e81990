"""What the bound tells the search."""

from dataclasses import dataclass

import numpy as np

from toolkit.engines.problem import Flags, Floats, Problem

CORE_SIZES = (6, 10, 10, 30)  # options for each booking, on average. A run draws one.
LIKELY_TRAIN = 0.3  # a slot with a greater fraction of a train has more of its options in the core
LIKELY_CORE_SIZE = 10  # that is, so many for each booking


@dataclass(frozen=True)
class Guide:
    timetable: Floats  # the fraction of a train in each slot
    fewest_trains: float  # that the relaxation runs, before any rounding
    multipliers: Floats  # of each booking
    reduced_cost: Floats  # of each option, and infinite where the bound has ruled it out

    def core_options(self, problem: Problem, rng: np.random.Generator) -> Flags:
        """The options worth searching: those of least reduced cost, of all and of those on likely trains."""
        possible, bookings = np.isfinite(self.reduced_cost), len(problem.teu)
        likely = possible & (self.timetable > LIKELY_TRAIN)[problem.option_slot]
        return self._least(possible, rng.choice(CORE_SIZES) * bookings) | self._least(
            likely, LIKELY_CORE_SIZE * bookings
        )

    def _least(self, options: Flags, count: int) -> Flags:
        costs = self.reduced_cost[options]
        return (
            options & (self.reduced_cost <= np.partition(costs, count)[count])
            if count < len(costs)
            else options
        )
