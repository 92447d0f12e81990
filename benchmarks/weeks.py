"""The weeks to measure on."""

from collections.abc import Iterator
from pathlib import Path

import toolkit
from toolkit.model.week import Week

Rows = Iterator[dict[str, object]]
TINY = 20  # bookings. Every engine settles such a week at once.
CONGESTION = {
    "road": {"cost_per_teu": 2600},
    "limits": [{"trains": 6, "hours": 12}, {"trains": 11, "per": "day"}],
}


def weeks_in(folder: Path | None) -> dict[str, Week]:
    """Each week under the folder, or else synthetic weeks of several shapes. The smallest comes first."""
    if folder:
        weeks = {
            path.parent.name: toolkit.load_week(path.parent) for path in sorted(folder.glob("*/service.toml"))
        }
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
    by_size = sorted(weeks.items(), key=lambda item: len(item[1].bookings))
    return {name: week for name, week in by_size if len(week.bookings) > TINY}
