"""The move that changes the timetable: a cycle of trains changes hands, and the cargo follows."""

from typing import NamedTuple

import numpy as np

from toolkit.engines.compiled import below, int64, routine, step
from toolkit.engines.problem import OFF_RAIL
from toolkit.engines.railway.network import IDLE
from toolkit.engines.railway.problem import TEU
from toolkit.engines.railway.search.cargo import (
    booking_of,
    cut_all,
    cut_to_fit,
    has_space_to_log,
    index,
    is_open,
    keep_transfers,
    penalty_of,
    penalty_with,
    piece_in,
    price_change,
    random_piece,
    random_rider,
    rider,
    transfer,
    undo_transfers,
    violation,
)
from toolkit.engines.railway.search.repacking import repack
from toolkit.engines.railway.search.state import Rules, State


class Margins(NamedTuple):
    """By how much a move may exceed the acceptance threshold, and still be worked on."""

    chain: float
    emptying: float  # the cancelled trains
    repacking: float


@step
def _add_waiting(state: State, rules: Rules, pool: int, node: int, sets: int) -> None:
    """From this node to the end of the horizon."""
    fleet, lacking = rules.fleet, 0
    for later in range(node, fleet.node_start[fleet.node_terminal[node] + 1]):
        before = fleet.waiting[index(pool), index(later)]
        fleet.waiting[index(pool), index(later)] = before + sets
        lacking += int(before + sets < 0) - int(before < 0)
    state.totals[0].overruns += lacking


@step
def _count_train(state: State, rules: Rules, slot: int, sign: int) -> None:
    train, totals = state.trains[slot], state.totals[0]
    totals.trains += sign
    totals.cost += sign * train.cost
    for limit in rules.slot_limits[rules.slot_limit_start[slot] : rules.slot_limit_start[slot + 1]]:
        totals.overruns += int(rules.trains_left[limit] < sign) - int(rules.trains_left[limit] < 0)
        rules.trains_left[limit] -= sign
    if len(rules.fleet.node_start):
        _add_waiting(state, rules, train.pool, train.tail, -sign)
        _add_waiting(state, rules, train.pool, train.head, sign)


@routine
def set_pool(state: State, rules: Rules, slot: int, pool: int) -> float:
    """Returns the change in cost and penalties. A cancelled train keeps its cargo, and bears no penalty."""
    train, totals = state.trains[slot], state.totals[0]
    before, runs = totals.cost + penalty_of(state, slot), pool != IDLE
    for sign in (-1, 1):
        if train.pool != IDLE:
            _count_train(state, rules, slot, sign)
        train.pool = pool
    train.open = runs and train.in_focus
    for resource in range(len(state.amounts)):
        hold = state.holds[slot, resource]
        totals.violations -= int(violation(hold, hold.load) > 0)
        hold.most = rules.room[slot, pool, resource] if runs else np.inf
        hold.least = train.min_load if runs and resource == TEU else 0
        totals.violations += int(violation(hold, hold.load) > 0)
    return totals.cost + penalty_of(state, slot) - before


@step
def _cost_of_boarding(state: State, source: int, target: int) -> float:
    slot = int64(state.pieces[index(target)].slot)
    burden = penalty_with(state, slot, source, 1.0) - penalty_of(state, slot)
    return price_change(state, source, target, 1.0) + burden


@step
def _cheapest_target(state: State, source: int) -> int:
    booking = booking_of(state, source)
    cheapest = piece_in(state, booking, OFF_RAIL)
    least = price_change(state, source, cheapest, 1.0)
    for target in range(booking.first_piece, booking.first_piece + booking.options):
        cost = _cost_of_boarding(state, source, target) if is_open(state, target) else np.inf
        if cost < least:
            cheapest, least = target, cost
    return cheapest


@step
def _empty_train(state: State, slot: int, give_up_at: float) -> float:
    """Each rider goes to its cheapest place. The change is infinite if it gives up."""
    train, change = state.trains[slot], 0.0
    while train.riders:
        source = random_rider(state, slot)
        if change > give_up_at or not has_space_to_log(state, booking_of(state, source)):
            return np.inf
        cut_all(state, source)
        change += transfer(state, source, _cheapest_target(state, source))
    return change


@step
def _share_that_fits(state: State, source: int, slot: int) -> float:
    share = 1.0
    for resource in range(len(state.amounts)):
        hold, load = state.holds[slot, index(resource)], state.piece_load[index(source), index(resource)]
        if load > 0:
            share = min(share, (hold.most - hold.load) / load)
    return share


@step
def _board_if_it_pays(state: State, source: int, target: int) -> float:
    """All of the piece, or else the part of it that fits."""
    old, slot = int64(state.pieces[index(source)].slot), int64(state.pieces[index(target)].slot)
    before = penalty_of(state, old) + penalty_of(state, slot)
    divisible = booking_of(state, source).divisible
    least, best_share = 0.0, 0.0
    for share in (1.0, _share_that_fits(state, source, slot) * divisible):
        if share > 0:
            after = penalty_with(state, old, source, -share) + penalty_with(state, slot, source, share)
            change = price_change(state, source, target, share) + after - before
            if change < least:
                least, best_share = change, share
    if best_share == 1:
        cut_all(state, source)
    elif not (best_share and cut_to_fit(state, source, slot)):
        return 0.0
    return transfer(state, source, target)


@routine
def fill_train(state: State, slot: int) -> float:
    """Boards, from a random candidate on, whoever gains by it."""
    train, change = state.trains[slot], 0.0
    candidates = state.trains[slot + 1].first_seat - train.first_seat
    seat = below(state.rng, candidates)
    for _ in range(candidates):
        seat = seat + 1 if seat + 1 < candidates else 0
        target = rider(state, train, seat)
        booking = booking_of(state, target)
        source = random_piece(state, booking)
        if source != target and is_open(state, source) and has_space_to_log(state, booking):
            change += _board_if_it_pays(state, source, target)
    return change


@step
def _swap_pools(state: State, rules: Rules) -> float:
    """Makes the proposed changes, and leaves in their place those that undo them."""
    change = 0.0
    for row in range(state.totals[0].changes):
        slot, pool = rules.changes[row, 0], rules.changes[row, 1]
        rules.changes[row, 1] = state.trains[slot].pool
        change += set_pool(state, rules, slot, pool)
    return change


@step
def trains_added(state: State, rules: Rules) -> int:
    """By the proposed changes."""
    added = 0
    for row in range(state.totals[0].changes):
        added += int(rules.changes[row, 1] != IDLE) - int(state.trains[rules.changes[row, 0]].pool != IDLE)
    return added


@routine
def try_changes(state: State, rules: Rules, threshold: float, margins: Margins) -> bool:
    """Makes the proposed changes, if they break no limit and add less than `threshold`."""
    change = _swap_pools(state, rules)
    if state.totals[0].overruns:
        change = np.inf
    for row in range(state.totals[0].changes):
        if change < np.inf and state.trains[rules.changes[row, 0]].pool == IDLE:
            change += _empty_train(
                state, rules.changes[row, 0], max(0.0, threshold - change) + margins.emptying
            )
    for row in range(state.totals[0].changes):
        if change < np.inf and state.trains[rules.changes[row, 0]].pool != IDLE:
            change += fill_train(state, rules.changes[row, 0])
    if threshold <= change < threshold + margins.repacking:
        change += repack(state, change - threshold, margins.chain)
    if change < threshold:
        keep_transfers(state)
    else:
        undo_transfers(state, int64(0))
        _swap_pools(state, rules)
    return change < threshold
