"""A synthetic railway's service, with enough paths and sets for its cargo."""

from collections.abc import Mapping
from datetime import datetime
from math import ceil
from typing import Any

import numpy as np

from toolkit.model.units import DAYS, HOUR, MINUTE
from toolkit.samples.generator import CARGO
from toolkit.samples.railways.cargo import LAST_READY, Row
from toolkit.samples.railways.design import CAPACITY, DEPOT, MAX_TONNES, QUOTAS, Design, Leg, Loop

MINUTES_IN_A_DAY, FEWEST_DAILY_PATHS = 24 * 60, 3
KINDS = (("Standard", 0), ("Long", 16), ("Short", -16), ("Longest", 28))  # with their TEU beyond CAPACITY
COST_OF_A_TRAIN, COST_PER_MINUTE = 20_000, 120
ROAD_PER_TEU, ROAD_PER_TEU_MINUTE = 800, 9


def trains_needed(design: Design, loop: Loop, rows: list[Row]) -> float:
    """Full ones, on the loop's busiest route."""

    def trainloads(leg: Leg) -> float:
        own = [row for row in rows if row["route"] == leg.name]
        teu = sum(row.get("containers", 1) * row["size"] // 20 for row in own)
        return max(teu / CAPACITY, sum(row["tonnes"] for row in own) / MAX_TONNES if design.weight else 0)

    return max(map(trainloads, loop))


class Supply:
    def __init__(self, design: Design, loops: list[Loop], rows: list[Row], rng: np.random.Generator) -> None:
        self._design, self._loops, self._rng = design, loops, rng
        spare, days = 2.2 - 1.1 * design.tightness, (design.hours - LAST_READY) / 24
        self._daily_trains = [spare * trains_needed(design, loop, rows) / days for loop in loops]

    def service(self, start: datetime) -> dict[str, Any]:
        design = self._design
        figures = {"max_tonnes": design.weight and MAX_TONNES, "quota": design.quotas and QUOTAS}
        values = {
            "format": 2,
            "name": f"Synthetic {design.shape} railway",
            "currency": "THB",
            "start": start.date(),
            "hours": design.hours,
            "paths_file": design.paths and "paths.csv",
            "train": {"capacity": CAPACITY, "min_load": 0, "cost": 2 * COST_OF_A_TRAIN, **_given(figures)},
            "bookings": design.splitting and {"split_cost": 100 * int(self._rng.integers(3, 16))},
            "cargo": {name: self._rates(early, late) for name, (_, early, late) in CARGO.items()},
            "routes": [self._route(leg) for loop in self._loops for leg in loop],
            "sets": self._sets(start),
            "slot_costs": [{"name": "night staff", "first": "22:00", "last": "05:00", "cost": 3500}],
            "closures": [self._track_works(start)],
            "limits": [self._depot_cranes()],
        }
        return _given(values)

    def paths(self) -> list[Row]:
        paths = []
        for loop, trains in zip(self._loops, self._daily_trains, strict=True):
            daily = min(MINUTES_IN_A_DAY // 5, max(FEWEST_DAILY_PATHS, ceil(1.3 * trains)))
            for leg in loop:
                gap = MINUTES_IN_A_DAY // daily
                first = int(self._rng.integers(gap - gap // 3))
                minutes = first + gap * np.arange(daily) + self._rng.integers(gap // 3, size=daily)
                paths += [
                    self._path(leg, minute, is_spare=at % 3 == 2) for at, minute in enumerate(minutes.tolist())
                ]
        return [{"name": 101 + number} | path for number, path in enumerate(paths)]

    def _path(self, leg: Leg, minute: int, is_spare: bool) -> Row:
        """Only a spare path has restrictions, so that every booking has some that suit it."""
        drawback = self._rng.choice(["weekdays", "slow", "dear", "urban"]) if is_spare else None
        return {
            "route": leg.name,
            "days": " ".join(DAYS[:5] if drawback == "weekdays" else DAYS),
            "time": f"{datetime.min + minute * MINUTE:%H:%M}",
            "extra_cost": 4000 if drawback == "dear" else "",
            "run_minutes": leg.run_minutes + 45 if drawback == "slow" else "",
            **({"quota.hazardous": 0 if drawback == "urban" else ""} if self._design.quotas else {}),
        }

    def _rates(self, early: int, late: int) -> dict[str, Any]:
        curve = [[6, 0], [16, 5 * late], [36, 25 * late]]
        return {"early": early, "late": curve if self._design.open_ended else late}

    def _route(self, leg: Leg) -> dict[str, Any]:
        design = self._design
        optional = {
            "load_minutes": design.open_ended and 120,
            "unload_minutes": design.open_ended and 60,
            "min_load": design.road and leg.is_outward and 24,
            "road_cost_per_teu": design.road and ROAD_PER_TEU + ROAD_PER_TEU_MINUTE * leg.run_minutes,
        }
        return {
            "name": leg.name,
            **{key: getattr(leg, key) for key in ("origin", "destination", "run_minutes", "turn_minutes")},
            "cost": COST_OF_A_TRAIN + COST_PER_MINUTE * leg.run_minutes,
            **_given(optional),
        }

    def _sets(self, start: datetime) -> list[dict[str, Any]]:
        """Enough to run the daily trains, if each waits a while for its path. Some start away, and one late."""
        if not (kinds := self._design.kinds_of_set):
            return []
        needed = 0.0
        for loop, trains in zip(self._loops, self._daily_trains, strict=True):
            wait = MINUTES_IN_A_DAY / max(FEWEST_DAILY_PATHS, 1.3 * trains) / 2 if self._design.paths else 30
            minutes = sum(leg.run_minutes + leg.turn_minutes + wait for leg in loop)
            needed += max(1, trains) * minutes / MINUTES_IN_A_DAY
        sets = [self._set(number, *KINDS[number % kinds]) for number in range(max(kinds, ceil(needed)))]
        for away, loop in zip(sets[2::3], self._loops * len(sets), strict=False):
            away["at"] = loop[0].destination
        if len(sets) > 3:
            sets[-1]["free_from"] = f"{start + 10 * HOUR:%Y-%m-%d %H:%M}"
        return sets

    def _set(self, number: int, kind: str, more_teu: int) -> dict[str, Any]:
        figures = {
            "capacity": CAPACITY + more_teu,
            "max_tonnes": self._design.weight and MAX_TONNES + 12 * more_teu,
        }
        return {"name": f"{kind} {number + 1}", "at": DEPOT, **_given(figures if more_teu else {})}

    def _track_works(self, start: datetime) -> dict[str, Any]:
        first = start + (24 * int(self._rng.integers(self._design.hours // 24 - 1)) + 22) * HOUR
        times = {"first": f"{first:%Y-%m-%d %H:%M}", "last": f"{first + 5 * HOUR:%Y-%m-%d %H:%M}"}
        return {"name": "track works", "routes": [leg.name for leg in self._loops[0]], **times}

    def _depot_cranes(self) -> dict[str, Any]:
        routes, hours = [loop[0].name for loop in self._loops], 4
        trains = 1 + ceil(sum(self._daily_trains) * hours / 24)
        return {"name": "depot cranes", "routes": routes, "trains": trains, "hours": hours}


def _given(values: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value}
