"""What preprocessing did to a week."""

from collections import Counter
from collections.abc import Iterable

import numpy as np
import pandas as pd

from toolkit.engines.presolve import Preprocessed, preprocess
from toolkit.model.week import Week
from toolkit.solving.frames import typed_table
from toolkit.teaching.thesis import require_thesis_week, thesis_week

KEPT = "kept"


def _preprocessed(week: Week) -> Preprocessed:
    require_thesis_week(week)
    return preprocess(week)


def slot_fates(week: Week) -> pd.DataFrame:
    """Each slot, the TEU that could use it, and whether it was kept or why it went."""
    done = _preprocessed(week)
    return pd.DataFrame(
        {
            "departure": pd.to_datetime([slot.departure for slot in week.slots]),
            "possible_teu": done.demand,
            "min_load": [slot.min_load for slot in week.slots],
            "fate": [str(done.removed.get(index, KEPT)) for index in range(len(week.slots))],
            "closure": [slot.closure for slot in week.slots],
        }
    )


def model_size(week: Week) -> pd.DataFrame:
    """Variables and constraints, before and after. Before, a booking has a y for each slot in its windows."""
    problem, slots = _preprocessed(week).problem, len(week.slots)
    kept, wishes = int(problem.usable.sum()), sum(len(week.wishes(booking)) for booking in week.bookings)
    rows = [
        ("variables", "x: a train in a slot", slots, kept),
        ("variables", "y: a booking on a train", wishes, len(problem.option_slot)),
        ("constraints", "minimum load and capacity", 2 * slots, 2 * kept),
        ("constraints", "each booking once", len(week.bookings), int(problem.placeable.sum())),
        ("constraints", "closed slots", sum(bool(slot.closure) for slot in week.slots), 0),
        ("constraints", "limits on departures", len(week.limit_spans), len(problem.limit_trains)),
    ]
    return pd.DataFrame(rows, columns=["kind", "what", "before", "after"])


def set_aside(week: Week) -> list[str]:
    """The bookings that preprocessing leaves with no slot."""
    problem = _preprocessed(week).problem
    return [week.bookings[index].id for index in np.flatnonzero(~problem.placeable)]


def removed_slots(week: Week) -> pd.DataFrame:
    """A row for each stretch of slots that go for one reason."""
    fates = slot_fates(week)
    fates["why"] = fates["fate"].where(fates["closure"] == "", "closed: " + fates["closure"])
    stretch = (fates["why"] != fates["why"].shift()).cumsum()
    stretches = (
        fates[fates["fate"] != KEPT]
        .groupby(stretch)
        .agg(
            first=("departure", "first"),
            last=("departure", "last"),
            slots=("departure", "size"),
            why=("why", "first"),
            most_teu=("possible_teu", "max"),
        )
    )
    return stretches.reset_index(drop=True)


def lost_bookings(week: Week) -> pd.DataFrame:
    """A row for each booking that is left with no slot, with what became of the slots that it accepts."""
    done, rows = _preprocessed(week), []
    for index in np.flatnonzero(~done.problem.placeable):
        booking = week.bookings[index]
        fates = Counter(
            "too small a train" if booking.teu > week.slots[slot].capacity else str(done.removed[slot])
            for slot in week.wishes(booking)
            if not week.slots[slot].closure
        )
        if closed := len(week.wishes(booking)) - fates.total():
            fates["closed"] = closed
        none = "it is pinned to the road" if booking.by_road else "it accepts none this week"
        why = ", ".join(f"{fate} ({slots})" for fate, slots in fates.most_common()) or none
        rows.append((booking.id, booking.teu, why, "stranded" if week.road_price(booking) is None else "road"))
    return typed_table(rows, {"booking": "str", "teu": "int64", "its_slots": "str", "ends_up": "str"})


def with_min_load(week: Week, min_load: int) -> Week:
    return thesis_week(week).with_service({"train": {"min_load": min_load}}, "minimum load")


def min_loads_to_try(week: Week) -> list[int]:
    """At most about a hundred, from 0 to a train's capacity, with the week's own among them."""
    train = thesis_week(week).service.train
    return sorted({*range(0, train.capacity, train.capacity // 100 + 1), train.min_load, train.capacity})


def removal_by_min_load(week: Week, min_loads: Iterable[int] | None = None) -> pd.DataFrame:
    loads = min_loads_to_try(week) if min_loads is None else min_loads
    weeks = {load: with_min_load(week, load) for load in loads}
    rows = [(load, len(_preprocessed(each).removed), len(set_aside(each))) for load, each in weeks.items()]
    return pd.DataFrame(rows, columns=["min_load", "slots_removed", "bookings_set_aside"])
