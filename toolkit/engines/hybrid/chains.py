"""The move that repacks trains: an ejection chain.

A booking leaves its home train for another. That train may send one or two of its riders back home, which
ends the chain, or pass one on to a further train. Nothing is changed until a whole chain is accepted.
"""

import numpy as np

from toolkit.engines.compiled import below, int64, step, uniform
from toolkit.engines.hybrid.state import NOBODY, Record, State, cost_in, fine_at, random_option, reseat, rider
from toolkit.engines.problem import OFF_RAIL

LONGEST_CHAIN = 5
RIDERS_TRIED = 10
SLOTS_TRIED = 8


@step
def _next_slot(state: State, booking: Record, home: int, links: int) -> int:
    """A random running train that the booking can take and the chain has not been to."""
    for _ in range(SLOTS_TRIED):
        slot = random_option(state, booking)
        fresh = state.trains[slot].runs & (slot != home)
        for link in range(links):
            fresh &= state.log[link, 1] != slot
        if fresh:
            return slot
    return OFF_RAIL


@step
def _seats_tried(state: State, train: Record) -> range:
    first = below(state.rng, train.riders - RIDERS_TRIED + 1) if train.riders > RIDERS_TRIED else 0
    return range(first, min(train.riders, first + RIDERS_TRIED))


@step
def _best_ending(state: State, train: Record, load: int, home: int, home_load: int, seats: range) -> tuple:
    """The cheapest way to end at this train: its change in cost, who goes home, and who goes off rail."""
    home_train = state.trains[home]
    best, first, second, dropped = fine_at(train, load) + fine_at(home_train, home_load), NOBODY, NOBODY, NOBODY
    for seat in seats:
        who = rider(state, train, seat)
        one = state.bookings[who]
        change = one.off_cost - one.cost + fine_at(train, load - one.teu) + fine_at(home_train, home_load)
        if change < best:
            best, first, second, dropped = change, NOBODY, NOBODY, who
        going_home = cost_in(state, one, home) - one.cost
        if going_home == np.inf:
            continue
        change = going_home + fine_at(train, load - one.teu) + fine_at(home_train, home_load + one.teu)
        if change < best:
            best, first, second, dropped = change, who, NOBODY, NOBODY
        for other_seat in range(seat + 1, seats.stop if load - one.teu > train.most else 0):
            other = state.bookings[rider(state, train, other_seat)]
            teu = one.teu + other.teu
            change = going_home + cost_in(state, other, home) - other.cost
            change += fine_at(train, load - teu) + fine_at(home_train, home_load + teu)
            if change < best:
                best, first, second, dropped = change, who, rider(state, train, other_seat), NOBODY
    return best, first, second, dropped


@step
def _rider_to_pass_on(
    state: State, train: Record, load: int, home: Record, home_load: int, seats: range
) -> int:
    """One whose size suits both this train and the gap at home, picked with some noise."""
    best, chosen = np.inf, NOBODY
    for seat in seats:
        booking = state.bookings[rider(state, train, seat)]
        misfit = fine_at(train, load - booking.teu) + 0.2 * fine_at(home, home_load + booking.teu)
        score = misfit - booking.cost * uniform(state.rng)
        if score < best:
            best, chosen = score, rider(state, train, seat)
    return chosen


@step
def try_chain(state: State, who: int, allowance: float, hope: float) -> bool:
    """Makes a chain from this booking if one adds less than `allowance`. It gives up `hope` beyond that."""
    booking = state.bookings[who]
    home = int64(booking.slot)
    home_train = state.trains[home]
    home_load = home_train.load - booking.teu
    change = -fine_at(home_train, home_train.load)
    for link in range(LONGEST_CHAIN):
        slot = _next_slot(state, booking, home, link)
        train = state.trains[slot]
        state.log[link, 0], state.log[link, 1] = who, slot
        change += cost_in(state, booking, slot) - booking.cost - fine_at(train, train.load)
        if change > allowance + hope:
            return False
        load, seats = train.load + booking.teu, _seats_tried(state, train) if slot != OFF_RAIL else range(0)
        ending, first, second, dropped = _best_ending(state, train, load, home, home_load, seats)
        if change + ending < allowance:
            for earlier in range(link + 1):
                reseat(state, state.log[earlier, 0], state.log[earlier, 1])
            for ejected, to in ((first, home), (second, home), (dropped, int64(OFF_RAIL))):
                if ejected != NOBODY:
                    reseat(state, ejected, to)
            return True
        who = _rider_to_pass_on(state, train, load, home_train, home_load, seats)
        if who == NOBODY:
            return False
        booking = state.bookings[who]
        change += fine_at(train, load - booking.teu)
    return False
