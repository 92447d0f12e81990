"""Loads in the middle of a search, when a train may be empty and cargo may have no train."""

import altair as alt
import numpy as np
import pandas as pd

from toolkit.charts.plan import LOAD_STATES, NO_TRAIN, load_bars, load_states
from toolkit.charts.theme import GREY, PURPLE, Chart, on_time_axis, thinned, time_axis
from toolkit.model.week import Week

EMPTY_TRAIN = "empty train"
STATES = LOAD_STATES | {EMPTY_TRAIN: GREY, NO_TRAIN: PURPLE}
LIMITS_KEY = "Solid line: capacity. Dashed line: minimum load. Ring: cargo with no train."


def with_states(slots: pd.DataFrame) -> pd.DataFrame:
    """From `departure`, `teu`, `min_load`, `capacity` and `has_train` to the table that `slot_bars` draws."""
    slots = thinned(slots, "teu")
    states = np.select([~slots["has_train"], slots["teu"] == 0], [NO_TRAIN, EMPTY_TRAIN], load_states(slots))
    return on_time_axis(slots.assign(state=states))


def slot_bars(table: pd.DataFrame | alt.NamedData, week: Week) -> Chart:
    empty = (
        at_slots(table, week)
        .transform_filter(alt.datum.state == EMPTY_TRAIN)
        .mark_square(color=GREY, opacity=1, size=45)
        .encode(alt.Y(datum=0))
    )
    return load_bars(table, week, STATES) + empty


def at_slots(table: pd.DataFrame | alt.NamedData, week: Week, field: str = "time") -> Chart:
    ends = pd.Timestamp(week.start), pd.Timestamp(week.last_departure)
    return alt.Chart(table).encode(time_axis(field, *ends))
