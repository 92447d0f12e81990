"""Taking the good parts of one plan into another."""

import numpy as np

from toolkit.engines.problem import OFF_RAIL, Ints, Problem


def with_better_parts(problem: Problem, base: Ints, other: Ints) -> Ints:
    """Where two plans differ, their trains fall into groups that share no booking. Each group is chosen alone.

    Both plans are legal, and so is the answer, which is no worse than either.
    """
    moved = np.flatnonzero(base != other)
    ends = np.maximum(base[moved], other[moved]), np.minimum(base[moved], other[moved])
    group = _groups(len(problem.slot_cost), ends[0], np.where(ends[1] == OFF_RAIL, ends[0], ends[1]))
    own = group[ends[0]]

    def totals(plan: Ints) -> tuple[np.ndarray, np.ndarray]:
        cost, taken = problem.road_cost.clip(0), problem.taken(plan)
        cost[problem.option_booking[taken]] = problem.option_cost[taken]
        trains = np.bincount(group, problem.slot_cost * problem.running(plan), len(group))
        stranded = np.bincount(own, (problem.teu * problem.stranded(plan))[moved], len(group))
        return stranded, trains + np.bincount(own, cost[moved], len(group))

    stranded, cost = np.subtract(totals(other), totals(base))
    taken = moved[((stranded < 0) | ((stranded == 0) & (cost < 0)))[own]]
    mixed = base.copy()
    mixed[taken] = other[taken]
    # A mixture can break a limit.
    return mixed if problem.is_legal(mixed) else min(base, other, key=problem.score)


def _groups(slots: int, one: Ints, another: Ints) -> Ints:
    """For each slot, the first that it is linked to, by any path."""
    group = np.arange(slots)
    while (group[one] != group[another]).any():
        np.minimum.at(group, np.maximum(group[one], group[another]), np.minimum(group[one], group[another]))
        while (group != group[group]).any():
            group = group[group]
    return group
