"""No cut may rule out a plan, and the search for cuts must find those that are broken."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from tests.engines.hybrid.relaxations import tinies
from tests.engines.interpreted import interpreted
from toolkit.engines.hybrid.bound import cuts, separation, side_rows
from toolkit.engines.hybrid.bound.side_rows import AT_MOST, capacity_cut, count_row, tabulated, total_row


def random_cuts(tiny, rng):
    for first, end in combinations(range(tiny.relaxation.rail_slots + 1), 2):
        members = np.sort(rng.permutation(len(tiny.problem.teu))[: rng.integers(1, 8)])
        yield capacity_cut(tiny.problem, first, end, members)


def test_every_plan_keeps_every_capacity_cut_and_most_cuts_are_met_exactly_by_some_plan():
    rng = np.random.default_rng(0)
    least = np.array([tiny.surplus(cut).min() for tiny in tinies() for cut in random_cuts(tiny, rng)])
    assert least.min() > -1e-9
    assert (least < 1e-9).mean() > 0.5


def test_what_kernels_read_gives_each_plan_the_same_surplus():
    read, rng = interpreted(side_rows), np.random.default_rng(1)
    for tiny in tinies()[:6]:
        problem = tiny.problem
        rows = [total_row(problem), count_row(problem, 1, 4, AT_MOST, 2, np.arange(3)), *random_cuts(tiny, rng)]
        side, plan = tabulated(rows, len(problem.teu)), rng.integers(len(tiny.costs))
        surplus = -side.target
        for row, slot in np.argwhere(np.tile(tiny.running[plan], (len(rows), 1))):
            surplus[row] += read.train_coefficient(side, row, slot) if read.covers(side, row, slot) else 0
        for booking, slot in enumerate(tiny.slots[plan]):
            for membership in range(*side.membership_start[booking : booking + 2]):
                surplus[side.membership_row[membership]] += read.member_coefficient(side, membership, slot)
        assert surplus == pytest.approx([tiny.surplus(row)[plan] for row in rows], abs=1e-9)


def fractional_surplus(tiny, solved, row):
    slot, booking = solved.node.item_slot, tiny.relaxation.sack.booking[solved.node.items]
    inside = np.bincount(booking, solved.packed * (row.first <= slot) * (slot < row.end))
    elsewhere = 1 - inside / np.bincount(booking, solved.packed)
    return (
        solved.timetable[row.first : row.end] @ row.trains + elsewhere[row.members] @ row.elsewhere - row.least
    )


@pytest.mark.parametrize("separator", [separation.broken_capacity_cuts, separation.broken_limits])
def test_a_row_that_is_found_is_broken_by_the_fractional_plan_and_by_no_whole_one(separator):
    found = 0
    for tiny in tinies():
        for row in separator(tiny.relaxation, solved := tiny.solved_root()):
            assert fractional_surplus(tiny, solved, row) < -0.01
            assert tiny.surplus(row).min() > -1e-9
            found += 1
    assert found >= 2


def test_a_sliver_of_a_train_breaks_a_cover_that_no_plan_does():
    found = 0
    for tiny in tinies():
        slots = tiny.relaxation.rail_slots
        timetable = np.random.default_rng(found).permutation([1, 0.05, *[0] * (slots - 2)])
        for row in separation.broken_covers(tiny.relaxation, replace(tiny.solved_root(), timetable=timetable)):
            assert timetable @ row.trains < 1 and tiny.surplus(row).min() > -1e-9
            found += 1
    assert found > 10


def test_a_predicted_violation_is_the_real_one():
    """Two trains of 10 TEU run by 1 and by 0.3, for 12 TEU. The 2 TEU left over need the second train whole."""
    plan = cuts.FractionalPlan(
        slot=np.arange(3),
        fraction=np.array([1.0, 0.3, 1.0]),
        capacity=np.full(3, 10),
        own_capacity=np.full(3, 10),
        ride_start=np.array([0, 2, 4, 5]),
        ride_booking=np.array([0, 1, 0, 1, 1]),
        ride_fraction=np.array([0.8, 0.8, 0.2, 0.1, 0.1]),
        teu=np.array([7, 5]),
        inside=np.zeros(2),
        doubtful=np.zeros(2, np.int64),
    )
    violation, threshold = np.zeros((2, 3, 3))
    cuts.find_violations(plan, violation, threshold)
    assert (violation[0, 1], threshold[0, 1]) == pytest.approx((2 - 1.3 - 0.1, 0.9))
    assert not violation[0, 2] and not plan.inside.any()
