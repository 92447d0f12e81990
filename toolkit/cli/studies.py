"""The commands that make many plans: whatif and timetable."""

from argparse import Namespace
from concurrent.futures import Executor
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from toolkit.cli.console import DONE, FAILED, NEEDS_A_PERSON, Console
from toolkit.cli.parser import search_flags
from toolkit.cli.reading import begin, remarks
from toolkit.io.files import require_writable
from toolkit.io.inputs.history import is_one_week, load_history
from toolkit.model.findings import refusal
from toolkit.model.history import History
from toolkit.samples import bundled
from toolkit.solving.request import Tuning


def whatif(arguments: Namespace, console: Console) -> int:
    from toolkit.reporting.whatif import write_comparison, write_season_comparison
    from toolkit.studies.comparison import NOT_RUN, Comparison, compare
    from toolkit.studies.many_weeks import SeasonComparison, compare_weeks

    def tick(done: int, total: int) -> None:
        console.progress(f"{done} of {total} runs done")

    study: Comparison | SeasonComparison
    arguments.path, *more = arguments.paths
    options = {"seeds": arguments.seeds, "progress": tick}
    if not more and is_one_week(arguments.path):
        request, week = begin(arguments, console)
        with _executor(arguments) as executor:
            study = compare(week, arguments.scenarios, executor=executor, **options, **request.settings)
        weeks, has_plans = [study], bool(study.results)
    else:
        history, tuning = _weeks_for_whatif(arguments, console)
        with _executor(arguments) as executor:
            settings = tuning.search.model_dump()
            study = compare_weeks(history, arguments.scenarios, executor=executor, **options, **settings)
        weeks, has_plans = list(study.comparisons), bool(study.counted)
    if study.stopped and not has_plans:
        raise KeyboardInterrupt
    if isinstance(study, Comparison):
        page = write_comparison(study, week, arguments.out)
    else:
        page = write_season_comparison(study, arguments.out)
    console.say(f"{study!r}\nComparison: {page}")
    failures = {name: error for name, error in study.errors.items() if error != NOT_RUN}
    for name, error in failures.items():
        console.fail(f"Scenario {name!r} failed: {error}")
    unfinished = any(result.needs_a_person for each in weeks for result in each.results.values())
    return FAILED if failures else NEEDS_A_PERSON if unfinished or study.stopped else DONE


def timetable(arguments: Namespace, console: Console) -> int:
    from toolkit.reporting.season import require_room_for_paths, save_paths
    from toolkit.studies.season.choosing import choose_paths

    if arguments.service and not arguments.paths:
        raise refusal("--service", "It needs exports to go with it.", "Name one for each past week.")
    require_writable(arguments.out)
    exports = arguments.paths or [bundled.sample("history")]
    chosen_on = _history(exports, arguments, console)
    test_on = _history(arguments.test, arguments, console) if arguments.test else None
    _warn(history := History.joined(chosen_on, test_on), console)
    require_room_for_paths(history, arguments.out)
    with _executor(arguments) as executor:
        options = {"executor": executor, "progress": console.progress, **search_flags(arguments)}
        choice = choose_paths(chosen_on, test_on=test_on, **options)
    page = save_paths(choice, arguments.out)
    (console.fail if choice.needs_a_person else console.say)("\n".join([*choice.cautions, choice.answer]))
    console.say(f"{choice.evidence}\nPaths: {arguments.out / 'paths.csv'}\nPage: {page}")
    return NEEDS_A_PERSON if choice.needs_a_person else DONE


def _weeks_for_whatif(arguments: Namespace, console: Console) -> tuple[History, Tuning]:
    for flag in (flag for flag in ("week", "delay") if getattr(arguments, flag)):
        raise refusal(f"--{flag}", "It concerns one week, and this study has several.", "Leave it out.")
    require_writable(arguments.out)
    tuning = Tuning.read(arguments.settings, search_flags(arguments))
    _warn(history := _history(arguments.paths, arguments, console), console)
    return History(tuple(map(tuning.applied_to, history)), history.passed_over), tuning


def _history(exports: list[Path], arguments: Namespace, console: Console) -> History:
    history = load_history(exports, arguments.service, skip_bad_rows=arguments.skip_bad_rows)
    console.say(f"{history.service.name}: read {history.span}.")
    for week in history:
        remarks(week, console, with_notes=False)
    return history


def _warn(history: History, console: Console) -> None:
    for warning in history.warnings:
        console.fail(f"Warning: {warning}")


def _executor(arguments: Namespace) -> AbstractContextManager[Executor | None]:
    from toolkit.studies.batches import dask_executor

    return dask_executor(arguments.scheduler) if arguments.scheduler else nullcontext()
