"""Dates and times given as arguments."""

from contextlib import suppress
from datetime import date, datetime

from toolkit.model.findings import refusal


def time_argument(value: date | str, name: str) -> datetime:
    """A date or time given as an argument. There is no file to settle an order, so it is ISO."""
    if isinstance(value, datetime) and value.tzinfo and value.tzinfo.utcoffset(None) is None:
        value = value.replace(tzinfo=None)  # a time in a named zone is a wall-clock time already
    text = str(value).strip()  # numpy and pandas write their times as ISO too
    with suppress(ValueError):
        if (time := datetime.fromisoformat(text)).tzinfo is None and 1950 <= time.year < 2200:
            return time
    raise refusal(
        name, f"{text!r} is not a wall-clock date or time.", "Write 2027-01-04 or '2027-01-04 08:00'."
    )
