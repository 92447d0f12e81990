"""Where would some more TEU fit?"""

from datetime import date

import pandas as pd

from toolkit.io.arguments import time_argument
from toolkit.io.tabular.dates import END_OF_DAY
from toolkit.model.booking import Booking, Window
from toolkit.model.findings import expect, refusal
from toolkit.planning.remedies import Remedies
from toolkit.solving.frames import TIME, typed_table
from toolkit.solving.result import Result

COLUMNS = {"departure": TIME, "extra_cost": "float64", "free_teu": "int64", "how": "str", "needs": "str"}


def where_fits(
    result: Result, teu: int, earliest: date | str | None = None, latest: date | str | None = None
) -> pd.DataFrame:
    """Departures that could take one more booking of `teu`, best first. The checker has passed each."""
    expect(result, Result, "where_fits takes a Result, such as solve(...) returns")
    if teu != int(teu) or teu < 1:
        raise refusal("teu", f"{teu!r} is not a whole number of TEU.")
    week, remedies = result.week, Remedies(result)
    first = max(week.now, time_argument(earliest, "earliest") if earliest else week.start)
    last = time_argument(latest, "latest") if latest else week.last_departure
    if latest and len(str(latest)) <= len("2027-01-04"):
        last += END_OF_DAY
    newcomer = Booking("", int(teu), Window(first, last), must_go=True)
    slots = week.slots_in(Window(first, last))
    ways = {way.slot: way for slot in slots if (way := remedies.light_train(newcomer, slot))}
    ways |= {way.slot: way for way in remedies.within_rules(newcomer, slots, most=None)}
    rows = [
        (week.slots[way.slot].departure, way.cost / 100, remedies.free_teu(way.slot), way.action, way.needs)
        for way in sorted(ways.values(), key=lambda way: (bool(way.needs), way.cost, way.slot))
    ]
    return typed_table(rows, COLUMNS)
