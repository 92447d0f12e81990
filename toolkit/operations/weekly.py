"""The unattended weekly run: it plans, tells a person how that went, and updates the index."""

import json
import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import date

from toolkit.io.files import WriteError, printable
from toolkit.io.outputs.fingerprints import fingerprint, sha256
from toolkit.model.carry_over import CarryOver, with_carry_over
from toolkit.model.findings import InputError
from toolkit.model.units import long_date
from toolkit.model.week import Week
from toolkit.operations.delivery import Message, Recipients
from toolkit.operations.housekeeping import alone, run_log
from toolkit.operations.inbox import Export, Inbox
from toolkit.operations.index import write_index
from toolkit.operations.job import Job
from toolkit.operations.journal import Delivery, Failure, Journal
from toolkit.operations.last_week import carried_into
from toolkit.operations.messages import (
    about_carry_over,
    cause_of,
    cautions_of,
    failure_message,
    first_few,
    outdated_by,
    report_message,
)
from toolkit.operations.planners_work import has_no_news, is_planners_work, leaving_on_refusal, replanned
from toolkit.reporting.publishing import publish_result
from toolkit.reporting.records import PastRun, runs_of
from toolkit.reporting.report import make_report
from toolkit.solving.request import Tuning
from toolkit.solving.result import Progress

NOT_SENT_YET = "The run ended before it could be sent."

log = logging.getLogger("railweek")


def run_weekly(job: Job, progress: Callable[[Progress], None] | None = None) -> bool:
    """True if a report needs a person, or did not reach one. A failure is sent and listed, and then raised."""
    run = _Run(job, progress)
    with ExitStack() as stack:
        with run.sending_any_failure():
            stack.enter_context(run_log(job.out))
            stack.enter_context(alone(job.out))
            run.read_journal()
        try:
            needs_a_person = run.plan()
        except BaseException as ending:
            try:
                if not isinstance(ending, KeyboardInterrupt):  # whoever pressed Ctrl-C needs no message
                    run.deliver()
                run.record()
            except Exception as error:  # the run's own error is the one to end with
                log.warning(f"The index could not be brought up to date. {cause_of(error)}")
            raise
        with run.sending_any_failure():
            delivered = run.deliver()
            run.journal.forget_all_failures(run.service, job.out)
            run.record()
        return needs_a_person or not delivered


class _Run:
    def __init__(self, job: Job, progress: Callable[[Progress], None] | None) -> None:
        self.job, self.progress = job, progress
        self.recipients = Recipients.read(job.notify) if job.notify else None
        self.journal = Journal()
        self.service = self.journal.source(job.service, job.out)
        self.warnings: list[str] = []  # about the run rather than a week

    def read_journal(self) -> None:
        self.journal = Journal.read(self.job.out)
        self.service = self.journal.source(self.job.service, self.job.out)

    def plan(self) -> bool:
        """True if a report needs a person."""
        job = self.job
        log.debug(f"Inbox {job.inbox}, service {job.service}, reports {job.out}.")
        with self._noting_failure(None):
            service = job.read_service()
            self._enrol(service.name)
            inbox = job.open_inbox()
            starts = job.weeks(service, inbox)
        needs_a_person, refusals = False, list[InputError]()
        for start in starts:
            try:
                with self._noting_failure(start), self._noting_newer_export(inbox, start):
                    needs_a_person |= self._report_on(inbox, start)
            except InputError as error:  # one bad week does not hold up the others
                refusals.append(error)
        if refusals:
            findings = (finding for error in refusals for finding in error.findings)
            raise InputError(*findings, can_skip=all(error.can_skip for error in refusals))
        return needs_a_person

    def _enrol(self, name: str) -> None:
        self.service = self.service.model_copy(update={"name": name})
        if namesake := self.journal.enrol(self.service, self.job.out):
            self.warnings.append(
                f"{self.service.file} and {namesake} are both called {name!r}, so they count as one service. "
                "If they are two, give each its own name."
            )
            log.warning(self.warnings[-1])

    def _report_on(self, inbox: Inbox, start: date) -> bool:
        """True if the week needs a person."""
        export = inbox.find_export(start)
        log.info(f"The week of {long_date(start)} is in {export.path.name}.")
        report = self._current_report(export, inbox.request.tuning)
        # The planner's own report stands whatever else lies in the inbox, and so cannot tell of that.
        untold = [doubt for doubt in export.doubts if doubt not in report.figures.alarms]
        self.warnings += untold
        for concern in (concerns := [*report.figures.concerns, *untold]):
            log.warning(f"{report.folder.name} needs a person. {concern}")
        for caution in first_few(cautions_of(report)):
            log.warning(f"Warning for {report.folder.name}: {caution}")
        self.journal.outdated.pop(report.stamp, None)
        if self.recipients:
            self.journal.deliveries.setdefault(report.stamp, Delivery()).faults = [NOT_SENT_YET]
            with suppress(WriteError):  # so that a kill leaves it owed. `record` will name any fault.
                self.journal.save(self.job.out)
        return bool(concerns)

    def _current_report(self, export: Export, tuning: Tuning) -> PastRun:
        """The week's latest revision, which is written now unless the last one still stands."""
        out, start = self.job.out, export.week.start.date()
        carried = carried_into(out, export.week) if self.job.carry_over else None
        week = with_carry_over(export.week, carried)
        if week.carry_over:
            log.info(about_carry_over(week.carry_over))
        key = _run_key(export, tuning, carried)
        revisions = [run for run in runs_of(out, self.service.name) if run.figures.start == start]
        last = revisions[-1] if revisions else None
        is_hers = last is not None and is_planners_work(last)
        if last and (has_no_news(week, key, revisions) if is_hers else _still_stands(last, week, key)):
            log.info(f"Nothing has changed since {last.folder.name}, so no new report was written.")
            return last
        extras = {"run_key": key, "export": export.path.name, "alarms": export.doubts}
        if last and is_hers:
            log.info(f"{last.folder.name} is the planner's own, so the week is re-planned from it.")
            with leaving_on_refusal(last):
                revised = replanned(last, export.week, carried, tuning, progress=self.progress)
                folder, result = publish_result(revised, out, extras), revised.result
        else:
            folder, result = make_report(week, tuning, out, self.progress, extras)
        log.info(f"{result!r}\nReport: {folder / 'report.html'}")
        return PastRun.read(folder)

    def _latest_reports(self) -> dict[date, PastRun]:
        return {run.figures.start: run for run in runs_of(self.job.out, self.service.name)}

    @contextmanager
    def _noting_failure(self, week: date | None) -> Iterator[None]:
        try:
            yield
        except (Exception, SystemExit) as error:
            delivery = Delivery(faults=[NOT_SENT_YET] if self.recipients else [])
            failure = Failure(service=self.service, week=week, cause=cause_of(error), delivery=delivery)
            self.journal.forget_failure(self.service, week)
            self.journal.failures.append(failure)
            raise
        self.journal.forget_failure(self.service, week)

    @contextmanager
    def _noting_newer_export(self, inbox: Inbox, week: date) -> Iterator[None]:
        """If the week cannot be planned, its earlier report may no longer be the whole truth."""
        try:
            yield
        except (Exception, SystemExit):
            if (report := self._latest_reports().get(week)) and (newer := inbox.newer_than(report.figures)):
                self.journal.outdated[report.stamp] = printable(newer.name)
                log.warning(f"{report.folder.name}: {outdated_by(newer.name)}")
            raise

    def deliver(self) -> bool:
        """Sends what this run and earlier ones still owe. True if all of it arrived."""
        if not self.recipients:
            return True
        owed = [(delivery, message) for delivery, message in self._messages() if delivery.faults]
        for delivery, message in owed:
            self._send(message, delivery)
        return not any(delivery.faults for delivery, _ in owed)

    def _messages(self) -> Iterator[tuple[Delivery, Message]]:
        latest, runs = self._latest_reports(), runs_of(self.job.out, self.service.name)

        def warnings(week: date | None) -> list[str]:
            newer = self.journal.outdated.get(latest[week].stamp) if week and week in latest else None
            return [outdated_by(newer), *self.warnings] if newer else self.warnings

        for failure in self.journal.failures_of(self.service):
            yield failure.delivery, failure_message(failure, self.job.out, warnings(failure.week))
        for week, report in latest.items():
            if delivery := self.journal.deliveries.get(report.stamp):
                is_revision = sum(run.figures.start == week for run in runs) > 1
                yield delivery, report_message(report, warnings(week), is_revision)

    def _send(self, message: Message, delivery: Delivery) -> None:
        if not self.recipients:
            return
        sent, delivery.faults = self.recipients.send(message, delivery.reached)
        delivery.reached += [recipient.key for recipient in sent]
        for recipient in sent:
            log.info(f'Sent "{message.title}" to {recipient.place}.')
        for fault in delivery.faults:
            log.warning(f'Could not send "{message.title}". {fault}')

    def record(self) -> None:
        self.journal.save(self.job.out)
        log.info(f"All weeks: {write_index(self.job.out, self.journal)}")

    @contextmanager
    def sending_any_failure(self) -> Iterator[None]:
        """For a fault of the output folder itself, where no failure can be kept until later."""
        try:
            yield
        except Exception as error:
            failure = Failure(service=self.service, week=None, cause=cause_of(error))
            self._send(failure_message(failure, self.job.out, []), failure.delivery)
            raise


def _run_key(export: Export, tuning: Tuning, carried: CarryOver | None) -> str:
    inputs = sorted((name, sha256(data)) for name, data in export.week.reading.files.items())
    settings = tuning.model_dump(exclude={"search": {"threads"}}, exclude_defaults=True)
    opening = [carried.model_dump(mode="json", exclude_defaults=True)] if carried else []
    return sha256(json.dumps([inputs, settings, export.doubts, *opening], sort_keys=True).encode())


def _still_stands(report: PastRun, week: Week, key: str) -> bool:
    """The same files are not enough, because a newer Railweek may read them differently or find more wrong."""
    summary, reading = report.figures, week.reading
    return (
        report.is_whole
        and summary.run_key == key
        and summary.week_fingerprint == fingerprint(week)
        and len(summary.reading_alarms) == len(reading.alarms)
        and len(summary.reading_warnings) == len(reading.warnings)
    )
