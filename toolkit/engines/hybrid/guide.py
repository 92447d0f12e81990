"""What a bound says of a problem: its likely options, and a fractional timetable to round."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from toolkit.engines.hybrid.relaxation import Estimate
from toolkit.engines.problem import Flags, Floats, Problem

OPTIONS_PER_BOOKING = (6, 10, 10, 30)


@dataclass(frozen=True)
class Guide:
    runs: Floats
    prices: Floats
    regret: Floats  # of each option

    @classmethod
    def of(cls, problem: Problem, estimate: Estimate) -> Self:
        real = estimate.items < len(problem.candidates)  # the rest are items of the imaginary stranding slot
        regret = np.full(len(problem.candidates), np.inf)
        regret[problem.candidates[estimate.items[real]]] = estimate.regret[real]
        return cls(estimate.runs[: len(problem.slot_cost)], estimate.branch.duals.prices, regret)

    def likely_options(self, problem: Problem, rng: np.random.Generator) -> Flags:
        """The options of least regret, a few for each booking, and all on the fractional timetable."""
        possible = np.isfinite(self.regret)
        share = rng.choice(OPTIONS_PER_BOOKING) * len(problem.teu) / max(1, int(possible.sum()))
        threshold = np.quantile(self.regret[possible], share) if share < 1 else np.inf
        return possible & ((self.regret <= threshold) | (self.runs > 0.3)[problem.option_slot])


def topped_up(runs: Floats, trains: int) -> Floats:
    headroom = (1 - runs) * (runs > 0.01)
    return runs + headroom * min(1, (trains - runs.sum()) / max(headroom.sum(), 1e-9))


def rounded(runs: Floats, offset: float) -> Flags:
    """Whole trains, with every stretch of time keeping its fractional count to within one."""
    total, runs = runs.sum(), np.where(runs > 0.97, 1, np.where(runs < 0.01, 0, runs))
    part = (runs > 0) & (runs < 1)
    if part.any() and abs(total - round(total)) < 0.25:
        runs[part] *= max(0, 1 + (round(total) - runs.sum()) / runs[part].sum())
    return np.diff(np.floor(np.concatenate([[0], np.cumsum(runs)]) + offset)) > 0
