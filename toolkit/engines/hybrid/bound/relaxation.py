"""Bounding one node of the tree by column generation, and reading its fractional plan and reduced costs."""

import math
from dataclasses import replace

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.hybrid.bound.columns import (
    FIXED_OFF,
    FIXED_ON,
    FREE,
    Mixture,
    Slots,
    Stiffness,
    new_master,
    packed_fractions,
)
from toolkit.engines.hybrid.bound.knapsack import Knapsack, new_knapsack
from toolkit.engines.hybrid.bound.master import COLUMNS, IDLE, lagrangian_of_mixture
from toolkit.engines.hybrid.bound.node import Node, SolvedNode
from toolkit.engines.hybrid.bound.off_rail import with_off_rail_slots
from toolkit.engines.hybrid.bound.parameters import BoundParameters, Schedule
from toolkit.engines.hybrid.bound.pricing import generate_columns, new_prices, price_out
from toolkit.engines.hybrid.bound.side_rows import by_booking, tabulated, total_row
from toolkit.engines.hybrid.valuation import fair_shares
from toolkit.engines.problem import NO_ROAD, Problem, run_starts

# Work is counted in annealing moves, so that the bound and the search can share one budget.
MOVES_PER_SOLVE, ENTRIES_PER_MOVE, ITEMS_PER_MOVE, ROUNDS_TO_SET_UP = 2000, 35, 5, 3

# Floating-point error that a bound may hold: as a share of itself, and in units of the costs' common divisor.
RELATIVE_ERROR, ABSOLUTE_ERROR = 1e-11, 1e-6
FIXING_RELATIVE_ERROR, FIXING_ABSOLUTE_ERROR = 1e-10, 1e-5  # with a reduced cost added to it
MULTIPLIER_ERROR = 1e-13  # and as a share of the multipliers, which can be large and cancel out
PENALTY_SCALES, PENALTY_STEPS = (0.1, 1e4), (0.6, 2)  # the range of a node's scale, and of one change in it


class Relaxation:
    """Bounds the plans that strand at most `strandable` TEU."""

    def __init__(
        self, problem: Problem, strandable: int, control: Control, parameters: BoundParameters
    ) -> None:
        self.rail_slots, self.parameters = len(problem.slot_cost), parameters
        self.rail_teu = int(problem.teu[problem.road_cost == NO_ROAD].sum()) - strandable  # in any such plan
        self._first_multipliers = fair_shares(problem)
        riders = min(len(problem.teu), problem.capacity[problem.usable].mean() / problem.teu.mean())
        self._stiffness = Stiffness(
            np.sqrt(problem.teu / problem.teu.mean()),
            riders * parameters.total_stiffness,
            riders * parameters.side_stiffness,
        )
        self.problem = problem = with_off_rail_slots(problem, strandable)
        self._control, self.sack = control, new_knapsack(problem)
        costs = np.concatenate([problem.option_cost, problem.slot_cost])
        self._divisor = max(1, int(np.gcd.reduce(costs)))  # every plan costs a multiple of this
        self.typical_multiplier = max(self._divisor, self._first_multipliers.mean())

    def root(self) -> Node:
        problem, items = self.problem, len(self.problem.candidates)
        return Node(
            fixed=np.select([problem.committed, problem.usable], [FIXED_ON, FREE], FIXED_OFF).astype(np.int8),
            items=np.arange(items),
            item_slot=problem.option_slot[problem.candidates],
            mixture=Mixture(
                np.zeros((len(problem.slot_cost), COLUMNS), np.float32), np.zeros(items, np.uint16)
            ),
            multipliers=np.append(self._first_multipliers, 0),
            rows=(total_row(problem),),
            branches=1,
        )

    def in_cents(self, bound: float) -> float:
        """Rounds a bound up to the least that a plan can cost."""
        if bound < math.inf:
            return math.ceil(bound * (1 - RELATIVE_ERROR) / self._divisor - ABSOLUTE_ERROR) * self._divisor
        return bound

    def fixing_level(self, cutoff: float) -> float:
        """A bound above this proves that no plan costs less than `cutoff`."""
        return (cutoff - self._divisor * (1 - FIXING_ABSOLUTE_ERROR)) * (1 + FIXING_RELATIVE_ERROR)

    def solve(self, node: Node, schedule: Schedule) -> SolvedNode:
        """Raises the node's bound. It stops early when time is up."""
        bookings, sweeps = len(self.problem.teu), max(1, round(self.parameters.sweeps))
        sack, side = self.sack.keeping(node.items), tabulated(node.rows, bookings)
        slots, prices = self._slots(node, sack), new_prices(sack, node.multipliers, bookings)
        master = new_master(slots, sack, side, node.mixture, node.multipliers, self._stiffness)
        work = MOVES_PER_SOLVE + (schedule.rounds + ROUNDS_TO_SET_UP) * len(node.items) // ITEMS_PER_MOVE
        for penalty in self._penalties(node, schedule):
            if not self._control.over():
                entries = generate_columns(slots, sack, side, master, prices, penalty, sweeps)
                work += entries * sweeps // ENTRIES_PER_MOVE

        # The centres are the multipliers less their noise, and give the higher bound.
        prices.multipliers[:] = master.rows["centre"][:-1]
        loss, packed = np.zeros(len(node.items)), np.zeros(len(node.items))
        bound = price_out(slots, sack, side, master, prices, loss)
        bound -= MULTIPLIER_ERROR * np.abs(prices.multipliers).sum()
        packed_fractions(sack, master, packed)
        estimate = lagrangian_of_mixture(master)
        if schedule.adapts and node.bound:
            node = self._with_penalties_adapted(node, gain=estimate - node.bound, noise=estimate - bound)
        mixture = Mixture(master.weight.astype(np.float32), master.loads)
        return SolvedNode(
            node=replace(node, mixture=mixture, multipliers=prices.multipliers, bound=max(node.bound, bound)),
            timetable=(1 - master.weight[: self.rail_slots, IDLE]).clip(0, 1),
            packed=packed,
            shortfall=master.rows["shortfall"][:-1].copy(),
            estimate=estimate,
            worth=prices.worth,
            priced_bound=bound,
            value=prices.value,
            item_reduced_cost=loss + np.where(node.fixed == FREE, prices.value.clip(0), 0)[node.item_slot],
            work=work,
        )

    def _penalties(self, node: Node, schedule: Schedule) -> list[float]:
        first = self.typical_multiplier * node.penalty_scale * schedule.first_penalty
        step = (schedule.last_penalty / schedule.first_penalty) ** (1 / max(1, schedule.rounds - 1))
        return [float(first * step**done) for done in range(schedule.rounds)]

    def _with_penalties_adapted(self, node: Node, gain: float, noise: float) -> Node:
        """With too low a penalty the multipliers creep, and with too high a one they are noisy."""
        ratio = abs(gain) / (self.parameters.gain_over_noise * abs(noise) + 1e-9)
        scale = node.penalty_scale * np.clip(np.cbrt(ratio), *PENALTY_STEPS)
        return replace(node, penalty_scale=float(np.clip(scale, *PENALTY_SCALES)))

    def _slots(self, node: Node, sack: Knapsack) -> Slots:
        bookings = len(self.problem.teu)
        return Slots(
            fixed=node.fixed,
            cost=self.problem.slot_cost.astype(np.float64),
            item_cost=sack.cost.copy(),
            item_slot=node.item_slot,
            booking_start=run_starts(sack.booking, bookings),
            booking_items=by_booking(sack.booking, bookings),
            by_side_row=np.zeros(len(node.rows) + 1),
        )
