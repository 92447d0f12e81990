"""Runs HiGHS on a model, within a time limit and open to a stop."""

import math
from collections.abc import Callable
from threading import Thread
from typing import Any

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.mip.model import Model
from toolkit.engines.problem import Floats

NODES_AT_EFFORT_1 = 200
GRACE_SECONDS = 0.4
INTEGRALITY = 1e-6  # how far from a whole number HiGHS lets a column be


def nodes_for(effort: float, control: Control) -> int | None:
    """The budget of work, which a time limit replaces."""
    return None if control.seconds else max(1, round(NODES_AT_EFFORT_1 * effort))


def minimise(
    model: Model,
    start: Floats | None,
    control: Control,
    nodes: int | None,
    consider: Callable[[Floats], None],
    report: Callable[[int], None] = lambda bound: None,
    time_share: float = 1.0,
) -> int:
    """Hands each better solution to `consider`, and returns a bound on an objective that is never negative."""
    if control.over() or not len(model.cost):
        return 0
    is_whole = (model.cost == model.cost.round()).all()
    unit = max(1, int(np.gcd.reduce(model.cost.astype(np.int64)))) if is_whole else 1
    highs = load_highs(model._replace(cost=model.cost / unit))
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start.astype(float))
    highs.setOptionValue("time_limit", control.remaining() * time_share)
    if nodes is not None:
        highs.setOptionValue("mip_max_nodes", nodes)
    bound = 0

    def proved(units: float) -> int:
        if not math.isfinite(units):
            return 0
        noise = min(0.5, 1e-6 + INTEGRALITY * abs(units))  # columns that are not quite whole move the cost
        return max(0, math.ceil(units - noise) * unit if is_whole else math.floor(units - noise))

    def check_in(event: Any) -> None:
        nonlocal bound
        report(bound := proved(event.data_out.mip_dual_bound))
        event.interrupt(control.stop.is_set())

    highs.cbMipImprovingSolution += lambda event: consider(np.asarray(event.data_out.mip_solution))
    highs.cbMipInterrupt += check_in
    if not _finishes(highs, control):
        return bound
    if highs.getSolution().value_valid:
        consider(np.asarray(highs.getSolution().col_value))
    return proved(highs.getInfo().mip_dual_bound)


def _finishes(highs: Any, control: Control) -> bool:
    """HiGHS cannot be interrupted within a long LP. If told to stop then, it is left to end by itself."""
    thread = Thread(target=highs.run, name="railweek-highs")
    thread.start()
    while thread.is_alive() and not control.over():
        thread.join(0.05)
    thread.join(GRACE_SECONDS)
    return not thread.is_alive()


def load_highs(model: Model) -> Any:
    import highspy

    highs, columns = highspy.Highs(), len(model.cost)
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.addVars(columns, model.lower, model.upper)
    highs.changeColsCost(columns, np.arange(columns), model.cost)
    highs.changeColsIntegrality(columns, np.arange(columns), np.ones(columns, np.uint8))
    rows = len(model.row_lower), model.row_lower, model.row_upper
    highs.addRows(*rows, len(model.value), model.row_start[:-1], model.column, model.value)
    return highs
