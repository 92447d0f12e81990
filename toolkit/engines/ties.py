"""Where rail and road cost the same, rail is preferred."""

import numpy as np

from toolkit.engines.problem import NO_ROAD, OFF_RAIL, Ints, Problem


def preferring_rail(problem: Problem, assignment: Ints) -> Ints:
    """Boards the off-rail bookings that lose nothing by it, on a running train or on a new one."""
    waiting = (assignment == OFF_RAIL)[problem.option_booking]
    saving = np.where(problem.road_cost == NO_ROAD, np.inf, problem.road_cost)[problem.option_booking]
    saving = saving - problem.option_cost
    assignment, loads, running = assignment.copy(), problem.loads(assignment), problem.running(assignment)
    slack = problem.limit_slack(running)
    for slot in np.unique(problem.option_slot[waiting & (saving >= 0)]):
        options = problem.candidates[problem.candidate_start[slot] : problem.candidate_start[slot + 1]]
        options = options[(assignment[problem.option_booking[options]] == OFF_RAIL) & (saving[options] >= 0)]
        load, boarding = loads[slot], []
        smallest = problem.teu[problem.option_booking[options]].min(initial=problem.capacity[slot])
        for option in options[np.argsort(-saving[options], kind="stable")]:
            if load + smallest > problem.capacity[slot]:
                break
            if load + (teu := problem.teu[problem.option_booking[option]]) <= problem.capacity[slot]:
                load += teu
                boarding.append(option)
        if not running[slot]:
            running[slot] = bool(boarding) and load >= problem.min_load[slot]
            running[slot] &= saving[boarding].sum() >= problem.slot_cost[slot]
            running[slot] &= all(slack[limits].all() for limits in problem.limits_on(slot))
            for limits in problem.limits_on(slot):
                slack[limits] -= running[slot]
        if running[slot]:
            assignment[problem.option_booking[boarding]] = slot
    return assignment
