"""Synthetic weeks at the edges of what Railweek accepts, and beyond them."""

import csv
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from itertools import cycle
from pathlib import Path
from typing import Any

from toolkit.io.toml_files import toml_text
from toolkit.model.changes import merged
from toolkit.model.units import HOUR

START, TWO_YEARS = datetime(2027, 1, 4), 17_000
SERVICE = {
    "start": START.date(),
    "hours": TWO_YEARS,
    "train": {"capacity": 68, "min_load": 40, "cost": 90_000},
    "cargo": {"default": {"early": 12, "late": 25}},
}
LONG_LIMIT = {"trains": 500, "hours": 8000}
SPLIT, PIECES = {"split_oversize": True}, {"split_cost": 800}


@dataclass(frozen=True)
class Extreme:
    """Bookings in order of time, spread evenly, each with a preferred window of `width` departures."""

    bookings: int
    width: int
    service: dict[str, Any] = field(default_factory=dict)
    teu: Callable[[int], int] = lambda number: 5 + number * 7 % 41
    alternative_after: int = 0  # hours, to one more departure

    def write(self, folder: Path) -> Path:
        service = merged(SERVICE, self.service)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "service.toml").write_text(toml_text(service), encoding="utf-8")
        room = service["hours"] - max(self.width, self.alternative_after + 1) + 1
        routes = cycle([route["name"] for route in service.get("routes", ())] or [""])
        with (folder / "bookings.csv").open("w", newline="") as file:
            rows = csv.writer(file)
            rows.writerow(["booking", "teu", "preferred_from", "preferred_to", "alt1_from", "alt1_to", "route"])
            for number in range(self.bookings):
                first = START + number * room // self.bookings * HOUR
                other = first + self.alternative_after * HOUR if self.alternative_after else ""
                rows.writerow(
                    [
                        f"B{number}",
                        self.teu(number),
                        first,
                        first + (self.width - 1) * HOUR,
                        other,
                        other,
                        next(routes),
                    ]
                )
        return folder


def _periods(number: int, **more: int) -> list[dict[str, Any]]:
    return [{"first": START + 3 * n * HOUR, "last": START + 3 * n * HOUR, **more} for n in range(number)]


def _hub(spokes: int, sets: int, **service: Any) -> dict[str, Any]:
    """Every set is a kind of its own."""
    legs = [ends for spoke in range(spokes) for ends in (("Hub", f"T{spoke}"), (f"T{spoke}", "Hub"))]
    return {
        "routes": [{"name": f"{a}-{b}", "origin": a, "destination": b, "run_minutes": 200} for a, b in legs],
        "sets": [{"name": f"Set {n}", "at": "Hub", "capacity": 68 + n} for n in range(sets)],
        "train": {"min_load": 0},
        **service,
    }


EXTREMES = {
    "long limit": Extreme(2, 4, {"limits": [LONG_LIMIT]}, teu=lambda _: 50),
    "long limit, wide windows": Extreme(2, TWO_YEARS, {"limits": [LONG_LIMIT]}, teu=lambda _: 50),
    "long limit that binds": Extreme(3000, 24, {"limits": [LONG_LIMIT], "road": {"cost_per_teu": 2600}}),
    "many limits": Extreme(3000, 24, {"limits": [{"trains": n, "hours": 12 * n} for n in range(1, 30)]}),
    "too many limits": Extreme(2, 4, {"limits": [LONG_LIMIT] * 200}),
    "many periods": Extreme(200, 24, {"closures": _periods(5000), "slot_costs": _periods(5000, cost=9)}),
    "two-year windows": Extreme(1800, TWO_YEARS),
    "widest windows": Extreme(176, TWO_YEARS),
    "widest leeway": Extreme(176, 1, {"bookings": {"hours_earlier": TWO_YEARS, "hours_later": TWO_YEARS}}),
    "windows far apart": Extreme(1870, 4, alternative_after=16_000),
    "most bookings": Extreme(200_000, 15, {"train": {"capacity": 400}}),
    "most bookings in a day": Extreme(200_000, 15, {"hours": 24, "train": {"capacity": 400_000}}),
    "oversize": Extreme(250, 4, {"hours": 168, "bookings": SPLIT}, teu=lambda _: 310_000),
    "most parts": Extreme(43, 15, {"hours": 168, "bookings": SPLIT}, teu=lambda _: 310_000),
    "huge trains": Extreme(
        3000, 1000, {"train": {"capacity": 10**6, "min_load": 10**5}}, teu=lambda number: 1000 + 97 * number
    ),
    "prices past 64 bits": Extreme(
        2, 4, {"train": {"capacity": 10**6}, "road": {"cost_per_teu": 10**11}}, teu=lambda _: 10**6
    ),
    "dearest trains": Extreme(40, 24, {"hours": 168, "train": {"cost": 99_999_999_999.99}}),
    "two years of sets": Extreme(20_000, 24, _hub(1, 14, bookings=PIECES)),
    "most routes": Extreme(20_000, 24, _hub(100, 10, hours=168)),
    "too many sets": Extreme(5000, 24, _hub(7, 200, hours=168)),
    "most sets": Extreme(1650, 24, _hub(7, 200, hours=168)),
    "widest pieces": Extreme(176, TWO_YEARS, {"bookings": PIECES}),
    "most bookings in pieces": Extreme(200_000, 15, {"train": {"capacity": 400}, "bookings": PIECES}),
    "huge pieces": Extreme(
        300, 100, {"train": {"capacity": 10**6}, "bookings": PIECES}, teu=lambda number: 310_000 + number
    ),
}
