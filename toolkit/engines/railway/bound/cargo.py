"""The bookings as the relaxation sees them: their multipliers, and what one piece earns at those.

Splitting costs S for each piece after the first. If a piece holds a share f of its booking's TEU, that is
S(1 - f) for every piece, and so nothing for a whole booking. Left at that, a booking could shed a box almost
free. But one that is split has at least k >= 2 pieces, so the sum of 1/k - f over them is not negative.
That inequality has a multiplier for each booking.
"""

from typing import NamedTuple

import numpy as np

from toolkit.engines.compiled import step
from toolkit.engines.problem import OFF_RAIL, Flags, Floats, Ints
from toolkit.engines.railway.problem import TEU, Railway


class Cargo(NamedTuple):
    lot_start: Ints
    lot_boxes: Ints
    box_load: Ints
    booking_load: Ints
    fewest_pieces: Ints  # if the booking is split, or 0 if it cannot be
    split_cost: float
    route: Ints  # by booking. One that no train can take counts with the first.
    may_strand: Flags
    off_rail: Ints  # each booking's option
    option_booking: Ints
    rate: Floats  # by option
    whole_price: Floats
    rounding: Floats  # the most by which a piece's price is below its rate


class Multipliers(NamedTuple):
    box: Floats  # by lot, for carrying each box once
    split: Floats  # by booking, for its fewest pieces
    stranding: float  # for the TEU that may be stranded
    room: Floats  # by train and resource, where a train is not packed exactly


def cargo_of(problem: Railway) -> Cargo:
    room = (problem.room * problem.may_work[:, :, None]).max(axis=1)
    largest = np.ones_like(problem.booking_load)
    by_rail = problem.option_slot != OFF_RAIL
    np.maximum.at(largest, problem.option_booking[by_rail], room[problem.option_slot[by_rail]])
    trainloads = (-(-problem.booking_load // largest)).max(axis=1)
    unrounded = problem.rate * problem.booking_load[problem.option_booking, TEU]
    return Cargo(
        problem.lot_start,
        problem.lot_boxes,
        problem.box_load,
        problem.booking_load,
        fewest_pieces=np.where(problem.booking_boxes > 1, np.maximum(2, trainloads), 0),
        split_cost=float(problem.split_cost),
        route=np.append(problem.slot_route, 0)[problem.option_slot[problem.option_start[:-1]]],
        may_strand=problem.must_go & (np.diff(problem.option_start) > 1),  # the rest leave free, as if by road
        off_rail=problem.option_start[1:] - 1,
        option_booking=problem.option_booking,
        rate=problem.rate,
        whole_price=np.ceil(unrounded * (1 - 1e-14) - 0.5),
        rounding=np.where(problem.is_rounded, 0.5, 0.0),
    )


@step
def split_rate(cargo: Cargo, multipliers: Multipliers, booking: int) -> float:
    """What each TEU pays for being in a piece that is not the whole booking. It may be negative."""
    return (multipliers.split[booking] - cargo.split_cost) / cargo.booking_load[booking, TEU]


def fair_rates(problem: Railway) -> Floats:
    """The least that a TEU of each booking would cost on a full train, or by road."""
    capacity = (problem.room[:, :, TEU] * problem.may_work).max(axis=1)
    rates = problem.rate + np.append(problem.slot_cost / capacity.clip(1), 0)[problem.option_slot]
    least = np.full(len(problem.must_go), np.inf)
    np.minimum.at(least, problem.option_booking[~problem.strands], rates[~problem.strands])
    return np.where(np.isfinite(least), least, 0)
