"""The timetable at a glance."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from itertools import groupby
from typing import Any

import altair as alt
import pandas as pd

from toolkit.charts.theme import BLUE, Chart, colours, titled, word_tip
from toolkit.model.plan import TrainId
from toolkit.model.units import count, short_date, when
from toolkit.model.week import Week

MOST_LINES = 120  # of one route on one day
STATES = {"train": BLUE, "no train": "#F1F3F5", "closed": "#B4BAC0"}


def week_grid(trains: pd.DataFrame, week: Week) -> Chart:
    """Routes and days down, and hours across, with each train's TEU. A very long plan shows its first days."""
    routes = trains["route"] if week.service.routes else [""] * len(trains)
    loads = dict(zip(map(TrainId, trains["departure"], routes), trains["teu"], strict=True))
    days = max(1, MOST_LINES // len(week.service.all_routes))
    table = pd.DataFrame(_cells(week, loads, days), columns=["day", "hour", "label", "state", "teu"])
    hours = alt.Scale(domain=[f"{hour:02}" for hour in range(24)]) if week.service.has_paths else alt.Undefined
    bare: dict[str, Any] = {"domain": False, "ticks": False}
    base = alt.Chart(table).encode(
        alt.X("hour:O", title="Hour of departure", scale=hours, axis=alt.Axis(labelAngle=0, **bare)),
        alt.Y("day:O", title=None, sort=None, axis=alt.Axis(labelPadding=6, **bare)),
        tooltip=[word_tip("label", "Departure"), word_tip("state", "Slot"), word_tip("teu", "TEU")],
    )
    cells = base.mark_rect(stroke="white", strokeWidth=2).encode(colours("state", STATES))
    numbers = base.transform_filter("datum.state == 'train'").mark_text(color="white", fontSize=11)
    notes = ["Each number is a train's load in TEU."]
    if week.service.has_paths:
        notes = ["Each number is the TEU that leave in that hour. A white hour has no path."]
    if week.service.hours > 24 * days:
        notes.append(f"Only the first {count(days, 'day')} fit.")
    lines = max(1, table["day"].nunique())
    height = lines * (28 if lines < 15 else 15)
    return titled(cells + numbers.encode(text="teu:Q"), "When the trains leave", " ".join(notes), height)


def _cells(week: Week, loads: Mapping[TrainId, int], days: int) -> Iterator[tuple[Any, ...]]:
    """Several paths may fall in one hour."""
    slots = (slot for slot in week.slots if (slot.departure - week.start).days < days)
    for (route, hour), group in groupby(slots, key=lambda slot: (slot.route.name, _hour(slot.departure))):
        offered = list(group)
        running = [slot for slot in offered if slot.train in loads]
        state = "train" if running else "closed" if all(slot.closure for slot in offered) else "no train"
        yield (
            f"{route}, {short_date(hour)}" if week.service.routes[1:] else short_date(hour),
            f"{hour:%H}",
            " and ".join(when(slot.departure) for slot in running or offered),
            state,
            sum(loads[slot.train] for slot in running) if running else None,
        )


def _hour(time: datetime) -> datetime:
    return time.replace(minute=0)
