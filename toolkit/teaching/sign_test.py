"""Whether one search beats another on more seeds than luck explains."""

import math
from collections.abc import Iterable
from typing import NamedTuple

SIGNIFICANCE = 0.05


class Tally(NamedTuple):
    """Seeds on which the two tie count for neither."""

    wins: int
    losses: int

    @property
    def is_clear(self) -> bool:
        """By a two-sided sign test."""
        seeds = self.wins + self.losses
        as_lopsided = sum(math.comb(seeds, fewer) for fewer in range(min(self) + 1))
        return 2 * as_lopsided / 2**seeds <= SIGNIFICANCE

    @property
    def verdict(self) -> str:
        if not self.is_clear:
            return "no clear difference"
        return "clearly better" if self.wins > self.losses else "clearly worse"


def tally(own: Iterable[float], other: Iterable[float]) -> Tally:
    """The two are in the same order of seeds, and the lower figure wins."""
    pairs = list(zip(own, other, strict=True))
    return Tally(sum(a < b for a, b in pairs), sum(a > b for a, b in pairs))
