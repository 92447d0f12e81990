"""How a branch is narrowed, and how it is cut in two."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from toolkit.engines.hybrid.ascent import FREE, RUNS, SHUT
from toolkit.engines.hybrid.relaxation import Branch, Estimate, Relaxation
from toolkit.engines.problem import Flags, Floats, Ints

CLEARLY_FRACTIONAL = 0.04


class Cut(NamedTuple):
    variable: int  # a slot, or the number of slots plus a booking
    shares: Floats  # of the fractional plan that each side rules out
    sides: Callable[[], tuple[Branch, Branch]]


def narrowed(relaxation: Relaxation, estimate: Estimate, enough: float) -> Estimate:
    """Rules out every choice that would lift the bound to `enough`."""
    branch, room = estimate.branch, relaxation.margin(enough) - estimate.probed
    settled = (branch.fixed == FREE) & (estimate.slot_regret > room)
    fixed = np.where(settled, np.where(estimate.chosen, RUNS, SHUT), branch.fixed).astype(np.int8)
    kept = estimate.regret <= room
    items = estimate.items[kept]
    branch = replace(branch, fixed=fixed, packed_items=_bits(relaxation, items))
    return replace(
        estimate, branch=branch, items=items, packed=estimate.packed[kept], regret=estimate.regret[kept]
    )


def cut_on_trains(estimate: Estimate) -> tuple[Branch, Branch] | None:
    """The number of trains comes first: one train more or less moves the bound most."""
    branch, trains = estimate.branch, estimate.runs.sum()
    if branch.fewest == branch.most or not (branch.fixed == FREE).any():
        return None
    below = int(np.clip(np.floor(trains + 0.001), branch.fewest, branch.most - 1))
    if abs(trains - round(trains)) < 0.001 and round(trains) == branch.most:
        below = branch.most - 1
    return replace(branch, most=below), replace(branch, fewest=below + 1)


def best_cuts(relaxation: Relaxation, estimate: Estimate, gains: Floats, most: int) -> list[Cut]:
    """The most promising cuts, given what each variable has gained so far. There are none if all is decided."""
    branch, slots = estimate.branch, len(estimate.runs)
    booking = relaxation.sack.booking[estimate.items]
    order = np.argsort(booking, kind="stable")
    last_early, early_share, can_cut = _time_cuts(booking[order], estimate.packed[order], branch.by_rail)
    share = np.concatenate([estimate.runs, early_share]).clip(0, 1)
    shares = np.column_stack([share, 1 - share])
    score = np.prod(shares * gains + 1e-9, axis=1) * np.where(shares.min(axis=1) > CLEARLY_FRACTIONAL, 1, 1e-6)
    score[~np.concatenate([branch.fixed == FREE, can_cut])] = -1

    def sides(variable: int) -> tuple[Branch, Branch]:
        if variable < slots:
            return _fixing(branch, variable, SHUT), _fixing(branch, variable, RUNS)
        who = variable - slots
        own, early = booking == who, estimate.items <= estimate.items[order[last_early[who]]]
        by_rail = branch.by_rail.copy()
        by_rail[who] = True
        return (
            replace(branch, packed_items=_bits(relaxation, estimate.items[~(own & early)])),
            replace(branch, packed_items=_bits(relaxation, estimate.items[~(own & ~early)]), by_rail=by_rail),
        )

    ranked = np.argsort(-score, kind="stable")[:most].tolist()
    return [
        Cut(variable, shares[variable], partial(sides, variable)) for variable in ranked if score[variable] >= 0
    ]


def _time_cuts(booking: Ints, packed: Floats, by_rail: Flags) -> tuple[Ints, Floats, Flags]:
    """For each booking, the item that best halves it into "by then" and "later, or by road"."""
    bookings = len(by_rail)
    count = np.bincount(booking, minlength=bookings)
    end = np.cumsum(count)
    so_far = np.concatenate([[0], np.cumsum(packed)])
    so_far = so_far[1:] - so_far[(end - count)[booking]]
    imbalance = np.abs(so_far - 0.5)
    imbalance[end[by_rail & (count > 0)] - 1] = np.inf  # nothing would be left on the later side
    best = np.append(np.lexsort((imbalance, booking)), 0)[end - count]
    return best, np.append(so_far, 0)[best], count > by_rail


def _fixing(branch: Branch, slot: int, state: int) -> Branch:
    fixed = branch.fixed.copy()
    fixed[slot] = state
    return replace(branch, fixed=fixed)


def _bits(relaxation: Relaxation, items: Ints) -> np.ndarray:
    allowed = np.zeros(len(relaxation.item_slot), np.bool_)
    allowed[items] = True
    return np.packbits(allowed)
