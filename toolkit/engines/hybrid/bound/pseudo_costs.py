"""Pseudo-costs (Bénichou and others, 1971): how much branching on each variable has raised the bound so far."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from toolkit.engines.hybrid.bound.branching import BranchingDecision
from toolkit.engines.problem import Floats, Ints

MIN_DISTANCE = 0.1  # dividing a gain by less would magnify noise
PRIOR_SHARE = 0.7  # of the typical gain of its kind, which is expected of a variable that was never tried


@dataclass(frozen=True)
class PseudoCosts:
    """For each variable of a `BranchingDecision`."""

    teu: Ints
    gain_sums: Floats  # for each variable's two children, per unit of distance
    trials: Floats

    @classmethod
    def blank(cls, slots: int, teu: Ints) -> Self:
        variables = 2 * slots + len(teu)
        return cls(teu, np.zeros((variables, 2)), np.zeros(variables))

    def record(self, decision: BranchingDecision, gains: Floats) -> None:
        self.gain_sums[decision.variable] += gains / np.maximum(decision.distances, MIN_DISTANCE)
        self.trials[decision.variable] += 1

    def estimates(self) -> Floats:
        """Mean gains, with a prior as one more trial. A booking's prior is in proportion to its TEU."""
        slots = (len(self.trials) - len(self.teu)) // 2
        size, prior = (
            np.concatenate([np.ones(2 * slots), self.teu / self.teu.max()]),
            np.zeros(len(self.trials)),
        )
        overall = (self.gain_sums.sum() + 1) / (2 * self.trials @ size + 1)
        for kind in (slice(slots), slice(slots, 2 * slots), slice(2 * slots, None)):
            typical = (self.gain_sums[kind].sum() + 2 * overall) / (2 * self.trials[kind] @ size[kind] + 2)
            prior[kind] = PRIOR_SHARE * typical * size[kind]
        return (self.gain_sums + prior[:, None]) / (self.trials[:, None] + 1)

    def copy(self) -> Self:
        return replace(self, gain_sums=self.gain_sums.copy(), trials=self.trials.copy())

    def merged(self, copies: list[Self]) -> Self:
        """With all that these copies have recorded since they were made."""
        return replace(
            self,
            gain_sums=self.gain_sums + sum(copy.gain_sums - self.gain_sums for copy in copies),
            trials=self.trials + sum(copy.trials - self.trials for copy in copies),
        )
