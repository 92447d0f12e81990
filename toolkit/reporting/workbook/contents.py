"""The workbook's sheets, in order."""

import io
from collections.abc import Collection
from typing import Any

import pandas as pd
import xlsxwriter

from toolkit.io.outputs.tables import PLAN_SHEET
from toolkit.io.outputs.trains import TRAINS_SHEET
from toolkit.model.labels import label
from toolkit.planning.problems import data_problems
from toolkit.reporting import decisions, past
from toolkit.reporting.breakdowns import by_route, split_bookings
from toolkit.reporting.briefing import Briefing
from toolkit.reporting.manifests import manifests
from toolkit.reporting.workbook.diagrams import write_diagrams, write_loads
from toolkit.reporting.workbook.manifests import write_manifests
from toolkit.reporting.workbook.writer import Writer
from toolkit.solving.columns import booking_columns
from toolkit.solving.result import Result, proved_bound

MOST_SKIPPED_IN_SUMMARY = 10
SUMMARY_FIGURES = (
    "trains booked_teu rail_teu road_teu stranded_teu stranded_bound load_factor preferred_share "
    "cash_cost cash_per_teu dissatisfaction split_cost total_cost lower_bound fees"
)


def workbook_bytes(report: Briefing) -> bytes:
    result, reasons = report.result, report.reasons
    own_columns = set(result.bookings.columns) - set(booking_columns(result.week))
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        writer = Writer(book)
        writer.summary(result.week.title, _summary_rows(report))
        _labelled(writer, TRAINS_SHEET, result.trains)
        _labelled(writer, PLAN_SHEET, _by_train(result), own_columns)
        if result.week.is_railway and result.verdict:
            _railway_sheets(writer, result)
        _standing_sheets(writer, report)
        _labelled(writer, "Off rail", reasons[reasons["mode"] != "rail"].drop(columns="departure"))
        _labelled(writer, "Customers to call", report.calls)
        _labelled(writer, "Data problems", data_problems(result.week))
        writer.long_texts()
        writer.imprint(result.record)
    return file.getvalue()


def _standing_sheets(writer: Writer, report: Briefing) -> None:
    """Each appears only if it has something to say."""
    result = report.result
    if report.revision and report.revision.since:
        _labelled(writer, "Changes", report.revision.table)
    for name, table in (
        ("Overrules", decisions.overrules(result)),
        ("Delays", decisions.delays(result)),
        ("Already left", past.trains_left(result)),
        ("Carried over", decisions.rolled(result)),
    ):
        if len(table):
            _labelled(writer, name, table)


def _railway_sheets(writer: Writer, result: Result) -> None:
    service = result.week.service
    write_manifests(writer, manifests(result))
    if service.routes:
        _labelled(writer, "Routes", by_route(result))
    if len(result.trains):
        if service.sets or service.routes[1:]:
            write_diagrams(writer, result)
        write_loads(writer, result)
    if service.may_split:
        _labelled(writer, "Split bookings", split_bookings(result))


def _labelled(writer: Writer, name: str, table: pd.DataFrame, own_columns: Collection[str] = ()) -> None:
    writer.table(name, table, [column if column in own_columns else label(column) for column in table.columns])


def _by_train(result: Result) -> pd.DataFrame:
    order = ["departure", "route"] if result.week.service.routes else ["departure"]
    return result.bookings.sort_values(order, kind="stable")


def _standing_rows(report: Briefing) -> list[tuple[str, Any]]:
    result, revision = report.result, report.revision
    said = {
        "as_of": [past.as_of(result), past.about_dropped(result)],
        "warning": [*report.warnings, *report.notes],
        "revision": [f"{revision.number}. {' '.join(revision.sentences())}"]
        if revision and revision.headline
        else [],
        "carried_over": decisions.about_carry_over(result),
    }
    return [(key, sentence) for key, sentences in said.items() for sentence in sentences if sentence]


def _summary_rows(report: Briefing) -> list[tuple[str, Any]]:
    result, caveats = report.result, report.caveats
    rows: list[tuple[str, Any]] = []
    for reason, sentences in decisions.breaches_by_reason(result).items():
        rows += [("breach", sentence) for sentence in sentences]
        rows += [("accepted_because", reason)] if reason else []
    rows += [("warning", alarm) for alarm in caveats.alarms]
    rows += [("skipped", fault) for fault in caveats.skipped[:MOST_SKIPPED_IN_SUMMARY]]
    if (more := len(caveats.skipped) - MOST_SKIPPED_IN_SUMMARY) > 0:
        rows.append(("skipped", f"The sheet Data problems has {more:,} more."))
    rows += [("warning", warning) for warning in caveats.warnings]
    if caveats.left_out:
        rows.append(("note", caveats.left_out))
    rows += [("status", " ".join(report.status).strip()), *_standing_rows(report)]
    rows.append(("currency", result.week.service.currency))
    figures = result.summary | {"lower_bound": proved_bound(result)}
    if not result.stranded_teu:
        del figures["stranded_bound"]
    rows += [(key, figures[key]) for key in SUMMARY_FIGURES.split() if key in figures]
    return rows + [("needs_attention", item) for item in report.attention]
