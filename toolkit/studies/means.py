"""The figures of a usual week, from the plans of several."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any

from toolkit.solving.result import Result
from toolkit.studies.differences import Difference

MEANS = {
    "trains": "Int64",
    "total_cost": "float64",
    "fees": "float64",
    "road_teu": "Int64",
    "stranded_teu": "Int64",
}
SPREAD = {"best_week": "float64", "worst_week": "float64", "weeks_cheaper": "Int64"}


def means_of(results: Sequence[Result]) -> dict[str, Any]:
    """Each has a plan. Stranded TEU are rounded up, so that a few do not vanish."""
    verdicts = [result.verdict for result in results if result.verdict]
    return {
        "trains": round(fmean(each.trains for each in verdicts)),
        "total_cost": round(fmean(each.total_cost for each in verdicts), 2),
        "fees": float(results[0].week.service.weekly_fees),
        "road_teu": round(fmean(each.road_teu for each in verdicts)),
        "stranded_teu": -(-sum(each.stranded_teu for each in verdicts) // len(verdicts)),
    }


def spread_of(difference: Difference) -> dict[str, Any]:
    """Between the weeks, counting fees. There is none where the costs do not compare."""
    if difference.strands_more:
        return {}
    weeks = [each.with_fees.found for each in difference.by_week()]
    cheaper = sum(amount < 0 for amount in weeks)
    return {"best_week": round(min(weeks), 2), "worst_week": round(max(weeks), 2), "weeks_cheaper": cheaper}
