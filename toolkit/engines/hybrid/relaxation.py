"""A lower bound for one branch of the search tree, and what it says of each slot and option."""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from toolkit.engines.control import Control
from toolkit.engines.hybrid.ascent import FREE, RUNS, SHUT, Climb, Duals, Relaxed, Rules, ascend, probe
from toolkit.engines.hybrid.knapsack import new_knapsack
from toolkit.engines.problem import NO_ROAD, Flags, Floats, Ints, Problem, option_arrays

ITEM_VISITS_BETWEEN_CHECKS = 1_000_000
ITEM_VISITS_PER_MOVE = 11  # work is counted in annealing moves
MOVES_PER_CALL = 3000


@dataclass(frozen=True)
class Branch:
    """The plans that obey some decisions, and the duals at which to start bounding them."""

    fixed: NDArray[np.int8]
    fewest: int
    most: int
    packed_items: NDArray[np.uint8]  # a bit for each item that is still allowed
    by_rail: Flags  # bookings that may not take the road
    duals: Duals
    bound: float = 0.0


@dataclass(frozen=True)
class Estimate:
    """A bounded branch, with the fractional plan that its bound comes from."""

    branch: Branch
    runs: Floats
    items: Ints  # those allowed, to which the next two belong
    packed: Floats
    regret: Floats  # taking the item lifts `probed` by at least this
    slot_regret: Floats  # so does reversing the relaxed plan's choice for a slot
    chosen: Flags
    probed: float
    work: int


class Relaxation:
    """Bounds the plans that strand at most `strandable` TEU, which ride on an imaginary free train."""

    def __init__(self, problem: Problem, strandable: int, control: Control) -> None:
        self._first_prices = fair_shares(problem)
        self.problem = problem = _with_stranding_slot(problem, strandable) if strandable else problem
        self._control, self.sack = control, new_knapsack(problem)
        self.item_slot = problem.option_slot[problem.candidates]
        self._rail_cap = problem.teu * stranding_price(problem)
        self._road_cap = np.where(problem.road_cost == NO_ROAD, np.inf, problem.road_cost)
        self._price_scale = max(1.0, self._first_prices.mean())
        self._reach = self._price_scale * np.sqrt(problem.teu / problem.teu.mean())
        costs = np.concatenate([problem.option_cost, problem.slot_cost, problem.road_cost.clip(0)])
        self._grain = max(1, int(np.gcd.reduce(costs)))  # every plan costs a multiple of this

    def root(self) -> Branch:
        problem = self.problem
        return Branch(
            fixed=np.select([problem.committed, problem.usable], [RUNS, FREE], SHUT).astype(np.int8),
            fewest=0,
            most=int(problem.usable.sum()),
            packed_items=np.packbits(np.ones(len(problem.candidates), np.bool_)),
            by_rail=problem.road_cost == NO_ROAD,
            duals=Duals(self._first_prices, np.zeros(len(problem.limit_trains))),
        )

    def in_cents(self, bound: float) -> float:
        """The least that a plan can cost, allowing for rounding in the bound."""
        return math.ceil(bound * (1 - 1e-11) / self._grain - 1e-6) * self._grain if bound < math.inf else bound

    def margin(self, enough: float) -> float:
        """A bound above this proves that no plan costs less than `enough`."""
        return (enough - self._grain * (1 - 1e-5)) * (1 + 1e-10)

    def estimate(
        self, branch: Branch, steps: int, first_size: float, last_size: float, enough: float
    ) -> Estimate:
        """Raises the branch's bound. It stops early at `enough`, or when time is up."""
        allowed = np.unpackbits(branch.packed_items, count=len(self.item_slot)).view(np.bool_)
        items = np.flatnonzero(allowed & (branch.fixed != SHUT)[self.item_slot])
        rules, sack = self._rules(branch), self.sack.keeping(items)
        duals = Duals(np.minimum(branch.duals.prices, rules.price_cap), branch.duals.tolls.copy())
        plan, climb = _working_space(rules, len(items))
        scales = [1, self._price_scale, self._price_scale / rules.teu.mean(), 1]
        schedule = _schedule(steps, first_size, last_size) * scales
        bound, taken, chunk = branch.bound, 0, min(25, ITEM_VISITS_BETWEEN_CHECKS // (len(items) + 1) + 1)
        while taken < steps and self.in_cents(bound) < enough and not (taken and self._control.over()):
            bound = max(bound, ascend(rules, sack, duals, plan, climb, schedule[taken : taken + chunk]))
            taken += chunk

        weight = max(schedule[:taken, -1].sum(), 1e-300)
        mean = Duals(np.minimum(climb.mean.prices / weight, rules.price_cap), climb.mean.tolls / weight)
        regret = np.zeros(len(items))
        probed = probe(rules, sack, mean, plan, regret) if self.in_cents(bound) < enough else -math.inf
        chosen, slot_regret = plan.runs > 0, _slot_regrets(branch, plan)
        return Estimate(
            replace(branch, duals=mean, bound=max(bound, probed)),
            climb.mean_runs / weight,
            items,
            climb.mean_packed / weight,
            regret + np.where(chosen, 0, slot_regret)[self.item_slot[items]],
            slot_regret,
            chosen,
            probed,
            work=MOVES_PER_CALL + (taken + 3) * (len(items) + 4 * len(chosen)) // ITEM_VISITS_PER_MOVE,
        )

    def _rules(self, branch: Branch) -> Rules:
        problem = self.problem
        return Rules(
            branch.fixed.astype(np.int64),
            branch.fewest,
            branch.most,
            problem.slot_cost.astype(np.float64),
            problem.teu.astype(np.float64),
            np.where(branch.by_rail, self._rail_cap, self._road_cap),
            self._reach,
            problem.limit_first,
            problem.limit_end,
            problem.limit_trains.astype(np.float64),
        )


def stranding_price(problem: Problem) -> float:
    """Per TEU, and enough to pay for several trains. It only steers: plans rank on stranded TEU first."""
    return 8.0 * max(1, problem.slot_cost.max() + problem.option_cost.max() + max(0, problem.road_cost.max()))


def fair_shares(problem: Problem) -> Floats:
    """The least that each booking would cost on a full train."""
    per_teu = problem.slot_cost / np.maximum(1, problem.capacity)
    shares = per_teu[problem.option_slot] * problem.teu[problem.option_booking] + problem.option_cost
    return np.minimum.reduceat(shares, problem.option_start[:-1])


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


@cache
def _schedule(steps: int, first_size: float, last_size: float) -> Floats:
    sizes = np.geomspace(first_size, last_size, steps)
    return np.column_stack([sizes, sizes, sizes, np.arange(1.0, steps + 1) ** 4])


def _working_space(rules: Rules, items: int) -> tuple[Relaxed, Climb]:
    slots, bookings, limits, zeros = len(rules.fixed), len(rules.teu), len(rules.limit_trains), np.zeros
    plan = Relaxed(
        value=zeros(slots),
        ceiling=zeros(slots),
        size=zeros(slots, np.int64),
        packed=zeros(items, np.int64),
        runs=zeros(slots),
        missing=zeros(bookings),
        excess=zeros(limits),
        sums=zeros(slots + 1),
        heap=zeros(slots, np.int64),
    )
    heading, mean = (Duals(zeros(bookings), zeros(limits)) for _ in range(2))
    return plan, Climb(heading, mean, zeros(slots), zeros(items), zeros(2))


def _slot_regrets(branch: Branch, plan: Relaxed) -> Floats:
    """Reversing one slot may displace the worst chosen slot, or let in the best one left out."""
    chosen, free = plan.runs > 0, branch.fixed == FREE
    worst_in = plan.value[chosen & free].max(initial=0.0 if chosen.sum() < branch.most else -np.inf)
    best_out = plan.value[~chosen & free].min(initial=0.0 if chosen.sum() > branch.fewest else np.inf)
    with np.errstate(invalid="ignore"):  # infinite values meet only in a branch that holds no plan
        return np.where(free, np.where(chosen, best_out - plan.value, plan.value - worst_in), np.inf)
