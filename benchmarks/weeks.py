"""The weeks to measure on."""

from collections.abc import Iterator
from pathlib import Path

import toolkit
from toolkit.engines.scope import is_corridor
from toolkit.model.week import Week

Rows = Iterator[dict[str, object]]
TINY = 20  # bookings. Every engine settles such a week at once.
CONGESTION = {
    "road": {"cost_per_teu": 2600},
    "limits": [{"trains": 6, "hours": 12}, {"trains": 11, "per": "day"}],
}
PLAIN = {"quotas": False, "open_ended": False}
RAILWAYS = {
    "weight": {
        "shape": "one-way",
        "bookings": 200,
        "mean_teu": 18,
        "kinds_of_set": 0,
        "splitting": False,
        **PLAIN,
    },
    "splitting": {
        "shape": "one-way",
        "mean_teu": 22,
        "kinds_of_set": 0,
        "paths": False,
        "road": False,
        **PLAIN,
    },
    "whole-bookings": {"shape": "shuttle", "bookings": 260, "mean_teu": 14, "splitting": False, **PLAIN},
    "containers": {
        "shape": "shuttle",
        "bookings": 300,
        "kinds_of_set": 2,
        "container_rows": True,
        "tightness": 0.8,
    },
    "ring": {"shape": "ring", "bookings": 250, "road": False, "tightness": 0.3},
    "hub": {"shape": "hub", "terminals": 5, "bookings": 500, "kinds_of_set": 2, **PLAIN},
}


def generated_railways(seed: int = 1) -> dict[str, Week]:
    return {name: toolkit.generate_railway(seed=seed, **design) for name, design in RAILWAYS.items()}


def rows_of(week: Week) -> int:
    return sum(len(booking.lots) for booking in week.booked)


def week_folders(folders: list[Path]) -> list[Path]:
    """Each of them is a week's folder, or holds several."""
    found = []
    for folder in folders:
        if not (services := sorted([*folder.glob("service.toml"), *folder.glob("*/service.toml")])):
            raise SystemExit(f"There is no week in {folder}.")
        found += [service.parent.resolve() for service in services]
    if len({folder.name for folder in found}) < len(found):
        raise SystemExit("Two of the weeks' folders have the same name.")
    return found


def weeks_in(folders: list[Path]) -> dict[str, Week]:
    """Each week in the folders, or else synthetic corridors of several shapes. Railways come last."""
    if folders:
        weeks = {folder.name: toolkit.load_week(folder) for folder in week_folders(folders)}
    else:
        weeks = {
            "small": toolkit.generate_week(80, mean_teu=22),
            "medium": toolkit.generate_week(135),
            "cheap-trains": toolkit.generate_week(200).with_service({"train": {"cost": 9000}}),
            "large": toolkit.generate_week(290),
            "congested": toolkit.generate_week(290, seed=2).with_service(CONGESTION),
            "many-small": toolkit.generate_week(600, mean_teu=8),
            "ten-weeks": toolkit.generate_week(2900, hours=1680),
        }
    by_size = sorted(weeks.items(), key=lambda item: (not is_corridor(item[1]), rows_of(item[1])))
    return {name: week for name, week in by_size if len(week.bookings) > TINY}
