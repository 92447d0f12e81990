"""Publishing a plan as it is given: a draft, a result or a re-plan."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from toolkit.io.files import require_writable
from toolkit.io.outputs.plans import AnyPlan
from toolkit.io.outputs.summaries import summary_beside
from toolkit.model.findings import Finding, InputError, expect, refusal
from toolkit.model.week import Week
from toolkit.planning.drafts import Draft
from toolkit.planning.replanning import Replan
from toolkit.reporting.kept_inputs import with_its_inputs
from toolkit.reporting.report import write_folder
from toolkit.solving.request import Tuning
from toolkit.solving.result import Result

MISFIT = "This cannot be accepted, as the plan does not fit the week."


class BreachError(InputError):
    """A plan was not published, because it breaks rules. There is a finding for each fault."""


def publish(plan: Draft | Result | Replan, out: str | Path = "reports", *, accept: str | None = None) -> Path:
    """Write this plan, unchanged, as a new report folder under `out`, and return that folder.

    A plan that breaks a rule raises a BreachError, unless `accept` gives the reason for breaking it.
    """
    expect(plan, Draft | Result | Replan, "publish takes a Draft, or what solve or replan returns")
    if (plan.result if isinstance(plan, Replan) else plan).verdict is None:
        raise refusal("plan", "No plan was found, so there is none to publish.")
    return publish_result(plan, out, {}, accept=accept)


def publish_given(
    week: Week, plan: AnyPlan, out: str | Path, extras: Mapping[str, Any], *, accept: str | None = None
) -> Path:
    """Any kind of plan for this week."""
    return publish_result(Draft.open(week, plan), out, {"warnings": warnings_of(plan), **extras}, accept=accept)


def warnings_of(plan: AnyPlan) -> list[str]:
    """A re-plan's, unless its file has been edited."""
    if isinstance(plan, str | Path):
        return list(summary_beside(Path(plan)).get("warnings", ()))
    return list(plan.warnings) if isinstance(plan, Replan) else []


def publish_result(
    result: Draft | Result | Replan, out: str | Path, extras: Mapping[str, Any], *, accept: str | None = None
) -> Path:
    """As `publish`, with more keys for summary.json. The report shows any "warnings" and "notes" in them."""
    if accept is not None and not accept.strip():
        raise refusal("accept", "The reason is blank.", "Say why the rules may be broken.")
    require_writable(Path(out))
    told: dict[str, Any] = {"given": True}
    if isinstance(result, Replan):
        told["warnings"], result = list(result.warnings), result.result
    elif isinstance(result, Draft):
        told["notes"] = list(result.notes)
    plan = with_its_inputs(_accepted(result, accept))
    return write_folder(plan, Tuning(search=plan.settings), Path(out), told | dict(extras), {})


def _accepted(plan: Draft | Result, reason: str | None) -> Result:
    if isinstance(plan, Result):
        if not plan.unaccepted:
            return plan
        plan = Draft.open(plan.week, plan)
    if plan.unacceptable:
        raise BreachError(*(Finding("", sentence) for sentence in (*plan.misfits, MISFIT)))
    if plan.unaccepted and reason is None:
        raise BreachError(*(Finding("", fault.sentence) for fault in plan.unaccepted))
    return (plan.accept(reason) if plan.unaccepted and reason else plan).result
