"""The bound knows only slots, so each way to stay off rail is an imaginary slot after the real ones."""

import numpy as np

from toolkit.engines.problem import NO_ROAD, Problem, option_arrays


def with_off_rail_slots(problem: Problem, strandable: int) -> Problem:
    """A lorry for each booking with a road price, and lastly a free train for `strandable` TEU of the rest."""
    slots, has_road = len(problem.slot_cost), problem.road_cost != NO_ROAD
    lorries = int(has_road.sum())
    bookings = np.flatnonzero(has_road | (problem.teu <= strandable))
    own_slot = slots + np.where(has_road, np.cumsum(has_road) - 1, lorries)
    after = problem.option_start[bookings + 1]
    options = (
        np.insert(problem.option_booking, after, bookings),
        np.insert(problem.option_slot, after, own_slot[bookings]),
        np.insert(problem.option_cost, after, problem.road_cost[bookings].clip(0)),
    )
    return problem._replace(
        slot_cost=np.pad(problem.slot_cost, (0, lorries + 1)),
        min_load=np.pad(problem.min_load, (0, lorries + 1)),
        capacity=np.concatenate([problem.capacity, problem.teu[has_road], [strandable]]),
        committed=np.pad(problem.committed, (0, lorries + 1)),
        **option_arrays(*options, len(problem.teu), slots + lorries + 1),
    )
