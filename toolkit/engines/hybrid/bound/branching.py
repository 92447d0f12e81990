"""Reduced-cost fixing, and the ways to branch: on a slot, on the trains up to a slot, and on a booking."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from toolkit.engines.hybrid.bound.columns import FIXED_OFF, FIXED_ON, FREE
from toolkit.engines.hybrid.bound.node import Node, SolvedNode
from toolkit.engines.hybrid.bound.relaxation import Relaxation
from toolkit.engines.hybrid.bound.separation import TRACE, riders
from toolkit.engines.hybrid.bound.side_rows import AT_LEAST, AT_MOST, by_booking, count_row
from toolkit.engines.problem import Flags, Floats, Ints

CLEARLY_FRACTIONAL = 0.04  # a variable that is nearer to a whole number may only look fractional, by noise
NEARLY_WHOLE_PRIORITY = 1e-6  # scales such a variable's score


class BranchingDecision(NamedTuple):
    variable: int  # they are the slots, then the counts of trains up to each slot, then the bookings
    distances: Floats  # how far each child moves the variable from its fractional value
    children: Callable[[], tuple[Node, Node]]


def fix_by_reduced_cost(relaxation: Relaxation, solved: SolvedNode, cutoff: float) -> SolvedNode:
    """Rules out every choice that would lift the bound to `cutoff`."""
    node, gap = solved.node, relaxation.fixing_level(cutoff) - solved.priced_bound
    fixable = (node.fixed == FREE) & (np.abs(solved.value) > gap)
    kept = solved.item_reduced_cost <= gap
    if kept.all() and not fixable.any():
        return solved
    fixed = np.where(fixable, np.where(solved.value < 0, FIXED_ON, FIXED_OFF), node.fixed).astype(np.int8)
    return solved.restricted(kept, fixed)


def branch_on_all_trains(relaxation: Relaxation, solved: SolvedNode) -> tuple[Node, Node] | None:
    """It comes first, if their number is fractional: one train more or less moves the bound most."""
    last = len(solved.timetable) - 1
    return _split_count(relaxation, solved, last) if _open_counts(solved)[last] else None


def best_decisions(
    relaxation: Relaxation, solved: SolvedNode, pseudo_costs: Floats, count: int
) -> list[BranchingDecision]:
    """The most promising, by the product of their children's expected gains."""
    node, slots = solved.node, len(solved.timetable)
    booking = relaxation.sack.booking[node.items]
    order = by_booking(booking, len(solved.worth))
    last_early, early_fraction, has_choice = _median_items(booking[order], solved.packed[order])
    fraction = np.concatenate([solved.timetable, solved.timetable.cumsum() % 1, early_fraction]).clip(0, 1)
    distances = np.column_stack([fraction, 1 - fraction])
    score = _promise(distances, pseudo_costs)
    ends_in_a_fraction = np.abs(solved.timetable - 0.5) < 0.5 - CLEARLY_FRACTIONAL
    score[
        ~np.concatenate([node.fixed[:slots] == FREE, _open_counts(solved) & ends_in_a_fraction, has_choice])
    ] = -1

    def children(variable: int) -> tuple[Node, Node]:
        if variable < slots:
            return _split_slot(node, variable)
        if variable < 2 * slots:
            return _split_count(relaxation, solved, variable - slots)
        who = variable - 2 * slots
        own, early = booking == who, np.arange(len(booking)) <= order[last_early[who]]
        return node.restricted(~(own & early)), node.restricted(~(own & ~early))

    return _best(score, distances, children, count)


def best_slot_decisions(solved: SolvedNode, pseudo_costs: Floats, count: int) -> list[BranchingDecision]:
    """Likewise, but only on slots, and only on those that have any fraction of a train."""
    distances = np.column_stack([solved.timetable, 1 - solved.timetable])
    is_open = solved.node.fixed[: len(distances)] == FREE
    score = np.where(
        is_open & (distances.min(axis=1) > TRACE), _promise(distances, pseudo_costs[: len(distances)]), -1
    )
    return _best(score, distances, partial(_split_slot, solved.node), count)


def _promise(distances: Floats, pseudo_costs: Floats) -> Floats:
    priority = np.where(distances.min(axis=1) > CLEARLY_FRACTIONAL, 1, NEARLY_WHOLE_PRIORITY)
    return np.prod(distances * pseudo_costs + 1e-9, axis=1) * priority


def _best(
    score: Floats, distances: Floats, children: Callable[[int], tuple[Node, Node]], count: int
) -> list[BranchingDecision]:
    """A variable with a negative score cannot be branched on."""
    return [
        BranchingDecision(variable, distances[variable], partial(children, variable))
        for variable in np.argsort(-score, kind="stable")[:count].tolist()
        if score[variable] >= 0
    ]


def _open_counts(solved: SolvedNode) -> Flags:
    """Whether the number of trains up to each slot is fractional, in a way that no decision has ruled out."""
    trains = solved.timetable.cumsum()
    is_open = np.abs(trains - trains.round()) > CLEARLY_FRACTIONAL
    for row in solved.node.rows[1 : solved.node.branches]:
        is_open[row.end - 1] &= row.trains[0] * trains[row.end - 1] > row.least
    return is_open


def _split_count(relaxation: Relaxation, solved: SolvedNode, last: int) -> tuple[Node, Node]:
    fewer, members = int(solved.timetable[: last + 1].sum()), riders(relaxation, solved, 0, last + 1)
    at_most = count_row(relaxation.problem, 0, last + 1, AT_MOST, fewer, members)
    at_least = count_row(relaxation.problem, 0, last + 1, AT_LEAST, fewer + 1, members)
    return solved.node.with_branch(at_most), solved.node.with_branch(at_least)


def _median_items(booking: Ints, packed: Floats) -> tuple[Ints, Floats, Flags]:
    """Where to part each booking into "by then" and "later, or off rail" (Beale and Tomlin, 1970).

    Takes items in order of booking and time, and every booking has one. Returns, for each booking, the item
    that best halves its fractional plan, the fraction up to that item, and whether it has any choice left.
    """
    count = np.bincount(booking)
    end = np.cumsum(count)
    so_far = np.concatenate([[0], np.cumsum(packed)])
    so_far = so_far[1:] - so_far[(end - count)[booking]]
    imbalance = np.abs(so_far - 0.5)
    imbalance[end - 1] = np.inf  # nothing would be left on the later side
    median = np.lexsort((imbalance, booking))[end - count]
    return median, so_far[median], count > 1


def _split_slot(node: Node, slot: int) -> tuple[Node, Node]:
    off, on = node.fixed.copy(), node.fixed.copy()
    off[slot], on[slot] = FIXED_OFF, FIXED_ON
    return node.restricted(fixed=off), node.restricted(fixed=on)
