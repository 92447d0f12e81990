"""The move that repacks trains: an ejection chain (Glover, 1996).

A piece, or part of it, leaves its home train for another. While a load is then wrong, a rider is ejected:
to the gap at home, off rail, or on to a further train. Only as many boxes as must go need go.
"""

import numpy as np

from toolkit.engines.compiled import below, int64, routine, step, uniform
from toolkit.engines.problem import OFF_RAIL
from toolkit.engines.railway.search.cargo import (
    booking_of,
    cut_all,
    cut_overload,
    cut_teu,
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
    rider,
    transfer,
    undo_transfers,
)
from toolkit.engines.railway.search.state import NO_PIECE, State

LONGEST_CHAIN = 5
RIDERS_TRIED, OPTIONS_TRIED = 10, 6
CHANCE_OF_REJOINING = 0.5  # that a split booking's boxes head for another of its pieces
CHANCE_OF_A_PART = 0.2
ONWARD_DISCOUNT = 0.15  # of the penalty on a further train, which the next link may well remove


@step
def random_target(state: State, source: int) -> int:
    """Another piece of the same booking, on an open train if one is found, and otherwise off rail."""
    booking = booking_of(state, source)
    if booking.places > 1 and uniform(state.rng) < CHANCE_OF_REJOINING:
        target = random_piece(state, booking)
        if target != source and is_open(state, target):
            return target
    for _ in range(OPTIONS_TRIED):
        target = booking.first_piece + below(state.rng, booking.options)
        if target != source and is_open(state, target):
            return target
    return piece_in(state, booking, OFF_RAIL)


@step
def _share_that_must_go(state: State, piece: int) -> float:
    """About how much of a piece would end its train's overload. It is 1 if no part of it would."""
    own, share = state.pieces[index(piece)], 0.0
    if not state.bookings[index(own.booking)].divisible:
        return 1.0
    for resource in range(len(state.amounts)):
        hold, load = state.holds[own.slot, index(resource)], state.piece_load[index(piece), index(resource)]
        if hold.load > hold.most and load:
            share = max(share, (hold.load - hold.most) / load)
    return min(1.0, np.ceil(share * own.teu) / own.teu) if share else 1.0


@routine
def _best_ejection(state: State, slot: int, home: int, newcomer: int, slack: float) -> tuple[int, int, bool]:
    """A rider, its target, and whether only part goes: one that adds under `slack`, or the most promising."""
    train, before = state.trains[slot], penalty_of(state, slot)
    ending = onward = (int64(NO_PIECE), int64(NO_PIECE), False)
    ending_change, onward_change, found_ending = slack, np.inf, False
    first = below(state.rng, train.riders - RIDERS_TRIED + 1) if train.riders > RIDERS_TRIED else 0
    for seat in range(first, min(train.riders, first + RIDERS_TRIED)):
        source = rider(state, train, seat)
        booking, part = (
            booking_of(state, source),
            _share_that_must_go(state, source),
        )
        targets = (
            piece_in(state, booking, home),
            piece_in(state, booking, OFF_RAIL),
            random_target(state, source),
        )
        for share in (part, 1.0):
            if share == 1 and source == newcomer:
                break
            relief = penalty_with(state, slot, source, -share) - before
            for target in targets:
                if target in (NO_PIECE, source):
                    continue
                change = relief + price_change(state, source, target, share)
                if change >= onward_change and change >= ending_change and target != targets[0]:
                    continue
                there = int64(state.pieces[index(target)].slot)
                burden = penalty_with(state, there, source, share) - penalty_of(state, there)
                if change + burden < ending_change:
                    ending, ending_change, found_ending = (source, target, share < 1), change + burden, True
                hoped = change + min(burden, ONWARD_DISCOUNT * burden)
                if hoped < onward_change:
                    onward, onward_change = (source, target, share < 1), hoped
            if share == 1:
                break
    return ending if found_ending else onward


@step
def _cut_first_parcel(state: State, source: int, target: int) -> bool:
    old, new = state.pieces[index(source)], state.pieces[index(target)]
    booking = state.bookings[index(old.booking)]
    chance = CHANCE_OF_A_PART * (3 if new.teu or old.slot == OFF_RAIL else 1)
    if not booking.divisible or uniform(state.rng) > chance:
        cut_all(state, source)
        return True
    if cut_overload(state, source):
        return True
    if new.slot != OFF_RAIL and below(state.rng, 2) and cut_to_fit(state, source, int64(new.slot)):
        return True
    return cut_teu(state, source, old.teu * uniform(state.rng) ** 2)


@routine
def make_chain(state: State, source: int, target: int, threshold: float, margin: float) -> float:
    """Returns what the chain adds to the cost and penalties. Unless that is under `threshold`, it is infinite.

    A partial chain is abandoned once it exceeds threshold + margin, leaving aside the penalties yet to mend.
    """
    home, slot = int64(state.pieces[index(source)].slot), int64(state.pieces[index(target)].slot)
    booking, logged = booking_of(state, source), int64(state.totals[0].transfers)
    if target == source or not has_space_to_log(state, booking):
        return np.inf
    mendable = penalty_of(state, home) + penalty_of(state, slot)
    is_dear = price_change(state, source, target, 1.0) - mendable > threshold + margin
    if is_dear and (not booking.divisible or below(state.rng, 4)):  # a part of it may yet be cheap
        return np.inf
    if not _cut_first_parcel(state, source, target):
        return np.inf
    change = transfer(state, source, target)
    for _ in range(LONGEST_CHAIN):
        if change < threshold:
            break
        left, reached = int64(state.pieces[index(source)].slot), int64(state.pieces[index(target)].slot)
        slot = left if left != home and penalty_of(state, left) > penalty_of(state, reached) else reached
        mendable = penalty_of(state, slot) + (penalty_of(state, home) if slot != home else 0.0)
        if slot == OFF_RAIL or not mendable or change - mendable > threshold + margin:
            break
        home = left if slot == home else home
        source, target, is_part = _best_ejection(state, slot, home, target, threshold - change)
        if source == NO_PIECE or not has_space_to_log(state, booking_of(state, source)):
            break
        if not (is_part and cut_overload(state, source)):
            cut_all(state, source)
        change += transfer(state, source, target)
    if change < threshold:
        return change
    undo_transfers(state, logged)
    return np.inf


@step
def try_chain(state: State, source: int, threshold: float, margin: float) -> bool:
    """Makes a chain from this piece, if one adds less than `threshold`."""
    change = make_chain(state, source, random_target(state, source), threshold, margin)
    keep_transfers(state)
    return change < threshold
