"""Which trains can change together, with every set still where it is needed.

One pool takes a train over from another, and either may be IDLE. The first is then a set short where the train
leaves, and has one to spare where it arrives. A random walk through the residual network closes that cycle,
by taking over further trains and by handing others back. So one rule yields every kind of move: shift a train,
add or cancel an out-and-back or a triangle, send a set elsewhere, or swap a long set for a short one.
"""

import numpy as np

from toolkit.engines.compiled import below, int64, routine, step, uniform
from toolkit.engines.problem import OFF_RAIL
from toolkit.engines.railway.network import IDLE
from toolkit.engines.railway.search.state import MOST_CHANGES, Fleet, Rules, State

NODES_IN_SIGHT = 24  # either way
SLOTS_IN_SIGHT = 6  # the same, where there are no sets
DETOUR = 6.0  # a train that does not lead back to the walk's start counts as so many times farther away
CHANCE_OF_A_SHIFT = 0.75  # where there are no sets


@step
def _propose(state: State, rules: Rules, slot: int, pool: int) -> None:
    totals = state.totals[0]
    rules.changes[totals.changes, 0], rules.changes[totals.changes, 1] = slot, pool
    totals.changes += 1


@step
def _can_change(state: State, rules: Rules, slot: int, old: int, new: int) -> bool:
    train = state.trains[slot]
    if not (train.in_focus and train.pool == old and rules.may_work[slot, new]):
        return False
    is_fresh = True
    for change in range(state.totals[0].changes):
        is_fresh &= rules.changes[change, 0] != slot
    return is_fresh


@step
def _reach(fleet: Fleet, node: int, taker: int, giver: int, sight: int) -> tuple[int, int]:
    """The first and last node that the walk can reach by waiting. Going back frees a set of the taker's."""
    terminal, first, last = fleet.node_terminal[node], node, node
    while first > max(fleet.node_start[terminal], node - sight) and fleet.waiting[taker, first - 1] > 0:
        first -= 1
    while last < min(fleet.node_start[terminal + 1] - 1, node + sight) and fleet.waiting[giver, last] > 0:
        last += 1
    return first, last


@step
def _can_wait_for(fleet: Fleet, node: int, goal: int, taker: int, giver: int) -> bool:
    if fleet.node_terminal[node] != fleet.node_terminal[goal]:
        return False
    first, last = _reach(fleet, node, taker, giver, abs(goal - node))
    return first <= goal <= last


@step
def _remoteness(state: State, fleet: Fleet, distance: int, onward: int, goal: int) -> float:
    is_homeward = fleet.node_terminal[onward] == fleet.node_terminal[goal]
    return (2 + abs(distance)) * uniform(state.rng) * (1.0 if is_homeward else DETOUR)


@step
def _next_train(state: State, rules: Rules, node: int, goal: int, taker: int, giver: int) -> int:
    """A random one nearby to take over or hand back, or OFF_RAIL."""
    fleet, nearest, chosen = rules.fleet, np.inf, int64(OFF_RAIL)
    first, last = _reach(fleet, node, taker, giver, NODES_IN_SIGHT)
    for near in range(first, last + 1):
        slot = fleet.node_slot[near]
        if _can_change(state, rules, slot, giver, taker):
            remoteness = _remoteness(state, fleet, near - node, state.trains[slot].head, goal)
            if remoteness < nearest:
                nearest, chosen = remoteness, slot
        for slot in fleet.arrivals[fleet.arrival_start[near] : fleet.arrival_start[near + 1]]:
            if _can_change(state, rules, slot, taker, giver):
                remoteness = _remoteness(state, fleet, near - node, state.trains[slot].tail, goal)
                if remoteness < nearest:
                    nearest, chosen = remoteness, slot
    return chosen


@step
def _across_the_end(state: State, fleet: Fleet, node: int, goal: int, taker: int, giver: int) -> int:
    """Where sets may end anywhere, the walk may go on from another terminal's end."""
    end = fleet.node_start[fleet.node_terminal[node] + 1] - 1
    if fleet.kind[taker] != fleet.kind[giver] or below(state.rng, 2):
        return node
    terminal = fleet.node_terminal[goal] if below(state.rng, 2) else below(state.rng, len(fleet.node_start) - 1)
    return fleet.node_start[terminal + 1] - 1 if _can_wait_for(fleet, node, end, taker, giver) else node


@step
def _close_cycle(state: State, rules: Rules, seed: int, taker: int, giver: int) -> bool:
    node, goal = int64(state.trains[seed].head), int64(state.trains[seed].tail)
    while True:
        node = _across_the_end(state, rules.fleet, node, goal, taker, giver)
        if _can_wait_for(rules.fleet, node, goal, taker, giver):
            return True
        slot = _next_train(state, rules, node, goal, taker, giver)
        if slot == OFF_RAIL or state.totals[0].changes == MOST_CHANGES:
            return False
        train = state.trains[slot]
        _propose(state, rules, slot, taker if train.pool == giver else giver)
        node = int64(train.head if train.pool == giver else train.tail)


@step
def _pair_with_a_neighbour(state: State, rules: Rules, seed: int, taker: int, giver: int) -> None:
    for _ in range(SLOTS_IN_SIGHT):
        distance = 1 + int(SLOTS_IN_SIGHT * uniform(state.rng) ** 2)
        slot = min(max(0, seed + distance * (2 * below(state.rng, 2) - 1)), len(state.trains) - 1)
        if _can_change(state, rules, slot, taker, giver):
            _propose(state, rules, slot, giver)
            return


@routine
def propose_cycle(state: State, rules: Rules, seed: int) -> bool:
    """Lists changes in `rules.changes`, beginning with this slot. A walk that crosses itself may lack a set."""
    state.totals[0].changes, pools = 0, rules.room.shape[1]
    giver, taker = int64(state.trains[seed].pool), below(state.rng, pools)
    if taker == giver:
        taker = int64(IDLE)
    if not _can_change(state, rules, seed, giver, taker):
        return False
    _propose(state, rules, seed, taker)
    if len(rules.fleet.node_start):
        return _close_cycle(state, rules, seed, taker, giver)
    if uniform(state.rng) < CHANCE_OF_A_SHIFT:
        _pair_with_a_neighbour(state, rules, seed, taker, giver)
    return True
