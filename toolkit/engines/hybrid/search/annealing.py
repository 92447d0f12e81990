"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983), with adaptive penalties.

A train's penalty grows while it is in violation, and a booking's markup while it waits off rail. Both decay
slowly afterwards. So the search crosses illegal plans cheaply, and is pushed back to legal ones.
"""

from typing import NamedTuple

import numpy as np

from toolkit.engines.compiled import below, int64, kernel, routine, step, uniform
from toolkit.engines.hybrid.search.chains import try_chain
from toolkit.engines.hybrid.search.state import (
    State,
    keep_if_best,
    limits_allow,
    random_option,
    reseat,
    rider,
    toggle_train,
    violation,
)
from toolkit.engines.hybrid.search.timetable_moves import NO_SLOT, cheapest_place, try_retiming
from toolkit.engines.problem import OFF_RAIL, Flags, Ints

CANCEL_CHANCE = 0.2  # that a timetable move cancels the booking's train, if the slot drawn has one already
ADD_CHANCE = 0.1  # that it adds a train rather than shift one, if the slot drawn has none
WAITING_ADD_CHANCE = 0.5  # that an off-rail booking asks for a new train, rather than for one to be shifted

WAITING_SHARE = 0.035  # of the moves start from an off-rail booking, for each one that there is
MAX_WAITING_COUNTED = 8
FOCUSED_SHARE = 0.5  # of the other moves look for a booking whose train is in violation
FOCUSED_DRAWS = 8

# In temperatures.
CHAIN_MARGIN, RETIMING_MARGIN = 3.5, 100.0  # pruning margins: how far a partial move may exceed its threshold
MIN_PENALTY, MIN_MARKUP = 0.05, 2.0


class StageParameters(NamedTuple):
    """They hold for a stage of a few sweeps. A sweep tries one move for each booking."""

    temperature: float
    growth: float  # this and the next two are the factors by which penalties and markups change in a sweep
    penalty_decay: float
    markup_decay: float
    max_penalty: float
    min_trains: int
    max_trains: int
    timetable_share: float  # of the moves. The rest are ejection chains.


@step
def _slots_to_retime(state: State, who: int, stage: StageParameters) -> tuple[int, int]:
    """A train to cancel and a slot to run one in, around this booking. Both are NO_SLOT if there is no move."""
    booking, trains, draw = state.bookings[who], state.totals[0].trains, uniform(state.rng)
    old, new, none = int64(booking.slot), random_option(state, booking), int64(NO_SLOT)
    if old == NO_SLOT and draw > WAITING_ADD_CHANCE:
        old = random_option(state, booking)
    if state.trains[new].runs:
        new, old = none, old if draw < CANCEL_CHANCE and trains > stage.min_trains else none
    elif draw < ADD_CHANCE and trains < stage.max_trains:
        old = none
    if not state.trains[old].runs or state.trains[old].committed:
        old, new = none, new if trains < stage.max_trains else none
    return old, new


@step
def _next_mover(state: State, who: int) -> int:
    """The booking whose turn it is, or often one that waits or rides on a train in violation."""
    waiting = state.trains[OFF_RAIL]
    if waiting.riders and uniform(state.rng) < WAITING_SHARE * min(waiting.riders, MAX_WAITING_COUNTED):
        return rider(state, waiting, below(state.rng, waiting.riders))
    if state.totals[0].violation and uniform(state.rng) < FOCUSED_SHARE:
        for _ in range(FOCUSED_DRAWS):
            train = state.trains[state.bookings[who].slot]
            if violation(train, train.load):
                break
            who = below(state.rng, len(state.bookings))
    return who


@step
def _try_move(state: State, who: int, stage: StageParameters) -> bool:
    # Metropolis's rule, with the random number drawn first so that a hopeless move can be pruned half-way.
    threshold = -stage.temperature * np.log(uniform(state.rng))
    if uniform(state.rng) > stage.timetable_share:
        return try_chain(state, who, threshold, CHAIN_MARGIN * stage.temperature)
    old, new = _slots_to_retime(state, who, stage)
    if old == NO_SLOT and new == NO_SLOT:
        return False
    if old != NO_SLOT and new != NO_SLOT:
        # A shifted train keeps its penalty, or shifting would be a way to shed it.
        state.trains[new].penalty_per_teu = state.trains[old].penalty_per_teu
    return try_retiming(state, old, new, threshold, RETIMING_MARGIN * stage.temperature)


@routine
def _adapt_penalties(state: State, stage: StageParameters) -> None:
    for slot in range(len(state.trains) - 1):
        train = state.trains[slot]
        penalty = train.penalty_per_teu
        if train.runs:
            penalty *= stage.growth if violation(train, train.load) else stage.penalty_decay
        train.penalty_per_teu = min(stage.max_penalty, max(MIN_PENALTY * stage.temperature, penalty))
    for who in range(len(state.bookings)):
        booking = state.bookings[who]
        waits = booking.slot == OFF_RAIL
        markup = (booking.off_rail_price - booking.base_price) * (stage.growth if waits else stage.markup_decay)
        markup = max(markup, MIN_MARKUP * stage.temperature)
        booking.off_rail_price = min(booking.full_price, booking.base_price + markup)
        if waits:
            booking.cost = booking.off_rail_price


@kernel
def anneal(state: State, stage: StageParameters, first_move: int, moves: int) -> None:
    """Tries so many moves, with the bookings taking turns. Penalties adapt at the end of each sweep."""
    turn = first_move % len(state.bookings)
    for _ in range(moves):
        if _try_move(state, _next_mover(state, turn), stage):
            keep_if_best(state)
        turn += 1
        if turn == len(state.bookings):
            _adapt_penalties(state, stage)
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
        if running[slot] and not state.trains[slot].runs and limits_allow(state, slot):
            toggle_train(state, slot)
    for who in range(len(assignment)):
        if state.trains[assignment[who]].runs:
            reseat(state, who, assignment[who])
    keep_if_best(state)
    _board_the_waiting(state, order)


@kernel
def make_legal(state: State, order: Ints, prohibitive_penalty: float) -> None:
    """Makes the plan legal by putting bookings off trains, then boards whoever still fits."""
    for slot in range(len(state.trains) - 1):
        train = state.trains[slot]
        while train.runs and train.riders and violation(train, train.load):
            reseat(state, rider(state, train, train.riders - 1), int64(OFF_RAIL))
        if train.runs and not train.riders and not train.committed:
            toggle_train(state, slot)
        train.penalty_per_teu = prohibitive_penalty
    for who in range(len(state.bookings)):
        booking = state.bookings[who]
        booking.off_rail_price = booking.full_price
        if booking.slot == OFF_RAIL:
            booking.cost = booking.off_rail_price
    _board_the_waiting(state, order)
