"""The move that repacks trains: an ejection chain (Glover, 1996).

A booking leaves its home train for another. That train may send one or two of its riders back home, which
ends the chain, or pass one on to a further train. Nothing is changed until a whole chain is accepted.
"""

import numpy as np

from toolkit.engines.compiled import below, int64, step, uniform
from toolkit.engines.hybrid.search.state import (
    NOBODY,
    Record,
    State,
    cost_in,
    penalty_at,
    random_option,
    reseat,
    rider,
)
from toolkit.engines.problem import OFF_RAIL

MAX_CHAIN_LENGTH = 5
RIDERS_TRIED = 10
SLOTS_TRIED = 8
HOME_WEIGHT = 0.2  # of the penalty at home, against that at this train, in choosing a rider to pass on


@step
def _next_slot(state: State, booking: Record, home: int, links: int) -> int:
    """A random running train that the booking can take and the chain has not been to, or else OFF_RAIL."""
    for _ in range(SLOTS_TRIED):
        slot = random_option(state, booking)
        is_eligible = state.trains[slot].runs & (slot != home)
        for link in range(links):
            is_eligible &= state.log[link, 1] != slot
        if is_eligible:
            return slot
    return OFF_RAIL


@step
def _seats_tried(state: State, train: Record) -> range:
    first = below(state.rng, train.riders - RIDERS_TRIED + 1) if train.riders > RIDERS_TRIED else 0
    return range(first, min(train.riders, first + RIDERS_TRIED))


@step
def _best_ending(state: State, train: Record, load: int, home: int, home_load: int, seats: range) -> tuple:
    """The cheapest way to end the chain at this train, which now holds `load`.

    Returns its cost with both trains' penalties, two riders to send home, and one to put off rail.
    Any of the three may be NOBODY.
    """
    home_train = state.trains[home]
    home_penalty = penalty_at(home_train, home_load)
    best, first, second, dropped = penalty_at(train, load) + home_penalty, NOBODY, NOBODY, NOBODY
    for seat in seats:
        who = rider(state, train, seat)
        one = state.bookings[who]
        change = one.off_rail_price - one.cost + penalty_at(train, load - one.teu) + home_penalty
        if change < best:
            best, first, second, dropped = change, NOBODY, NOBODY, who
        going_home = cost_in(state, one, home) - one.cost
        if going_home == np.inf:
            continue
        change = going_home + penalty_at(train, load - one.teu) + penalty_at(home_train, home_load + one.teu)
        if change < best:
            best, first, second, dropped = change, who, NOBODY, NOBODY
        # A second rider goes home only if the train is still overloaded without the first.
        for other_seat in range(seat + 1, seats.stop if load - one.teu > train.capacity else 0):
            other = state.bookings[rider(state, train, other_seat)]
            teu = one.teu + other.teu
            change = going_home + cost_in(state, other, home) - other.cost
            change += penalty_at(train, load - teu) + penalty_at(home_train, home_load + teu)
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
        misfit = penalty_at(train, load - booking.teu) + HOME_WEIGHT * penalty_at(home, home_load + booking.teu)
        score = misfit - booking.cost * uniform(state.rng)
        if score < best:
            best, chosen = score, rider(state, train, seat)
    return chosen


@step
def try_chain(state: State, who: int, threshold: float, margin: float) -> bool:
    """Makes the first chain from this booking that adds less than the acceptance `threshold`.

    A partial chain is abandoned once its cost exceeds threshold + margin.
    """
    booking = state.bookings[who]
    home = int64(booking.slot)
    home_train = state.trains[home]
    home_load = home_train.load - booking.teu
    change = -penalty_at(home_train, home_train.load)
    for link in range(MAX_CHAIN_LENGTH):
        slot = _next_slot(state, booking, home, link)
        train = state.trains[slot]
        state.log[link, 0], state.log[link, 1] = who, slot
        change += cost_in(state, booking, slot) - booking.cost - penalty_at(train, train.load)
        if change > threshold + margin:
            return False
        load, seats = train.load + booking.teu, _seats_tried(state, train) if slot != OFF_RAIL else range(0)
        ending, first, second, dropped = _best_ending(state, train, load, home, home_load, seats)
        if change + ending < threshold:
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
        change += penalty_at(train, load - booking.teu)
    return False
