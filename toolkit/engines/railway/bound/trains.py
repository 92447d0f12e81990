"""The trains that the relaxation packs.

A working is a slot with a pool that may work it. Workings are numbered in the order of `np.nonzero(may_work)`,
and those of one slot with equal room are one train.
"""

from typing import NamedTuple

import numpy as np

from toolkit.engines.problem import Flags, Ints
from toolkit.engines.railway.problem import TEU, Railway, sums_by

MOST_LOTS_EXACTLY = 10  # in a typical load. More are slow to search, and small enough to waste little room.
CHEAP_SPLIT = 0.002  # of a train's cost. At such a price a lot's boxes part freely, and count one by one.


class Trains(NamedTuple):
    of_working: Ints
    slot: Ints
    route: Ints
    room: Ints  # by train and resource
    min_load: Ints
    is_exact: Flags  # or else only TEU is, and the other resources have multipliers
    candidate_start: Ints  # by slot
    candidates: Ints
    cell_start: Ints  # by train. Its cells go candidate by candidate, and lot by lot.


def trains_of(problem: Railway) -> Trains:
    slots, pools = np.nonzero(problem.may_work)
    workings = np.column_stack([slots, problem.room[slots, pools]])
    distinct, of_working = np.unique(workings, axis=0, return_inverse=True)
    slot, room = distinct[:, 0].copy(), distinct[:, 1:].copy()
    cells, boxes, teu = (
        over_candidates(problem, amounts)[slot]
        for amounts in (np.diff(problem.lot_start), problem.booking_boxes, problem.booking_load[:, TEU])
    )
    lots = np.where(problem.split_cost > CHEAP_SPLIT * problem.slot_cost[slot], cells, boxes)
    return Trains(
        of_working.ravel(),
        slot,
        problem.slot_route[slot],
        room,
        problem.min_load[slot],
        is_exact=lots * (room[:, TEU] / teu.clip(1)) <= MOST_LOTS_EXACTLY,
        candidate_start=problem.candidate_start,
        candidates=_smallest_first(problem),
        cell_start=np.concatenate([[0], np.cumsum(cells)]),
    )


def _smallest_first(problem: Railway) -> Ints:
    """Each slot's candidates. The search decides the last first, and bounds are weak until the largest are."""
    options, slot = problem.candidates, problem.option_slot[problem.candidates]
    shares = problem.booking_load[problem.option_booking[options]] / problem.room.max(axis=1)[slot].clip(1)
    return options[np.lexsort((shares.max(axis=1), slot))]


def over_candidates(problem: Railway, amounts: Ints) -> Ints:
    """By slot, the sum of an amount over the bookings that may take it."""
    options = problem.candidates
    by_option = amounts[problem.option_booking[options]]
    return sums_by(problem.option_slot[options], by_option, len(problem.slot_cost))
