"""Each of the bound's kernels by itself, against enumeration or a hand-made case."""

from itertools import product

import numpy as np
import pytest

from tests.railways import random_railway
from toolkit.engines.compiled import new_rng
from toolkit.engines.railway.bound.cargo import Multipliers, cargo_of
from toolkit.engines.railway.bound.descent import Mixture, Rows, Vectors, descend, refresh
from toolkit.engines.railway.bound.master import Master
from toolkit.engines.railway.bound.off_rail import leave_off_rail
from toolkit.engines.railway.bound.packing import pack_trains, working_space
from toolkit.engines.railway.bound.timetables import Timetables
from toolkit.engines.railway.bound.trains import trains_of
from toolkit.engines.railway.encoding import encode
from toolkit.engines.railway.problem import TEU

SEEDS = range(12)


class Case:
    """A tiny railway at random multipliers."""

    def __init__(self, seed):
        week = random_railway(seed, bookings=5, shape="shuttle", splitting=True, weight=True, no_paths=False)
        self.problem = problem = encode(week).problem
        self.cargo, self.trains, rng = cargo_of(problem), trains_of(problem), np.random.default_rng(seed)
        self.multipliers = Multipliers(
            box=rng.uniform(-500, 4000, len(problem.lot_boxes)) * problem.box_load[:, TEU],
            split=rng.random(len(problem.must_go)) * self.cargo.fewest_pieces * problem.split_cost,
            stranding=rng.uniform(0, 3000),
            room=rng.uniform(0, 3000, self.trains.room.shape) / self.trains.room.clip(1),
        )

    def pieces(self, option):
        """The profit and load of each piece that the option could hold, and of none."""
        problem, booking = self.problem, self.problem.option_booking[option]
        lots = slice(*problem.lot_start[booking : booking + 2])
        for boxes in product(*map(range, problem.lot_boxes[lots] + 1)):
            load = boxes @ problem.box_load[lots]
            yield boxes @ self.multipliers.box[lots] - self.cost(option, int(load[TEU])), load

    def cost(self, option, teu):
        problem, booking = self.problem, self.problem.option_booking[option]
        share, is_stranded = teu / problem.booking_load[booking, TEU], problem.strands[option]
        cost = problem.rates[option].price(teu) + self.cargo.may_strand[booking] * is_stranded * (
            self.multipliers.stranding * teu
        )
        if share in (0, 1):
            return cost
        counts_as = 1 / self.cargo.fewest_pieces[booking]
        counts_as = 1 - counts_as if option == self.cargo.off_rail[booking] else counts_as
        splitting = problem.split_cost * ((0 if is_stranded and self.cargo.may_strand[booking] else 1) - share)
        return cost + splitting - self.multipliers.split[booking] * (counts_as - share)

    def best_profit(self, train, is_exact):
        trains, room = self.trains, self.trains.room[train]
        loads = [(0.0, 0 * room)]
        for option in trains.candidates[slice(*trains.candidate_start[trains.slot[train] :][:2])]:
            pairs = product(loads, list(self.pieces(option)))
            loads = [(a + b, x + y) for (a, x), (b, y) in pairs if (x + y)[TEU] <= room[TEU]]
        prices = self.multipliers.room[train, 1:] * (not is_exact)
        return max(
            (
                profit + prices @ (room - load)[1:]
                for profit, load in loads
                if load[TEU] >= trains.min_load[train] and (load <= room).all()
            ),
            default=-np.inf,
        )

    def packed(self, is_exact, nodes):
        trains = self.trains._replace(is_exact=np.full(len(self.trains.slot), is_exact))
        packing, items, sack = working_space(self.problem, trains)
        packing.to_beat[:], packing.least_step[:] = -1e7, 500 / trains.room.clip(1)
        which = np.arange(len(trains.slot))
        assert pack_trains(self.cargo, trains, self.multipliers, packing, items, sack, which, nodes) == len(
            which
        )
        return packing


@pytest.mark.parametrize("seed", SEEDS)
def test_no_load_earns_more_than_a_packing_says_and_an_exact_one_is_reached(seed):
    case = Case(seed)
    best = np.array([case.best_profit(train, True) for train in range(len(case.trains.slot))])
    exact, hasty = case.packed(True, 10**6), case.packed(True, 1)
    assert (exact.profit >= best).all() and (hasty.profit >= best).all()
    assert (exact.is_new == np.isfinite(best)).all()
    assert exact.profit[exact.is_new] == pytest.approx(best[exact.is_new], abs=5)  # a cent for each piece


@pytest.mark.parametrize("seed", SEEDS)
def test_pricing_weight_and_quotas_only_raises_a_profit(seed):
    case = Case(seed)
    best = [case.best_profit(train, False) for train in range(len(case.trains.slot))]
    assert (case.packed(False, 1).profit >= best).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_each_booking_leaves_its_most_profitable_piece_off_rail(seed):
    case, allowance = Case(seed), 100
    best = sum(max(profit for profit, _ in case.pieces(option)) for option in case.cargo.off_rail)
    total = leave_off_rail(case.cargo, case.multipliers, allowance, np.zeros_like(case.problem.lot_boxes))
    assert -1e-6 <= total - allowance * case.multipliers.stranding - best <= 5


@pytest.mark.parametrize("seed", SEEDS)
def test_a_load_earns_as_a_column_what_it_earned_in_the_knapsack(seed):
    case = Case(seed)
    problem, trains = case.problem, case.trains._replace(is_exact=np.ones_like(case.trains.is_exact))
    master, packing = Master(problem, case.cargo, trains), case.packed(True, 10**6)
    duals = np.concatenate([case.multipliers.box, case.multipliers.split])
    master.restrict(Timetables(problem, np.ones(len(trains.of_working), bool), ()), 0, duals)
    master.add_columns(packing, np.zeros_like(problem.lot_boxes))
    master.brief(packing)
    is_paying = packing.is_new & (packing.profit > problem.slot_cost[trains.slot])
    assert packing.to_beat[is_paying] == pytest.approx(packing.profit[is_paying], abs=5)
    assert (packing.to_beat[~is_paying] <= problem.slot_cost[trains.slot][~is_paying]).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_what_is_left_off_rail_earns_as_columns_what_it_earned_there(seed):
    case, allowance = Case(seed), 100
    problem, (box, split, stranding, _) = case.problem, case.multipliers
    master, boxes = Master(problem, case.cargo, case.trains), np.zeros_like(problem.lot_boxes)
    everything = Timetables(problem, np.ones(len(case.trains.of_working), bool), ())
    master.restrict(everything, allowance, np.concatenate([box, split, [stranding]]))
    earned = leave_off_rail(case.cargo, case.multipliers, allowance, boxes) - allowance * stranding
    master.add_columns(working_space(problem, case.trains)[0], boxes)
    mixture = master._mixture
    columns = mixture.column_start[len(case.trains.of_working) :][: len(problem.must_go)]
    assert -mixture.last_cost[columns].clip(max=0).sum() == pytest.approx(earned, abs=5)


def vectors(costs, values):
    """Each has one entry, in the only row."""
    start = np.arange(len(costs) + 1)
    return Vectors(
        np.array(costs, float), start, start[1:], np.zeros(len(costs), np.uint32), np.float32(values)
    )


def test_descent_solves_a_small_linear_programme():
    """Three boxes, and two trains that hold two each, at 10 and 30. The dearer runs half."""
    blocks, columns = vectors([10, 30], [0, 0]), vectors([0, 0], [2, 2])
    mixture = Mixture(blocks, np.arange(2), np.ones(2), np.arange(3), columns, np.zeros(2), np.zeros(2))
    rows = Rows(*np.array([[3], [-np.inf], [np.inf], [5], [0], [0], [0], [0]]))
    refresh(mixture, rows)
    descend(mixture, rows, 0, 200, new_rng(0))
    assert refresh(mixture, rows) == pytest.approx(25)
    assert (*mixture.weight, *rows.dual) == pytest.approx((1, 0.5, 15))
