"""Passing an overload along a shortest path of swaps, to a train with room for it.

When nearly every train is full, the annealer's overloads wander blindly, and may never meet the last spaces.
Here each train on the path takes a rider from the one before and sends back a slightly smaller one, or nobody.
The search is Dijkstra's (1959). Some swaps save money, so its path is only nearly the shortest.
"""

from typing import NamedTuple

import numpy as np

from toolkit.engines.compiled import int64, kernel, routine, step
from toolkit.engines.hybrid.search.state import NOBODY, Records, State, cost_in, keep_if_best, reseat, rider
from toolkit.engines.problem import Ints

MOST_PASSED_ON = 8  # TEU along one path
MOST_SETTLED = 150  # trains in one search
MOST_FAILURES = 3  # after which the plan is taken to be too tight
NO_TRAIN = -1

LABEL = np.dtype(
    [
        ("cost", "f8"),  # of the cheapest path to this train so far
        ("excess", "i8"),  # TEU that it must pass on in turn
        ("previous", "i8"),  # the train before it
        ("taken", "i8"),  # the rider that comes from there
        ("sent_back", "i8"),
        ("is_settled", "i8"),
    ],
    align=True,
)


class Paths(NamedTuple):
    labels: Records  # by slot
    reached: Ints  # the slots that have a label


def new_paths(slots: int) -> Paths:
    labels = np.zeros(slots, LABEL)
    labels["cost"] = np.inf
    return Paths(labels, np.zeros(slots, np.int64))


@step
def _offer_swaps(state: State, paths: Paths, here: int, who: int, there: int, most: int) -> None:
    """Labels `there` with the best swap for this rider of `here`, if that leaves it `most` TEU over at most."""
    label, train, booking = paths.labels[here], state.trains[there], state.bookings[who]
    load_here = state.trains[here].load + (
        (state.bookings[label.taken].teu if label.taken != NOBODY else 0)
        - (state.bookings[label.sent_back].teu if label.sent_back != NOBODY else 0)
    )
    going = label.cost + cost_in(state, booking, there) - booking.cost
    for seat in range(train.riders + 1):
        other, teu, cost = NOBODY, int64(booking.teu), going
        if seat < train.riders:
            other = rider(state, train, seat)
            teu -= state.bookings[other].teu
        excess = train.load + teu - max(train.capacity, train.load)
        if teu < label.excess or excess > most or load_here - teu < state.trains[here].min_load:
            continue
        if other != NOBODY:
            cost += cost_in(state, state.bookings[other], here) - state.bookings[other].cost
        found = paths.labels[there]
        if cost < np.inf and (excess > 0, cost) < (found.excess > 0 or found.cost == np.inf, found.cost):
            found.cost, found.excess, found.previous, found.taken, found.sent_back = (
                cost,
                excess,
                here,
                who,
                other,
            )


@step
def _settle(state: State, paths: Paths, here: int, most: int, reached: int) -> int:
    """Labels the trains next to this one. Returns how many have a label now."""
    train, label = state.trains[here], paths.labels[here]
    label.is_settled = True
    for seat in range(train.riders):
        who = rider(state, train, seat)
        booking = state.bookings[who]
        for option in range(
            booking.first_option, booking.first_option + booking.options * (who != label.sent_back)
        ):
            there = int64(state.option_slot[option])
            if state.trains[there].runs and not paths.labels[there].is_settled:
                was_reached = paths.labels[there].cost < np.inf
                _offer_swaps(state, paths, here, who, there, most)
                if not was_reached and paths.labels[there].cost < np.inf:
                    paths.reached[reached], reached = there, reached + 1
    return reached


@step
def _nearest_unsettled(paths: Paths, reached: int) -> int:
    nearest, least = NO_TRAIN, np.inf
    for at in range(reached):
        label = paths.labels[paths.reached[at]]
        if not label.is_settled and label.cost < least:
            nearest, least = paths.reached[at], label.cost
    return nearest


@routine
def pass_on(state: State, paths: Paths, slot: int, teu: int) -> float:
    """Takes at least so many TEU off a train, and overloads no other further.

    Returns the change in cost, or infinity if no path was found and nothing has changed.
    """
    start = paths.labels[slot]
    start.cost, start.excess, start.taken, start.sent_back = 0.0, teu, NOBODY, NOBODY
    paths.reached[0], reached, here = slot, 1, slot
    for _ in range(MOST_SETTLED):
        reached = _settle(state, paths, here, teu, reached)
        here = _nearest_unsettled(paths, reached)
        if here == NO_TRAIN or paths.labels[here].excess <= 0:
            break
    change = paths.labels[here].cost if here != NO_TRAIN and paths.labels[here].excess <= 0 else np.inf
    while change < np.inf and here != slot:
        label = paths.labels[here]
        reseat(state, label.taken, here)
        if label.sent_back != NOBODY:
            reseat(state, label.sent_back, label.previous)
        here = label.previous
    for at in range(reached):
        paths.labels[paths.reached[at]].cost, paths.labels[paths.reached[at]].is_settled = np.inf, False
    return change


@kernel
def relieve(state: State, paths: Paths) -> None:
    """Passes on each train's overload, in the largest steps that it can."""
    failures = 0
    for slot in range(len(paths.labels)):
        train, teu = state.trains[slot], MOST_PASSED_ON
        while train.load > train.capacity and teu and failures < MOST_FAILURES:
            teu = min(teu, train.load - train.capacity)
            if pass_on(state, paths, slot, teu) == np.inf:
                teu -= 1
        failures += train.load > train.capacity
    keep_if_best(state)
