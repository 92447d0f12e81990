"""From a week to a finished report folder."""

import logging
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from typing import Any, Unpack

import nbformat

from toolkit.engines.settings import SettingsArguments
from toolkit.io.drafts import draft_in
from toolkit.io.files import REPORT_PAGE, require_writable, write_files, writing_to
from toolkit.io.outputs.origins import WORKBOOK_FILE
from toolkit.io.outputs.plans import AnyPlan, plan_csvs
from toolkit.io.outputs.tables import table_csv
from toolkit.model.findings import expect, refusal
from toolkit.model.week import Week
from toolkit.reporting.briefing import REASONS_FILE, Briefing
from toolkit.reporting.hand_outs.notices import notice_name, notices
from toolkit.reporting.hand_outs.terminal import manifest_files
from toolkit.reporting.notebooks import execute
from toolkit.reporting.pages import notebook_page, prepare_for_a_notebook_page
from toolkit.reporting.plan_files import CHANGES_FILE, plan_files
from toolkit.reporting.records import TIMETABLE_PREFIX, claim, next_revision, week_before
from toolkit.reporting.revisions import revision_of
from toolkit.reporting.workbook import workbook_bytes
from toolkit.samples.bundled import bundled
from toolkit.solving.request import Request, Tuning
from toolkit.solving.result import Progress, Result
from toolkit.solving.solve import solve
from toolkit.studies.against_timetable import against_timetable
from toolkit.studies.scenarios import TIMETABLE

log = logging.getLogger("railweek")


class _TimetableProgress(Progress):
    """Shown without its figures, which would be taken for the plan's."""

    def __str__(self) -> str:
        return f"{self.seconds:.0f} s into the comparison with the fixed timetable"


def write_report(
    path: str | Path,
    out: str | Path = "reports",
    *,
    service: str | Path | None = None,
    start: str | None = None,
    skip_bad_rows: bool = False,
    settings_file: str | Path | None = None,
    plan: AnyPlan | None = None,
    accept: str | None = None,
    **settings: Unpack[SettingsArguments],
) -> Path:
    """Plan the week in these files, write a new report folder under `out`, and return that folder.

    With a `plan`, that is published in place of a search. `accept` is the reason for any rules that it breaks.
    """
    expect(path, str | PathLike, "A report keeps a copy of its inputs, so write_report takes their path")
    tuning = Tuning.read(settings_file, settings)
    request = Request(Path(path), Path(service) if service else None, start, skip_bad_rows, tuning)
    extras = {"export": request.path.resolve().name}
    if plan is not None:
        from toolkit.reporting.publishing import publish_given  # which builds on this module

        return publish_given(request.load(), plan, out, extras, accept=accept)
    if accept is not None:
        raise refusal("accept", "It concerns a plan that is published as it is.", "Name one with plan.")
    return make_report(request.load(), tuning, Path(out), extras=extras)[0]


def make_report(
    week: Week,
    tuning: Tuning,
    out: Path,
    progress: Callable[[Progress], None] | None = None,
    extras: Mapping[str, Any] | None = None,
) -> tuple[Path, Result]:
    """`week` comes from files, with `tuning` already applied."""
    require_writable(out)
    result = solve(week, progress=progress, **tuning.search.model_dump())
    record, others = dict(extras or {}), {}
    if week.service.timetable and result.verdict and not result.stopped:
        log.info("Placing the same bookings on the fixed timetable.")
        tell = progress and (lambda point: progress(_TimetableProgress(*point)))
        comparison = against_timetable(result, progress=tell)
        if not comparison.stopped:  # half an effort would make the timetable look worse than it is
            fixed = comparison.results[TIMETABLE]
            record |= {"timetable": fixed.summary, "timetable_steps": comparison.timetable_steps}
            others = plan_csvs(fixed.week, fixed.bookings, fixed.trains, TIMETABLE_PREFIX)
    return write_folder(result, tuning, out, record, others), result


def write_folder(
    result: Result, tuning: Tuning, out: Path, extras: Mapping[str, Any], others: Mapping[str, bytes]
) -> Path:
    """`extras` go into summary.json, and `others` beside it."""
    log.info("Writing the report.")
    week = result.week
    record = {
        "train_changes": tuning.train.model_dump(exclude_none=True),
        "previous": week_before(out, week),
        **extras,
    }
    inputs = {f"inputs/{name}": data for name, data in week.reading.files.items()}
    inputs["settings.toml"] = tuning.as_toml().encode()
    while True:  # again if another run takes the number first, since the pages name it and what came before
        number = next_revision(out, week.start)
        files = _revision_files(result, out, number, record, others) | inputs
        with ExitStack() as stack:
            with writing_to(out):
                draft = stack.enter_context(draft_in(out))
            write_files(draft, files)
            _draw(draft, week.title)
            with writing_to(out):
                (draft / REASONS_FILE).unlink()
                if folder := claim(draft, week.start, number):
                    return folder


def _revision_files(
    result: Result, out: Path, number: int, record: Mapping[str, Any], others: Mapping[str, bytes]
) -> dict[str, bytes]:
    revision = revision_of(result, out, number)
    by_customer = notices(result, revision) if result.verdict else {}
    names = {customer: notice_name(customer) for customer in by_customer}
    record = {**record, "revision": revision.values(), "notices": names}
    briefing = Briefing(result, record=record)
    files = {**others, WORKBOOK_FILE: workbook_bytes(briefing)}
    if result.verdict:
        files |= manifest_files(briefing, revision)
    if revision.since:
        files[CHANGES_FILE] = table_csv(revision.table)
    files |= {names[customer]: notice for customer, notice in by_customer.items()}
    return plan_files(result, record, files) | briefing.reasons_file()


def _draw(draft: Path, title: str) -> None:
    """The page comes last, since with it the folder is a report, and takes no more files."""
    with ThreadPoolExecutor(1) as meanwhile:
        meanwhile.submit(prepare_for_a_notebook_page)
        notebook = execute(bundled("notebooks") / "report.ipynb", {"report_folder": "."}, draft)
    page = notebook_page(notebook, title, show_code=False)
    write_files(draft, {"report.ipynb": nbformat.writes(notebook).encode(), REPORT_PAGE: page})
