"""The three levels of a cls trace as tables: rounds, iterations and refinement swaps."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from toolkit.model.findings import refusal
from toolkit.model.units import when
from toolkit.model.week import Week
from toolkit.solving.frames import TIME, typed_table
from toolkit.solving.result import Result
from toolkit.solving.solve import solve

if TYPE_CHECKING:
    from toolkit.engines.cls.trace import Trace

RECORDED_ROWS = 400_000
NOTHING_TO_SEARCH = (
    "The committed trains alone break a limit, so no plan is legal and CLS has nothing to search."
)
ROUND_COLUMNS = {"round": "int64", "trains": "int64", "removed": TIME, "outcome": "str", "iterations": "int64"}
ROUND_COLUMNS |= {"first_h": "int64", "best_h": "int64", "s1": "Int64", "s2_before": "float64", "s2": "float64"}
ROUND_COLUMNS |= {"s3": "float64", "total_cost": "float64", "swaps": "int64"}
SWAP_COLUMNS = {"round": "int64", "swap": "int64", "booking": "str", "other": "str", "from": TIME, "to": TIME}
SWAP_COLUMNS |= {"gain": "float64", "s2": "float64"}
LOAD_COLUMNS = {
    "departure": TIME,
    "teu": "int64",
    "min_load": "int64",
    "capacity": "int64",
    "has_train": "bool",
}


def record(week: Week, **settings: Any) -> Result:
    """Solve with cls, recording its iterations and swaps."""
    return solve(week, **{"engine": "cls", "trace_limit": RECORDED_ROWS, **settings})


def solved_again(result: Result, **changes: Any) -> Result:
    """The same run with other settings, unrecorded."""
    settings: dict[str, Any] = result.settings.model_dump() | {"trace_limit": 0} | changes
    return solve(result.week, **settings)


def trace_of(result: Result) -> "Trace":
    if result.trace is None and result.settings.engine == "cls" and result.verdict is None:
        raise refusal(result.week.title, NOTHING_TO_SEARCH, "toolkit.contradictions(week) names the limit.")
    if result.trace is None:
        raise refusal("result", "It holds no trace.", 'Solve with engine="cls".')
    return result.trace


def rounds(result: Result) -> pd.DataFrame:
    """A row for each subproblem. s1 counts trains, s2 is dissatisfaction, and s3 the slots' own costs."""
    trace, week = trace_of(result), result.week
    problem, fixed_cost = trace.problem, float(week.service.train.cost)
    road = problem.road_cost[~problem.placeable].clip(0).sum()
    rows = []
    for number, each in enumerate(trace.rounds, start=1):
        row: dict[str, Any] = {"round": number, "trains": each.trains, "outcome": each.outcome}
        row |= {
            "iterations": each.iterations,
            "first_h": each.first_h,
            "best_h": each.best_h,
            "swaps": each.swaps,
        }
        row["removed"] = None if each.removed_slot is None else week.slots[each.removed_slot].departure
        if soft := each.soft:
            row |= {"s1": soft.trains, "s2_before": soft.unrefined / 100, "s2": soft.dissatisfaction / 100}
            row["s3"] = soft.train_cost / 100 - soft.trains * fixed_cost
            row["total_cost"] = (soft.train_cost + soft.dissatisfaction + road) / 100
        rows.append(row)
    return typed_table(rows, ROUND_COLUMNS)


def iterations(result: Result, number: int) -> pd.DataFrame:
    """A row for each recorded iteration of round `number`. `winner` is 1 or 2, or 0 for neither flip."""
    each = trace_of(result).rounds[number - 1]
    raw = each.recorded_iterations()
    h = raw["h"]
    flips = {
        f"flip{n}": [
            describe_flip(result, *flip) for flip in raw[[f"kind{n}", f"source{n}", f"target{n}"]].tolist()
        ]
        for n in (1, 2)
    }
    return pd.DataFrame(
        {
            "iteration": np.arange(1, len(raw) + 1),
            "constraint": [
                describe_constraint(result, constraint) for constraint in raw["constraint"].tolist()
            ],
            "flip1": flips["flip1"],
            "h1": raw["h1"],
            "flip2": flips["flip2"],
            **{name: raw[name] for name in ("h2", "winner", "h", "best_h", "stall")},
            "worse": np.diff(h, prepend=each.first_h) > 0,
        }
    )


def swaps(result: Result) -> pd.DataFrame:
    """A row for each recorded swap: `booking` went from one train to the other, and `other` the reverse."""
    week, rows = result.week, []
    for number, each in enumerate(trace_of(result).rounds, start=1):
        s2 = each.soft.unrefined if each.soft else 0
        for swap, (booking, other, source, target, gain) in enumerate(each.swap_rows.tolist(), start=1):
            s2 -= gain
            names = week.bookings[booking].id, week.bookings[other].id
            times = week.slots[source].departure, week.slots[target].departure
            rows.append((number, swap, *names, *times, gain / 100, s2 / 100))
    return typed_table(rows, SWAP_COLUMNS)


def round_loads(result: Result, number: int) -> pd.DataFrame:
    """The slots that held cargo as round `number` ended. If it stalled, some may have no train.

    It is empty if the search was not recorded.
    """
    each, rows = trace_of(result).rounds[number - 1], []
    if each.end_loads is not None and each.end_x is not None:
        slots = zip(result.week.slots, each.end_loads.tolist(), each.end_x.tolist(), strict=True)
        rows = [(slot.departure, teu, slot.min_load, slot.capacity, x) for slot, teu, x in slots if teu]
    return typed_table(rows, LOAD_COLUMNS)


def describe_constraint(result: Result, constraint: int) -> str:
    slots, problem = result.week.slots, trace_of(result).problem
    if constraint < len(slots):
        return f"the load on {when(slots[constraint].departure)}"
    return f"the limit from {when(slots[problem.limit_first[constraint - len(slots)]].departure)}"


def describe_flip(result: Result, kind: int, source: int, target: int) -> str:
    from toolkit.engines.cls.flips import NOTHING, TRAIN

    week, problem = result.week, trace_of(result).problem
    if kind == NOTHING:
        return "change nothing"
    if kind == TRAIN:
        return f"move the train of {when(week.slots[source].departure)} to {when(week.slots[target].departure)}"
    booking = week.bookings[problem.option_booking[target]]
    return f"move {booking.id} ({booking.teu} TEU) to {when(week.slots[problem.option_slot[target]].departure)}"
