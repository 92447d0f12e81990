"""What a person is told of a report or a failure. Warnings come first, as a phone shows only the beginning."""

from pathlib import Path
from textwrap import shorten

from toolkit.io.files import WriteError, printable
from toolkit.io.outputs.plan_records import PlanRecord
from toolkit.model.carry_over import CarryOver
from toolkit.model.findings import InputError
from toolkit.model.units import count, long_date, money, when
from toolkit.operations.delivery import Message
from toolkit.operations.journal import Failure
from toolkit.operations.planners_work import record_of, replan_warnings
from toolkit.reporting.records import PastRun, Summary

MOST_LINES, LONGEST_LINE = 8, 400
TEST_MESSAGE = Message(
    "info", "Railweek: a test message", "Weekly reports, and news of any failed run, will arrive here."
)


def report_message(run: PastRun, warnings: list[str], replaces_another: bool) -> Message:
    """`warnings` are the run's own, beyond those that the report holds."""
    summary = run.figures
    concerns, cautions = summary.concerns, [*warnings, *cautions_of(run)]
    verdict = "Needs a person" if concerns else "Ready, with warnings" if cautions else "Ready"
    lines = [*concerns, *first_few(cautions), _figures(summary)]
    if (record := _readable_record(run)) and record.carry_over:
        lines += first_few([about_carry_over(record.carry_over), *record.carry_over.notes])
    if record and record.standing.now:
        lines.append(f"It was re-planned as of {when(record.standing.now)}.")
    if replaces_another:
        lines.append("This replaces an earlier report for the week.")
    lines.append(f"Report: {(run.folder / 'report.html').absolute()}")
    return Message(
        "warning" if concerns or cautions else "success",
        _one_line(f"{verdict}: {summary.name}, week of {long_date(summary.start)}"),
        "\n".join(lines),
        tuple(file for name in ("report.html", "plan.xlsx") if (file := run.folder / name).is_file()),
    )


def cautions_of(run: PastRun) -> list[str]:
    """A breach that the planner has accepted needs nobody, but no reader should miss it."""
    record = _readable_record(run) if run.figures.status == "breaks_rules" else None
    breaches = record.standing.accepted if record else ()
    accepted = (f"It breaks a rule. {each.sentence} The planner's reason: {each.reason}" for each in breaches)
    return [*accepted, *replan_warnings(run), *run.figures.cautions]


def about_carry_over(carried: CarryOver) -> str:
    cargo = count(len(carried.rolled), "booking") if carried.rolled else "no cargo"
    return f"It begins where {carried.source} ended, with {cargo} carried over."


def _readable_record(run: PastRun) -> PlanRecord | None:
    """One damaged record must not hold up the index or a message."""
    try:
        return record_of(run)
    except InputError:
        return None


def failure_message(failure: Failure, out: Path, warnings: list[str]) -> Message:
    week = f", week of {long_date(failure.week)}" if failure.week else ""
    lines = [f"The run of {failed_at(failure)} failed.", failure.cause, *warnings, f"Reports: {out.absolute()}"]
    title = f"Failed: {failure.service.name or failure.service.file}{week}"
    return Message("failure", _one_line(title), "\n".join(lines))


def failed_at(failure: Failure) -> str:
    return f"{long_date(failure.time)} at {failure.time:%H:%M}"


def outdated_by(export: str) -> str:
    return f"The week's report is outdated. A newer export, {export}, has arrived and could not be planned."


def cause_of(error: BaseException) -> str:
    if isinstance(error, SystemExit):
        return "The system stopped it before its end."
    text = str(error) if isinstance(error, InputError | WriteError) else f"{type(error).__name__}: {error}"
    return "\n".join(first_few(printable(text).splitlines()))


def first_few(sentences: list[str]) -> list[str]:
    shown = [shorten(sentence, LONGEST_LINE, placeholder=" …") for sentence in sentences[:MOST_LINES]]
    more = len(sentences) - len(shown)
    return [*shown, f"And {more:,} more."] if more else shown


def _figures(summary: Summary) -> str:
    if summary.trains is None or summary.total_cost is None:
        return f"None of the {summary.booked_teu:,} TEU booked is planned."
    fees = (
        f" Fees for paths and sets come on top: {money(summary.fees, summary.currency)}."
        if summary.fees
        else ""
    )
    return (
        f"Of {summary.booked_teu:,} TEU booked, {summary.rail_teu:,} go on {count(summary.trains, 'train')}, "
        f"{summary.road_teu:,} by road, and {summary.stranded_teu:,} are stranded. "
        f"Total cost: {money(summary.total_cost, summary.currency)}.{fees}"
    )


def _one_line(text: str) -> str:
    return " ".join(text.split())
