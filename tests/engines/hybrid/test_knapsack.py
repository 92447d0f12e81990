"""One slot's knapsack, against a list of all its loads."""

from itertools import product

import numpy as np
import pytest

from tests.engines.hybrid.relaxations import random_problem
from tests.engines.interpreted import interpreted
from toolkit.engines.hybrid.bound import knapsack

knapsack = interpreted(knapsack)


def priced_slots(cells=None):
    """With each come its legal loads, as rows of 0 and 1, and their profits."""
    for seed in range(25):
        sack = knapsack.new_knapsack(random_problem(seed, bookings=9, slots=4))
        sack = sack._replace(table=sack.table[:cells])
        multipliers = np.random.default_rng(seed).uniform(0, 300, 9)
        for slot in range(4):
            upper_bound, own = (
                knapsack.dantzig_bound(sack, multipliers, slot),
                slice(*sack.start[slot : slot + 2]),
            )
            loads = np.array(list(product((0, 1), repeat=own.stop - own.start)))
            teu = loads @ sack.weight[own]
            loads = loads[(sack.min_load[slot] <= teu) & (teu <= sack.capacity[slot])]
            yield sack, slot, upper_bound, loads, loads @ (multipliers[sack.booking[own]] - sack.cost[own])


def packed_by(sack, slot, upper_bound):
    packed = np.zeros(len(sack.booking), np.int64)
    profit, size = knapsack.pack(sack, slot, upper_bound, packed)
    return profit, packed[sack.start[slot] :][:size]


def test_the_dantzig_bound_is_the_profit_of_the_best_fractional_load():
    for sack, slot, upper_bound, *_ in priced_slots():
        own = slice(*sack.start[slot : slot + 2])
        by_the_teu = np.repeat(sack.profit[own] / sack.weight[own], sack.weight[own].astype(int))
        assert upper_bound == pytest.approx(np.sort(by_the_teu.clip(0))[::-1][: sack.capacity[slot]].sum())


def test_packing_finds_the_best_load_and_its_real_profit():
    for sack, slot, upper_bound, _, profits in priced_slots():
        profit, items = packed_by(sack, slot, upper_bound)
        assert profit == pytest.approx(profits.max(initial=-np.inf))
        if len(profits):
            assert sack.profit[items].sum() == pytest.approx(profit)
            assert sack.min_load[slot] <= sack.weight[items].sum() <= sack.capacity[slot]


def test_with_no_room_for_its_table_it_overstates_the_profit_and_still_keeps_the_capacity():
    overstated = 0
    for sack, slot, upper_bound, _, profits in priced_slots(cells=18):
        profit, items = packed_by(sack, slot, upper_bound)
        assert profit >= profits.max(initial=-np.inf) - 1e-9
        assert sack.weight[items].sum() <= sack.capacity[slot]
        overstated += profit > profits.max(initial=np.inf) or profit > sack.profit[items].sum() + 1e-6
    assert overstated > 20


@pytest.mark.parametrize("cells", [None, 18])
def test_no_load_with_an_item_earns_more_than_is_said(cells):
    exact = 0
    for sack, slot, upper_bound, loads, profits in priced_slots(cells):
        most = np.zeros(len(sack.booking))
        knapsack.profits_with_each(sack, slot, upper_bound, most)
        best = np.where(loads == 1, profits[:, None], -np.inf).max(axis=0, initial=-np.inf)
        margins = most[slice(*sack.start[slot : slot + 2])] - best
        assert (margins > -1e-9).all()
        exact += (margins < 1e-9).sum()
    assert exact > (20 if cells else 150)
