"""Parts of a horizon that no booking and no limit ties together. Each is planned, and proved, by itself."""

from itertools import pairwise

import numpy as np

from toolkit.engines.hybrid.subproblem import Subproblem, subproblem_of
from toolkit.engines.problem import OFF_RAIL, Problem, run_starts

FEWEST_BOOKINGS = 40  # A smaller part joins its neighbour, since every part has its overheads.


def independent_parts(problem: Problem) -> list[Subproblem]:
    """Every booking has an option."""
    slots, bookings = len(problem.slot_cost), len(problem.teu)
    first = problem.option_slot[problem.option_start[:-1]]
    last = problem.option_slot[problem.option_start[1:] - 1]
    begun = run_starts(np.append(first, problem.limit_first), slots)
    ended = run_starts(np.append(last, problem.limit_end - 1), slots)
    bookings_before, seams = run_starts(first, slots), [0]
    for slot in np.flatnonzero(begun == ended).tolist():
        if (
            min(bookings_before[slot] - bookings_before[seams[-1]], bookings - bookings_before[slot])
            >= FEWEST_BOOKINGS
        ):
            seams.append(slot)
    if len(seams) == 1:
        return [as_one_part(problem)]
    nowhere = np.full(bookings, OFF_RAIL)
    return [subproblem_of(problem, nowhere, np.arange(*ends)) for ends in pairwise([*seams, slots])]


def as_one_part(problem: Problem) -> Subproblem:
    return Subproblem(problem, np.arange(len(problem.teu)), np.arange(len(problem.slot_cost)))
