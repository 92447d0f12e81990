"""Has an engine's kernels compiled, or loaded from disk, before the clock starts."""

import importlib
import logging
from collections.abc import Iterable
from datetime import datetime
from functools import cache
from itertools import islice
from typing import Any

from toolkit.engines import portfolio
from toolkit.engines.control import Control
from toolkit.engines.presolve import preprocess
from toolkit.engines.problem import Problem
from toolkit.engines.railway.encoding import encode
from toolkit.engines.scope import is_corridor
from toolkit.engines.settings import Engine, Settings
from toolkit.model.booking import Booking, Window
from toolkit.model.service import Service
from toolkit.model.units import HOUR
from toolkit.model.week import Week

log = logging.getLogger("railweek")


def prepare(week: Week, settings: Settings) -> None:
    if settings.engine == "mip" or (settings.engine == "hybrid" and is_planned_outright(week)):
        return
    if is_corridor(week):
        _compile_for_corridors(settings.engine, settings.prediction and settings.engine == "cls")
    elif settings.engine == "hybrid":
        _compile_for_railways()


def is_planned_outright(week: Week) -> bool:
    """Whether it is so small that the default engine gives it straight to HiGHS."""
    rows = [
        booking for booking in week.bookings for _ in (booking.lots if week.may_split(booking) else [booking])
    ]
    return portfolio.is_tiny(len(rows), _options_up_to(week, rows, portfolio.TINY * portfolio.FEW_BOOKINGS + 1))


def _options_up_to(week: Week, rows: list[Booking], most: int) -> int:
    """It builds no `week.choices`, which belongs on the clock."""
    wished = (slot for booking in rows for run in week.reach(booking) for slot in run)
    return len(list(islice((slot for slot in wished if not week.slots[slot].closure), most)))


@cache
def _compile_for_corridors(engine: Engine, prediction: bool) -> None:
    module = importlib.import_module(f"toolkit.engines.{engine}.engine")
    _announce(f"the {engine} engine", module.PREDICTION_KERNELS if prediction else module.KERNELS)
    settings = Settings(engine=engine, effort=0.01, prediction=prediction)
    problem = preprocess(_toy_week()).problem
    portfolio.run_engine(problem, settings, Control(), None)
    if engine == "hybrid":
        _seek_cuts(problem)


def _seek_cuts(problem: Problem) -> None:
    """With a plan that it can meet, the bound would stop before it has called every kernel."""
    from toolkit.engines.hybrid.bound.parameters import BoundParameters
    from toolkit.engines.hybrid.bound.relaxation import Relaxation
    from toolkit.engines.hybrid.bound.separation import broken_capacity_cuts

    relaxation = Relaxation(problem, 0, Control(), BoundParameters())
    broken_capacity_cuts(relaxation, relaxation.solve(relaxation.root(), relaxation.parameters.trial))


@cache
def _compile_for_railways() -> None:
    from toolkit.engines.railway.bound.proof import Proof
    from toolkit.engines.railway.engine import KERNELS, solve_railway

    _announce("the hybrid engine's railway search", KERNELS, "two minutes")
    problem = encode(_toy_week()).problem
    solve_railway(problem, None, Settings(effort=0.001), Control())
    # With a plan that it can meet, the bound would stop before it has called every kernel.
    Proof(problem, Control()).improve((0, 10**9), work=30_000)


def _announce(engine: str, kernels: Iterable[Any], longest: str = "a minute") -> None:
    from toolkit.engines.compiled import is_compiled

    if not all(map(is_compiled, kernels)):
        log.warning(f"Compiling {engine} for this machine. It happens once, and takes up to {longest}.")


def _toy_week() -> Week:
    """Solving it calls every kernel, since it is just too large to go straight to HiGHS."""
    start = datetime(2027, 1, 4)
    service = Service.parse({"hours": 12, "train": {"capacity": 20, "min_load": 1, "cost": 1}})
    bookings = tuple(Booking(str(number), 5, Window(start, start + 11 * HOUR)) for number in range(12))
    return Week(service, start, bookings)
