"""Where would one more booking fit?"""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from itertools import pairwise
from math import isfinite
from numbers import Real

import pandas as pd

from toolkit.io.arguments import time_argument
from toolkit.io.tabular.dates import END_OF_DAY
from toolkit.model.booking import Booking, Lot, Window
from toolkit.model.findings import expect, refusal, suggest
from toolkit.model.loads import KILOGRAMS, QUOTA, TEU
from toolkit.model.service import HEAVIEST_TEU
from toolkit.model.week import Week
from toolkit.planning.pieces import Piece
from toolkit.planning.remedies.legal import Remedies
from toolkit.planning.wording import sentence
from toolkit.solving.frames import TIME, typed_table
from toolkit.solving.result import Result

COLUMNS = {
    "departure": TIME,
    "extra_cost": "float64",
    "free_teu": "int64",
    "free_tonnes": "float64",
    "how": "str",
    "needs": "str",
}


def where_fits(
    result: Result,
    teu: int,
    earliest: date | str | None = None,
    latest: date | str | None = None,
    *,
    route: str | None = None,
    tonnes: float | None = None,
    quota: Mapping[str, int] | None = None,
) -> pd.DataFrame:
    """Departures that could take all of one more booking of `teu`, best first. The checker has passed each.

    It needs a `route` where there are several, and its gross `tonnes` where trains have a weight limit.
    `quota` says how many of its boxes count against each quota, as in {"reefer": 2}.
    """
    expect(result, Result, "where_fits takes a Result, such as solve(...) returns")
    if not _is_whole(teu) or teu < 1:
        raise refusal("teu", f"{teu!r} is not a whole number of TEU.")
    week, teu = result.week, int(teu)
    route, lots = _route(week, route), _lots(teu, _kilograms(week, teu, tonnes), _boxes(week, teu, quota or {}))
    window, remedies = _window(week, earliest, latest), Remedies.of(result)
    newcomer = Piece.whole(week, Booking("", teu, window, must_go=True, route=route, itemised=lots))
    slots = week.slots_in(window, route)
    ways = (remedies.for_all_of(newcomer, [slot]) or remedies.light_train(newcomer, slot) for slot in slots)
    rows = [
        {
            "departure": week.slots[way.slot].departure,
            "extra_cost": way.cost / 100,
            "free_teu": way.free[TEU],
            "free_tonnes": float(way.free[KILOGRAMS]) / 1000 if KILOGRAMS in way.free else None,
            "how": sentence(way.action),
            "needs": way.needs,
        }
        for way in sorted(filter(None, ways), key=lambda way: (bool(way.needs), way.cost, way.slot))
    ]
    table = typed_table(rows, COLUMNS)
    return table if KILOGRAMS in week.resources else table.drop(columns="free_tonnes")


def _window(week: Week, earliest: date | str | None, latest: date | str | None) -> Window:
    first = max(week.now, time_argument(earliest, "earliest") if earliest else week.start)
    last = time_argument(latest, "latest") if latest else week.last_departure
    return Window(first, last + END_OF_DAY if latest and len(str(latest)) <= len("2027-01-04") else last)


def _route(week: Week, name: str | None) -> str:
    names = [route.name for route in week.service.routes]
    if not name and names[1:]:
        raise refusal("route", "This railway has several routes.", f"Give one of: {', '.join(names)}.")
    if name and name not in names:
        fix = suggest(str(name), names) or "It names no routes, so leave this out."
        raise refusal("route", f"The service has no route {name!r}.", fix)
    return name or ""


def _kilograms(week: Week, teu: int, tonnes: float | None) -> int:
    if tonnes is None:
        if KILOGRAMS in week.resources and not week.kilograms_per_teu:
            raise refusal(
                "tonnes", "Trains have a weight limit.", "Give the booking's gross weight, as tonnes=."
            )
        return week.kilograms_per_teu * teu
    if not _is_number(tonnes) or tonnes < 0:
        raise refusal("tonnes", f"{tonnes!r} is not a weight.")
    if tonnes > HEAVIEST_TEU * teu:
        raise refusal(
            "tonnes", f"{teu} TEU cannot weigh {tonnes:,} t.", "If that is kilograms, divide by 1,000."
        )
    return round(1000 * tonnes)


def _boxes(week: Week, teu: int, quota: Mapping[str, int]) -> dict[str, int]:
    expect(quota, Mapping, 'quota takes the boxes under each name, as in {"reefer": 2}')
    names = [each.removeprefix(QUOTA) for each in week.resources if each.startswith(QUOTA)]
    for name, boxes in quota.items():
        if name not in names:
            raise refusal("quota", f"The service has no quota {name!r}.", suggest(str(name), names))
        if not _is_whole(boxes) or not 0 <= boxes <= teu:
            raise refusal("quota", f"A booking of {teu} TEU cannot have {boxes!r} {name} boxes.")
    return {name: int(boxes) for name, boxes in quota.items()}


def _lots(teu: int, kilograms: int, quota: Mapping[str, int]) -> tuple[Lot, ...]:
    """Boxes of 1 TEU, the first so many of which count against each quota. Only their sum matters."""
    lots: list[Lot] = []
    for first, end in pairwise(sorted({0, teu, *quota.values()})):
        counted = frozenset(name for name, boxes in quota.items() if boxes > first)
        lots.append(Lot(f"#{len(lots) + 1}", end - first, end - first, 0 if lots else kilograms, counted))
    return tuple(lots)


def _is_number(value: object) -> bool:
    return isinstance(value, Real | Decimal) and isfinite(value)


def _is_whole(value: float) -> bool:
    return _is_number(value) and value == int(value)
