"""A plan beside the same bookings on the service's fixed timetable."""

from collections.abc import Callable
from threading import Event

from toolkit.solving.result import Progress, Result
from toolkit.solving.solve import solve
from toolkit.studies.comparison import Comparison
from toolkit.studies.fixed_timetable import on_fixed_timetable
from toolkit.studies.rounds import Rounds
from toolkit.studies.savings import saving_in_parts
from toolkit.studies.scenarios import BASELINE, TIMETABLE


def against_timetable(result: Result, progress: Callable[[Progress], None] | None = None) -> Comparison:
    """The timetable is searched with the same settings as `result` was."""
    # The thesis's search puts every booking on a train or gives up, which would be unfair to the timetable.
    engine = "hybrid" if result.settings.engine == "cls" else result.settings.engine
    settings, stop = result.settings.model_copy(update={"engine": engine}), Event()
    fixed = solve(on_fixed_timetable(result.week), progress=progress, stop=stop, **settings.model_dump())
    (steps,) = saving_in_parts([(result, fixed)], Rounds(settings, None, None, stop))
    return Comparison({BASELINE: result, TIMETABLE: fixed}, {}, stop.is_set(), steps)
