"""The annealer's working plan, and the two changes that everything else is made of.

A train may be overloaded or under its minimum for a while, at a fine per TEU. Limits always hold.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from toolkit.engines.compiled import Rng, below, int64, routine, step
from toolkit.engines.problem import NO_ROAD, OFF_RAIL, Floats, Ints, Problem

NOBODY = -1
SURCHARGE = 0.13  # of an average booking. It favours a few large faults over many small ones.
Records = NDArray[Any]
Record = Any

BOOKING = np.dtype(
    [
        ("cost", "f8"),  # where it is now
        ("off_cost", "f8"),  # its price for waiting off rail, which moves between the next two
        ("fair_price", "f8"),
        ("full_price", "f8"),  # the road's price, or the price put on stranding it
        ("teu", "i4"),
        ("slot", "i4"),
        ("seat", "i4"),  # its place in `seats`
        ("first_slot", "i4"),  # its band of `costs` covers `span` slots from this one
        ("span", "i4"),
        ("band", "i4"),
        ("first_option", "i4"),
        ("options", "i4"),
        ("must_go", "i4"),
    ],
    align=True,
)
TRAIN = np.dtype(
    [
        ("fine", "f8"),
        ("surcharge", "f8"),  # TEU that are fined on top of any misload
        ("cost", "f8"),
        ("load", "i8"),
        ("least", "i4"),
        ("most", "i4"),
        ("first_seat", "i4"),
        ("riders", "i4"),
        ("runs", "i4"),
        ("committed", "i4"),
    ],
    align=True,
)
TOTALS = np.dtype(
    [
        ("cost", "f8"),
        ("stranded", "i8"),
        ("misloaded", "i8"),  # TEU over capacity or under the minimum
        ("trains", "i8"),
        ("best_cost", "f8"),
        ("best_stranded", "i8"),
        ("logged", "i8"),
    ],
    align=True,
)


class State(NamedTuple):
    bookings: Records
    trains: Records  # one for each slot, and last, at index OFF_RAIL, a free and endless one for the rest
    totals: Records
    costs: Floats  # infinite where a booking cannot go
    option_slot: NDArray[np.int32]
    seats: NDArray[np.int32]  # each train's riders
    candidates: NDArray[np.int32]  # the bookings that could take each train, laid out like `seats`
    slot_limits: Ints
    paths_left: Ints  # under each limit
    log: Ints  # rows of a booking and a slot: a move being planned, or one to undo
    best: Ints
    rng: Rng


def new_state(problem: Problem, stranding_price: float, rng: Rng) -> State:
    """Everything off rail, and only the committed trains running. Every booking needs an option."""
    count, options = len(problem.teu), len(problem.option_slot)
    must_go = problem.road_cost == NO_ROAD
    bookings = np.zeros(count, BOOKING)
    bookings["cost"] = bookings["off_cost"] = bookings["full_price"] = np.where(
        must_go, stranding_price * problem.teu, problem.road_cost
    )
    bookings["teu"], bookings["must_go"], bookings["slot"] = problem.teu, must_go, OFF_RAIL
    bookings["seat"] = options + np.arange(count)
    bookings["first_option"], bookings["options"] = problem.option_start[:-1], np.diff(problem.option_start)
    first = bookings["first_slot"] = problem.option_slot[problem.option_start[:-1]]
    span = bookings["span"] = problem.option_slot[problem.option_start[1:] - 1] - first + 1
    band = bookings["band"] = np.cumsum(span + 1) - span - 1
    costs = np.full((span + 1).sum(), np.inf)
    costs[(band - first)[problem.option_booking] + problem.option_slot] = problem.option_cost

    trains = np.zeros(len(problem.slot_cost) + 1, TRAIN)
    trains["first_seat"] = problem.candidate_start
    slots, rest = trains[:OFF_RAIL], trains[OFF_RAIL]
    slots["cost"], slots["least"], slots["most"] = problem.slot_cost, problem.min_load, problem.capacity
    slots["surcharge"] = SURCHARGE * problem.teu.mean()
    slots["runs"] = slots["committed"] = problem.committed
    rest["riders"], rest["most"] = count, np.iinfo(np.int32).max

    totals = np.zeros(1, TOTALS)
    totals["best_stranded"], totals["best_cost"] = problem.score(np.full(count, OFF_RAIL))
    totals["stranded"], totals["cost"] = totals["best_stranded"], totals["best_cost"]
    totals["trains"] = problem.committed.sum()
    return State(
        bookings,
        trains,
        totals,
        costs,
        option_slot=problem.option_slot.astype(np.int32),
        seats=np.concatenate([np.zeros(options), np.arange(count)]).astype(np.int32),
        candidates=problem.option_booking[problem.candidates].astype(np.int32),
        slot_limits=problem.slot_limits,
        paths_left=problem.limit_trains - problem.trains_in_limits(problem.committed),
        log=np.zeros((4 * count + 32, 2), np.int64),
        best=np.full(count, OFF_RAIL),
        rng=rng,
    )


def forget_best(state: State) -> Ints:
    """Returns the best plan so far. The next legal plan takes its place, however it compares."""
    state.totals["best_stranded"] = np.iinfo(np.int64).max
    return state.best.copy()


@step
def cost_in(state: State, booking: Record, slot: int) -> float:
    if slot == OFF_RAIL:
        return booking.off_cost
    # Each band ends in one infinite cell, which stands for every slot outside it.
    return state.costs[
        np.uint64(booking.band) + min(np.uint64(slot - booking.first_slot), np.uint64(booking.span))
    ]


@step
def misload(train: Record, load: int) -> int:
    return max(0, max(load - train.most, train.least - load))


@step
def fine_at(train: Record, load: int) -> float:
    teu = misload(train, load)
    return train.fine * (teu + train.surcharge * min(teu, 1))


@step
def rider(state: State, train: Record, seat: int) -> int:
    return int64(state.seats[np.uint64(train.first_seat + seat)])


@step
def random_option(state: State, booking: Record) -> int:
    return int64(state.option_slot[np.uint64(booking.first_option + below(state.rng, booking.options))])


@step
def _add_load(state: State, train: Record, teu: int) -> float:
    """Only a running train is fined."""
    before = train.load
    train.load += teu
    state.totals[0].misloaded += train.runs * (misload(train, train.load) - misload(train, before))
    return train.runs * (fine_at(train, train.load) - fine_at(train, before))


@routine
def reseat(state: State, who: int, slot: int) -> float:
    """Moves a booking, and returns the change in cost and fines."""
    booking, totals = state.bookings[who], state.totals[0]
    old, new = state.trains[booking.slot], state.trains[slot]
    old.riders -= 1
    last = rider(state, old, old.riders)
    state.seats[booking.seat], state.bookings[last].seat = last, booking.seat
    booking.seat = new.first_seat + new.riders
    state.seats[booking.seat] = who
    new.riders += 1

    cost = cost_in(state, booking, slot)
    change, leaves_rail = cost - booking.cost, int(slot == OFF_RAIL) - int(booking.slot == OFF_RAIL)
    totals.stranded += leaves_rail * booking.must_go * booking.teu
    totals.cost += (cost if slot != OFF_RAIL else 0.0) - (booking.cost if booking.slot != OFF_RAIL else 0.0)
    totals.cost += 0.0 if booking.must_go else leaves_rail * booking.full_price
    booking.slot, booking.cost = slot, cost
    return change + _add_load(state, old, -booking.teu) + _add_load(state, new, booking.teu)


@routine
def switch(state: State, slot: int) -> float:
    """Starts or stops a slot's train, and returns the change in cost and fines."""
    train, totals = state.trains[slot], state.totals[0]
    sign = 1 - 2 * train.runs
    train.runs += sign
    totals.trains += sign
    totals.cost += sign * train.cost
    totals.misloaded += sign * misload(train, train.load)
    for rule in range(state.slot_limits.shape[1]):
        for limit in range(state.slot_limits[slot, rule, 0], state.slot_limits[slot, rule, 1]):
            state.paths_left[np.uint64(limit)] -= sign
    return sign * (train.cost + fine_at(train, train.load))


@step
def has_path(state: State, slot: int) -> bool:
    for rule in range(state.slot_limits.shape[1]):
        for limit in range(state.slot_limits[slot, rule, 0], state.slot_limits[slot, rule, 1]):
            if state.paths_left[np.uint64(limit)] <= 0:
                return False
    return True


@step
def keep_if_best(state: State) -> None:
    totals = state.totals[0]
    if totals.misloaded or totals.stranded > totals.best_stranded:
        return
    if totals.stranded < totals.best_stranded or totals.cost < totals.best_cost:
        totals.best_stranded, totals.best_cost = totals.stranded, totals.cost
        for who in range(len(state.best)):
            state.best[who] = state.bookings[who].slot
