"""Subgradient ascent, with Polyak's step, and prices that are moved by hand."""

import math
from typing import NamedTuple

from toolkit.model.units import Cents
from toolkit.teaching.bound.pricing import Market, Relaxation

PATIENCE = 5  # steps with no higher bound, after which the steps are halved
LEAST_BOLDNESS = 0.001


class Change(NamedTuple):
    relaxation: Relaxation
    by_hand: int | None = None  # the booking whose price was set


class Ascent:
    """Starts at the flat tariff, and remembers every set of prices since."""

    def __init__(self, market: Market) -> None:
        self.market, self.history = market, [Change(market.at_tariff())]
        self._start_boldly()

    @property
    def now(self) -> Relaxation:
        return self.history[-1].relaxation

    @property
    def highest(self) -> Cents:
        """Every bound on the way is true, so the highest one stands."""
        return max(change.relaxation.bound for change in self.history)

    def set_price(self, booking: int, price: Cents) -> None:
        self.history.append(Change(self.now.with_price(booking, price), booking))
        self._start_boldly()

    def climb(self, steps: int) -> int:
        """Returns how many steps it took before it came to an end."""
        for taken in range(steps):
            if self._boldness < LEAST_BOLDNESS or (prices := self._next_prices()) == self.now.prices:
                return taken
            self.history.append(Change(self.market.at(prices)))
            self._adapt()
        return steps

    def _next_prices(self) -> tuple[Cents, ...]:
        """Up for a booking that nobody takes, and down for one that several do, in proportion to its size."""
        now, market = self.now, self.market
        subgradient = [1 - times for times in now.times_taken]
        norm = sum(teu * slope**2 for teu, slope in zip(market.teu, subgradient, strict=True))
        ticks_per_teu = self._boldness * (market.best_cost - now.bound) / max(1, norm) / market.tick
        return tuple(
            price + math.ceil(ticks_per_teu * teu) * slope * market.tick
            for price, teu, slope in zip(now.prices, market.teu, subgradient, strict=True)
        )

    def _start_boldly(self) -> None:
        self._boldness, self._stalled, self._to_beat = 0.5, 0, self.now.bound

    def _adapt(self) -> None:
        self._stalled += 1
        if self.now.bound > self._to_beat:
            self._stalled, self._to_beat = 0, self.now.bound
        elif self._stalled == PATIENCE:
            self._stalled, self._boldness = 0, self._boldness / 2
