"""The commands that plan. Each imports what it needs, so that the others start quickly."""

import json
from argparse import Namespace
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from toolkit.cli.console import DONE, FAILED, NEEDS_A_PERSON, Console
from toolkit.cli.parser import search_flags
from toolkit.cli.wording import changes_in_words, railway_figures, verdict_in_words, week_in_words
from toolkit.io.files import require_writable
from toolkit.model.findings import refusal
from toolkit.model.week import Week
from toolkit.samples import bundled
from toolkit.solving.request import Request, Tuning

if TYPE_CHECKING:
    from toolkit.solving.result import Result

MOST_REMARKS = 20


def solve(arguments: Namespace, console: Console) -> int:
    from toolkit.reporting.plan_files import require_no_report, save_plan
    from toolkit.solving.solve import solve

    require_no_report(arguments.out)
    request, week = _begin(arguments, console)
    result = solve(week, progress=console.progress, **request.settings)
    save_plan(result, arguments.out)
    return _finish(result, _plan_files(week, arguments.out), console)


def report(arguments: Namespace, console: Console) -> int:
    arguments.path = arguments.path or bundled.sample()
    request, week = _begin(arguments, console)
    from toolkit.reporting.report import make_report

    source = {"export": request.path.resolve().name}
    folder, result = make_report(week, request.tuning, arguments.out, console.progress, source)
    return _finish(result, f"Report: {folder / 'report.html'}", console)


def check(arguments: Namespace, console: Console) -> int:
    from toolkit.planning.conflicts import Conflicts
    from toolkit.solving.solve import check_plan

    week = _request(arguments).load()
    _remarks(week, console, with_notes=not arguments.json)
    verdict = check_plan(week, arguments.plan) if arguments.plan else None
    if verdict:
        faults = list(verdict.faults)
    else:
        conflicts = Conflicts(week)
        faults = list(conflicts.clashes())
        for slip in conflicts.likely_slips():
            console.fail(f"Warning: {slip}")
    if arguments.json:
        figures = {
            key: verdict and getattr(verdict, key)
            for key in ("total_cost", "trains", "road_teu", "stranded_teu")
        }
        console.say(
            json.dumps(
                {**figures, "faults": faults, "bookings": len(week.bookings), "booked_teu": week.teu}, indent=2
            )
        )
    else:
        console.say(week_in_words(week))
        console.say(f"Read {week.reading.account}.")
        if verdict:
            console.say(verdict_in_words(week, verdict))
        console.say("\n".join(faults) or ("It breaks no rule." if verdict else "The week is valid."))
    return NEEDS_A_PERSON if faults or week.reading.alarms or (verdict and verdict.stranded_teu) else DONE


def replan(arguments: Namespace, console: Console) -> int:
    from toolkit.planning.replanning import replan
    from toolkit.reporting.plan_files import require_no_report, save_plan
    from toolkit.solving.frames import none_for_missing

    require_no_report(arguments.out)
    if (arguments.out / "plan.csv").resolve() == arguments.published.resolve():
        raise refusal(arguments.out, "The new plan would replace the published one.", "Choose another --out.")
    request, week = _begin(arguments, console)
    options = {"move_cost": arguments.move_cost, "progress": console.progress, **request.settings}
    done = replan(week, arguments.published, arguments.now, **options)
    save_plan(done, arguments.out)
    console.say(repr(done))
    for line in changes_in_words(week, none_for_missing(done.changes).to_dict("records")):
        console.say(line)
    files = f"{_plan_files(week, arguments.out)}\nChanges: {arguments.out / 'changes.csv'}"
    return _finish(done.result, files, console)


def whatif(arguments: Namespace, console: Console) -> int:
    from toolkit.reporting.whatif import write_comparison
    from toolkit.studies.batches import dask_executor
    from toolkit.studies.comparison import compare

    def tick(done: int, total: int) -> None:
        console.progress(f"{done} of {total} runs done")

    request, week = _begin(arguments, console)
    with dask_executor(arguments.scheduler) if arguments.scheduler else nullcontext() as executor:
        comparison = compare(
            week,
            arguments.scenarios,
            seeds=arguments.seeds,
            executor=executor,
            progress=tick,
            **request.settings,
        )
    page = write_comparison(comparison, week, arguments.out)
    console.say(f"{comparison!r}\nComparison: {page}")
    for name, error in comparison.errors.items():
        console.fail(f"Scenario {name!r} failed: {error}")
    unfinished = any(result.needs_a_person for result in comparison.results.values())
    return FAILED if comparison.errors else NEEDS_A_PERSON if unfinished else DONE


def _request(arguments: Namespace) -> Request:
    tuning = Tuning.read(arguments.settings, search_flags(arguments))
    return Request(arguments.path, arguments.service, arguments.week, arguments.skip_bad_rows, tuning)


def _begin(arguments: Namespace, console: Console) -> tuple[Request, Week]:
    request = _request(arguments)
    require_writable(arguments.out)
    week = request.load()
    console.say(week_in_words(week))
    _remarks(week, console)
    return request, week


def _remarks(week: Week, console: Console, with_notes: bool = True) -> None:
    reading = week.reading
    for note in reading.notes[:MOST_REMARKS] if with_notes else ():
        console.say(f"Note: {note}")
    for kind, findings in (("Warning", reading.alarms + reading.warnings), ("Left out", reading.skipped)):
        for finding in findings[:MOST_REMARKS]:
            console.fail(f"{kind}: {finding}")
        if len(findings) > MOST_REMARKS:
            console.fail(f"{kind}: {len(findings) - MOST_REMARKS:,} more.")


def _plan_files(week: Week, folder: Path) -> str:
    trains = f"\nTrains: {folder / 'trains.csv'}" if week.is_railway else ""
    return f"Plan: {folder / 'plan.csv'}{trains}"


def _finish(result: "Result", where: str, console: Console) -> int:
    from toolkit.planning.problems import contradictions

    for sentence in contradictions(result.week)[:MOST_REMARKS]:
        console.fail(sentence)
    stopped = "Stopped early, with the best plan so far.\n" if result.stopped else ""
    (console.fail if result.needs_a_person else console.say)(f"{stopped}{result!r}")
    if result.verdict and (more := railway_figures(result.week, result.verdict)):
        console.say(more)
    console.say(where)
    return NEEDS_A_PERSON if result.needs_a_person else DONE
