"""What differs between two plans."""

import pandas as pd

from toolkit.model.plan import Departures
from toolkit.solving.frames import TIME, typed_table
from toolkit.solving.result import Result

COLUMNS = {
    "booking": "str",
    "customer": "str",
    "teu": "Int64",
    "change": "str",
    "was": TIME,
    "now": TIME,
    "mode": "str",
}
MOVES = {(True, True): "moved", (True, False): "taken off", (False, True): "put on"}  # by rail before, after


def changes(before: Departures, after: Result) -> pd.DataFrame:
    """A row for each booking that is new, gone, split, or somewhere else."""
    rows: list[tuple] = []
    gone = before.keys() - {booking.id for booking in after.week.bookings}
    split = set[str]()
    for booking, mode in zip(after.week.bookings, after.bookings["mode"], strict=True):
        was, now, whole = before.get(booking.id), after.plan.get(booking.id), booking.id.rpartition("/")[0]
        if booking.id in before:
            change = MOVES[bool(was), bool(now)] if was != now else None
        elif whole in gone and after.week.service.bookings.split_oversize:
            change, was = "split", before[whole]
            split.add(whole)
        else:
            change = "new"
        if change:
            rows.append((booking.id, booking.customer, booking.teu, change, was, now, mode))
    gone -= split
    rows += [(name, "", None, "cancelled", was, None, "") for name, was in before.items() if name in gone]
    return typed_table(rows, COLUMNS)
