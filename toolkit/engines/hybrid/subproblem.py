"""A subproblem: some slots and their bookings, to be planned with the rest held fixed."""

from dataclasses import dataclass

import numpy as np

from toolkit.engines.problem import OFF_RAIL, Flags, Ints, Problem, limit_arrays, option_arrays


@dataclass(frozen=True)
class Subproblem:
    problem: Problem
    bookings: Ints  # their numbers in the whole problem
    slots: Ints  # likewise, in order

    def restrict(self, assignment: Ints) -> Ints:
        """The subproblem's part of a whole assignment, in its own numbering."""
        own = assignment[self.bookings]
        return np.where(own == OFF_RAIL, OFF_RAIL, np.searchsorted(self.slots, own))

    def merge(self, part: Ints, assignment: Ints) -> Ints:
        """The whole assignment, with the subproblem's part replaced."""
        whole = assignment.copy()
        whole[self.bookings] = np.append(self.slots, OFF_RAIL)[part]
        return whole


def subproblem_of(problem: Problem, assignment: Ints, slots: Ints, allowed: Flags | None = None) -> Subproblem:
    """The bookings that ride in `slots`, and those off rail that could. Each keeps its `allowed` options."""
    is_free = np.zeros(len(problem.slot_cost) + 1, np.bool_)
    is_free[slots] = is_free[OFF_RAIL] = True
    spanned = problem.candidates[problem.candidate_start[slots[0]] : problem.candidate_start[slots[-1] + 1]]
    options = np.sort(spanned[is_free[problem.option_slot[spanned]]])
    place = assignment[problem.option_booking[options]]
    kept = is_free[place]
    if allowed is not None:
        kept &= allowed[options] | (place == problem.option_slot[options])
    options = options[kept]
    bookings, owner = np.unique(problem.option_booking[options], return_inverse=True)

    elsewhere = problem.running(assignment)
    elsewhere[slots] = False
    first, end = np.searchsorted(slots, [problem.limit_first, problem.limit_end])
    limits = first[first < end], end[first < end], problem.limit_slack(elsewhere)[first < end]
    part = Problem(
        teu=problem.teu[bookings],
        road_cost=problem.road_cost[bookings],
        slot_cost=problem.slot_cost[slots],
        min_load=problem.min_load[slots],
        capacity=problem.capacity[slots],
        committed=problem.committed[slots],
        **option_arrays(
            owner,
            np.searchsorted(slots, problem.option_slot[options]),
            problem.option_cost[options],
            len(bookings),
            len(slots),
        ),
        **limit_arrays(*limits, len(slots)),
    )
    return Subproblem(part, bookings, slots)


def placeable_subproblem(problem: Problem) -> Subproblem:
    """Every slot, and every booking that has an option."""
    return subproblem_of(problem, np.full(len(problem.teu), OFF_RAIL), np.arange(len(problem.slot_cost)))
