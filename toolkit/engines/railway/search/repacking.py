"""Mends the loads that a timetable move has disturbed, before that move is judged.

Boarding greedily misses what a better train is really worth: riders of a full neighbour could move to it, and
leave room for cargo that is now off rail. A few ejection chains find such gains.
"""

from toolkit.engines.compiled import below, int64, routine, step
from toolkit.engines.problem import OFF_RAIL
from toolkit.engines.railway.search.cargo import (
    booking_of,
    index,
    is_open,
    is_overloaded,
    random_piece,
    random_rider,
    rider,
)
from toolkit.engines.railway.search.chains import make_chain, random_target
from toolkit.engines.railway.search.state import State

CHAINS = 12  # between two looks at the progress
LEAST_PROGRESS = 0.1  # the share of the excess that they must have saved, for more to be tried
LEAST_GAIN = 0.01  # cents


@step
def _first_link(state: State, arrived: int) -> tuple[int, int]:
    """A source and a target, near a piece that boxes have moved to. It is that piece twice if there is none."""
    piece = state.pieces[index(arrived)]
    slot = int64(piece.slot)
    if slot == OFF_RAIL:
        return arrived, random_target(state, arrived) if piece.teu else arrived
    if is_overloaded(state, slot):
        source = random_rider(state, slot)
        return source, random_target(state, source)
    train = state.trains[slot]
    target = rider(state, train, below(state.rng, state.trains[slot + 1].first_seat - train.first_seat))
    source = random_piece(state, booking_of(state, target))
    return (source, target) if is_open(state, source) else (arrived, arrived)


@routine
def repack(state: State, excess: float, margin: float) -> float:
    """Adds to the logged transfers only chains that gain, until they save `excess`. Returns their change."""
    change, enough = 0.0, 0.0
    while state.totals[0].transfers and change <= enough:
        enough = change - LEAST_PROGRESS * (excess + change) - LEAST_GAIN
        for _ in range(CHAINS):
            arrived = int64(state.transfers[below(state.rng, state.totals[0].transfers), 1])
            source, target = _first_link(state, arrived)
            change += min(0.0, make_chain(state, source, target, 0.0, margin))
            if change < -excess:
                return change
    return change
