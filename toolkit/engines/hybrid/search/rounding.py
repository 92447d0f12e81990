"""From a fractional timetable, which has a fraction of a train in each slot, to whole trains."""

import numpy as np

from toolkit.engines.problem import Flags, Floats

NEARLY_NONE, NEARLY_WHOLE = 0.01, 0.97  # of a train
TOTAL_TOLERANCE = 0.25  # a total that is so near a whole number of trains is rounded to exactly that number


def topped_up(timetable: Floats, trains: int) -> Floats:
    """Raises the fractions of the slots in use, each by the same share of its headroom, to total `trains`."""
    headroom = (1 - timetable) * (timetable > NEARLY_NONE)
    return timetable + headroom * min(1, (trains - timetable.sum()) / max(headroom.sum(), 1e-9))


def rounded(timetable: Floats, offset: float) -> Flags:
    """Systematic rounding (Madow, 1949): a train runs where `offset` plus the running total passes an integer.

    So every period keeps its fractional number of trains to within one.
    """
    total = timetable.sum()
    timetable = np.where(timetable > NEARLY_WHOLE, 1, np.where(timetable < NEARLY_NONE, 0, timetable))
    fractional = (timetable > 0) & (timetable < 1)
    if fractional.any() and abs(total - round(total)) < TOTAL_TOLERANCE:
        timetable[fractional] *= max(0, 1 + (round(total) - timetable.sum()) / timetable[fractional].sum())
    return np.diff(np.floor(np.concatenate([[0], np.cumsum(timetable)]) + offset)) > 0
