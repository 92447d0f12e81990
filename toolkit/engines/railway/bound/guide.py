"""What a bound tells the search: a fractional timetable to round, and what trains and their room are worth."""

from typing import NamedTuple

from toolkit.engines.problem import Floats


class Guide(NamedTuple):
    runs: Floats  # by slot and pool
    train_values: Floats  # by slot and pool, the reduced cost in cents. Infinite where the pool may not work.
    resource_prices: Floats  # by slot and resource, in cents per unit
