"""Where a search's plan strands cargo, a share of the budget goes to proving how much every plan must."""

from collections.abc import Callable
from dataclasses import replace
from typing import Generic, NamedTuple

from toolkit.engines.control import AnyPlan, Control, Proved, Score
from toolkit.engines.mip.linear import linear_bound
from toolkit.engines.mip.model import Model
from toolkit.engines.settings import Settings

SHARE = 0.15  # of the budget
EXACT_SHARE = 0.7  # of the time that is then left. With the rest, a plan that strands less is made cheap.
LEAST_SECONDS = 0.5  # in less, neither HiGHS nor a second search gets going
MOST_EXACT_OPTIONS = 1500  # with more, HiGHS's first node can take longer than the search did


class Methods(NamedTuple, Generic[AnyPlan]):
    """A corridor's or a railway's. A model is None where the week is too large for it."""

    search: Callable[[AnyPlan | None, Settings, Control], Proved[AnyPlan]]
    score: Callable[[AnyPlan], Score]
    overflow: int  # TEU that every plan strands, by mere counting
    fluid: Callable[[], Model] | None
    strand_least: Callable[[AnyPlan, Control, int | None, float], tuple[AnyPlan, int]] | None


def search_and_bound(
    methods: Methods[AnyPlan], start: AnyPlan | None, settings: Settings, control: Control
) -> Proved[AnyPlan]:
    """After the search come the fluid relaxation and the exact model, for as long as a doubt remains."""
    least = methods.overflow
    own = _keeping_time(control, least) if methods.fluid else control
    plan, bound, _ = methods.search(start, settings, own)
    if plan is None or (stranded := methods.score(plan)[0]) == least:
        return Proved(plan, bound, least)
    if methods.fluid and not control.over():
        least = max(least, linear_bound(methods.fluid(), control, enough=stranded))
    nodes = None if control.seconds else int(settings.effort)  # the first takes seconds, and proves most
    if methods.strand_least and least < stranded and nodes != 0 and control.remaining() >= LEAST_SECONDS:
        plan, proved = methods.strand_least(plan, control.above(bound), nodes, EXACT_SHARE)
        least = max(least, proved)
    has_time = control.seconds and control.remaining() >= LEAST_SECONDS
    if methods.score(plan)[0] < stranded or (has_time and methods.score(plan)[1] > bound):
        less = settings.model_copy(update={"effort": settings.effort * SHARE})
        plan, second, _ = methods.search(plan, less, control.above(bound))
        bound = max(bound, second)
    return Proved(plan, bound, least)


def _keeping_time(control: Control, least: int) -> Control:
    """Only for a plan that still strands at half time, so that a rough first plan costs the search nothing."""
    strands, seconds = False, control.seconds or 0.0

    def report(score: Score | None, bound: int | None) -> None:
        nonlocal strands
        strands = score is not None and score[0] > least
        control.report(score, bound)

    def reserved() -> float:
        return SHARE * seconds if strands and control.elapsed() > seconds / 2 else 0.0

    return replace(control, report=report, reserved=reserved)
