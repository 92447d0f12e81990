"""The annealer's kernels.

The penalty on each resource of each train rises while it is violated, and sinks slowly once it is not.
So the search crosses illegal plans cheaply, and is pushed back to legal ones.
"""

from typing import NamedTuple

import numpy as np

from toolkit.engines.compiled import below, int64, kernel, routine, step, uniform
from toolkit.engines.problem import OFF_RAIL, Floats
from toolkit.engines.railway.network import IDLE
from toolkit.engines.railway.problem import Solution
from toolkit.engines.railway.search.cargo import (
    cut_overload,
    is_open,
    is_overloaded,
    keep_transfers,
    piece_in,
    random_piece,
    random_rider,
    transfer,
    violation,
)
from toolkit.engines.railway.search.chains import try_chain
from toolkit.engines.railway.search.cycles import propose_cycle
from toolkit.engines.railway.search.state import Search
from toolkit.engines.railway.search.timetable_moves import (
    Margins,
    fill_train,
    set_pool,
    trains_added,
    try_changes,
)


class Stage(NamedTuple):
    """The parameters of a few sweeps. A sweep tries one move for each booking in focus."""

    temperature: float
    rise: float  # the factors by which a penalty changes in a sweep
    fall: float
    lowest_penalty: Floats  # by resource
    highest_penalty: float
    timetable_share: float  # of the moves
    waiting_share: float  # of the others, which begin off rail
    margins: Margins
    push: float  # the bonus for each train that a move adds, or if negative for each that it cancels
    fewest_trains: int
    most_trains: int


@step
def _random_slot(search: Search) -> int:
    return search.slots[below(search.state.rng, search.state.totals[0].slots_in_focus)]


@step
def _next_piece(search: Search, turn: int, waiting_share: float) -> int:
    """One of the booking whose turn it is, or often one off rail, which has the most to gain."""
    state = search.state
    if state.trains[OFF_RAIL].riders and uniform(state.rng) < waiting_share:
        return random_rider(state, int64(OFF_RAIL))
    return random_piece(state, state.bookings[search.bookings[turn]])


@step
def _try_timetable_move(search: Search, stage: Stage, threshold: float) -> bool:
    state, rules = search.state, search.rules
    if not propose_cycle(state, rules, _random_slot(search)):
        return False
    added, trains = trains_added(state, rules), state.totals[0].trains
    if (added > 0 and trains + added > stage.most_trains) or (
        added < 0 and trains + added < stage.fewest_trains
    ):
        return False
    return try_changes(state, rules, threshold + stage.push * added, stage.margins)


@routine
def _adjust_penalties(search: Search, stage: Stage) -> None:
    """An idle slot takes its neighbour's, so that a train cannot flee its penalty by shifting."""
    state = search.state
    for slot in search.slots[: state.totals[0].slots_in_focus]:
        train, neighbour = state.trains[slot], slot + 2 * below(state.rng, 2) - 1
        follows = train.pool == IDLE and state.trains[neighbour].route == train.route
        for resource in range(len(state.amounts)):
            hold = state.holds[slot, resource]
            if follows and state.trains[neighbour].in_focus:
                hold.penalty = state.holds[neighbour, resource].penalty
            elif train.pool != IDLE:
                hold.penalty *= stage.rise if violation(hold, hold.load) else stage.fall
            hold.penalty = min(stage.highest_penalty, max(stage.lowest_penalty[resource], hold.penalty))


@routine
def _keep_if_best(search: Search) -> None:
    state, totals = search.state, search.state.totals[0]
    if totals.violations or (totals.stranded, totals.cost + 0.01) >= (totals.best_stranded, totals.best_cost):
        return
    totals.best_stranded, totals.best_cost = totals.stranded, totals.cost
    for slot in search.slots[: totals.slots_in_focus]:
        search.best.timetable[slot] = state.trains[slot].pool
    for number in search.bookings[: totals.in_focus]:
        booking = state.bookings[number]
        if booking.has_moved:
            booking.has_moved, first = False, state.pieces[booking.first_piece].first_cell
            for cell in range(np.uint64(first), np.uint64(first + (booking.options + 1) * booking.lots)):
                search.best.boxes[cell] = state.boxes[cell]


@kernel
def anneal_railway(search: Search, stage: Stage, first_move: int, moves: int) -> None:
    state = search.state
    turn = first_move % state.totals[0].in_focus
    for _ in range(moves):
        threshold = -stage.temperature * np.log(uniform(state.rng))
        if uniform(state.rng) < stage.timetable_share:
            is_accepted = _try_timetable_move(search, stage, threshold)
        else:
            piece = _next_piece(search, turn, stage.waiting_share)
            is_accepted = is_open(state, piece) and try_chain(state, piece, threshold, stage.margins.chain)
        if is_accepted and not state.totals[0].violations:
            _keep_if_best(search)
        turn += 1
        if turn == state.totals[0].in_focus:
            _adjust_penalties(search, stage)
            turn = 0


@kernel
def load_solution(search: Search, solution: Solution) -> None:
    """Into a new search. Its timetable can run. Cargo that it puts in a slot with no train stays off rail."""
    state = search.state
    for slot in range(len(solution.timetable)):
        set_pool(state, search.rules, slot, solution.timetable[slot])
    for number in range(len(state.bookings)):
        booking = state.bookings[number]
        off_rail = piece_in(state, booking, OFF_RAIL)
        for piece in range(booking.first_piece, off_rail):
            own, boxes = state.pieces[piece], 0
            for lot in range(booking.lots if state.trains[own.slot].pool != IDLE else 0):
                state.parcels[lot] = solution.boxes[own.first_cell + lot]
                boxes += state.parcels[lot]
            if boxes:
                transfer(state, off_rail, piece)
                keep_transfers(state)
    _keep_if_best(search)


@kernel
def unload_excess(search: Search) -> None:
    """Puts off rail what the trains cannot hold, and then boards whoever still fits and gains by it."""
    state, slots = search.state, search.slots[: search.state.totals[0].slots_in_focus]
    for slot in slots:
        while is_overloaded(state, slot):
            piece = random_rider(state, slot)
            if cut_overload(state, piece):
                transfer(state, piece, piece_in(state, state.bookings[state.pieces[piece].booking], OFF_RAIL))
                keep_transfers(state)
    for slot in slots:
        if state.trains[slot].open:
            fill_train(state, int64(slot))
            keep_transfers(state)
    _keep_if_best(search)
