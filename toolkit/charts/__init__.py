"""A table in, an Altair chart out. Importing this turns on the shared theme and the offline renderer."""

from toolkit.charts.diagram import time_distance
from toolkit.charts.fixing import fixings
from toolkit.charts.grid import week_grid
from toolkit.charts.plain_plans import plain_plan
from toolkit.charts.plan import hours_moved, train_loads
from toolkit.charts.search import (
    gains_by_round,
    iterations_by_round,
    removal_by_min_load,
    round_costs,
    round_trains,
    slot_fates,
    swap_gains,
    violation,
)
from toolkit.charts.season import cost_by_paths_held, paths_held, weekly_differences
from toolkit.charts.studies import cost_differences, progress, run_lengths, spread, sweep, trade_off

__all__ = [
    "cost_by_paths_held",
    "cost_differences",
    "fixings",
    "gains_by_round",
    "hours_moved",
    "iterations_by_round",
    "paths_held",
    "plain_plan",
    "progress",
    "removal_by_min_load",
    "round_costs",
    "round_trains",
    "run_lengths",
    "slot_fates",
    "spread",
    "swap_gains",
    "sweep",
    "time_distance",
    "trade_off",
    "train_loads",
    "violation",
    "week_grid",
    "weekly_differences",
]
