"""The commands that plan. Each imports what it needs, so that the others start quickly."""

import json
from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from toolkit.cli.console import DONE, NEEDS_A_PERSON, Console
from toolkit.cli.reading import MOST_REMARKS, begin, load, remarks
from toolkit.cli.wording import changes_in_words, draft_in_words, railway_figures, week_in_words
from toolkit.model.findings import refusal
from toolkit.model.week import Week
from toolkit.samples import bundled

if TYPE_CHECKING:
    from toolkit.solving.result import Result

NO_NOTICES = "There are no notices, as no booking has a customer. Name that column under [columns] as customer."


def solve(arguments: Namespace, console: Console) -> int:
    from toolkit.reporting.plan_files import require_room_for_a_plan, save_plan
    from toolkit.solving.solve import solve

    require_room_for_a_plan(arguments.out)
    request, week = begin(arguments, console)
    result = solve(week, progress=console.progress, **request.settings)
    save_plan(result, arguments.out)
    return _finish(result, _plan_files(week, arguments.out), console)


def report(arguments: Namespace, console: Console) -> int:
    if arguments.plan:
        return _publish(arguments, console)
    for flag in (flag for flag in ("accept", "published", "now") if getattr(arguments, flag) is not None):
        raise refusal(f"--{flag}", "It concerns a plan that is published as it is.", "Name one with --plan.")
    arguments.path = arguments.path or bundled.sample()
    request, week = begin(arguments, console)
    from toolkit.reporting.report import make_report

    source = {"export": request.path.resolve().name}
    folder, result = make_report(week, request.tuning, arguments.out, console.progress, source)
    return _finish(result, f"Report: {folder / 'report.html'}", console)


def _publish(arguments: Namespace, console: Console) -> int:
    from toolkit.planning.drafts import Draft
    from toolkit.reporting.publishing import BreachError, publish_result, warnings_of

    if not arguments.path:
        raise refusal("--plan", "A plan is published with its week.", "Name the week too.")
    request, week = begin(arguments, console)
    draft = Draft.open(week, arguments.plan, now=arguments.now, published=arguments.published)
    for note in draft.notes:
        console.fail(f"Warning: {note}")
    extras = {"export": request.path.resolve().name, "warnings": warnings_of(arguments.plan)}
    try:
        folder = publish_result(draft, arguments.out, extras, accept=arguments.accept)
    except BreachError as error:
        advice = (
            "Correct it, or re-plan from it." if draft.unacceptable else 'Correct it, or add --accept "REASON".'
        )
        console.fail(f"{error}\nNothing was written. {advice}")
        return NEEDS_A_PERSON
    published = draft.accept(arguments.accept) if arguments.accept else draft
    (console.fail if published.result.needs_a_person else console.say)(draft_in_words(published))
    console.say(f"Report: {folder / 'report.html'}\nManifest: {folder / 'manifest.html'}")
    console.say(f"Notices: {folder / 'notices'}" if (folder / "notices").is_dir() else NO_NOTICES)
    return NEEDS_A_PERSON if published.result.needs_a_person else DONE


def check(arguments: Namespace, console: Console) -> int:
    from toolkit.planning.conflicts import Conflicts
    from toolkit.planning.drafts import Draft

    week, draft = load(arguments)[1], None
    if arguments.plan:
        draft = Draft.open(week, arguments.plan, now=arguments.now, published=arguments.published)
        week = draft.export
    elif arguments.now or arguments.published:
        raise refusal("--now and --published", "They concern a plan.", "Name the plan after the week.")
    remarks(week, console, with_notes=not arguments.json)
    verdict = draft and draft.verdict
    if draft:
        faults, warnings = list(draft.faults), list(draft.notes)
    else:
        conflicts = Conflicts(week)
        faults, warnings = list(conflicts.clashes()), list(conflicts.likely_slips())
    for warning in warnings:
        console.fail(f"Warning: {warning}")
    if arguments.json:
        keys = ("total_cost", "trains", "road_teu", "stranded_teu")
        figures = {key: verdict and getattr(verdict, key) for key in keys}
        sizes = {"bookings": len(week.bookings), "booked_teu": week.teu}
        console.say(json.dumps({**figures, "faults": faults, "warnings": warnings, **sizes}, indent=2))
    else:
        console.say(f"{week_in_words(week)}\nRead {week.reading.account}.")
        console.say(draft_in_words(draft) if draft else "\n".join(faults) or "The week is valid.")
    return NEEDS_A_PERSON if faults or week.reading.alarms or (verdict and verdict.stranded_teu) else DONE


def replan(arguments: Namespace, console: Console) -> int:
    from toolkit.planning.replanning import replan
    from toolkit.reporting.plan_files import require_room_for_a_plan, save_plan
    from toolkit.solving.frames import none_for_missing

    require_room_for_a_plan(arguments.out)
    if (arguments.out / "plan.csv").resolve() == arguments.published.resolve():
        raise refusal(arguments.out, "The new plan would replace the published one.", "Choose another --out.")
    request, week = begin(arguments, console)
    options = {"move_cost": arguments.move_cost, "progress": console.progress, **request.settings}
    done = replan(week, arguments.published, arguments.now, **options)
    save_plan(done, arguments.out)
    console.say(repr(done))
    for line in changes_in_words(week, none_for_missing(done.changes).to_dict("records")):
        console.say(line)
    files = f"{_plan_files(week, arguments.out)}\nChanges: {arguments.out / 'changes.csv'}"
    return _finish(done.result, files, console)


def _plan_files(week: Week, folder: Path) -> str:
    trains = f"\nTrains: {folder / 'trains.csv'}" if week.is_railway else ""
    return f"Plan: {folder / 'plan.csv'}{trains}"


def _finish(result: "Result", where: str, console: Console) -> int:
    from toolkit.planning.problems import contradictions

    for sentence in contradictions(result.week)[:MOST_REMARKS]:
        console.fail(sentence)
    stopped = "Stopped early, with the best plan so far.\n" if result.stopped else ""
    (console.fail if result.needs_a_person else console.say)(f"{stopped}{result!r}")
    if result.verdict and (more := railway_figures(result.week, result.verdict, result.standing)):
        console.say(more)
    console.say(where)
    return NEEDS_A_PERSON if result.needs_a_person else DONE
