"""Has an engine's kernels compiled, or loaded from disk, before the clock starts."""

import importlib
import logging
from datetime import datetime
from functools import cache
from itertools import islice

from toolkit.engines.control import Control
from toolkit.engines.portfolio import TINY, needs_kernels, run_engine
from toolkit.engines.presolve import preprocess
from toolkit.engines.scope import is_corridor
from toolkit.engines.settings import Engine, Settings
from toolkit.model.booking import Booking, Window
from toolkit.model.service import Service
from toolkit.model.units import HOUR
from toolkit.model.week import Week

log = logging.getLogger("railweek")


def prepare(week: Week, settings: Settings) -> None:
    if is_corridor(week) and needs_kernels(settings.engine, _options_up_to(week, TINY + 1)):
        _compile(settings.engine, settings.prediction and settings.engine == "cls")


def _options_up_to(week: Week, most: int) -> int:
    """Without building `week.choices`, which belongs on the clock."""
    wished = (slot for booking in week.bookings for run in week.reach(booking) for slot in run)
    return len(list(islice((slot for slot in wished if not week.slots[slot].closure), most)))


@cache
def _compile(engine: Engine, prediction: bool) -> None:
    """Solves a toy week, which compiles the engine's kernels or loads them from disk."""
    from toolkit.engines.compiled import is_compiled

    module = importlib.import_module(f"toolkit.engines.{engine}.engine")
    if not all(map(is_compiled, module.PREDICTION_KERNELS if prediction else module.KERNELS)):
        log.warning(
            f"Compiling the {engine} engine for this machine. It happens once, and takes up to half a minute."
        )
    start = datetime(2027, 1, 4)
    service = Service.parse({"hours": 12, "train": {"capacity": 10, "min_load": 1, "cost": 1}})
    bookings = tuple(Booking(str(number), 5, Window(start, start + 11 * HOUR)) for number in range(6))
    run_engine(
        preprocess(Week(service, start, bookings)).problem,
        Settings(engine=engine, effort=0.01, prediction=prediction),
        Control(),
        None,
    )
