"""A relaxation for stranded TEU: any booking may be divided at will, like a fluid.

It has only the bookings with no road, and so knows no minimum loads. Its objective is the TEU left behind.
"""

from typing import NamedTuple

import numpy as np

from toolkit.engines.mip.corridor import departure_limits
from toolkit.engines.mip.model import Columns, Model, Rows
from toolkit.engines.mip.timetable import add_trains, train_rules
from toolkit.engines.problem import NO_ROAD, OFF_RAIL, Floats, Ints, Problem
from toolkit.engines.railway.problem import TEU, Railway

MOST_TEU_SUMMED = 4096  # on a longer train, the sums are slow to list and say little


class Cargo(NamedTuple):
    teu: Ints  # of each booking, and 0 if it has a road
    use: Floats  # by booking and resource: the least that one of its TEU takes
    option_booking: Ints
    option_slot: Ints


def corridor_overflow(problem: Problem) -> int:
    """The TEU with no road that would be left even if every slot had a full train."""
    teu = problem.teu[problem.placeable & (problem.road_cost == NO_ROAD)].sum()
    return problem.unavoidably_stranded + max(0, int(teu - problem.capacity[problem.usable].sum()))


def railway_overflow(problem: Railway) -> int:
    teu = problem.booking_load[problem.must_go & (np.diff(problem.option_start) > 1), TEU].sum()
    room = (problem.room[:, :, TEU] * problem.may_work).max(axis=1, initial=0).sum()
    return problem.unavoidably_stranded + max(0, int(teu - room))


def fluid_corridor(problem: Problem) -> Model:
    teu, columns = problem.teu * (problem.road_cost == NO_ROAD), Columns()
    x = columns.add(np.zeros(len(problem.slot_cost)), upper=problem.usable, lower=problem.committed)
    aboard = np.split(teu[problem.option_booking[problem.candidates]], problem.candidate_start[1:-1])
    room = np.array([fullest_load(*each) for each in zip(aboard, problem.capacity.tolist(), strict=True)])
    cargo = Cargo(teu, np.ones((len(teu), 1)), problem.option_booking, problem.option_slot)
    rows = _carrying(columns, cargo, x[:, None], room[:, None, None])
    return columns.subject_to(departure_limits(problem, x), *rows)


def fluid_railway(problem: Railway) -> Model:
    columns, options = Columns(), problem.option_slot != OFF_RAIL
    trains = add_trains(columns, problem, np.zeros(1))
    use = np.minimum.reduceat(problem.box_load / problem.box_load[:, [TEU]], problem.lot_start[:-1])
    teu = problem.booking_load[:, TEU] * problem.must_go
    cargo = Cargo(teu, use, problem.option_booking[options], problem.option_slot[options])
    rows = _carrying(columns, cargo, trains.x, problem.room)
    return columns.subject_to(*train_rules(problem, trains), *rows)


def fullest_load(sizes: Ints, capacity: int) -> int:
    """The largest sum of some of the sizes that is within the capacity, or a little more."""
    if capacity > MOST_TEU_SUMMED:
        return min(capacity, int(sizes.sum()))
    sums, within = 1, (2 << capacity) - 1  # bit n says whether some of them add up to n
    for size in sizes.tolist():
        sums = (sums | sums << size) & within
        if sums >> capacity:
            break
    return sums.bit_length() - 1


def _carrying(columns: Columns, cargo: Cargo, x: Ints, room: Ints) -> list[Rows]:
    """Adds columns for the TEU aboard and left behind. `x` is by slot and pool, and `room` by resource too."""
    counts = cargo.teu[cargo.option_booking] > 0
    booking, slot = cargo.option_booking[counts], cargo.option_slot[counts]
    aboard = columns.add(np.zeros(len(booking)), upper=cargo.teu[booking])
    left = columns.add(np.ones(len(cargo.teu)), upper=cargo.teu)

    def within_room(resource: int) -> Rows:
        scale = room[:, :, TEU].max(initial=1) / room[:, :, resource].max(initial=1)
        offered = np.arange(len(x))[:, None], x, -scale * room[:, :, resource]
        return Rows(len(x), [(slot, aboard, scale * cargo.use[booking, resource]), offered], upper=0)

    terms = [(booking, aboard, 1), (np.arange(len(left)), left, 1)]
    every_teu_once = Rows(len(left), terms, lower=cargo.teu, upper=cargo.teu)
    return [every_teu_once, *map(within_room, range(room.shape[2]))]
