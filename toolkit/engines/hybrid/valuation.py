"""What a booking is worth, judged from the problem alone. The search and the bound both start from here."""

import numpy as np

from toolkit.engines.problem import Floats, Problem

STRANDING_MULTIPLE = 8.0  # times the dearest train, option and road together


def stranding_price(problem: Problem) -> float:
    """Per TEU, and enough to pay for several trains. It only steers: plans rank on stranded TEU first."""
    dearest = problem.slot_cost.max() + problem.option_cost.max() + max(0, problem.road_cost.max())
    return STRANDING_MULTIPLE * max(1, dearest)


def fair_shares(problem: Problem) -> Floats:
    """The least that each booking would cost on a full train, which is a first guess at its multiplier."""
    per_teu = problem.slot_cost / np.maximum(1, problem.capacity)
    shares = per_teu[problem.option_slot] * problem.teu[problem.option_booking] + problem.option_cost
    return np.minimum.reduceat(shares, problem.option_start[:-1])
