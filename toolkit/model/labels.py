"""What the tables' columns are called on a page or in a workbook."""

import re

LABELS = {
    "teu": "TEU",
    "rail_teu": "TEU by rail",
    "road_teu": "TEU by road",
    "stranded_teu": "TEU stranded",
    "booked_teu": "TEU booked",
    "free_teu": "TEU free",
    "possible_teu": "TEU that could use it",
    "most_teu": "Most TEU that could use one",
    "min_load": "Minimum load",
    "cash_per_teu": "Cash per TEU",
    "preferred_share": "In preferred window",
    "mode": "Goes by",
    "kind": "Kind",
    "flip1": "First flip",
    "flip2": "Second flip",
    "best_h": "Lowest h",
    "first_h": "First h",
    "s2_before": "s2 before refinement",
    "gap": "Proved gap",
}
SHARES = ("load_factor", "preferred_share", "gap")


def label(column: str) -> str:
    if re.fullmatch(r"[hs]\d?", column) or not re.fullmatch(r"[a-z0-9_]+", column):
        return column
    return LABELS.get(column, column.replace("_", " ").capitalize())
