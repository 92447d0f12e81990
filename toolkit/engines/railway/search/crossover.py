"""Partition crossover (Whitley, Hains and Howe, 2009) on a railway: the better parts of two plans, in one."""

from typing import NamedTuple

import numpy as np

from toolkit.engines.components import component_labels
from toolkit.engines.control import Score
from toolkit.engines.problem import OFF_RAIL, Flags, Floats
from toolkit.engines.railway.network import IDLE
from toolkit.engines.railway.problem import Railway, Solution

MOST_TIMETABLE_PARTS_TRIED = 8


class Scored(NamedTuple):
    """A legal plan."""

    score: Score
    solution: Solution


def scored(problem: Railway, solution: Solution) -> Scored:
    solution = problem.without_needless_trains(solution)
    return Scored(problem.score(solution), solution)


def rebased(problem: Railway, found: Solution, start: Solution, base: Solution) -> Solution:
    """The changes that led from `start` to `found`, made to `base` instead. Where they clash, it is `found`."""
    timetable = np.where(found.timetable == start.timetable, base.timetable, found.timetable)
    merged = Solution(timetable, base.boxes + found.boxes - start.boxes)
    return merged if problem.is_legal(merged) else found


def improved_by(problem: Railway, base: Scored, other: Solution) -> Scored:
    """No worse than either of two legal plans.

    Where they differ, bookings and slots fall into parts that share no cargo, and each part can come from
    either. Parts that change the timetable may depend on one another, through the sets or the limits.
    """
    own, slots = base.solution, len(problem.slot_cost)
    cells = np.flatnonzero(own.boxes != other.boxes)
    booking, slot = problem.option_booking[problem.cell_option[cells]], problem.cell_slot[cells]
    by_rail = slot != OFF_RAIL
    part = component_labels(slots + len(problem.must_go), slots + booking[by_rail], slot[by_rail])
    stranded, cost = (
        np.bincount(part, each, len(part)) for each in _scores(problem, other) - _scores(problem, own)
    )
    is_better = (stranded < 0) | ((stranded == 0) & (cost < 0))
    retimes = np.bincount(part[:slots], own.timetable != other.timetable, len(part)) > 0

    def timetable_with(taken: Flags) -> np.ndarray:
        return np.where(taken[part[:slots]], other.timetable, own.timetable)

    taken = is_better & ~retimes
    for label in np.flatnonzero(is_better & retimes)[:MOST_TIMETABLE_PARTS_TRIED]:
        taken[label] = True
        taken[label] = problem.can_run(timetable_with(taken))
    rest = retimes & ~taken  # with these too, the timetable is the other plan's
    if (stranded[rest].sum(), cost[rest].sum()) < (0, 0):
        taken |= rest
    if not taken.any():
        return base
    boxes, from_other = own.boxes.copy(), cells[taken[part[slots + booking]]]
    boxes[from_other] = other.boxes[from_other]
    return min(base, scored(problem, Solution(timetable_with(taken), boxes)), key=lambda each: each.score)


def _scores(problem: Railway, solution: Solution) -> Floats:
    """A row of stranded TEU and a row of costs, for each slot and then each booking."""
    teu, starts = problem.piece_teu(solution.boxes), problem.option_start[:-1]
    pieces = np.add.reduceat((teu > 0) & ~problem.strands, starts, dtype=np.int64)
    prices = np.add.reduceat(np.floor(teu * problem.rate + 0.5), starts) + problem.split_cost * (
        pieces - 1
    ).clip(0)
    trains = problem.slot_cost * (solution.timetable != IDLE)
    return np.block([[np.zeros(len(trains)), np.add.reduceat(teu * problem.strands, starts)], [trains, prices]])
