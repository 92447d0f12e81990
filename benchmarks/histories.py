"""Generated histories: one synthetic railway, with a fee on every path, and other bookings in each week."""

from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

import toolkit
from toolkit.model.history import History

MONDAY, WEEKS = date(2027, 1, 4), 12
SHAPES: dict[str, dict[str, Any]] = {
    "shuttle": {"shape": "shuttle", "bookings": 200, "tightness": 0.0, "open_ended": False},
    "hub": {"shape": "hub", "bookings": 250, "tightness": 0.1, "kinds_of_set": 2},
    "whole bookings": {"shape": "one-way", "tightness": 0.0, "kinds_of_set": 0, "splitting": False},
    "ring with no road": {"shape": "ring", "bookings": 120, "tightness": 0.0, "road": False},
}
FEE = Decimal(8000)


def generated_history(seed: int = 1, **design: Any) -> History:
    weeks = [
        toolkit.generate_railway(seed=100 * seed + number, start=MONDAY + timedelta(weeks=number), **design)
        for number in range(WEEKS)
    ]
    first = weeks[0].service
    paths = tuple(path.model_copy(update={"fee": FEE}) for path in first.paths)
    service = first.model_copy(update={"paths": paths, "closures": ()})
    return History.of(replace(week, service=service) for week in weeks)
