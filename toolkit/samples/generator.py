"""Synthetic weeks. Every figure here is invented."""

from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from toolkit.io.arguments import time_argument
from toolkit.io.files import write_files
from toolkit.io.inputs.loading import week_from_bytes
from toolkit.io.tabular.csv_writing import csv_bytes
from toolkit.io.toml_files import toml_text
from toolkit.model.fields import MOST_HOURS
from toolkit.model.findings import refusal
from toolkit.model.sizes import MOST_BOOKINGS
from toolkit.model.units import HOUR, midnight
from toolkit.model.week import Week

CAPACITY = 68
CARGO = {  # share of bookings, and dissatisfaction when early and late
    "perishable": (0.12, 30, 60),
    "durable": (0.28, 20, 40),
    "intermediate": (0.37, 12, 25),
    "capital": (0.23, 8, 15),
}
DEMAND_BY_WEEKDAY = (1.0, 1.1, 1.1, 1.1, 1.2, 0.7, 0.4)
MOST_ALTERNATIVES = 3


def generate_week(
    bookings: int = 135,
    *,
    seed: int = 1,
    tightness: float = 0.5,
    mean_teu: float = 18,
    hours: int = 168,
    start: date | str = "2027-01-04",
    folder: str | Path | None = None,
) -> Week:
    """A synthetic week, also written to `folder` if one is given.

    `tightness` runs from 0, with many wide windows, to 1, with one narrow window a booking.
    """
    if not 0 <= tightness <= 1 or bookings < 0 or mean_teu < 1 or hours < 1:
        raise refusal(
            "generate_week", "It needs tightness from 0 to 1, and positive bookings, mean_teu and hours."
        )
    for name, asked, most in (("bookings", bookings, MOST_BOOKINGS), ("hours", hours, MOST_HOURS)):
        if asked > most:
            raise refusal(
                "generate_week", f"{asked:,} {name} are over the limit of {most:,}.", "Ask for fewer."
            )
    rng, first = np.random.default_rng(seed), midnight(time_argument(start, "start"))
    demand = np.array([DEMAND_BY_WEEKDAY[(first + hour * HOUR).weekday()] for hour in range(hours)])
    rows = []
    for number, hour in enumerate(rng.choice(hours, bookings, p=demand / demand.sum()).tolist(), start=1):
        windows = _windows(rng, hour, hours, tightness)
        times = [first + timedelta(hours=end) for window in windows for end in window]
        blanks = [""] * 2 * (1 + MOST_ALTERNATIVES - len(windows))
        rows.append([f"B{number:04}", *_consignment(rng, bookings, mean_teu), *times, *blanks])
    names = ["preferred", *(f"alt{number + 1}" for number in range(MOST_ALTERNATIVES))]
    header = ["booking", "customer", "cargo", "containers", "size"]
    header += [f"{name}_{end}" for name in names for end in ("from", "to")]
    service = (
        f"# Synthetic: every figure here is invented.\n{toml_text(_service(first.date(), hours))}".encode()
    )
    files = {"service": ("service.toml", service), "bookings": ("bookings.csv", csv_bytes(header, rows))}
    week = week_from_bytes(files)  # before writing, so that a week that is refused leaves no files
    if folder is not None:
        write_files(Path(folder), dict(files.values()), replace=False)
    return week


def _consignment(rng: np.random.Generator, bookings: int, mean_teu: float) -> list[Any]:
    box = int(rng.integers(1, 3))
    boxes = int(np.clip(round(rng.gamma(1.8, mean_teu / 1.8) / box), 1, CAPACITY // box))
    cargo = str(rng.choice(list(CARGO), p=[share for share, _, _ in CARGO.values()]))
    return [f"Shipper {rng.integers(1, bookings // 3 + 2):03}", cargo, boxes, 20 * box]


def _windows(rng: np.random.Generator, hour: int, hours: int, tightness: float) -> list[tuple[int, int]]:
    slack = 2 * (1 - tightness)
    alternatives = rng.binomial(MOST_ALTERNATIVES, min(1, 0.67 * slack))
    shifts = [0, *(rng.integers(4, 30, alternatives) * rng.choice([-1, 1, 1], alternatives)).tolist()]
    firsts = [hour + shift if 0 <= hour + shift < hours else hour - shift for shift in shifts]
    lengths = (1 + np.round(rng.integers(1, 7, len(firsts)) * slack)).astype(int).tolist()
    spans = zip(firsts, lengths, strict=True)
    return [(first, min(first + length, hours - 1)) for first, length in spans if 0 <= first < hours]


def _service(start: date, hours: int) -> dict[str, Any]:
    return {
        "name": "Synthetic corridor",
        "currency": "THB",
        "start": start,
        "hours": hours,
        "train": {"capacity": CAPACITY, "min_load": 40, "cost": 90_000},
        "cargo": {name: {"early": early, "late": late} for name, (_, early, late) in CARGO.items()},
        "slot_costs": [
            {"name": "congestion", "first": "06:00", "last": "20:00", "cost": 4000},
            {"name": "night staff", "first": "22:00", "last": "05:00", "cost": 3500},
            {"name": "weekend staff", "days": ["sat", "sun"], "cost": 1500},
        ],
        "closures": [
            {"name": "morning passenger peak", "first": "07:00", "last": "08:00"},
            {"name": "evening passenger peak", "first": "17:00", "last": "18:00"},
        ],
    }
