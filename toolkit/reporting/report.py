"""From a week to a finished report folder."""

import logging
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from os import PathLike
from pathlib import Path
from typing import Any

import nbformat

from toolkit.io.drafts import draft_in
from toolkit.io.files import require_writable, write_files, writing_to
from toolkit.io.outputs.plans import plan_csvs
from toolkit.model.findings import expect
from toolkit.model.week import Week
from toolkit.reporting.briefing import REASONS_FILE, Briefing
from toolkit.reporting.notebooks import execute
from toolkit.reporting.pages import notebook_page
from toolkit.reporting.plan_files import plan_files
from toolkit.reporting.records import TIMETABLE_PREFIX, publish, week_before
from toolkit.reporting.workbook import workbook_bytes
from toolkit.samples.bundled import bundled
from toolkit.solving.request import Request, Tuning
from toolkit.solving.result import Progress, Result
from toolkit.solving.solve import solve
from toolkit.studies.comparison import against_timetable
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
    **settings: Any,
) -> Path:
    """Plan the week in these files, write a new report folder under `out`, and return that folder."""
    expect(path, str | PathLike, "A report keeps a copy of its inputs, so write_report takes their path")
    tuning = Tuning.read(settings_file, settings)
    request = Request(Path(path), Path(service) if service else None, start, skip_bad_rows, tuning)
    return make_report(request.load(), tuning, Path(out), extras={"export": request.path.resolve().name})[0]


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
    record = {
        "train_changes": tuning.train.model_dump(exclude_none=True),
        "previous": week_before(out, week),
        **(extras or {}),
    }
    others = {}
    if week.service.timetable and result.verdict and not result.stopped:
        log.info("Placing the same bookings on the fixed timetable.")
        tell = progress and (lambda point: progress(_TimetableProgress(*point)))
        fixed = against_timetable(result, progress=tell).results[TIMETABLE]
        if not fixed.stopped:  # half an effort would make the timetable look worse than it is
            record["timetable"] = fixed.summary
            others = plan_csvs(fixed.week, fixed.bookings, fixed.trains, TIMETABLE_PREFIX)
    briefing = Briefing(result, record=record)
    others["plan.xlsx"] = workbook_bytes(briefing)

    log.info("Writing the report.")
    with ExitStack() as stack:
        with writing_to(out):
            draft = stack.enter_context(draft_in(out))
        inputs = {f"inputs/{name}": data for name, data in week.reading.files.items()}
        settings = {"settings.toml": tuning.as_toml().encode()}
        write_files(draft, plan_files(result, record, others) | inputs | settings | briefing.reasons_file())
        notebook = execute(bundled("notebooks") / "report.ipynb", {"report_folder": "."}, draft)
        page = notebook_page(notebook, week.title, show_code=False)
        write_files(draft, {"report.ipynb": nbformat.writes(notebook).encode(), "report.html": page})
        with writing_to(out):
            (draft / REASONS_FILE).unlink()
            return publish(draft, week.start), result
