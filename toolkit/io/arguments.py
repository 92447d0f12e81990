"""Dates and times given as arguments."""

from contextlib import suppress
from datetime import date, datetime

from toolkit.model.findings import refusal


def time_argument(value: date | str, name: str) -> datetime:
    """A date or time given as an argument. There is no file to settle an order, so it is ISO."""
    if isinstance(value, date):
        value = value.isoformat()
    with suppress(ValueError):
        if (time := datetime.fromisoformat(value.strip())).tzinfo is None and 1950 <= time.year < 2200:
            return time
    raise refusal(
        name, f"{value!r} is not a wall-clock date or time.", "Write 2027-01-04 or '2027-01-04 08:00'."
    )
