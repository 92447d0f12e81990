"""Reduced-cost fixing, and the three ways to branch: on the number of trains, on a slot and on a booking."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from toolkit.engines.hybrid.bound.lagrangian import FIXED_OFF, FIXED_ON, FREE
from toolkit.engines.hybrid.bound.relaxation import Node, NodeRelaxation, Relaxation
from toolkit.engines.problem import Flags, Floats, Ints

INTEGRALITY_TOLERANCE = 0.001  # on the number of trains
CLEARLY_FRACTIONAL = 0.04  # a variable that is nearer to 0 or 1 may only look fractional, by the ascent's noise
NEARLY_WHOLE_PRIORITY = 1e-6  # scales such a variable's score


class BranchingDecision(NamedTuple):
    variable: int  # a slot, or the number of slots plus a booking
    distances: Floats  # how far each child moves the variable from its fractional value
    children: Callable[[], tuple[Node, Node]]


def fix_by_reduced_cost(relaxation: Relaxation, solved: NodeRelaxation, cutoff: float) -> NodeRelaxation:
    """Rules out every choice that would lift the bound to `cutoff`."""
    node, gap = solved.node, relaxation.fixing_level(cutoff) - solved.priced_bound
    fixable = (node.fixed == FREE) & (solved.slot_reduced_cost > gap)
    fixed = np.where(fixable, np.where(solved.chosen, FIXED_ON, FIXED_OFF), node.fixed).astype(np.int8)
    kept = solved.item_reduced_cost <= gap
    items = solved.items[kept]
    return replace(
        solved,
        node=replace(node, fixed=fixed, allowed_items=_bits(relaxation, items)),
        items=items,
        packed=solved.packed[kept],
        item_reduced_cost=solved.item_reduced_cost[kept],
    )


def branch_on_trains(solved: NodeRelaxation) -> tuple[Node, Node] | None:
    """The number of trains comes first: one train more or less moves the bound most."""
    node, trains = solved.node, solved.timetable.sum()
    if node.min_trains == node.max_trains or not (node.fixed == FREE).any():
        return None
    below = int(np.clip(np.floor(trains + INTEGRALITY_TOLERANCE), node.min_trains, node.max_trains - 1))
    if abs(trains - round(trains)) < INTEGRALITY_TOLERANCE and round(trains) == node.max_trains:
        below = node.max_trains - 1
    return replace(node, max_trains=below), replace(node, min_trains=below + 1)


def best_decisions(
    relaxation: Relaxation, solved: NodeRelaxation, pseudo_costs: Floats, count: int
) -> list[BranchingDecision]:
    """The most promising, by the product of their children's expected gains. None are left in a leaf."""
    node, slots = solved.node, len(solved.timetable)
    booking = relaxation.sack.booking[solved.items]
    order = np.argsort(booking, kind="stable")
    last_early, early_fraction, can_branch = _median_items(booking[order], solved.packed[order], node.by_rail)
    fraction = np.concatenate([solved.timetable, early_fraction]).clip(0, 1)
    distances = np.column_stack([fraction, 1 - fraction])
    priority = np.where(distances.min(axis=1) > CLEARLY_FRACTIONAL, 1, NEARLY_WHOLE_PRIORITY)
    score = np.prod(distances * pseudo_costs + 1e-9, axis=1) * priority
    score[~np.concatenate([node.fixed == FREE, can_branch])] = -1

    def children(variable: int) -> tuple[Node, Node]:
        if variable < slots:
            return _with_slot_fixed(node, variable, FIXED_OFF), _with_slot_fixed(node, variable, FIXED_ON)
        who = variable - slots
        own, early = booking == who, solved.items <= solved.items[order[last_early[who]]]
        by_rail = node.by_rail.copy()
        by_rail[who] = True
        return (
            replace(node, allowed_items=_bits(relaxation, solved.items[~(own & early)])),
            replace(node, allowed_items=_bits(relaxation, solved.items[~(own & ~early)]), by_rail=by_rail),
        )

    return [
        BranchingDecision(variable, distances[variable], partial(children, variable))
        for variable in np.argsort(-score, kind="stable")[:count].tolist()
        if score[variable] >= 0
    ]


def _median_items(booking: Ints, packed: Floats, by_rail: Flags) -> tuple[Ints, Floats, Flags]:
    """Where to part each booking into "by then" and "later, or by road" (Beale and Tomlin, 1970).

    Takes items in order of booking and time. Returns, for each booking, the item that best halves its
    fractional plan, the fraction up to that item, and whether there is any choice left to branch on.
    """
    count = np.bincount(booking, minlength=len(by_rail))
    end = np.cumsum(count)
    so_far = np.concatenate([[0], np.cumsum(packed)])
    so_far = so_far[1:] - so_far[(end - count)[booking]]
    imbalance = np.abs(so_far - 0.5)
    imbalance[end[by_rail & (count > 0)] - 1] = np.inf  # nothing would be left on the later side
    median = np.append(np.lexsort((imbalance, booking)), 0)[end - count]
    return median, np.append(so_far, 0)[median], count > by_rail


def _with_slot_fixed(node: Node, slot: int, state: int) -> Node:
    fixed = node.fixed.copy()
    fixed[slot] = state
    return replace(node, fixed=fixed)


def _bits(relaxation: Relaxation, items: Ints) -> np.ndarray:
    allowed = np.zeros(len(relaxation.item_slot), np.bool_)
    allowed[items] = True
    return np.packbits(allowed)
