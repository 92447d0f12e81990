"""The scenarios to compare when a notebook is given a week and no scenarios."""

from pathlib import Path
from typing import Any

from toolkit.io.week_sources import folder_of
from toolkit.model.units import HOUR, when
from toolkit.model.week import Week
from toolkit.studies.scenarios import TIMETABLE

SECOND_NIGHT = (44, 52)  # hours from the start: Tuesday 20:00 to Wednesday 04:00, in a week from Monday


def scenarios_for(week: Week, path: str | Path) -> Path | dict[str, dict[str, Any]]:
    """The scenarios.toml that lies with the week at `path`, or else questions that suit any week."""
    if (own := folder_of(path) / "scenarios.toml").is_file():
        return own
    train = week.service.train
    lower, longer = train.min_load * 3 // 4, train.capacity + train.capacity // 6 + 1
    scenarios: dict[str, dict[str, Any]] = {}
    if train.min_load:
        scenarios[f"minimum load {lower} TEU"] = {"train.min_load": lower}
    scenarios[f"capacity {longer} TEU"] = {"train.capacity": longer}
    first, last = (week.start + hours * HOUR for hours in SECOND_NIGHT)
    if week.slot_at(last) is not None:
        scenarios[f"{when(first)} to {when(last)} closed"] = {"closures": [{"first": first, "last": last}]}
    scenarios["demand up 10%"] = {"demand": 1.1}
    if week.service.timetable:
        scenarios[TIMETABLE] = {"fixed_timetable": True}
    return scenarios
