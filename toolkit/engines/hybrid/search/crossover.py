"""Partition crossover (Whitley, Hains and Howe, 2009): the better parts of two plans, in one."""

import numpy as np

from toolkit.engines.components import component_labels
from toolkit.engines.problem import OFF_RAIL, Ints, Problem


def partition_crossover(problem: Problem, base: Ints, other: Ints) -> Ints:
    """Both parents are legal, and so is the offspring, which is no worse than either.

    A booking that the parents place differently links its two slots. The connected components of that graph
    share no booking and no train, so each can come from the parent that does it better.
    """
    differing = np.flatnonzero(base != other)
    later = np.maximum(base[differing], other[differing])
    earlier = np.minimum(base[differing], other[differing])
    slot_component = component_labels(
        len(problem.slot_cost), later, np.where(earlier == OFF_RAIL, later, earlier)
    )
    booking_component, components = slot_component[later], len(slot_component)

    def component_scores(parent: Ints) -> tuple[np.ndarray, np.ndarray]:
        cost, taken = problem.road_cost.clip(0), problem.taken(parent)
        cost[problem.option_booking[taken]] = problem.option_cost[taken]
        stranded = problem.teu * problem.stranded(parent)
        train_costs = np.bincount(slot_component, problem.slot_cost * problem.running(parent), components)
        return (
            np.bincount(booking_component, stranded[differing], components),
            train_costs + np.bincount(booking_component, cost[differing], components),
        )

    extra_stranded, extra_cost = np.subtract(component_scores(other), component_scores(base))
    other_is_better = (extra_stranded < 0) | ((extra_stranded == 0) & (extra_cost < 0))
    from_other = differing[other_is_better[booking_component]]
    offspring = base.copy()
    offspring[from_other] = other[from_other]
    # A limit can span several components, so a mixture may break it.
    return offspring if problem.is_legal(offspring) else min(base, other, key=problem.score)
