"""A synthetic railway's bookings."""

from datetime import datetime
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from toolkit.model.units import HOUR, MINUTE
from toolkit.samples.generator import CARGO, DEMAND_BY_WEEKDAY, MOST_ALTERNATIVES
from toolkit.samples.railways.design import CAPACITY, MAX_TONNES, QUOTAS, Design, Leg

Row = dict[str, Any]
TONNES_OF_A_BOX = {20: (12, 26), 40: (14, 29)}  # the range of a laden booking's mean, by size
TARE, HEAVIEST_BOX = {20: 2.2, 40: 3.8}, 30.4
SHARE_EMPTY, SHARE_HAZARDOUS, SHARE_CHILLED, SHARE_KEPT_WHOLE = 0.12, 0.05, 0.7, 0.15
LAST_READY = 20  # hours before the end, so that a train can still take it


class Box(NamedTuple):
    size: int
    tonnes: float


class Shippers:
    def __init__(self, design: Design, legs: list[Leg], start: datetime, rng: np.random.Generator) -> None:
        self._design, self._legs, self._start, self._rng = design, legs, start, rng
        self._serials = count(1)

    def rows(self) -> list[Row]:
        design, rng = self._design, self._rng
        hours = range(design.hours - LAST_READY)
        demand = np.array([DEMAND_BY_WEEKDAY[(self._start + hour * HOUR).weekday()] for hour in hours])
        times = rng.choice(hours, design.bookings, p=demand / demand.sum()).tolist()
        legs = rng.choice(len(self._legs), design.bookings, p=[leg.share for leg in self._legs])
        bookings = enumerate(zip(legs, times, strict=True), start=1)
        return [row for number, (leg, hour) in bookings for row in self._booking(number, self._legs[leg], hour)]

    def columns(self) -> list[str]:
        design = self._design
        windows = ["preferred", *(f"alt{number + 1}" for number in range(MOST_ALTERNATIVES))]
        needed = {
            ("booking", "container" if design.container_rows else "containers", "size"): True,
            ("tonnes",): design.weight,
            tuple(QUOTAS): design.quotas,
            ("customer", "route", "cargo"): True,
            ("ready", "arrive_by"): design.open_ended,
            tuple(f"{name}_{end}" for name in windows for end in ("from", "to")): not design.open_ended,
            ("split",): design.splitting,
        }
        return [column for columns, is_needed in needed.items() if is_needed for column in columns]

    def _booking(self, number: int, leg: Leg, hour: int) -> list[Row]:
        design, rng = self._design, self._rng
        cargo = str(rng.choice(list(CARGO), p=[share for share, _, _ in CARGO.values()]))
        marks = {
            "reefer": cargo == "perishable" and rng.random() < SHARE_CHILLED,
            "hazardous": cargo != "perishable" and rng.random() < SHARE_HAZARDOUS,
        }
        quotas = [name for name, is_marked in marks.items() if is_marked and design.quotas]
        stays_whole = rng.random() < SHARE_KEPT_WHOLE or not design.splitting
        boxes = self._boxes(most=min((QUOTAS[name] for name in quotas), default=None), must_fit=stays_whole)
        terms = {
            "booking": f"B{number:04}",
            "customer": f"Shipper {rng.integers(1, design.bookings // 4 + 2):03}",
            "route": leg.name,
            "cargo": cargo,
            "split": "no" if stays_whole else "",
            **dict.fromkeys(quotas, "yes"),
            **(self._cut_off(leg, hour) if design.open_ended else self._windows(hour)),
        }
        return [terms | row for row in (self._by_box(boxes) if design.container_rows else _by_size(boxes))]

    def _boxes(self, most: int | None, must_fit: bool) -> list[Box]:
        """A booking that `must_fit` one train loses the boxes that would not."""
        rng = self._rng
        teu, share_of_40s = (
            rng.gamma(1.8, self._design.mean_teu / 1.8),
            rng.choice([0, 0.5, 1], p=[0.45, 0.1, 0.45]),
        )
        number = max(1, round(teu / (1 + share_of_40s)))
        sizes = np.sort(np.where(rng.random(number) < share_of_40s, 40, 20)).tolist()[:most]
        is_empty, density = rng.random() < SHARE_EMPTY, rng.random()
        boxes = [Box(size, TARE[size] if is_empty else self._laden(size, density)) for size in sizes]
        while must_fit and (
            sum(box.size // 20 for box in boxes) > CAPACITY or sum(box.tonnes for box in boxes) > MAX_TONNES
        ):
            boxes.pop()
        return boxes

    def _laden(self, size: int, density: float) -> float:
        lightest, heaviest = TONNES_OF_A_BOX[size]
        mean = lightest + density * (heaviest - lightest)
        return round(min(HEAVIEST_BOX, mean * self._rng.uniform(0.92, 1.08)), 2)

    def _by_box(self, boxes: list[Box]) -> list[Row]:
        return [{"container": f"SYNU{next(self._serials):07}", **box._asdict()} for box in boxes]

    def _cut_off(self, leg: Leg, hour: int) -> Row:
        ready = self._start + hour * HOUR + 15 * int(self._rng.integers(4)) * MINUTE
        wait = round(self._rng.uniform(20, 40) * (1.5 - 0.75 * self._design.tightness))
        return {"ready": ready, "arrive_by": self._start + (hour + wait + leg.run_minutes // 60 + 4) * HOUR}

    def _windows(self, hour: int) -> Row:
        """The later alternatives follow one another, so that few paths still serve."""
        rng, slack = self._rng, 1.5 - self._design.tightness
        windows, first = {}, hour
        for number in range(1 + int(rng.integers(1, MOST_ALTERNATIVES + 1))):
            length = round(rng.uniform(6, 12) * slack) + 2
            name, is_earlier = f"alt{number}" if number else "preferred", number == 2
            opens = hour - length - int(rng.integers(1, 6)) if is_earlier else first
            windows[f"{name}_from"] = self._start + opens * HOUR
            windows[f"{name}_to"] = self._start + (opens + length) * HOUR
            first = max(first, opens + length + int(rng.integers(1, 4)))
        return windows


def _by_size(boxes: list[Box]) -> list[Row]:
    weights = {size: [box.tonnes for box in boxes if box.size == size] for size in (20, 40)}
    return [
        {"containers": len(own), "size": size, "tonnes": round(sum(own), 2)}
        for size, own in weights.items()
        if own
    ]
