"""Runs an engine on a week, and has the checker pass what comes back."""

import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from threading import Event
from typing import Unpack, cast

from toolkit.checker import Verdict, check
from toolkit.engines.control import Control, Score
from toolkit.engines.dispatch import Answer, plan_week
from toolkit.engines.scope import require_thesis_model
from toolkit.engines.settings import Settings, SettingsArguments
from toolkit.engines.warm_up import prepare
from toolkit.io.outputs.plans import AnyPlan, PlanSource, is_recorded, read_plan
from toolkit.model.findings import expect
from toolkit.model.plan import Plan
from toolkit.model.week import Week
from toolkit.solving.result import Progress, Result

SECONDS_BETWEEN_REPORTS = 0.2
ADDRESS_BYTES_PER_THREAD = 400 * 2**20


class SearchArguments(SettingsArguments, total=False):
    """What a function may pass on to `solve`."""

    progress: Callable[[Progress], None] | None
    stop: Event | None


def solve(
    week: Week,
    *,
    start: AnyPlan | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
    **settings: Unpack[SettingsArguments],
) -> Result:
    """Plan the week, and return a result that has passed the checker.

    `start` is a plan to begin from, even a broken or partial one. `progress` is called a few times a second.
    Ctrl-C, a kernel interrupt or setting `stop` returns the best plan so far.

    Settings, with their defaults:
        engine="hybrid": or "cls", the thesis's search, or "mip", the exact model.
        seconds=None: a time limit. Without one, a fixed budget of work gives a repeatable plan.
        effort=1.0: multiplies that budget, for hybrid and mip.
        seed=1: of the random choices.
        threads=None: the cores to use. None is all.

    For engine="cls" alone:
        stall_limit=20000: Z, the iterations allowed without a new lowest violation.
        same_constraint=0.5: the chance that the second variable comes from the same constraint.
        soft_weight=0.0: the weight of S*, the soft costs.
        refine=True: swap bookings to lower dissatisfaction in each legal plan.
        removal="lightest": or "random", the train to take out.
        accept_worse=True: take the better flip even when it makes things worse.
        aim_at_trains=True: send a booking to a slot that has a train, if it can.
        prediction=False: fix variables for a while at the values that their trial flips favour.
        trace_limit=0: the most iterations to record of each round.
    """
    expect(week, Week, "solve takes a Week, such as load_week(...) returns")
    chosen = Settings.parse(settings, "settings")
    first = None if start is None else plan_from(start, week, may_be_partial=True)
    if chosen.engine == "cls":
        require_thesis_model(week)
    prepare(week, chosen)

    control = Control(chosen.seconds, _affordable(chosen.threads or available_cores()), stop or Event())
    history = [Progress(0.0, None, None, None)]
    control.report = lambda score, bound: _record(history, control.elapsed(), score, bound)
    answer = _supervised(lambda: plan_week(week, chosen, control, first), control, history, progress)

    result = Result(week, Plan(), None, None, chosen, 0.0, stopped=control.stop.is_set(), trace=answer.trace)
    if answer.plan is not None:
        verdict = _vetted(week, answer.plan, answer)
        control.report((verdict.stranded_teu, verdict.total_cents), answer.bound)
        bound = None if answer.bound is None else answer.bound / 100
        result = replace(
            result,
            full_plan=answer.plan,
            verdict=verdict,
            lower_bound=bound,
            stranded_bound=answer.stranded_bound,
        )
    return replace(result, seconds=control.elapsed(), history=tuple(history[1:]))


def plan_from(source: AnyPlan, week: Week, may_be_partial: bool = False) -> Plan:
    return (
        source.full_plan if is_recorded(source) else read_plan(cast(PlanSource, source), week, may_be_partial)
    )


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _affordable(threads: int) -> int:
    """Each thread reserves addresses for a stack and a heap, which `ulimit -v` counts though unused."""
    if sys.platform == "win32":
        return threads
    import resource

    cap, _ = resource.getrlimit(resource.RLIMIT_AS)
    return threads if cap == resource.RLIM_INFINITY else max(1, min(threads, cap // ADDRESS_BYTES_PER_THREAD))


def _supervised(
    search: Callable[[], Answer],
    control: Control,
    history: list[Progress],
    progress: Callable[[Progress], None] | None,
) -> Answer:
    """The search runs on its own thread, because Ctrl-C cannot reach a thread that is inside compiled code."""
    with ThreadPoolExecutor(1, "railweek-search") as pool:
        running = pool.submit(search)
        while not running.done():
            try:
                if wait([running], SECONDS_BETWEEN_REPORTS).not_done and progress:
                    progress(history[-1]._replace(seconds=control.elapsed()))
            except KeyboardInterrupt:
                control.stop.set()
            except BaseException:
                control.stop.set()
                raise
        return running.result()


def _record(history: list[Progress], seconds: float, score: Score | None, bound: int | None) -> None:
    stranded, cost = (score[0], score[1] / 100) if score else (None, None)
    latest = Progress(seconds, cost, stranded, None if bound is None else bound / 100)
    if latest[1:] != history[-1][1:]:
        history.append(latest)


def _vetted(week: Week, plan: Plan, answer: Answer) -> Verdict:
    verdict, score, bound = check(week, plan), answer.score, answer.bound
    faults = list(verdict.faults)
    if (verdict.stranded_teu, verdict.total_cents) != score:
        faults.append(f"It scores {verdict.rank[:2]}, and the engine said {score}.")
    if bound is not None and bound > verdict.total_cents:
        faults.append(f"It costs less than the engine's bound of {bound} cents.")
    if answer.stranded_bound > verdict.stranded_teu:
        faults.append(f"It strands less than the engine's bound of {answer.stranded_bound} TEU.")
    if faults:
        raise RuntimeError(
            f"The checker refused the engine's plan, which is a bug in Railweek. {' '.join(faults[:5])}"
        )
    return verdict
