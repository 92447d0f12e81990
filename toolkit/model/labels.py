"""What the tables' columns are called on a page or in a workbook."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from toolkit.model.loads import KILOGRAMS, QUOTA, TEU

LABELS = {
    "teu": "TEU",
    "rail_teu": "TEU by rail",
    "road_teu": "TEU by road",
    "stranded_teu": "TEU stranded",
    "booked_teu": "TEU booked",
    "dropped_teu": "TEU no longer listed",
    "extra_stranded_teu": "Extra TEU stranded",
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
    "stranded_bound": "TEU that every plan strands",
    "empty_trains": "Of which empty",
    "split_cost": "Splitting",
    "max_tonnes": "Weight limit (t)",
    "weight_factor": "Weight used",
    "difference_from": "Proved from",
    "difference_to": "Proved to",
    "break_even_fee": "Break-even fee",
    "break_even_fee_from": "Proved from",
    "break_even_fee_to": "Proved to",
    "changes": "What it changes",
    "moved_teu": "TEU moved",
    "mean_teu": "Mean TEU",
}
SHARES = ("load_factor", "weight_factor", "preferred_share", "gap")


def label(column: str) -> str:
    if re.fullmatch(r"[hs]\d?", column) or not re.fullmatch(r"[a-z0-9_]+", column):
        return column
    return LABELS.get(column, column.replace("_", " ").capitalize())


class LimitColumns(NamedTuple):
    name: str  # for people
    load: str
    most: str


def limit_columns(resources: Iterable[str]) -> dict[str, LimitColumns]:
    """Where a table of trains has each resource's load and its limit."""
    usual = {
        TEU: LimitColumns("TEU", "teu", "capacity"),
        KILOGRAMS: LimitColumns("tonnes", "tonnes", "max_tonnes"),
    }
    quotas = {resource: resource.removeprefix(QUOTA) for resource in resources}
    return {
        resource: usual.get(resource) or LimitColumns(f"{name} boxes", f"{name}_boxes", f"max_{name}_boxes")
        for resource, name in quotas.items()
    }
