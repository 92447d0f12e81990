"""Every plan of a tiny week, each judged by the checker."""

import math
from itertools import product

import pandas as pd

from toolkit.checker import check
from toolkit.model.findings import refusal
from toolkit.model.week import Week
from toolkit.teaching.thesis import require_thesis_week

MOST_PLANS = 200_000


def every_plan(week: Week) -> pd.DataFrame:
    """A row for each way of placing the bookings, legal ones first and the best at the top."""
    require_thesis_week(week)
    places = [[None, *(week.slots[slot].departure for slot in choices)] for choices in week.choices]
    if math.prod(map(len, places)) > MOST_PLANS:
        raise refusal(
            week.title, f"It has about 10^{plans_as_power_of_ten(week)} plans, too many to list.", "Use solve."
        )
    names, rows = [booking.id for booking in week.bookings], []
    for departures in product(*places):
        plan = dict(zip(names, departures, strict=True))
        verdict = check(week, plan)
        rank = verdict.stranded_teu, verdict.total_cost, verdict.road_teu
        rows.append((not verdict.faults, *rank, verdict.trains, plan))
    rows.sort(key=lambda row: (not row[0], *row[1:4]))
    return pd.DataFrame(rows, columns=["legal", "stranded_teu", "total_cost", "road_teu", "trains", "plan"])


def plans_as_power_of_ten(week: Week) -> int:
    require_thesis_week(week)
    return int(sum(math.log10(1 + len(choices)) for choices in week.choices))


def choices(week: Week) -> pd.DataFrame:
    """A row for each departure that each booking may take."""
    rows = [
        (booking.id, booking.teu, week.slots[slot].departure, cost / 100, road if road is None else road / 100)
        for booking, own, road in zip(
            week.bookings, week.choices, map(week.road_price, week.bookings), strict=True
        )
        for slot, cost in own.items()
    ]
    return pd.DataFrame(rows, columns=["booking", "teu", "departure", "dissatisfaction", "road_cost"])
