"""Has an engine's kernels compiled, or loaded from disk, before the clock starts.

numba compiles on one core, so an engine's search and its bound each get a process, and meet in the disk cache.
`python -m toolkit.engines.warm_up [ENGINE ...]` does that ahead of time.
"""

import logging
import os
import subprocess
import sys
from collections.abc import Iterable
from contextlib import ExitStack
from functools import cache
from itertools import islice
from threading import Lock

from toolkit.engines import portfolio
from toolkit.engines.scope import is_corridor
from toolkit.engines.settings import Settings
from toolkit.model.booking import Booking
from toolkit.model.week import Week

PARTS = {
    "corridor": ("corridor search", "corridor bound"),
    "railway": ("railway search", "railway bound"),
    "cls": ("cls",),
    "prediction": ("prediction",),
}
NAMES = {"corridor": "the hybrid engine", "railway": "the hybrid engine's railway search"}

log = logging.getLogger("railweek")
_one_at_a_time = Lock()


def prepare(week: Week, settings: Settings) -> None:
    if settings.engine == "cls":
        engine = "prediction" if settings.prediction else "cls"
    elif settings.engine == "hybrid" and not is_planned_outright(week):
        engine = "corridor" if is_corridor(week) else "railway"
    else:
        return
    with _one_at_a_time:
        _load(engine)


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
def _load(engine: str) -> None:
    from toolkit.engines import rehearsals
    from toolkit.engines.compiled import is_compiled
    from toolkit.engines.kernel_cache import cache_folder

    if not all(map(is_compiled, rehearsals.kernels_of(engine))):
        name = NAMES.get(engine, "the cls engine")
        log.warning(f"Compiling {name} for this machine. It happens once, and takes up to a minute.")
        if cache_folder():
            compile_side_by_side(PARTS[engine])
    for part in PARTS[engine]:  # which also compiles whatever those processes could not
        rehearsals.PARTS[part]()


def compile_side_by_side(parts: Iterable[str]) -> None:
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, filter(None, sys.path)))}
    with ExitStack() as stack:
        processes = []
        for part in parts:
            command = [sys.executable, "-P", "-m", "toolkit.engines.rehearsals", part]
            process = subprocess.Popen(
                command, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
            )
            processes.append(stack.enter_context(process))
            stack.callback(process.kill)  # after Ctrl-C
        for process in processes:
            process.wait()


if __name__ == "__main__":
    for chosen in sys.argv[1:] or ["corridor"]:
        compile_side_by_side(PARTS[chosen])
