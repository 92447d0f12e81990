"""What differs between two plans."""

import pandas as pd

from toolkit.model.week import Plan
from toolkit.solving.result import Result
from toolkit.solving.tables import TIME, typed_table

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


def changes(before: Plan, after: Result) -> pd.DataFrame:
    """A row for each booking that is new, gone, or somewhere else."""
    rows: list[tuple] = []
    for booking, mode in zip(after.week.bookings, after.bookings["mode"], strict=True):
        was, now = before.get(booking.id), after.plan.get(booking.id)
        if booking.id not in before or was != now:
            change = MOVES[bool(was), bool(now)] if booking.id in before else "new"
            rows.append((booking.id, booking.customer, booking.teu, change, was, now, mode))
    remaining = {booking.id for booking in after.week.bookings}
    rows += [
        (name, "", None, "cancelled", was, None, "") for name, was in before.items() if name not in remaining
    ]
    return typed_table(rows, COLUMNS)
