"""The moves that change the timetable: shift a train, add one, or cancel one. They are made, then undone."""

import numpy as np

from toolkit.engines.compiled import below, int64, routine, step
from toolkit.engines.hybrid.state import State, cost_in, fine_at, has_path, reseat, rider, switch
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
    """Among the other running trains, with their fines, and off rail."""
    booking = state.bookings[who]
    best, place = booking.off_cost, OFF_RAIL
    for option in range(booking.first_option, booking.first_option + booking.options):
        slot = state.option_slot[option]
        train = state.trains[slot]
        if train.runs and slot != booking.slot:
            cost = cost_in(state, booking, slot) + fine_at(train, train.load + booking.teu)
            cost -= fine_at(train, train.load)
            if cost < best:
                best, place = cost, slot
    return place


@step
def _empty_train(state: State, slot: int, successor: int, give_up_at: float) -> float:
    """Riders follow to the successor where they can, and go to their cheapest place where not."""
    train, new, change = state.trains[slot], state.trains[successor], 0.0
    for seat in range(train.riders - 1, -1, -1):
        who = rider(state, train, seat)
        booking = state.bookings[who]
        if new.runs and cost_in(state, booking, successor) < np.inf and new.load + booking.teu <= new.most:
            change += _logged_reseat(state, who, successor)
    while train.riders and change < give_up_at:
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
        who = int64(state.candidates[train.first_seat + at])
        booking = state.bookings[who]
        if booking.slot == slot or train.load + booking.teu > train.most:
            continue
        old = state.trains[booking.slot]
        loss = cost_in(state, booking, slot) - booking.cost
        loss += fine_at(old, old.load - booking.teu) - fine_at(old, old.load)
        loss += fine_at(train, train.load + booking.teu) - fine_at(train, train.load)
        if loss < 0:
            change += _logged_reseat(state, who, slot)
    return change


@routine
def try_retiming(state: State, old: int, new: int, allowance: float, hope: float) -> bool:
    """Cancels the train in `old` and runs one in `new`, if that adds under `allowance`. Either is optional."""
    totals = state.totals[0]
    totals.logged = 0
    change = switch(state, old) if old != NO_SLOT else 0.0
    opened = new != NO_SLOT and has_path(state, new)
    if opened:
        change += switch(state, new)
    elif new != NO_SLOT:
        change = np.inf
    if old != NO_SLOT and change < np.inf:
        change += _empty_train(state, old, new, allowance + hope - change)
    if opened and (old == NO_SLOT or change < allowance + hope):
        change += _fill_train(state, new)
    if change < allowance:
        return True

    for entry in range(totals.logged - 1, -1, -1):
        reseat(state, state.log[entry, 0], state.log[entry, 1])
    if opened:
        switch(state, new)
    if old != NO_SLOT:
        switch(state, old)
    return False
