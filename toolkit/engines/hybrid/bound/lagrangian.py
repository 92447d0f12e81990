"""The Lagrangian function (Geoffrion, 1974): a lower bound from any multipliers.

Two kinds of constraint are relaxed, each with a multiplier: that a booking goes exactly once, and each limit.
The week then falls apart into one knapsack a slot, in which a booking earns its multiplier less its option's
cost. A slot's value is its train's cost, plus the multipliers of its limits, less its knapsack's profit, and

    bound = sum of booking multipliers - sum of (limit multiplier * trains allowed) + sum of the values chosen

where the slots of least value are chosen, within the node's range for the number of trains.
"""

from typing import NamedTuple

import numpy as np

from toolkit.engines.compiled import kernel, routine, step
from toolkit.engines.hybrid.bound.knapsack import Knapsack, dantzig_bound, pack, profits_with_each
from toolkit.engines.problem import Floats, Ints

FIXED_OFF, FREE, FIXED_ON = -1, 0, 1
UNPACKED = -1


class Lagrangian(NamedTuple):
    """The data of one node's relaxation, apart from its knapsacks."""

    fixed: Ints  # FIXED_OFF, FREE or FIXED_ON for each slot's train
    min_trains: int
    max_trains: int
    slot_cost: Floats
    teu: Floats
    max_multiplier: Floats  # for each booking. Above its road price, it would take the road.
    step_scale: Floats  # how far each booking's multiplier moves in a step of size 1
    limit_first: Ints
    limit_end: Ints
    limit_trains: Floats


class Multipliers(NamedTuple):
    """A number for each relaxed constraint. Subgradients have the same shape."""

    booking: Floats
    limit: Floats


class RelaxedSolution(NamedTuple):
    """The minimiser at some multipliers. It may carry a booking twice or not at all, and may break limits."""

    value: Floats  # of each slot. It is optimistic while the slot is UNPACKED.
    profit_bound: Floats  # each slot's Dantzig bound
    size: Ints  # how many items each slot packs, or UNPACKED
    packed: Ints  # those items, from where the slot's own items start
    timetable: Floats  # 1 for each chosen slot
    subgradient: Multipliers  # for a booking, 1 less the trains that carry it. For a limit, the trains over it.
    prefix_sums: Floats  # working space, over the slots
    heap: Ints  # working space: the free slots, by value


def blank_solution(lagrangian: Lagrangian, items: int) -> RelaxedSolution:
    slots = len(lagrangian.fixed)
    return RelaxedSolution(
        value=np.zeros(slots),
        profit_bound=np.zeros(slots),
        size=np.zeros(slots, np.int64),
        packed=np.zeros(items, np.int64),
        timetable=np.zeros(slots),
        subgradient=zero_multipliers(lagrangian),
        prefix_sums=np.zeros(slots + 1),
        heap=np.zeros(slots, np.int64),
    )


def zero_multipliers(lagrangian: Lagrangian) -> Multipliers:
    return Multipliers(np.zeros(len(lagrangian.teu)), np.zeros(len(lagrangian.limit_trains)))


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
def _value_optimistically(
    lagrangian: Lagrangian, sack: Knapsack, multipliers: Multipliers, relaxed: RelaxedSolution
) -> None:
    """Values each slot by its Dantzig bound. Only those that then look worth running are packed exactly."""
    changes = relaxed.prefix_sums
    for slot in range(len(changes)):
        changes[slot] = 0.0
    for limit in range(len(multipliers.limit)):
        changes[lagrangian.limit_first[limit]] += multipliers.limit[limit]
        changes[lagrangian.limit_end[limit]] -= multipliers.limit[limit]
    for_limits = 0.0
    for slot in range(len(lagrangian.fixed)):
        for_limits += changes[slot]
        relaxed.size[slot], relaxed.timetable[slot], relaxed.value[slot] = UNPACKED, 0.0, np.inf
        if lagrangian.fixed[slot] != FIXED_OFF:
            relaxed.profit_bound[slot] = dantzig_bound(sack, multipliers.booking, slot)
            relaxed.value[slot] = lagrangian.slot_cost[slot] + for_limits - relaxed.profit_bound[slot]


@step
def _value_exactly(sack: Knapsack, relaxed: RelaxedSolution, slot: int) -> None:
    profit, relaxed.size[slot] = pack(sack, slot, relaxed.profit_bound[slot], relaxed.packed)
    relaxed.value[slot] += relaxed.profit_bound[slot] - profit


@step
def _choose_slots(lagrangian: Lagrangian, sack: Knapsack, relaxed: RelaxedSolution) -> float:
    """The least total value of an allowed number of trains. A slot is packed when it first tops the heap."""
    heap, value = relaxed.heap, relaxed.value
    total, trains, in_heap = 0.0, 0, 0
    for slot in range(len(lagrangian.fixed)):
        if lagrangian.fixed[slot] == FIXED_ON:
            _value_exactly(sack, relaxed, slot)
            relaxed.timetable[slot], total, trains = 1.0, total + value[slot], trains + 1
        elif lagrangian.fixed[slot] == FREE:
            heap[in_heap], in_heap = slot, in_heap + 1
    for at in range(in_heap // 2 - 1, -1, -1):
        _sift_down(heap, in_heap, value, at)
    while in_heap and trains < lagrangian.max_trains and (trains < lagrangian.min_trains or value[heap[0]] < 0):
        slot = heap[0]
        if relaxed.size[slot] == UNPACKED:
            _value_exactly(sack, relaxed, slot)
        else:
            relaxed.timetable[slot], total, trains = 1.0, total + value[slot], trains + 1
            in_heap -= 1
            heap[0] = heap[in_heap]
        _sift_down(heap, in_heap, value, 0)
    return total if lagrangian.min_trains <= trains <= lagrangian.max_trains else np.inf


@routine
def evaluate(
    lagrangian: Lagrangian, sack: Knapsack, multipliers: Multipliers, relaxed: RelaxedSolution
) -> float:
    """Returns the bound at these multipliers, and leaves the minimiser and its subgradient in `relaxed`."""
    _value_optimistically(lagrangian, sack, multipliers, relaxed)
    bound = _choose_slots(lagrangian, sack, relaxed)
    subgradient, trains_before = relaxed.subgradient, relaxed.prefix_sums
    for booking in range(len(multipliers.booking)):
        bound += multipliers.booking[booking]
        subgradient.booking[booking] = 1.0
    trains_before[0] = 0.0
    for slot in range(len(lagrangian.fixed)):
        trains_before[slot + 1] = trains_before[slot] + relaxed.timetable[slot]
        for at in range(relaxed.size[slot] if relaxed.timetable[slot] else 0):
            subgradient.booking[sack.booking[relaxed.packed[sack.start[slot] + at]]] -= 1.0
    for limit in range(len(multipliers.limit)):
        trains = trains_before[lagrangian.limit_end[limit]] - trains_before[lagrangian.limit_first[limit]]
        subgradient.limit[limit] = trains - lagrangian.limit_trains[limit]
        bound -= multipliers.limit[limit] * lagrangian.limit_trains[limit]
    return bound


@kernel
def price_out(
    lagrangian: Lagrangian, sack: Knapsack, multipliers: Multipliers, relaxed: RelaxedSolution, loss: Floats
) -> float:
    """`evaluate`, with every slot valued exactly. Forcing an item in costs its slot at least its `loss`."""
    bound = evaluate(lagrangian, sack, multipliers, relaxed)
    for slot in range(len(lagrangian.fixed)):
        if lagrangian.fixed[slot] == FIXED_OFF:
            continue
        if relaxed.size[slot] == UNPACKED:
            _value_exactly(sack, relaxed, slot)
        best_profit = 0.0
        for at in range(relaxed.size[slot]):
            best_profit += sack.profit[relaxed.packed[sack.start[slot] + at]]
        profits_with_each(sack, slot, loss)
        for item in range(sack.start[slot], sack.start[slot + 1]):
            loss[item] = max(0.0, best_profit - loss[item])
    return bound
