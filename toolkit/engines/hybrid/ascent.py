"""The Lagrangian bound's inner loop.

Put a price on each booking and a toll on each limit, and the week falls apart into one knapsack a slot.
The cheapest choice of slots is then a lower bound whatever the prices are. Subgradient steps raise it.
"""

from typing import NamedTuple

import numpy as np

from toolkit.engines.compiled import kernel, routine, step
from toolkit.engines.hybrid.knapsack import Knapsack, pack, price_slot, profits_with_each
from toolkit.engines.problem import Floats, Ints

SHUT, FREE, RUNS = -1, 0, 1
UNPACKED = -1
MOMENTUM = 0.8


class Rules(NamedTuple):
    """What one branch of the search tree allows."""

    fixed: Ints  # SHUT, FREE or RUNS for each slot
    fewest: int  # trains in all
    most: int
    slot_cost: Floats
    teu: Floats
    price_cap: Floats  # a booking priced above the road would take the road
    reach: Floats  # how far each price moves in a step of size 1
    limit_first: Ints
    limit_end: Ints
    limit_trains: Floats


class Duals(NamedTuple):
    prices: Floats
    tolls: Floats


class Relaxed(NamedTuple):
    """The relaxed plan at some duals. It may carry a booking twice, or not at all."""

    value: Floats  # for each slot, its cost less its best profit
    ceiling: Floats
    size: Ints  # how many items each slot packs
    packed: Ints
    runs: Floats
    missing: Floats  # for each booking, 1 less the trains that carry it
    excess: Floats  # for each limit, trains over it
    sums: Floats  # working space for running totals over the slots
    heap: Ints


class Climb(NamedTuple):
    """The ascent's memory. Weighted means over its late steps are steadier than any one step."""

    heading: Duals
    mean: Duals
    mean_runs: Floats
    mean_packed: Floats  # for each item
    drift: Floats  # the mean and the mean square of the TEU left unserved


@step
def _sift_down(heap: Ints, size: int, keys: Floats, at: int) -> None:
    moving = heap[at]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and keys[heap[child + 1]] < keys[heap[child]]
        if keys[heap[child]] >= keys[moving]:
            break
        heap[at], at = heap[child], child
    heap[at] = moving


@step
def _price_slots(rules: Rules, sack: Knapsack, duals: Duals, plan: Relaxed) -> None:
    """Gives each slot an optimistic value. Only those that then look worth running are packed exactly."""
    for slot in range(len(plan.sums)):
        plan.sums[slot] = 0.0
    for limit in range(len(duals.tolls)):
        plan.sums[rules.limit_first[limit]] += duals.tolls[limit]
        plan.sums[rules.limit_end[limit]] -= duals.tolls[limit]
    toll = 0.0
    for slot in range(len(rules.fixed)):
        toll += plan.sums[slot]
        plan.size[slot], plan.runs[slot], plan.value[slot] = UNPACKED, 0.0, np.inf
        if rules.fixed[slot] != SHUT:
            plan.ceiling[slot] = price_slot(sack, duals.prices, slot)
            plan.value[slot] = rules.slot_cost[slot] + toll - plan.ceiling[slot]


@step
def _pack_exactly(sack: Knapsack, plan: Relaxed, slot: int) -> None:
    profit, plan.size[slot] = pack(sack, slot, plan.ceiling[slot], plan.packed)
    plan.value[slot] += plan.ceiling[slot] - profit


@step
def _choose_slots(rules: Rules, sack: Knapsack, plan: Relaxed) -> float:
    total, trains, waiting = 0.0, 0, 0
    for slot in range(len(rules.fixed)):
        if rules.fixed[slot] == RUNS:
            _pack_exactly(sack, plan, slot)
            plan.runs[slot], total, trains = 1.0, total + plan.value[slot], trains + 1
        elif rules.fixed[slot] == FREE:
            plan.heap[waiting], waiting = slot, waiting + 1
    for at in range(waiting // 2 - 1, -1, -1):
        _sift_down(plan.heap, waiting, plan.value, at)
    while waiting and trains < rules.most and (trains < rules.fewest or plan.value[plan.heap[0]] < 0):
        slot = plan.heap[0]
        if plan.size[slot] == UNPACKED:
            _pack_exactly(sack, plan, slot)
        else:
            plan.runs[slot], total, trains = 1.0, total + plan.value[slot], trains + 1
            waiting -= 1
            plan.heap[0] = plan.heap[waiting]
        _sift_down(plan.heap, waiting, plan.value, 0)
    return total if rules.fewest <= trains <= rules.most else np.inf


@routine
def _relax(rules: Rules, sack: Knapsack, duals: Duals, plan: Relaxed) -> float:
    """The bound at these duals."""
    _price_slots(rules, sack, duals, plan)
    bound = _choose_slots(rules, sack, plan)
    for booking in range(len(duals.prices)):
        bound += duals.prices[booking]
        plan.missing[booking] = 1.0
    plan.sums[0] = 0.0
    for slot in range(len(rules.fixed)):
        plan.sums[slot + 1] = plan.sums[slot] + plan.runs[slot]
        for at in range(plan.size[slot] if plan.runs[slot] else 0):
            plan.missing[sack.booking[plan.packed[sack.start[slot] + at]]] -= 1.0
    for limit in range(len(duals.tolls)):
        trains = plan.sums[rules.limit_end[limit]] - plan.sums[rules.limit_first[limit]]
        plan.excess[limit] = trains - rules.limit_trains[limit]
        bound -= duals.tolls[limit] * rules.limit_trains[limit]
    return bound


@routine
def _blend(mean: Floats, latest: Floats, share: float) -> None:
    for at in range(len(mean)):
        mean[at] += share * (latest[at] - mean[at])


@step
def _add_to_means(sack: Knapsack, duals: Duals, plan: Relaxed, climb: Climb, weight: float) -> None:
    for booking in range(len(duals.prices)):
        climb.mean.prices[booking] += weight * duals.prices[booking]
    for limit in range(len(duals.tolls)):
        climb.mean.tolls[limit] += weight * duals.tolls[limit]
    for slot in range(len(plan.runs)):
        climb.mean_runs[slot] += weight * plan.runs[slot]
        for at in range(plan.size[slot] if plan.runs[slot] else 0):
            climb.mean_packed[plan.packed[sack.start[slot] + at]] += weight


@step
def _common_shift(rules: Rules, duals: Duals, plan: Relaxed, climb: Climb) -> float:
    """Which way, from -1 to 1, all prices should move together.

    With the number of trains fixed, the bound is nearly flat along a common price per TEU.
    Plain subgradient steps would take thousands of rounds to cross that plain.
    """
    unserved = 0.0
    for booking in range(len(duals.prices)):
        if plan.missing[booking] < 0 or duals.prices[booking] < rules.price_cap[booking]:
            unserved += plan.missing[booking] * rules.teu[booking]
    climb.drift[0] += (1 - MOMENTUM) * (unserved - climb.drift[0])
    climb.drift[1] += 0.05 * (unserved * unserved - climb.drift[1])
    return max(-1.0, min(1.0, climb.drift[0] / (np.sqrt(climb.drift[1]) + 1e-9)))


@kernel
def ascend(rules: Rules, sack: Knapsack, duals: Duals, plan: Relaxed, climb: Climb, steps: Floats) -> float:
    """Takes a step for each row of `steps`: its size, toll size, common size, and weight in the means."""
    best = -np.inf
    for row in range(len(steps)):
        size, toll_size, common_size, weight = steps[row, 0], steps[row, 1], steps[row, 2], steps[row, 3]
        best = max(best, _relax(rules, sack, duals, plan))
        if best == np.inf:
            break
        _add_to_means(sack, duals, plan, climb, weight)
        _blend(climb.heading.prices, plan.missing, 1 - MOMENTUM)
        _blend(climb.heading.tolls, plan.excess, 1 - MOMENTUM)
        common = common_size * _common_shift(rules, duals, plan, climb)
        for booking in range(len(duals.prices)):
            change = size * rules.reach[booking] * climb.heading.prices[booking] + common * rules.teu[booking]
            duals.prices[booking] = min(rules.price_cap[booking], duals.prices[booking] + change)
        for limit in range(len(duals.tolls)):
            duals.tolls[limit] = max(0.0, duals.tolls[limit] + toll_size * climb.heading.tolls[limit])
    return best


@kernel
def probe(rules: Rules, sack: Knapsack, duals: Duals, plan: Relaxed, regret: Floats) -> float:
    """The bound, with every slot's exact value, and at least how much each item would add to its slot's."""
    bound = _relax(rules, sack, duals, plan)
    for slot in range(len(rules.fixed)):
        if rules.fixed[slot] == SHUT:
            continue
        if plan.size[slot] == UNPACKED:
            _pack_exactly(sack, plan, slot)
        best = 0.0
        for at in range(plan.size[slot]):
            best += sack.profit[plan.packed[sack.start[slot] + at]]
        profits_with_each(sack, slot, regret)
        for item in range(sack.start[slot], sack.start[slot + 1]):
            regret[item] = max(0.0, best - regret[item])
    return bound
