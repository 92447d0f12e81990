"""What the bound tells the search."""

from dataclasses import dataclass

import numpy as np

from toolkit.engines.problem import Flags, Floats, Problem

CORE_SIZES = (6, 10, 10, 30)  # options for each booking, on average. A run draws one.
LIKELY_TRAIN = 0.3  # a slot with a greater fraction of a train keeps its options in the core


@dataclass(frozen=True)
class Guide:
    timetable: Floats  # the fraction of a train in each slot
    multipliers: Floats  # of each booking
    reduced_cost: Floats  # of each option, and infinite where the bound has ruled it out

    def core_options(self, problem: Problem, rng: np.random.Generator) -> Flags:
        """The options worth searching: those of least reduced cost, and those on likely trains."""
        possible = np.isfinite(self.reduced_cost)
        share = rng.choice(CORE_SIZES) * len(problem.teu) / max(1, int(possible.sum()))
        dearest = np.quantile(self.reduced_cost[possible], share) if share < 1 else np.inf
        on_likely_train = (self.timetable > LIKELY_TRAIN)[problem.option_slot]
        return possible & ((self.reduced_cost <= dearest) | on_likely_train)
