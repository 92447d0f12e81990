"""A node of the tree: the plans that obey some branching decisions, and where to start bounding them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from toolkit.engines.hybrid.bound.columns import FIXED_OFF, Mixture
from toolkit.engines.hybrid.bound.master import COLUMNS
from toolkit.engines.hybrid.bound.side_rows import SideRow
from toolkit.engines.problem import Flags, Floats, Ints


@dataclass(frozen=True)
class Node:
    fixed: NDArray[np.int8]  # FIXED_OFF, FREE or FIXED_ON for each slot's train
    items: Ints  # those allowed
    item_slot: Ints
    mixture: Mixture
    multipliers: Floats  # the bookings', and then the side rows'
    rows: tuple[SideRow, ...] = ()
    branches: int = 0  # the first so many rows are decisions. The rest hold for every plan, and come and go.
    penalty_scale: float = 1.0  # it adapts, so that the master keeps its rows about as well at any prices
    bound: float = 0.0

    @property
    def row_multipliers(self) -> Floats:
        return self.multipliers[len(self.multipliers) - len(self.rows) :]

    def restricted(self, allowed: Flags | bool = True, fixed: NDArray[np.int8] | None = None) -> Self:
        """With fewer of its items, or more trains fixed. Columns that no longer apply are dropped."""
        fixed = self.fixed if fixed is None else fixed
        kept, (weight, loads) = allowed & (fixed != FIXED_OFF)[self.item_slot], self.mixture
        spoilt = np.where(fixed == FIXED_OFF, 2**COLUMNS - 1, 0).astype(loads.dtype)
        np.bitwise_or.at(spoilt, self.item_slot[~kept], loads[~kept])
        mixture = Mixture(weight * (~spoilt[:, None] >> np.arange(COLUMNS, dtype=loads.dtype) & 1), loads[kept])
        return replace(
            self, fixed=fixed, items=self.items[kept], item_slot=self.item_slot[kept], mixture=mixture
        )

    def with_branch(self, row: SideRow) -> Self:
        multipliers = np.insert(self.multipliers, len(self.multipliers) - len(self.rows) + 1, 0)
        return replace(
            self, rows=(self.rows[0], row, *self.rows[1:]), multipliers=multipliers, branches=self.branches + 1
        )

    def with_rows(self, kept: Flags, new: Sequence[SideRow]) -> Self:
        """Its decisions, those of its other rows that are `kept`, and some new ones."""
        kept = kept | (np.arange(len(self.rows)) < self.branches)
        bookings = self.multipliers[: len(self.multipliers) - len(self.rows)]
        return replace(
            self,
            rows=(*(row for row, is_kept in zip(self.rows, kept.tolist(), strict=True) if is_kept), *new),
            multipliers=np.concatenate([bookings, self.row_multipliers[kept], np.zeros(len(new))]),
        )


@dataclass(frozen=True)
class SolvedNode:
    """A bounded node, with its fractional plan and its reduced costs."""

    node: Node
    timetable: Floats  # the fraction of a train in each slot
    packed: Floats  # the fraction that is taken of each of the node's items
    shortfall: Floats  # of each row, ordered like the multipliers
    estimate: float  # of the relaxation's value, from the fractional plan. It proves nothing.
    worth: Floats  # of carrying each booking
    priced_bound: float  # the bound to which the next two belong. The node's own may be higher.
    value: Floats  # of each slot: what running it adds to the bound, or if negative what closing it adds
    item_reduced_cost: Floats  # taking the item would add at least this
    work: int

    def restricted(self, allowed: Flags, fixed: NDArray[np.int8]) -> Self:
        kept = allowed & (fixed != FIXED_OFF)[self.node.item_slot]
        node = self.node.restricted(kept, fixed)
        return replace(
            self, node=node, packed=self.packed[kept], item_reduced_cost=self.item_reduced_cost[kept]
        )

    @property
    def nbytes(self) -> int:
        arrays = (*vars(self).values(), *vars(self.node).values(), *self.node.mixture)
        return sum(array.nbytes for array in arrays if isinstance(array, np.ndarray))
