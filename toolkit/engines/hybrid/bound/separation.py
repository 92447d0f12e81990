"""Which side rows a node should gain and lose, judged by its fractional plan."""

from collections import Counter

import numpy as np

from toolkit.engines.hybrid.bound.cuts import FractionalPlan, find_violations
from toolkit.engines.hybrid.bound.node import Node, SolvedNode
from toolkit.engines.hybrid.bound.relaxation import Relaxation
from toolkit.engines.hybrid.bound.side_rows import AT_MOST, SideRow, capacity_cut, count_row, cover_cut
from toolkit.engines.problem import Ints, run_starts

TRACE = 1e-3  # of a train or a booking
MIN_COVER_VIOLATION, SLACK = 0.1, 0.02  # in trains
NEGLIGIBLE = 1e-4  # of a typical multiplier
MAX_TRAINS_IN_A_PERIOD = 150  # counting every fraction of one
CUTS_WITH_ONE_END = 2  # in a round. More would be nearly parallel.
LIMITS_ON_A_SLOT = 40  # added in one round, on average. Long limits would fill the memory.


def riders(relaxation: Relaxation, solved: SolvedNode, first: int, end: int) -> Ints:
    """The bookings that mostly ride in a period."""
    items = slice(*np.searchsorted(solved.node.item_slot, [first, end]))
    return np.flatnonzero(
        np.bincount(relaxation.sack.booking[solved.node.items[items]], solved.packed[items]) > 0.5
    )


def with_rows_renewed(relaxation: Relaxation, solved: SolvedNode, new: list[SideRow]) -> Node:
    """Without the rows that have gone slack."""
    node = solved.node
    is_tight = solved.shortfall[len(solved.worth) :] > -SLACK
    return node.with_rows(is_tight | (node.row_multipliers > NEGLIGIBLE * relaxation.typical_multiplier), new)


def broken_limits(relaxation: Relaxation, solved: SolvedNode) -> list[SideRow]:
    problem, known = relaxation.problem, {row[:3] for row in solved.node.rows}
    excess = problem.trains_in_limits(solved.timetable) - problem.limit_trains
    worst = np.argsort(-excess, kind="stable")[: (excess > relaxation.parameters.least_violation).sum()]
    limits = np.column_stack([problem.limit_first, problem.limit_end, problem.limit_trains])
    rows, room = [], LIMITS_ON_A_SLOT * relaxation.rail_slots
    for first, end, trains in limits[worst].tolist():
        if (first, end, -trains) not in known and room > 0:
            rows.append(count_row(problem, first, end, AT_MOST, trains, riders(relaxation, solved, first, end)))
            room -= end - first
    return rows


def broken_capacity_cuts(relaxation: Relaxation, solved: SolvedNode) -> list[SideRow]:
    """The worst one that starts at each train, unless several others end where it does."""
    plan = _fractional_plan(relaxation, solved)
    violation, threshold = np.zeros((2, len(plan.slot), max(1, min(len(plan.slot), MAX_TRAINS_IN_A_PERIOD))))
    find_violations(plan, violation, threshold)
    length, worst = violation.argmax(axis=1).tolist(), violation.max(axis=1)
    known, ends = {(*row[:3], len(row.members)) for row in solved.node.rows}, Counter[int]()
    cuts = []
    for first in np.argsort(-worst, kind="stable")[
        : (worst > relaxation.parameters.least_violation).sum()
    ].tolist():
        last = first + length[first]
        ends[last] += 1
        if ends[last] <= CUTS_WITH_ONE_END:
            rides = slice(plan.ride_start[first], plan.ride_start[last + 1])
            inside = np.bincount(plan.ride_booking[rides], plan.ride_fraction[rides])
            members = np.flatnonzero(inside >= threshold[first, length[first]])
            cuts.append(
                capacity_cut(relaxation.problem, int(plan.slot[first]), int(plan.slot[last]) + 1, members)
            )
    return [cut for cut in cuts if (*cut[:3], len(cut.members)) not in known]


def broken_covers(relaxation: Relaxation, solved: SolvedNode) -> list[SideRow]:
    """The cover of the surest trains that are still too few, if it is broken."""
    problem, timetable = relaxation.problem, solved.timetable
    surest = np.argsort(-timetable, kind="stable")
    short = relaxation.rail_teu - np.cumsum(np.append(0, problem.capacity[surest]))
    if (trains := int((short > 0).sum()) - 1) < 0:
        return []
    too_few = np.isin(np.arange(len(timetable)), surest[:trains])
    cut = cover_cut(problem, too_few, int(short[trains]))
    is_new = not any(np.array_equal(row.trains, cut.trains) for row in solved.node.rows if not len(row.members))
    return [cut] if (cut.trains * timetable).sum() < 1 - MIN_COVER_VIOLATION and is_new else []


def _fractional_plan(relaxation: Relaxation, solved: SolvedNode) -> FractionalPlan:
    problem, node, bookings = relaxation.problem, solved.node, len(solved.worth)
    is_train = np.pad(solved.timetable > TRACE, (0, len(node.fixed) - len(solved.timetable)))
    slot, booking = np.flatnonzero(is_train), relaxation.sack.booking[node.items]
    rides = np.flatnonzero((solved.packed > TRACE**2) & is_train[node.item_slot])
    capacity = problem.capacity
    return FractionalPlan(
        slot=slot,
        fraction=solved.timetable[slot],
        capacity=np.maximum.reduceat(capacity, np.append(0, slot + 1))[:-1],
        own_capacity=capacity[slot],
        ride_start=run_starts(np.searchsorted(slot, node.item_slot[rides]), len(slot)),
        ride_booking=booking[rides],
        # The master leaves a booking's fractions a little short of 1 or over it.
        ride_fraction=solved.packed[rides] / np.bincount(booking, solved.packed, bookings)[booking[rides]],
        teu=problem.teu,
        inside=np.zeros(bookings),
        doubtful=np.zeros(bookings, np.int64),
    )
