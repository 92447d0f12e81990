"""The moves that change the timetable: shift a train, add one, or cancel one.

A move is priced by making it, and is undone from the log if it is rejected.
"""

import numpy as np

from toolkit.engines.compiled import below, int64, routine, step
from toolkit.engines.hybrid.search.state import (
    State,
    cost_in,
    limits_allow,
    penalty_at,
    reseat,
    rider,
    toggle_train,
)
from toolkit.engines.problem import OFF_RAIL

NO_SLOT = OFF_RAIL


@step
def _logged_reseat(state: State, who: int, slot: int) -> float:
    totals = state.totals[0]
    state.log[totals.logged, 0], state.log[totals.logged, 1] = who, state.bookings[who].slot
    totals.logged += 1
    return reseat(state, who, slot)


@routine
def cheapest_place(state: State, who: int) -> int:
    """Among the other running trains, with their penalties, and off rail."""
    booking = state.bookings[who]
    best, place = booking.off_rail_price, OFF_RAIL
    for option in range(booking.first_option, booking.first_option + booking.options):
        slot = state.option_slot[option]
        train = state.trains[slot]
        if train.runs and slot != booking.slot:
            cost = cost_in(state, booking, slot) + penalty_at(train, train.load + booking.teu)
            cost -= penalty_at(train, train.load)
            if cost < best:
                best, place = cost, slot
    return place


@step
def _empty_train(state: State, slot: int, successor: int, prune_at: float) -> float:
    """Riders follow to the successor where they can, and go to their cheapest place where not.

    Returns the change in cost and penalties, or infinity if that reaches `prune_at` with riders still aboard.
    """
    train, new, change = state.trains[slot], state.trains[successor], 0.0
    for seat in range(train.riders - 1, -1, -1):
        who = rider(state, train, seat)
        booking = state.bookings[who]
        if new.runs and cost_in(state, booking, successor) < np.inf and new.load + booking.teu <= new.capacity:
            change += _logged_reseat(state, who, successor)
    while train.riders and change < prune_at:
        who = rider(state, train, train.riders - 1)
        change += _logged_reseat(state, who, cheapest_place(state, who))
    return np.inf if train.riders else change


@routine
def _fill_train(state: State, slot: int) -> float:
    """Boards, from a random one on, each candidate that fits and gains by it."""
    train, change = state.trains[slot], 0.0
    candidates = state.trains[slot + 1].first_seat - train.first_seat
    at = below(state.rng, candidates)
    for _ in range(candidates):
        at = at + 1 if at + 1 < candidates else 0
        who = int64(state.candidate_booking[train.first_seat + at])
        booking = state.bookings[who]
        if booking.slot == slot or train.load + booking.teu > train.capacity:
            continue
        old = state.trains[booking.slot]
        loss = cost_in(state, booking, slot) - booking.cost
        loss += penalty_at(old, old.load - booking.teu) - penalty_at(old, old.load)
        loss += penalty_at(train, train.load + booking.teu) - penalty_at(train, train.load)
        if loss < 0:
            change += _logged_reseat(state, who, slot)
    return change


@routine
def try_retiming(state: State, old: int, new: int, threshold: float, margin: float) -> bool:
    """Cancels the train in `old` and runs one in `new`, if that adds less than the acceptance `threshold`.

    Either may be NO_SLOT. A partial move is abandoned once its cost exceeds threshold + margin.
    """
    totals = state.totals[0]
    totals.logged = 0
    change = toggle_train(state, old) if old != NO_SLOT else 0.0
    opened = new != NO_SLOT and limits_allow(state, new)
    if opened:
        change += toggle_train(state, new)
    elif new != NO_SLOT:
        change = np.inf
    if old != NO_SLOT and change < np.inf:
        change += _empty_train(state, old, new, threshold + margin - change)
    if opened and (old == NO_SLOT or change < threshold + margin):
        change += _fill_train(state, new)
    if change < threshold:
        return True

    for entry in range(totals.logged - 1, -1, -1):
        reseat(state, state.log[entry, 0], state.log[entry, 1])
    if opened:
        toggle_train(state, new)
    if old != NO_SLOT:
        toggle_train(state, old)
    return False
