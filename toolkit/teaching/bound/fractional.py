"""The highest bound that any prices give, by column generation.

A linear programme mixes whole loads in fractions, so that each booking travels once in all. The argument for
the bound holds for such a mix too, so no prices prove more than it costs. Its duals are the best prices.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import highspy
import numpy as np

from toolkit.model.units import Cents
from toolkit.teaching.bound.pricing import Carrier, Market, Offer, Relaxation

PENALTY = 1000.0  # times the best plan's cost, for each booking that a mix leaves out or takes twice
NOISE = 1e-9  # a smaller share is the solver's rounding
NEARLY_WHOLE = 1e-4


class Column(NamedTuple):
    """A carrier with one load."""

    carrier: Carrier
    bookings: tuple[int, ...]

    @property
    def cost(self) -> Cents:
        return self.carrier.cost + sum(self.carrier.charges[booking] for booking in self.bookings)


class FractionalPlan(NamedTuple):
    mix: list[tuple[Column, float]]  # how much of each runs
    relaxation: Relaxation  # at the best prices, to the nearest cent

    @property
    def cost(self) -> Cents:
        """Rounded up, once the solver's noise is gone."""
        return math.ceil(round(sum(column.cost * share for column, share in self.mix), 2))

    @property
    def shares(self) -> dict[str, float]:
        """How much of each slot's train runs."""
        shares = defaultdict[str, float](float)
        for (carrier, _), share in self.mix:
            if carrier.is_train:
                shares[carrier.name] += share
        return shares

    @property
    def is_whole(self) -> bool:
        return all(share > 1 - NEARLY_WHOLE for _, share in self.mix)

    @property
    def trains(self) -> float:
        return sum(self.shares.values())


def fractional_plan(market: Market) -> FractionalPlan:
    """The knapsacks propose loads at the programme's prices, until they have no new one."""
    master, relaxation = _Master(market), market.at_tariff()
    while master.add(relaxation.offers):
        relaxation = market.at(master.solve())
    return FractionalPlan(master.mix(), relaxation)


class _Master:
    """It has a row for each booking, then one for each carrier, and one that counts the trains.

    Its first columns, two for each booking, let it break that booking's row at a penalty. So it has a solution
    before it has any loads.
    """

    def __init__(self, market: Market) -> None:
        self._market, self._unit = market, max(1, market.best_cost)
        self._columns: dict[tuple[str, tuple[int, ...]], Column] = {}
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("dual_feasibility_tolerance", 1e-10)
        for _ in market.names:
            self._add_row(1, 1)
        self._rows = {carrier.name: self._add_row(int(carrier.must_run), 1) for carrier in market.carriers}
        self._count_row = self._add_row(market.fewest, market.most)
        for booking in range(len(market.names)):
            for sign in (1, -1):
                self._add_column(PENALTY, [booking], sign)

    def add(self, offers: tuple[Offer, ...]) -> bool:
        """Whether any of the loads is new."""
        before = len(self._columns)
        for carrier, load in offers:
            if (carrier.name, load.bookings) not in self._columns:
                column = self._columns[carrier.name, load.bookings] = Column(carrier, load.bookings)
                rows = [*load.bookings, self._rows[carrier.name]]
                if carrier.is_train:
                    rows.append(self._count_row)
                self._add_column(column.cost / self._unit, rows)
        return len(self._columns) > before

    def solve(self) -> tuple[int, ...]:
        self._highs.run()
        if (status := self._highs.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
            raise RuntimeError(f"HiGHS did not find the best prices: {status}.")
        duals = self._highs.getSolution().row_dual[: len(self._market.names)]
        return tuple(round(dual * self._unit) for dual in duals)

    def mix(self) -> list[tuple[Column, float]]:
        shares = self._highs.getSolution().col_value[2 * len(self._market.names) :]
        used = [each for each in zip(self._columns.values(), shares, strict=True) if each[1] > NOISE]
        return sorted(used, key=lambda each: self._rows[each[0].carrier.name])

    def _add_row(self, least: int, most: int) -> int:
        self._highs.addRow(least, most, 0, np.zeros(0, np.int32), np.zeros(0))
        return int(self._highs.getNumRow()) - 1

    def _add_column(self, cost: float, rows: list[int], sign: int = 1) -> None:
        entries = np.full(len(rows), float(sign))
        self._highs.addCol(cost, 0, highspy.kHighsInf, len(rows), np.array(rows, np.int32), entries)
