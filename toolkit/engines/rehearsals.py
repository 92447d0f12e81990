"""Runs on a toy week that call every kernel of one part of an engine. As a script, it compiles that part."""

import gc
import os
import sys
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.presolve import preprocess
from toolkit.engines.railway.encoding import encode
from toolkit.engines.settings import Settings
from toolkit.model.booking import Booking, Window
from toolkit.model.service import Service
from toolkit.model.units import HOUR
from toolkit.model.week import Week


def kernels_of(engine: str) -> Sequence[Any]:
    package = {"corridor": "hybrid", "prediction": "cls"}.get(engine, engine)
    module = import_module(f"toolkit.engines.{package}.engine")
    return module.PREDICTION_KERNELS if engine == "prediction" else module.KERNELS


def _corridor_search() -> None:
    from toolkit.engines.hybrid.search.restarts import quick_start

    quick_start(preprocess(_toy_week()).problem, None, np.random.default_rng(0), Control())


def _corridor_bound() -> None:
    from toolkit.engines.hybrid.bound.parameters import BoundParameters
    from toolkit.engines.hybrid.bound.relaxation import Relaxation
    from toolkit.engines.hybrid.bound.separation import broken_capacity_cuts

    relaxation = Relaxation(preprocess(_toy_week()).problem, 0, Control(), BoundParameters())
    broken_capacity_cuts(relaxation, relaxation.solve(relaxation.root(), relaxation.parameters.trial))


def _railway_search() -> None:
    from toolkit.engines.railway.search.cooling import Annealer, Run

    problem = encode(_toy_week()).problem
    Annealer(problem).cool(Run(problem.all_off_rail(), 10, problem.usable), np.random.default_rng(0), Control())


def _railway_bound() -> None:
    from toolkit.engines.railway.bound.proof import Proof

    # With a plan that it can meet, the bound would stop before it has called every kernel.
    Proof(encode(_toy_week()).problem, Control()).improve((0, 10**9), work=30_000)


def _thesis_search(prediction: bool) -> None:
    from toolkit.engines.cls.engine import solve_cls

    solve_cls(preprocess(_toy_week()).problem, Settings(engine="cls", prediction=prediction), Control())


def _toy_week() -> Week:
    start = datetime(2027, 1, 4)
    service = Service.parse({"hours": 12, "train": {"capacity": 20, "min_load": 1, "cost": 1}})
    bookings = tuple(Booking(str(number), 5, Window(start, start + 11 * HOUR)) for number in range(12))
    return Week(service, start, bookings)


PARTS: dict[str, Callable[[], None]] = {
    "corridor search": _corridor_search,
    "corridor bound": _corridor_bound,
    "railway search": _railway_search,
    "railway bound": _railway_bound,
    "cls": partial(_thesis_search, prediction=False),
    "prediction": partial(_thesis_search, prediction=True),
}


def _compile(part: str) -> None:
    """A process that comes second waits, and then finds the kernels on disk."""
    from filelock import FileLock

    from toolkit.engines.kernel_cache import cache_folder

    gc.disable()  # numba makes millions of objects, and looking for cycles among them takes a sixth of its time
    if part.endswith("search") and hasattr(os, "nice"):
        os.nice(5)  # the bound takes longer, so where cores are short, it goes first
    if folder := cache_folder():
        with FileLock(folder / f"{part}.lock"):
            PARTS[part]()


if __name__ == "__main__":
    _compile(sys.argv[1])
