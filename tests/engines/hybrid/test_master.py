"""The master's kernels, against its rows and its Lagrangian worked out afresh from the loads."""

from itertools import product

import highspy
import numpy as np
import pytest

from tests.engines.hybrid.relaxations import tinies
from tests.engines.interpreted import interpreted, with_attributes
from toolkit.engines.hybrid.bound import master as descent
from toolkit.engines.hybrid.bound import pricing
from toolkit.engines.hybrid.bound.columns import new_master, packed_fractions
from toolkit.engines.hybrid.bound.master import COLUMNS, IDLE
from toolkit.engines.hybrid.bound.parameters import Schedule
from toolkit.engines.hybrid.bound.separation import broken_capacity_cuts, broken_limits, with_rows_renewed
from toolkit.engines.hybrid.bound.side_rows import tabulated


class Master:
    """Of a root that has just been given its cuts and limits."""

    def __init__(self, tiny):
        self.tiny, relaxation, solved = tiny, tiny.relaxation, tiny.solved_root()
        rows = broken_capacity_cuts(relaxation, solved) + broken_limits(relaxation, solved)
        self.node = node = with_rows_renewed(relaxation, solved, rows)
        sack, side = relaxation.sack.keeping(node.items), tabulated(node.rows, len(tiny.problem.teu))
        slots = relaxation._slots(node, sack)
        self.arrays = new_master(slots, sack, side, node.mixture, node.multipliers, relaxation._stiffness)
        self.prices = pricing.new_prices(sack, node.multipliers, len(tiny.problem.teu))
        self.sack, self.arguments = sack, (slots, sack, side, self.arrays, self.prices)
        self.target = np.array(
            [1] * len(tiny.problem.teu) + [row.least - row.shares.sum() for row in node.rows]
        )

    def column(self, slot, aboard):
        """The cost and the coefficients of a load, which is given as a flag for each of the slot's items."""
        problem = self.tiny.problem
        options = problem.candidates[slice(*problem.candidate_start[slot : slot + 2])][aboard]
        riders = np.isin(np.arange(len(problem.teu)), problem.option_booking[options])
        side = [
            row.trains[slot - row.first] - riders[row.members] @ row.shares
            if row.first <= slot < row.end
            else riders[row.members] @ (row.elsewhere - row.shares)
            for row in self.node.rows
        ]
        return problem.slot_cost[slot] + problem.option_cost[options].sum(), np.append(riders, side)

    def every_column(self, slot):
        problem, weights = self.tiny.problem, self.sack.weight[slice(*self.sack.start[slot : slot + 2])]
        loads = (np.array(aboard, np.bool_) for aboard in product((0, 1), repeat=len(weights)))
        legal = (each for each in loads if problem.min_load[slot] <= weights @ each <= problem.capacity[slot])
        return [self.column(slot, aboard) for aboard in legal if problem.usable[slot]]

    def cost_and_shortfall(self):
        cost, shortfall = 0.0, self.target.copy()
        for slot, column in np.argwhere(self.arrays.weight * (np.arange(COLUMNS) != IDLE)):
            aboard = self.arrays.loads[slice(*self.sack.start[slot : slot + 2])] >> column & 1
            own_cost, coefficients = self.column(slot, aboard == 1)
            cost += self.arrays.weight[slot, column] * own_cost
            shortfall -= self.arrays.weight[slot, column] * coefficients
        return cost, shortfall

    def augmented_lagrangian(self):
        (cost, shortfall), rows = self.cost_and_shortfall(), self.arrays.rows[:-1]
        multipliers = np.maximum(rows["floor"], rows["centre"] + rows["penalty"] * shortfall)
        return cost + ((multipliers**2 - rows["centre"] ** 2) / (2 * rows["penalty"])).sum()


@pytest.fixture
def masters():
    return [Master(tiny) for tiny in tinies()[:8]]


def test_the_books_are_true_after_restoring_a_mixture_and_after_generating_columns(masters):
    for master in masters:
        for _ in range(3):
            cost, shortfall = master.cost_and_shortfall()
            assert master.arrays.rows["shortfall"][:-1] == pytest.approx(shortfall, abs=1e-5)
            expected = cost + master.arrays.rows["centre"][:-1] @ shortfall
            assert descent.lagrangian_of_mixture(master.arrays) == pytest.approx(expected, abs=0.1)
            assert master.arrays.weight.sum(axis=1) == pytest.approx(1) and master.arrays.weight.min() >= 0
            packed_fractions(master.sack, master.arrays, packed := np.zeros(len(master.node.items)))
            assert np.bincount(master.sack.booking, packed) == pytest.approx(1 - shortfall[:7], abs=1e-5)
            pricing.generate_columns(*master.arguments, 80.0, 2)


def test_a_visit_saves_at_least_what_its_reduced_costs_predict(masters):
    savings = []
    for master in masters:
        pricing.generate_columns(*master.arguments, 80.0, 0)
        arrays = master.arrays
        for slot in np.flatnonzero(master.tiny.problem.usable):
            before, weight = master.augmented_lagrangian(), arrays.weight[slot].copy()
            interpreted(descent).visit(with_attributes(arrays), slot)
            moved = arrays.weight[slot] != weight
            slope = (weight - arrays.weight[slot])[moved] @ arrays.reduced_cost[slot, moved]
            savings.append(before - master.augmented_lagrangian())
            assert slope / 2 - 1e-2 <= savings[-1] <= slope + 1e-2
    assert sum(saving > 0.1 for saving in savings) > 4


def test_pricing_out_gives_the_lagrangian_function_at_any_multipliers(masters):
    rng = np.random.default_rng(0)
    for master in masters:
        multipliers = master.prices.multipliers
        multipliers += rng.uniform(0, 200, len(multipliers))
        values = (
            min([0, *(cost - coefficients @ multipliers for cost, coefficients in master.every_column(slot))])
            for slot in range(len(master.node.fixed))
        )
        bound = pricing.price_out(*master.arguments, np.zeros(len(master.node.items)))
        assert bound == pytest.approx(master.target @ multipliers + sum(values))


def test_column_generation_reaches_the_value_of_the_whole_linear_programme(masters):
    for master in masters:
        highs, slots = highspy.Highs(), len(master.node.fixed)
        highs.silent()
        for number, target in enumerate(master.target):
            highs.addRow(target, target if number < 7 else np.inf, 0, [], [])
        for slot in range(slots):
            highs.addRow(0, 1, 0, [], [])
            for cost, coefficients in master.every_column(slot):
                rows = np.append(np.flatnonzero(coefficients), len(master.target) + slot)
                highs.addCol(cost, 0, 1, len(rows), rows, np.append(coefficients[rows[:-1]], 1))
        highs.run()
        solved = master.tiny.relaxation.solve(master.node, Schedule(150, 0.3, 0.01))
        assert solved.node.bound == pytest.approx(highs.getObjectiveValue(), rel=1e-4)
        assert solved.estimate == pytest.approx(solved.node.bound, rel=1e-4)
