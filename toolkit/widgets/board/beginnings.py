"""The ways in which a whole plan comes onto the board."""

from collections.abc import Callable
from pathlib import Path
from threading import Event
from typing import NamedTuple

from toolkit.checker.verdict import FaultKind
from toolkit.io.arguments import time_argument
from toolkit.io.outputs.plans import PLAN_FILE
from toolkit.io.places import locate
from toolkit.model.findings import refusal
from toolkit.model.units import when
from toolkit.model.week import Week
from toolkit.planning.drafts import Draft
from toolkit.planning.handover import AnyPlan
from toolkit.planning.replanning import replan
from toolkit.reporting.records import runs_of
from toolkit.solving.result import Progress
from toolkit.solving.solve import solve
from toolkit.widgets.board.history import Step
from toolkit.widgets.board.unpublished import with_unpublished_pins

FITTED = "The plan listed other boxes than this export has, and was fitted to it."


class Watch(NamedTuple):
    """How a search is followed and stopped."""

    progress: Callable[[Progress], None] | None = None
    stop: Event | None = None


def opened(week: Week, plan: AnyPlan, now: str = "") -> Step:
    """A plan that was made for an older export is fitted to this one, with notes."""
    plan, name = (
        (_plan_file(plan), Path(plan).name) if isinstance(plan, str | Path) else (plan, "the given plan")
    )
    draft = Draft.open(week, plan, now=now or None)
    if any(fault.kind == FaultKind.LISTING for fault in draft.verdict.breaches):
        draft = Draft.fitted(week, plan, now=now or None)
        return Step(f"Opened {name}.", draft, notes=(FITTED, *draft.notes))
    return Step(f"Opened {name}.", draft, notes=draft.notes)


def planned(week: Week, watch: Watch) -> Step:
    result = solve(week, progress=watch.progress, stop=watch.stop)
    if result.verdict is None:
        cause = "It was stopped before it had a plan." if result.stopped else result.guarantee
        raise refusal("", cause, "Plan afresh, or open a plan.")
    done = "Stopped, with the best plan so far." if result.stopped else "Planned the week."
    return Step(f"{done} {result.guarantee}", Draft.open(week, result))


def replanned(week: Week, published: str | Path, now: str, watch: Watch, board: Draft | None) -> Step:
    file, time = _plan_file(published), time_argument(now, "Now")
    again = replan(week, file, time, progress=watch.progress, stop=watch.stop)
    if again.result.verdict is None:
        raise refusal("", " ".join(["No new plan was found.", *again.warnings]))
    sentence = f"Re-planned {file.parent.name} at {when(time)}. {repr(again).splitlines()[0]}"
    draft, notes = Draft.open(week, again), list[str]()
    if board and board.standing.is_overruled:
        draft, notes = with_unpublished_pins(draft, board, Draft.fitted(week, file))
    return Step(sentence, draft, notes=(*notes, *again.warnings))


def latest_published(reports: Path, week: Week) -> Path | None:
    runs = runs_of(reports, week.service.name)
    own = [run.folder / PLAN_FILE for run in runs if run.figures.start == week.start.date()]
    return next((file for file in reversed(own) if file.is_file()), None)


def _plan_file(typed: str | Path) -> Path:
    """A report's folder means its plan."""
    found = locate(typed)
    return found / PLAN_FILE if found.is_dir() else found
