"""Turns of phrase that the findings share."""

from collections.abc import Iterable
from itertools import groupby

from toolkit.model.units import count, money
from toolkit.solving.result import Result


def listed(parts: Iterable[str]) -> str:
    *first, last = parts
    return f"{', '.join(first)} and {last}" if first else last


def named_rounds(numbers: Iterable[int]) -> str:
    """Such as "rounds 1 to 9 and 14". The numbers are in order."""
    numbers = list(numbers)
    runs = [[number for _, number in run] for _, run in groupby(enumerate(numbers), lambda at: at[1] - at[0])]
    spans = [f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return f"{'round' if len(numbers) == 1 else 'rounds'} {listed(spans)}"


def span(low: float, high: float) -> str:
    return money(low) if low == high else f"{money(low)} to {money(high)}"


def more_or_less(amount: float, reference: float) -> str:
    """How `amount` stands to `reference`, such as "3.1% more"."""
    if amount == reference:
        return "the same"
    way, difference = "more" if amount > reference else "less", abs(amount - reference)
    is_visible = reference > 0 and difference / reference >= 0.0005
    return f"{difference / reference:.1%} {way}" if is_visible else f"{money(difference)} {way}"


def plan_in_brief(result: Result) -> str:
    verdict = result.verdict
    assert verdict is not None
    parts = [
        count(verdict.trains, "train"),
        f"a cost of {money(verdict.total_cost, result.week.service.currency)}",
    ]
    if verdict.road_teu:
        parts.append(f"{verdict.road_teu:,} TEU by road")
    if verdict.stranded_teu:
        parts.append(f"{verdict.stranded_teu:,} TEU stranded")
    return listed(parts)
