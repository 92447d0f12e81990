"""Simulated annealing over a working plan.

Fines on misloaded trains, and the prices of bookings that wait off rail, rise while the fault lasts and
sink slowly once it is gone. So the search crosses illegal plans cheaply, and is pushed back to legal ones.
"""

from typing import NamedTuple

import numpy as np

from toolkit.engines.compiled import below, int64, kernel, routine, step, uniform
from toolkit.engines.hybrid.chains import try_chain
from toolkit.engines.hybrid.state import (
    State,
    has_path,
    keep_if_best,
    misload,
    random_option,
    reseat,
    rider,
    switch,
)
from toolkit.engines.hybrid.timetable_moves import NO_SLOT, cheapest_place, try_retiming
from toolkit.engines.problem import OFF_RAIL, Flags, Ints

TIMETABLE_SHARE = 0.27
WAITING_SHARE = 0.035  # of the moves, for each of the first few bookings that wait
SEEKING_SHARE, BOOKINGS_SOUGHT = 0.5, 8  # of the other moves, which look for a misloaded train
CHAIN_HOPE = 3.5  # how far a half-made move may be over its allowance, in temperatures
RETIMING_HOPE = 100.0
LOWEST_FINE = 0.05  # in temperatures, as is the next
LOWEST_MARKUP = 2.0


class Climate(NamedTuple):
    """The conditions of a few sweeps. A sweep tries one move for each booking."""

    temperature: float
    rise: float  # factors by which fines and markups change in a sweep
    fine_fall: float
    markup_fall: float
    highest_fine: float
    fewest_trains: int
    most_trains: int


@step
def _slots_to_retime(state: State, who: int, climate: Climate) -> tuple[int, int]:
    """A train to cancel and a slot to run one in, around this booking. Both are NO_SLOT if there is no move."""
    booking, trains, draw = state.bookings[who], state.totals[0].trains, uniform(state.rng)
    old, new, none = int64(booking.slot), random_option(state, booking), int64(NO_SLOT)
    if old == NO_SLOT and draw > 0.5:
        old = random_option(state, booking)
    if state.trains[new].runs:
        new, old = none, old if draw < 0.2 and trains > climate.fewest_trains else none
    elif draw < 0.1 and trains < climate.most_trains:
        old = none
    if not state.trains[old].runs or state.trains[old].committed:
        old, new = none, new if trains < climate.most_trains else none
    return old, new


@step
def _next_mover(state: State, who: int) -> int:
    """The booking whose turn it is, or often one that waits or rides on a misloaded train."""
    waiting = state.trains[OFF_RAIL]
    if waiting.riders and uniform(state.rng) < WAITING_SHARE * min(waiting.riders, 8):
        return rider(state, waiting, below(state.rng, waiting.riders))
    if state.totals[0].misloaded and uniform(state.rng) < SEEKING_SHARE:
        for _ in range(BOOKINGS_SOUGHT):
            train = state.trains[state.bookings[who].slot]
            if misload(train, train.load):
                break
            who = below(state.rng, len(state.bookings))
    return who


@step
def _try_move(state: State, who: int, climate: Climate) -> bool:
    allowance = -climate.temperature * np.log(uniform(state.rng))
    if uniform(state.rng) > TIMETABLE_SHARE:
        return try_chain(state, who, allowance, CHAIN_HOPE * climate.temperature)
    old, new = _slots_to_retime(state, who, climate)
    if old == NO_SLOT and new == NO_SLOT:
        return False
    if old != NO_SLOT and new != NO_SLOT:
        state.trains[new].fine = state.trains[old].fine  # a train cannot flee its fine
    return try_retiming(state, old, new, allowance, RETIMING_HOPE * climate.temperature)


@routine
def _adjust_prices(state: State, climate: Climate) -> None:
    for slot in range(len(state.trains) - 1):
        train = state.trains[slot]
        factor = 1.0 if not train.runs else climate.rise if misload(train, train.load) else climate.fine_fall
        train.fine = min(climate.highest_fine, max(LOWEST_FINE * climate.temperature, train.fine * factor))
    for who in range(len(state.bookings)):
        booking = state.bookings[who]
        waits = booking.slot == OFF_RAIL
        markup = (booking.off_cost - booking.fair_price) * (climate.rise if waits else climate.markup_fall)
        markup = max(markup, LOWEST_MARKUP * climate.temperature)
        booking.off_cost = min(booking.full_price, booking.fair_price + markup)
        if waits:
            booking.cost = booking.off_cost


@kernel
def anneal(state: State, climate: Climate, first_move: int, moves: int) -> None:
    turn = first_move % len(state.bookings)
    for _ in range(moves):
        if _try_move(state, _next_mover(state, turn), climate):
            keep_if_best(state)
        turn += 1
        if turn == len(state.bookings):
            _adjust_prices(state, climate)
            turn = 0


@routine
def _board_the_waiting(state: State, order: Ints) -> None:
    for who in order:
        if state.bookings[who].slot == OFF_RAIL:
            reseat(state, who, cheapest_place(state, who))
    keep_if_best(state)


@kernel
def lay_out(state: State, running: Flags, assignment: Ints, order: Ints) -> None:
    """Runs those trains that the limits allow, seats the assignment, and then the others in `order`."""
    for slot in range(len(running)):
        if running[slot] and not state.trains[slot].runs and has_path(state, slot):
            switch(state, slot)
    for who in range(len(assignment)):
        if state.trains[assignment[who]].runs:
            reseat(state, who, assignment[who])
    keep_if_best(state)
    _board_the_waiting(state, order)


@kernel
def settle(state: State, order: Ints, forbidding_fine: float) -> None:
    """Makes the plan legal by putting bookings off trains, then boards whoever still fits."""
    for slot in range(len(state.trains) - 1):
        train = state.trains[slot]
        while train.runs and train.riders and misload(train, train.load):
            reseat(state, rider(state, train, train.riders - 1), int64(OFF_RAIL))
        if train.runs and not train.riders and not train.committed:
            switch(state, slot)
        train.fine = forbidding_fine
    for who in range(len(state.bookings)):
        booking = state.bookings[who]
        booking.off_cost = booking.full_price
        if booking.slot == OFF_RAIL:
            booking.cost = booking.off_cost
    _board_the_waiting(state, order)
