"""Bounding one node of the tree, and reading its fractional plan and reduced costs."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from toolkit.engines.control import Control
from toolkit.engines.hybrid.bound.ascent import WEIGHT, Schedule, ascend, new_ascent, step_table
from toolkit.engines.hybrid.bound.knapsack import new_knapsack
from toolkit.engines.hybrid.bound.lagrangian import (
    FIXED_OFF,
    FIXED_ON,
    FREE,
    Lagrangian,
    Multipliers,
    RelaxedSolution,
    blank_solution,
    price_out,
)
from toolkit.engines.hybrid.valuation import fair_shares, stranding_price
from toolkit.engines.problem import NO_ROAD, Flags, Floats, Ints, Problem, option_arrays

MAX_STEPS_IN_A_CALL, ITEM_VISITS_IN_A_CALL = 25, 1_000_000  # the cutoff and the clock are read between calls

# Work is counted in annealing moves, so that the bound and the search can share one budget.
MOVES_PER_NODE, ITEM_VISITS_PER_MOVE, ITEM_VISITS_PER_SLOT, STEPS_PER_PRICING = 3000, 11, 4, 3

# Floating-point error that a bound may hold: as a share of itself, and in units of the costs' common divisor.
RELATIVE_ERROR, ABSOLUTE_ERROR = 1e-11, 1e-6
FIXING_RELATIVE_ERROR, FIXING_ABSOLUTE_ERROR = 1e-10, 1e-5  # with a reduced cost added to it


@dataclass(frozen=True)
class Node:
    """The plans that obey some branching decisions, and the multipliers at which to start bounding them."""

    fixed: NDArray[np.int8]  # FIXED_OFF, FREE or FIXED_ON for each slot's train
    min_trains: int
    max_trains: int
    allowed_items: NDArray[np.uint8]  # a bit for each item
    by_rail: Flags  # bookings that may not take the road
    multipliers: Multipliers
    bound: float = 0.0


@dataclass(frozen=True)
class NodeRelaxation:
    """A bounded node, with its fractional plan and its reduced costs."""

    node: Node
    timetable: Floats  # the fraction of a train in each slot
    items: Ints  # those allowed, to which the next two belong
    packed: Floats  # the fraction that is taken
    item_reduced_cost: Floats  # taking the item lifts `priced_bound` by at least this
    slot_reduced_cost: Floats  # so does reversing the slot's entry in `chosen`
    chosen: Flags  # the slots that run at the node's multipliers
    priced_bound: float  # the bound at those multipliers. The node's own may be higher.
    work: int


class Relaxation:
    """Bounds the plans that strand at most `strandable` TEU, which ride on an imaginary free train."""

    def __init__(self, problem: Problem, strandable: int, control: Control) -> None:
        self._first_multipliers = fair_shares(problem)
        self.problem = problem = _with_stranding_slot(problem, strandable) if strandable else problem
        self._control, self.sack = control, new_knapsack(problem)
        self.item_slot = problem.option_slot[problem.candidates]
        self._max_by_rail = problem.teu * stranding_price(problem)
        self._max_by_road = np.where(problem.road_cost == NO_ROAD, np.inf, problem.road_cost)
        self._typical_multiplier = max(1.0, self._first_multipliers.mean())
        self._step_scale = self._typical_multiplier * np.sqrt(problem.teu / problem.teu.mean())
        costs = np.concatenate([problem.option_cost, problem.slot_cost, problem.road_cost.clip(0)])
        self._divisor = max(1, int(np.gcd.reduce(costs)))  # every plan costs a multiple of this

    def root(self) -> Node:
        problem = self.problem
        return Node(
            fixed=np.select([problem.committed, problem.usable], [FIXED_ON, FREE], FIXED_OFF).astype(np.int8),
            min_trains=0,
            max_trains=int(problem.usable.sum()),
            allowed_items=np.packbits(np.ones(len(problem.candidates), np.bool_)),
            by_rail=problem.road_cost == NO_ROAD,
            multipliers=Multipliers(self._first_multipliers, np.zeros(len(problem.limit_trains))),
        )

    def in_cents(self, bound: float) -> float:
        """Rounds a bound up to the least that a plan can cost."""
        if bound < math.inf:
            return math.ceil(bound * (1 - RELATIVE_ERROR) / self._divisor - ABSOLUTE_ERROR) * self._divisor
        return bound

    def fixing_level(self, cutoff: float) -> float:
        """A bound above this proves that no plan costs less than `cutoff`."""
        return (cutoff - self._divisor * (1 - FIXING_ABSOLUTE_ERROR)) * (1 + FIXING_RELATIVE_ERROR)

    def solve(self, node: Node, schedule: Schedule, cutoff: float) -> NodeRelaxation:
        """Raises the node's bound by one ascent. It stops early at `cutoff`, or when time is up."""
        allowed = np.unpackbits(node.allowed_items, count=len(self.item_slot)).view(np.bool_)
        items = np.flatnonzero(allowed & (node.fixed != FIXED_OFF)[self.item_slot])
        lagrangian, sack = self._lagrangian(node), self.sack.keeping(items)
        multipliers = _capped(lagrangian, node.multipliers.booking, node.multipliers.limit.copy())
        relaxed, ascent = blank_solution(lagrangian, len(items)), new_ascent(lagrangian, len(items))
        steps = step_table(schedule, self._typical_multiplier, lagrangian.teu.mean())
        in_a_call = min(MAX_STEPS_IN_A_CALL, ITEM_VISITS_IN_A_CALL // (len(items) + 1) + 1)
        bound, taken = node.bound, 0
        while taken < len(steps) and self.in_cents(bound) < cutoff and not (taken and self._control.over()):
            reached = ascend(lagrangian, sack, multipliers, relaxed, ascent, steps[taken : taken + in_a_call])
            bound, taken = max(bound, reached), taken + in_a_call

        weight = max(steps[:taken, WEIGHT].sum(), 1e-300)
        mean = _capped(lagrangian, ascent.multiplier_sum.booking / weight, ascent.multiplier_sum.limit / weight)
        loss, is_open = np.zeros(len(items)), self.in_cents(bound) < cutoff
        priced_bound = price_out(lagrangian, sack, mean, relaxed, loss) if is_open else -math.inf
        chosen, slot_reduced_cost = relaxed.timetable > 0, _slot_reduced_costs(node, relaxed)
        visits = (taken + STEPS_PER_PRICING) * (len(items) + ITEM_VISITS_PER_SLOT * len(chosen))
        return NodeRelaxation(
            node=replace(node, multipliers=mean, bound=max(bound, priced_bound)),
            timetable=ascent.timetable_sum / weight,
            items=items,
            packed=ascent.packed_sum / weight,
            item_reduced_cost=loss + np.where(chosen, 0, slot_reduced_cost)[self.item_slot[items]],
            slot_reduced_cost=slot_reduced_cost,
            chosen=chosen,
            priced_bound=priced_bound,
            work=MOVES_PER_NODE + visits // ITEM_VISITS_PER_MOVE,
        )

    def _lagrangian(self, node: Node) -> Lagrangian:
        problem = self.problem
        return Lagrangian(
            fixed=node.fixed.astype(np.int64),
            min_trains=node.min_trains,
            max_trains=node.max_trains,
            slot_cost=problem.slot_cost.astype(np.float64),
            teu=problem.teu.astype(np.float64),
            max_multiplier=np.where(node.by_rail, self._max_by_rail, self._max_by_road),
            step_scale=self._step_scale,
            limit_first=problem.limit_first,
            limit_end=problem.limit_end,
            limit_trains=problem.limit_trains.astype(np.float64),
        )


def _capped(lagrangian: Lagrangian, booking: Floats, limit: Floats) -> Multipliers:
    return Multipliers(np.minimum(booking, lagrangian.max_multiplier), limit)


def _with_stranding_slot(problem: Problem, teu: int) -> Problem:
    slot = len(problem.slot_cost)
    stranded = np.flatnonzero((problem.road_cost == NO_ROAD) & (problem.teu <= teu))
    after = problem.option_start[stranded + 1]
    options = (
        np.insert(problem.option_booking, after, stranded),
        np.insert(problem.option_slot, after, slot),
        np.insert(problem.option_cost, after, 0),
    )
    return problem._replace(
        slot_cost=np.append(problem.slot_cost, 0),
        min_load=np.append(problem.min_load, 0),
        capacity=np.append(problem.capacity, teu),
        committed=np.append(problem.committed, True),
        **option_arrays(*options, len(problem.teu), slot + 1),
    )


def _slot_reduced_costs(node: Node, relaxed: RelaxedSolution) -> Floats:
    """Reversing one slot may displace the worst chosen slot, or let in the best one left out."""
    value, chosen, free = relaxed.value, relaxed.timetable > 0, node.fixed == FREE
    worst_in = value[chosen & free].max(initial=0.0 if chosen.sum() < node.max_trains else -np.inf)
    best_out = value[~chosen & free].min(initial=0.0 if chosen.sum() > node.min_trains else np.inf)
    with np.errstate(invalid="ignore"):  # infinite values meet only in a node that holds no plan
        return np.where(free, np.where(chosen, best_out - value, value - worst_in), np.inf)
