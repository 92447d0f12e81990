"""Where the service's limits leave room for one more train."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from toolkit.model.service import Limit
from toolkit.model.units import count
from toolkit.model.week import Week


class Headroom:
    """Takes time in proportion to the horizon, however long a limit's span is."""

    def __init__(self, week: Week, trains: Iterable[int]) -> None:
        running = np.zeros(len(week.slots), np.int64)
        running[list(trains)] = 1
        self._busiest = {limit: _busiest_span(limit, pd.Series(running)) for limit in week.service.limits}

    def needed(self, slot: int) -> dict[Limit, int]:
        """The limits that an extra train in the slot would break, and the trains that each must allow."""
        return {
            limit: trains[slot] + 1 for limit, trains in self._busiest.items() if trains[slot] >= limit.trains
        }


def _busiest_span(limit: Limit, running: pd.Series) -> list[int]:
    """For each slot, the most trains in any of the limit's spans that holds it."""
    if limit.hours is None:
        return running.groupby(running.index // 24).transform("sum").tolist()
    hours = min(limit.hours, len(running))
    in_span_ending = running.rolling(hours, min_periods=1).sum()
    return in_span_ending[::-1].rolling(hours, min_periods=1).max()[::-1].astype(int).tolist()


def limit_name(limit: Limit) -> str:
    if limit.name:
        return f"the limit {limit.name!r}"
    span = "a day" if limit.hours is None else f"in {limit.hours:,} h"
    return f"the limit of {count(limit.trains, 'train')} {span}"
