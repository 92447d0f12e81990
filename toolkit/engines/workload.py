"""What a problem's shape costs in time and memory, so that budgets and time limits hold for any shape."""

import numpy as np

from toolkit.engines.problem import Problem

ORDINARY_VISITS = 1000  # more than 600 bookings make, even if each can take any hour of a week
BYTES_FOR_LANES = 400 * 2**20
LANE_BYTES_PER_OPTION, LANE_BYTES_PER_BOOKING, LANE_BYTES_PER_LIMIT = 180, 200, 100


def move_weight(problem: Problem) -> float:
    """How many ordinary moves one move is worth.

    A move may visit every option of a booking, candidate of a slot and limit on a slot.
    A sweep, which is a move for each booking, also visits every slot.
    """
    options, slots, bookings = len(problem.option_slot), len(problem.slot_cost), max(1, len(problem.teu))
    own_options = (np.diff(problem.option_start) ** 2).sum() / max(1, options)
    candidates = (np.diff(problem.candidate_start) ** 2).sum() / max(1, options)
    limits = (problem.limit_end - problem.limit_first).sum() / slots
    return max(1.0, float(own_options + candidates + limits + slots / bookings) / ORDINARY_VISITS)


def affordable_lanes(problem: Problem) -> int:
    """How many annealing runs or nodes fit in memory side by side. Every booking has an option."""
    spans = problem.option_slot[problem.option_start[1:] - 1] - problem.option_slot[problem.option_start[:-1]]
    lane = (
        8 * int(spans.sum())
        + LANE_BYTES_PER_OPTION * len(problem.option_slot)
        + LANE_BYTES_PER_BOOKING * len(problem.teu)
        + LANE_BYTES_PER_LIMIT * len(problem.limit_trains)
    )
    return max(1, BYTES_FOR_LANES // lane)
