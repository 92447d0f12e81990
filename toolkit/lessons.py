"""What the bundled notebooks use besides the main API: the search's tables, and prose with computed figures."""

from pathlib import Path

from IPython.display import display

from toolkit.display.prose import answer, lead, say, table
from toolkit.display.remarks import boxed, remarks
from toolkit.io.inputs.history import load_history
from toolkit.io.places import locate
from toolkit.io.week_sources import TypedWeek, read_or_advise
from toolkit.model.history import History
from toolkit.model.units import money, when
from toolkit.model.week import Week
from toolkit.planning.planners_files import PlannersFiles
from toolkit.planning.problems import data_problems
from toolkit.reporting.season import comparison_tables
from toolkit.reporting.sections import Report
from toolkit.reporting.timetable_comparison import saving_shown
from toolkit.reporting.whatif import what_each_did
from toolkit.solving.doubts import history_doubts
from toolkit.solving.history import progress_table
from toolkit.studies.season.choice import weeks_holding
from toolkit.studies.starter_scenarios import scenarios_for, season_scenarios
from toolkit.teaching import findings
from toolkit.teaching.bound.lesson import BoundLesson
from toolkit.teaching.enumeration import choices, every_plan, plans_as_power_of_ten
from toolkit.teaching.experiments import ABLATIONS, paired, paired_findings, run_lengths
from toolkit.teaching.fixing import fixings
from toolkit.teaching.mishaps import booking_for_the_road, last_train_closed
from toolkit.teaching.plain.races import Races
from toolkit.teaching.plain.week import PlainWeek
from toolkit.teaching.preprocessing import (
    lost_bookings,
    model_size,
    removal_by_min_load,
    removed_slots,
    set_aside,
    slot_fates,
)
from toolkit.teaching.railway.lesson import RailwayLesson
from toolkit.teaching.recordings import iterations, record, round_loads, rounds, swaps
from toolkit.teaching.thesis import thesis_week

__all__ = [
    "ABLATIONS",
    "BoundLesson",
    "PlainWeek",
    "PlannersFiles",
    "Races",
    "RailwayLesson",
    "Report",
    "answer",
    "booking_for_the_road",
    "choices",
    "comparison_tables",
    "data_problems",
    "every_plan",
    "findings",
    "fixings",
    "iterations",
    "last_train_closed",
    "lead",
    "locate",
    "lost_bookings",
    "model_size",
    "money",
    "open_history",
    "open_week",
    "paired",
    "paired_findings",
    "plans_as_power_of_ten",
    "progress_table",
    "record",
    "removal_by_min_load",
    "removed_slots",
    "round_loads",
    "rounds",
    "run_lengths",
    "saving_shown",
    "say",
    "scenarios_for",
    "season_scenarios",
    "set_aside",
    "slot_fates",
    "swaps",
    "table",
    "weeks_holding",
    "what_each_did",
    "when",
]


def open_history(folder: str | Path, service: str | Path = "", *, skip_bad_rows: bool = False) -> History:
    """`load_history` for a notebook: it `locate`s both paths, and shows the warnings."""
    history = load_history(locate(folder), locate(service) if service else None, skip_bad_rows=skip_bad_rows)
    display(*map(boxed, history_doubts(history)), *filter(None, map(remarks, history)))
    return history


def open_week(
    path: str | Path,
    service: str | Path = "",
    *,
    skip_bad_rows: bool = False,
    quiet: bool = False,
    thesis_only: bool = False,
) -> Week:
    """`load_week` for a notebook: it `locate`s both paths, and plans the week that the bookings are for.

    Unless it is `quiet`, it shows the warnings and the rows left out.
    With `thesis_only` it refuses a week whose rules go beyond the thesis's model, and names them.
    """
    how = "set skip_bad_rows=True in the notebook's first cell if it is there, or else in the call of open_week"
    week = read_or_advise(TypedWeek(path, service), skip_bad_rows, how)
    if thesis_only:
        week = thesis_week(week)
    if not quiet and (shown := remarks(week)):
        display(shown)
    return week
