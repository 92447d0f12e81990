"""The unattended weekly run."""

import json
import logging
import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import date, datetime, timedelta
from pathlib import Path

from filelock import FileLock, Timeout

from toolkit.io.arguments import time_argument
from toolkit.io.files import read_bytes, require_writable
from toolkit.io.inputs.loading import parse_service
from toolkit.io.outputs.summaries import sha256
from toolkit.model.findings import InputError, refusal
from toolkit.model.units import long_date
from toolkit.operations.inbox import find_export, weeks_in
from toolkit.operations.index import write_index
from toolkit.reporting.records import past_runs
from toolkit.reporting.report import make_report
from toolkit.solving.request import Request
from toolkit.solving.result import TROUBLED, Progress

DRAFT_PREFIX = ".draft-weekly-"
LONGEST_WAIT = 3600  # seconds, for a run that is still going

log = logging.getLogger("railweek")


def run_weekly(
    request: Request, out: Path, every_week: bool, progress: Callable[[Progress], None] | None
) -> bool:
    """Reports on the requested week of the inbox at `request.path`. True if a report needs a person."""
    with _alone(out):
        log.debug(f"Inbox {request.path}, service {request.service}, reports {out}.")
        first_weekday = _first_weekday(request)
        starts = weeks_in(request, first_weekday) if every_week else [_wanted_week(request, first_weekday)]
        if not starts:
            raise refusal(request.path, "No file here can be read as a week's bookings.")
        needs_a_person, refusals = False, list[InputError]()
        for start in starts:
            try:
                needs_a_person |= _report_on(request, start, out, progress)
                log.info(f"All weeks: {write_index(out)}")
            except InputError as error:  # one bad week does not hold up the others
                refusals.append(error)
        if refusals:
            findings = (finding for error in refusals for finding in error.findings)
            raise InputError(*findings, can_skip=all(error.can_skip for error in refusals))
        return needs_a_person


def rehearse(request: Request, out: Path) -> None:
    """Refuses today the arguments that would fail when the scheduler runs them."""
    if not request.path.is_dir():
        raise refusal(request.path, "There is no such folder.")
    _wanted_week(request, _first_weekday(request))
    require_writable(out)


def _first_weekday(request: Request) -> int:
    assert request.service
    start = parse_service(str(request.service), read_bytes(request.service)).start
    return start.weekday() if start else 0


def _wanted_week(request: Request, first_weekday: int) -> date:
    if request.start:
        return time_argument(request.start, "--week").date()
    return coming_week(date.today(), first_weekday)


def coming_week(today: date, first_weekday: int) -> date:
    """The first day of the next week to begin after today."""
    return today + timedelta(days=(first_weekday - today.weekday() - 1) % 7 + 1)


def _report_on(request: Request, start: date, out: Path, progress: Callable[[Progress], None] | None) -> bool:
    export = find_export(request, start)
    log.info(f"The week of {long_date(start)} is in {export.path.name}.")
    inputs = sorted((name, sha256(data)) for name, data in export.week.reading.files.items())
    tuning = request.tuning.model_dump(exclude={"search": {"threads"}}, exclude_defaults=True)
    key = sha256(json.dumps([inputs, tuning, export.doubts], sort_keys=True).encode())

    latest = [run for run in past_runs(out)[0] if run.figures.start == start][-1:]
    if latest and latest[0].figures.run_key == key and latest[0].is_whole:
        folder, status, stopped = latest[0].folder, latest[0].figures.status, False
        log.info(f"Nothing has changed since {folder.name}, so no new report was written.")
    else:
        extras = {"run_key": key, "export": export.path.name, "alarms": export.doubts}
        folder, result = make_report(export.week, request.tuning, out, progress, extras, DRAFT_PREFIX)
        status, stopped = result.status, result.stopped
        log.info(f"{result!r}\nReport: {folder / 'report.html'}")
    concerns = [*export.doubts, *[f"The status is {status}."] * (status in TROUBLED)]
    concerns += ["The search was stopped early. Run it again for a full one."] * stopped
    for concern in concerns:
        log.warning(f"{folder.name} needs a person. {concern}")
    if skipped := export.week.reading.rows.get("skipped"):
        log.warning(f"{folder.name} leaves out bad rows of the export: {skipped:,}.")
    return bool(concerns)


@contextmanager
def _alone(out: Path) -> Iterator[None]:
    """One run at a time. The operating system frees the lock if its holder is killed."""
    lock = FileLock(out / ".lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        log.info("Another run is writing here. Waiting for it to finish.")
        lock.acquire(timeout=LONGEST_WAIT)
    try:
        for abandoned in out.glob(f"{DRAFT_PREFIX}*"):
            log.info("Clearing away what an interrupted run left.")
            shutil.rmtree(abandoned, ignore_errors=True)
        yield
    finally:
        lock.release()


class _LogFile(logging.FileHandler):
    def handleError(self, record: logging.LogRecord) -> None:
        """On a full disk the run's own error is the one to see."""


@contextmanager
def run_log(out: Path) -> Iterator[None]:
    """A log that lacks its last line, "Finished" or "Failed", is of a run that was killed."""
    require_writable(out)
    (out / "logs").mkdir(parents=True, exist_ok=True)
    file = _LogFile(
        out / "logs" / f"{datetime.now():%Y-%m-%d-%H%M%S}-{os.getpid()}.log", encoding="utf-8", errors="replace"
    )
    file.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    log.addHandler(file)
    log.debug("Started.")
    try:
        yield
        log.debug("Finished.")
    except BaseException as error:
        log.debug(f"Failed. {type(error).__name__}: {error}")
        raise
    finally:
        log.removeHandler(file)
        with suppress(OSError):
            file.close()
