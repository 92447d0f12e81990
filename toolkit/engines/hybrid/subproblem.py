"""A subproblem: some consecutive slots and their bookings, to be planned with the rest held fixed."""

from dataclasses import dataclass

import numpy as np

from toolkit.engines.problem import OFF_RAIL, Flags, Ints, Problem, limit_arrays, option_arrays


@dataclass(frozen=True)
class Subproblem:
    problem: Problem
    bookings: Ints  # their numbers in the whole problem
    slots: slice

    def restrict(self, assignment: Ints) -> Ints:
        """The subproblem's part of a whole assignment, in its own numbering."""
        own = assignment[self.bookings]
        return np.where(own == OFF_RAIL, OFF_RAIL, own - self.slots.start)

    def merge(self, part: Ints, assignment: Ints) -> Ints:
        """The whole assignment, with the subproblem's part replaced."""
        whole = assignment.copy()
        whole[self.bookings] = np.where(part == OFF_RAIL, OFF_RAIL, part + self.slots.start)
        return whole


def subproblem_of(problem: Problem, assignment: Ints, slots: slice, allowed: Flags | None = None) -> Subproblem:
    """The bookings that ride in `slots`, and those off rail that could. Each keeps its `allowed` options."""
    first, end = slots.start, slots.stop
    options = np.sort(problem.candidates[problem.candidate_start[first] : problem.candidate_start[end]])
    place = assignment[problem.option_booking[options]]
    kept = (place == OFF_RAIL) | ((first <= place) & (place < end))
    if allowed is not None:
        kept &= allowed[options] | (place == problem.option_slot[options])
    options = options[kept]
    bookings, owner = np.unique(problem.option_booking[options], return_inverse=True)

    elsewhere = problem.running(assignment)
    elsewhere[slots] = False
    touches = (problem.limit_first < end) & (problem.limit_end > first)
    limits = (
        problem.limit_first[touches].clip(first) - first,
        problem.limit_end[touches].clip(max=end) - first,
        problem.limit_slack(elsewhere)[touches],
    )
    part = Problem(
        teu=problem.teu[bookings],
        road_cost=problem.road_cost[bookings],
        slot_cost=problem.slot_cost[slots],
        min_load=problem.min_load[slots],
        capacity=problem.capacity[slots],
        committed=problem.committed[slots],
        **option_arrays(
            owner,
            problem.option_slot[options] - first,
            problem.option_cost[options],
            len(bookings),
            end - first,
        ),
        **limit_arrays(*limits, end - first),
    )
    return Subproblem(part, bookings, slots)


def placeable_subproblem(problem: Problem) -> Subproblem:
    """Every slot, and every booking that has an option."""
    return subproblem_of(problem, np.full(len(problem.teu), OFF_RAIL), slice(0, len(problem.slot_cost)))
