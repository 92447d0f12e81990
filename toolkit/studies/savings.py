"""Where the saving over today's timetable comes from."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import pandas as pd

from toolkit.model.plan import TrainId
from toolkit.model.week import Week
from toolkit.solving.frames import typed_table
from toolkit.solving.result import Result, proved_bound
from toolkit.studies.borrowing import best_on_offer
from toolkit.studies.rounds import Rounds

STEPS = (
    "Today's timetable, every train run",
    "Cancelling light trains",
    "Better loading, at the same times",
    "Retiming",
)
COLUMNS = {
    "step": "str",
    "saving": "float64",
    "total_cost": "float64",
    "trains": "Int64",
    "road_teu": "Int64",
    "customers_moved": "Int64",
    "moved_teu": "Int64",
    "dissatisfaction": "float64",
    "lower_bound": "float64",
}
LIGHT = 1 / 3  # of its capacity. A train under its minimum load is light too.
BUDGET_SHARE = 0.1  # for each step between, which has few departures and begins from a good plan
Row = dict[str, Any]


def saving_in_parts(pairs: Sequence[tuple[Result, Result]], rounds: Rounds) -> list[list[Row]]:
    """For each plan and its week on the fixed timetable, a row for each step from that one to this.

    A week has no rows if the two strand differently, as their costs then do not compare.
    """
    compared = [at for at, (plan, fixed) in enumerate(pairs) if _compare(plan, fixed)]
    jobs = [
        rounds.job(week, BUDGET_SHARE, pairs[at][1]) for at in compared for week in _weeks_between(*pairs[at])
    ]
    outcomes, steps = rounds.run(jobs), [list[Row]() for _ in pairs]
    for at, cancelled, loaded in zip(compared, outcomes[::2], outcomes[1::2], strict=True):
        for error in (each for each in (cancelled, loaded) if isinstance(each, Exception)):
            if not rounds.stop.is_set():
                raise error
        if isinstance(cancelled, Result) and isinstance(loaded, Result) and not rounds.stop.is_set():
            plan, fixed = pairs[at]
            steps[at] = _rows([fixed, cancelled, best_on_offer(loaded, [cancelled]), plan])
    return steps


def steps_table(weeks: Sequence[Sequence[Row]]) -> pd.DataFrame:
    """The mean over the weeks that have steps."""
    rows = typed_table([row for week in weeks for row in week], COLUMNS)
    means = rows.groupby("step", sort=False, as_index=False).mean(skipna=False)
    return means.round({name: 0 if kind == "Int64" else 2 for name, kind in COLUMNS.items()}).astype(COLUMNS)


def _compare(plan: Result, fixed: Result) -> bool:
    return plan.verdict is not None and plan.stranded_teu == fixed.stranded_teu


def _weeks_between(plan: Result, fixed: Result) -> tuple[Week, Week]:
    """The timetable with its light trains optional, and with all optional. Those that the week commits stay."""
    assert fixed.verdict is not None
    usual = {slot.train: slot for slot in plan.week.slots}
    listed = [slot.train for slot in fixed.week.slots if slot.committed and not usual[slot.train].committed]
    light = [
        train
        for train in listed
        if fixed.verdict.running[train].teu < max(usual[train].min_load, LIGHT * usual[train].capacity)
    ]
    return _optional(fixed.week, light), _optional(fixed.week, listed)


def _optional(week: Week, trains: list[TrainId]) -> Week:
    """They may still run with any load, as they do today."""
    freed = {train: replace(week.overrides[train], status=None, min_load=0) for train in trains}
    return replace(week, overrides={**week.overrides, **freed})


def _rows(results: list[Result]) -> list[Row]:
    if len({result.stranded_teu for result in results}) > 1:
        return []
    rows: list[Row] = [{"step": step} | _figures(result) for step, result in zip(STEPS, results, strict=True)]
    savings = [None, *(round(a["total_cost"] - b["total_cost"], 2) for a, b in pairwise(rows))]
    return [row | {"saving": saving} for row, saving in zip(rows, savings, strict=True)]


def _figures(result: Result) -> Row:
    """Cargo with no window is moved once its wait has a price. A booking with no customer counts as one."""
    moved = result.bookings.query("window in ['alternative', 'not agreed'] or dissatisfaction > 0")
    customers = moved["customer"].where(moved["customer"] != "", moved["booking"])
    figures = {name: result.summary[name] for name in ("total_cost", "trains", "road_teu", "dissatisfaction")}
    figures["lower_bound"] = proved_bound(result) if result.strands_least else None
    return figures | {"customers_moved": int(customers.nunique()), "moved_teu": int(moved["teu"].sum())}
