"""Runs HiGHS on a model, within a time limit and open to a stop."""

import math
import time
from collections.abc import Callable
from queue import Empty
from types import SimpleNamespace
from typing import Any

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.mip.model import Model
from toolkit.engines.problem import Floats

NODES_AT_EFFORT_1 = 200
GRACE_SECONDS = 0.1  # after its time limit, for HiGHS to end by itself
SECONDS_BETWEEN_LOOKS = 0.05
INTEGRALITY = 1e-6  # how far from a whole number HiGHS lets a column be
# Up to so many terms, HiGHS checks in about once a second or more. It has less to do where nothing is packed.
FEW_TERMS, FEW_UNIT_TERMS = 2000, 20_000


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
    tolerance: float = INTEGRALITY,
) -> int:
    """Hands each better solution to `consider`, and returns a bound on an objective that is never negative.

    `consider` and `report` are called on the caller's thread. However this ends, HiGHS has ended too.
    """
    from toolkit.engines.mip import hosts, worker

    if control.over() or not len(model.cost):
        return 0
    is_whole = (model.cost == model.cost.round()).all()
    unit = max(1, int(np.gcd.reduce(model.cost.astype(np.int64)))) if is_whole else 1
    is_small, bound = _is_small(model), 0
    # Only a time limit lets the plan depend on the number of threads.
    options = {
        "threads": control.threads if control.seconds and not is_small else 1,
        "mip_feasibility_tolerance": tolerance,
    }
    job = SimpleNamespace(
        model=SimpleNamespace(**model._replace(cost=model.cost / unit)._asdict()),
        start=start,
        options=options if nodes is None else options | {"mip_max_nodes": nodes},
        deadline=time.monotonic() + control.remaining() * time_share,
    )

    def proved(units: float) -> int:
        if not math.isfinite(units):
            return 0
        noise = min(0.5, 1e-6 + INTEGRALITY * abs(units))  # columns that are not quite whole move the cost
        return max(0, math.ceil(units - noise) * unit if is_whole else math.floor(units - noise))

    def take(kind: int, content: Any) -> None:
        nonlocal bound
        if kind == worker.SOLUTION:
            consider(content)
        else:
            bound = max(bound, proved(content))
        report(bound)

    with (hosts.on_a_thread if is_small else hosts.in_a_process)(job) as messages:
        while not control.stop.is_set() and time.monotonic() < job.deadline + GRACE_SECONDS:
            try:
                kind, content = messages.get(timeout=SECONDS_BETWEEN_LOOKS)
            except Empty:
                continue
            if kind == worker.FAILURE:
                raise content
            take(kind, content)
            if kind == worker.END:
                return bound
    while not messages.empty():  # what it had sent before it was ended
        if (message := messages.get())[0] != worker.FAILURE:
            take(*message)
    return bound


def _is_small(model: Model) -> bool:
    """HiGHS heeds neither a stop nor the clock in some steps, which on a larger model last up to a minute."""
    terms = model.value[(model.lower < model.upper)[model.column]]
    return len(terms) <= (FEW_UNIT_TERMS if (np.abs(terms) == 1).all() else FEW_TERMS)


def load_highs(model: Model) -> Any:
    """For a caller that runs it in short steps of its own."""
    from toolkit.engines.mip import worker

    return worker.load(model)
