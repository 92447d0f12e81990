"""Best-first branch and bound: first on the number of trains, then on slots."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from toolkit.model.units import Cents, count
from toolkit.teaching.bound.fractional import NEARLY_WHOLE, FractionalPlan, fractional_plan
from toolkit.teaching.bound.pricing import Market

MOST_SPLITS = 4  # that a chart can show


@dataclass(frozen=True)
class Branch:
    """The plans that obey some decisions. Each branch has prices of its own."""

    market: Market
    decisions: tuple[str, ...] = ()
    inherited: Cents = 0  # its parent's bound holds for it too

    @cached_property
    def fractional(self) -> FractionalPlan:
        return fractional_plan(self.market)

    @property
    def bound(self) -> Cents:
        """Rounded up to the next amount that a plan could cost."""
        carriers = self.market.carriers
        grain = math.gcd(*(cost for each in carriers for cost in (each.cost, *each.charges.values()))) or 1
        return max(self.inherited, -(-self.fractional.relaxation.bound // grain) * grain)

    @property
    def is_open(self) -> bool:
        """Whether it may yet hold a cheaper plan than the best."""
        return self.bound < self.market.best_cost

    @property
    def is_empty(self) -> bool:
        """A bound above the dearest plan that there could be proves that there is none."""
        return self.bound > sum(each.cost + sum(each.charges.values()) for each in self.market.carriers)

    def split(self) -> list["Branch"]:
        """Two branches that hold all its plans, but not its fractional one. Empty if its trains are whole."""
        sides = _by_count(self.market, self.fractional.trains) or _by_slot(self.market, self.fractional.shares)
        return [Branch(side, (*self.decisions, decision), self.bound) for decision, side in sides.items()]


@dataclass(frozen=True)
class Tree:
    branches: tuple[Branch, ...]  # each is followed by those that it was split into
    leaves: tuple[Branch, ...]  # every plan lies in one of these

    @property
    def root(self) -> Branch:
        return self.branches[0]

    @property
    def has_gap(self) -> bool:
        """Whether a fractional plan is cheaper than the best real one."""
        return self.root.fractional.cost < self.root.market.best_cost

    @property
    def bound(self) -> Cents:
        return min(leaf.bound for leaf in self.leaves)


def branch_and_bound(market: Market, most_splits: int = MOST_SPLITS) -> Tree:
    """Splits the lowest branch, since only that can raise the bound."""
    branches = [Branch(market)]
    leaves = branches.copy()
    for _ in range(most_splits):
        lowest = min(leaves, key=lambda leaf: leaf.bound)
        if not lowest.is_open or not (sides := lowest.split()):
            break
        leaves = [leaf for leaf in leaves if leaf is not lowest] + sides
        after = branches.index(lowest) + 1
        branches[after:after] = sides
    return Tree(tuple(branches), tuple(leaves))


def _by_count(market: Market, trains: float) -> dict[str, Market]:
    if abs(trains - round(trains)) < NEARLY_WHOLE:
        return {}
    below = math.floor(trains)
    return {
        f"At most {count(below, 'train')}": replace(market, most=below),
        f"At least {count(below + 1, 'train')}": replace(market, fewest=below + 1),
    }


def _by_slot(market: Market, shares: dict[str, float]) -> dict[str, Market]:
    in_part = [name for name, share in shares.items() if NEARLY_WHOLE < share < 1 - NEARLY_WHOLE]
    if not in_part:
        return {}
    slot = min(in_part, key=lambda name: abs(shares[name] - 0.5))
    without = tuple(each for each in market.carriers if each.name != slot)
    forced = tuple(replace(each, must_run=True) if each.name == slot else each for each in market.carriers)
    return {
        f"No train on {slot}": replace(market, carriers=without),
        f"A train on {slot}": replace(market, carriers=forced),
    }
