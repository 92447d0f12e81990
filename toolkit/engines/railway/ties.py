"""Where rail and road cost the same, rail is preferred."""

import numpy as np

from toolkit.engines.problem import OFF_RAIL
from toolkit.engines.railway.network import IDLE
from toolkit.engines.railway.problem import Railway, Solution


def preferring_rail(problem: Railway, solution: Solution) -> Solution:
    """Boards each piece off rail that loses nothing by it, where a running train has room for all of it."""
    timetable, boxes = solution.timetable, solution.boxes.copy()
    free = problem.room[np.arange(len(timetable)), timetable] - problem.loads(boxes)
    teu, off_rail = problem.piece_teu(boxes), problem.option_start[1:][problem.option_booking] - 1
    runs = (problem.option_slot != OFF_RAIL) & np.append(timetable != IDLE, False)[problem.option_slot]
    for option in np.flatnonzero(runs & (teu[off_rail] > 0) & (problem.rate <= problem.rate[off_rail])):
        source, target = (slice(*problem.cell_start[each : each + 2]) for each in (off_rail[option], option))
        load, slot = boxes[source] @ problem.box_load[problem.cell_lot[source]], problem.option_slot[option]
        if (load <= free[slot]).all():
            free[slot] -= load
            boxes[target] += boxes[source]
            boxes[source] = 0
    return min(Solution(timetable, boxes), solution, key=problem.score)
