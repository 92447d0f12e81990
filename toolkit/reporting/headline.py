"""The report's first screen: doubts about the input, and the status."""

from collections.abc import Iterable
from typing import NamedTuple

from toolkit.model.history import History
from toolkit.model.reading import Reading
from toolkit.model.service import Service
from toolkit.model.units import count
from toolkit.solving.doubts import doubts
from toolkit.solving.result import Result

STATUS_WORDS = {
    "optimal": "Optimal: every booking is placed.",
    "feasible": "Ready: every booking is placed.",
    "incomplete": "Incomplete: some bookings are stranded.",
    "no_plan": "No plan.",
}

IN_DOUBT = "Check the input before you use this plan."


class Caveats(NamedTuple):
    """What the reader must know of the input, before any figure."""

    alarms: list[str]
    skipped: list[str]  # the fault in each skipped row
    warnings: list[str]
    left_out: str  # rows dropped on purpose, which are no fault

    @classmethod
    def of(cls, reading: Reading, about_export: Iterable[str] = ()) -> "Caveats":
        """`about_export` are the weekly run's alarms, which may repeat the reading's."""
        others = [text for text in about_export if not any(own.message in text for own in reading.alarms)]
        rows = reading.rows.get("left out")
        return cls(
            alarms=doubts(reading) + others,
            skipped=[finding.sentence for finding in reading.skipped],
            warnings=[finding.sentence for finding in reading.warnings],
            left_out=f"Left out on purpose, by the service's leave_out: {count(rows, 'row')}." if rows else "",
        )

    @classmethod
    def of_history(cls, history: History, doubts: list[str]) -> "Caveats":
        """`doubts` are the study's, which include the history's own."""
        readings = [week.reading for week in history]
        rows = {"left out": sum(reading.rows.get("left out", 0) for reading in readings)}
        skipped = [finding.sentence for reading in readings for finding in reading.skipped]
        warnings = dict.fromkeys(finding.sentence for reading in readings for finding in reading.warnings)
        return cls(doubts, skipped, list(warnings), cls.of(Reading(rows=rows)).left_out)


def status_words(result: Result, caveats: Caveats) -> tuple[str, str]:
    """The status, and what has been proved. Neither reassures while the input is in doubt."""
    if not caveats.alarms or result.verdict is None:
        is_void = not result.week.bookings and result.total_cost == 0
        has_nothing_to_prove = is_void or result.status == "breaks_rules"
        return _status(result), "" if has_nothing_to_prove else result.guarantee
    status = _status(result) if result.stranded_teu or result.verdict.breaches else IN_DOUBT
    return status, "Its figures cover only the bookings as they were read."


def _status(result: Result) -> str:
    """A plan that carries nothing by rail may be optimal, but that is not the news."""
    verdict = result.verdict
    if verdict and verdict.breaches:
        whose = "" if result.unaccepted else ", which the planner has accepted"
        stranded = " Some bookings are stranded." if verdict.stranded_teu else ""
        return f"Breaks the rules: {count(len(verdict.breaches), 'breach', 'breaches')}{whose}.{stranded}"
    if verdict is None or result.summary["rail_teu"] or result.standing.dropped:
        return STATUS_WORDS[result.status]
    if not result.week.bookings:
        return "Nothing to plan: the week has no bookings."
    trains = "Every train runs empty" if verdict.trains else "No train runs"
    if not verdict.stranded_teu:
        return f"{trains}: every booking goes by road."
    return f"Incomplete: {'some bookings are' if verdict.road_teu else 'every booking is'} stranded. {trains}."


def beyond_cash(service: Service) -> str:
    """What a total counts besides cash."""
    return "dissatisfaction and splitting" if service.may_split else "dissatisfaction"
