"""What a booking is worth, judged from the problem alone. The search and the bound both start from here."""

import numpy as np

from toolkit.engines.problem import NO_ROAD, Floats, Problem

TIMELESS_SHARE = 0.7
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


def least_cost(problem: Problem) -> int:
    """A first bound, on plans that strand nothing: each booking pays its fair share, or takes the road."""
    by_road = np.where(problem.road_cost == NO_ROAD, np.inf, problem.road_cost)
    return int(np.minimum(fair_shares(problem), by_road).sum() * (1 - 1e-12))


def is_timeless(problem: Problem) -> bool:
    """Whether bookings can take most slots, so that being near in time makes two slots no more alike."""
    return len(problem.option_slot) > TIMELESS_SHARE * len(problem.teu) * int(problem.usable.sum())
