"""The annealer's working plan, and the two changes that every move is made of: `reseat` and `toggle_train`.

A train's violation is its TEU over capacity or under the minimum load. It is allowed for a while, at a
penalty. Limits always hold. In kernels, `who` is a booking's number and `booking` is its record.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from toolkit.engines.compiled import Rng, below, int64, routine, step
from toolkit.engines.problem import NO_ROAD, OFF_RAIL, Floats, Ints, Problem

NOBODY = -1
VIOLATION_OFFSET = 0.13  # of an average booking's TEU. It favours a few large violations over many small ones.
Records = NDArray[Any]
Record = Any

BOOKING = np.dtype(
    [
        ("cost", "f8"),  # where it is now
        ("off_rail_price", "f8"),  # for waiting off rail: the base price plus a markup, up to the full price
        ("base_price", "f8"),  # usually its multiplier
        ("full_price", "f8"),  # the road's price, or the price put on stranding it
        ("teu", "i4"),
        ("slot", "i4"),
        ("seat", "i4"),  # its place in `seats`
        ("first_slot", "i4"),  # its band of `costs` starts at index `band`, and covers `span` slots from this
        ("span", "i4"),
        ("band", "i4"),
        ("first_option", "i4"),
        ("options", "i4"),
        ("has_no_road", "i4"),
    ],
    align=True,
)
TRAIN = np.dtype(
    [
        ("penalty_per_teu", "f8"),
        ("violation_offset", "f8"),  # TEU that are penalised on top of any violation
        ("cost", "f8"),
        ("load", "i8"),
        ("min_load", "i4"),
        ("capacity", "i4"),
        ("first_seat", "i4"),
        ("riders", "i4"),
        ("runs", "i4"),
        ("committed", "i4"),
    ],
    align=True,
)
TOTALS = np.dtype(
    [
        ("cost", "f8"),  # the true cost, with no penalties or markups
        ("stranded", "i8"),
        ("violation", "i8"),  # of all running trains
        ("trains", "i8"),
        ("best_cost", "f8"),
        ("best_stranded", "i8"),
        ("logged", "i8"),  # rows of `log` in use
    ],
    align=True,
)


class State(NamedTuple):
    bookings: Records
    trains: Records  # one for each slot. The last, at index OFF_RAIL, is free and endless, and holds the rest.
    totals: Records  # a single record
    costs: Floats  # a band for each booking, with a cell for each slot. Infinite where it cannot go.
    option_slot: NDArray[np.int32]
    seats: NDArray[np.int32]  # each train's riders
    candidate_booking: NDArray[np.int32]  # the bookings that could take each train, laid out like `seats`
    slot_limits: Ints
    limit_slack: Ints  # how many more trains each limit allows
    log: Ints  # rows of a booking and a slot: a move being planned, or one to undo
    best: Ints  # the best legal assignment so far
    rng: Rng


def new_state(problem: Problem, stranding_price: float, rng: Rng) -> State:
    """Everything off rail, and only the committed trains running. Every booking needs an option."""
    count, options = len(problem.teu), len(problem.option_slot)
    has_no_road = problem.road_cost == NO_ROAD
    bookings = np.zeros(count, BOOKING)
    bookings["cost"] = bookings["off_rail_price"] = bookings["full_price"] = np.where(
        has_no_road, stranding_price * problem.teu, problem.road_cost
    )
    bookings["teu"], bookings["has_no_road"], bookings["slot"] = problem.teu, has_no_road, OFF_RAIL
    bookings["seat"] = options + np.arange(count)
    bookings["first_option"], bookings["options"] = problem.option_start[:-1], np.diff(problem.option_start)
    first = bookings["first_slot"] = problem.option_slot[problem.option_start[:-1]]
    span = bookings["span"] = problem.option_slot[problem.option_start[1:] - 1] - first + 1
    band = bookings["band"] = np.cumsum(span + 1) - span - 1
    costs = np.full((span + 1).sum(), np.inf)
    costs[(band - first)[problem.option_booking] + problem.option_slot] = problem.option_cost

    trains = np.zeros(len(problem.slot_cost) + 1, TRAIN)
    trains["first_seat"] = problem.candidate_start
    slots, off_rail = trains[:OFF_RAIL], trains[OFF_RAIL]
    slots["cost"], slots["min_load"], slots["capacity"] = problem.slot_cost, problem.min_load, problem.capacity
    slots["violation_offset"] = VIOLATION_OFFSET * problem.teu.mean()
    slots["runs"] = slots["committed"] = problem.committed
    off_rail["riders"], off_rail["capacity"] = count, np.iinfo(np.int32).max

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
        candidate_booking=problem.option_booking[problem.candidates].astype(np.int32),
        slot_limits=problem.slot_limits,
        limit_slack=problem.limit_slack(problem.committed),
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
        return booking.off_rail_price
    # Each band ends in one infinite cell, which stands for every slot outside it. Being unsigned, the offset
    # of a slot before the band wraps around, and so lands there too.
    return state.costs[
        np.uint64(booking.band) + min(np.uint64(slot - booking.first_slot), np.uint64(booking.span))
    ]


@step
def violation(train: Record, load: int) -> int:
    return max(0, max(load - train.capacity, train.min_load - load))


@step
def penalty_at(train: Record, load: int) -> float:
    teu = violation(train, load)
    return train.penalty_per_teu * (teu + train.violation_offset * min(teu, 1))


@step
def rider(state: State, train: Record, seat: int) -> int:
    return int64(state.seats[np.uint64(train.first_seat + seat)])


@step
def random_option(state: State, booking: Record) -> int:
    return int64(state.option_slot[np.uint64(booking.first_option + below(state.rng, booking.options))])


@step
def _add_load(state: State, train: Record, teu: int) -> float:
    """Returns the change in penalty. Only a running train has one."""
    before = train.load
    train.load += teu
    state.totals[0].violation += train.runs * (violation(train, train.load) - violation(train, before))
    return train.runs * (penalty_at(train, train.load) - penalty_at(train, before))


@routine
def reseat(state: State, who: int, slot: int) -> float:
    """Moves a booking, and returns the change in cost and penalties."""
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
    totals.stranded += leaves_rail * booking.has_no_road * booking.teu
    totals.cost += (cost if slot != OFF_RAIL else 0.0) - (booking.cost if booking.slot != OFF_RAIL else 0.0)
    totals.cost += 0.0 if booking.has_no_road else leaves_rail * booking.full_price
    booking.slot, booking.cost = slot, cost
    return change + _add_load(state, old, -booking.teu) + _add_load(state, new, booking.teu)


@routine
def toggle_train(state: State, slot: int) -> float:
    """Starts or stops a slot's train, and returns the change in cost and penalties."""
    train, totals = state.trains[slot], state.totals[0]
    sign = 1 - 2 * train.runs
    train.runs += sign
    totals.trains += sign
    totals.cost += sign * train.cost
    totals.violation += sign * violation(train, train.load)
    for rule in range(state.slot_limits.shape[1]):
        for limit in range(state.slot_limits[slot, rule, 0], state.slot_limits[slot, rule, 1]):
            state.limit_slack[np.uint64(limit)] -= sign
    return sign * (train.cost + penalty_at(train, train.load))


@step
def limits_allow(state: State, slot: int) -> bool:
    for rule in range(state.slot_limits.shape[1]):
        for limit in range(state.slot_limits[slot, rule, 0], state.slot_limits[slot, rule, 1]):
            if state.limit_slack[np.uint64(limit)] <= 0:
                return False
    return True


@step
def keep_if_best(state: State) -> None:
    totals = state.totals[0]
    if totals.violation or totals.stranded > totals.best_stranded:
        return
    if totals.stranded < totals.best_stranded or totals.cost < totals.best_cost:
        totals.best_stranded, totals.best_cost = totals.stranded, totals.cost
        for who in range(len(state.best)):
            state.best[who] = state.bookings[who].slot
