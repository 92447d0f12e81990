"""Chooses how to plan a corridor."""

from dataclasses import replace

import numpy as np

from toolkit.engines.control import Control, Outcome, Score
from toolkit.engines.hybrid.subproblem import placeable_subproblem
from toolkit.engines.mip.corridor import solve_mip, too_large_for_highs
from toolkit.engines.mip.highs import nodes_for
from toolkit.engines.problem import OFF_RAIL, Ints, Problem
from toolkit.engines.settings import Engine, Settings
from toolkit.engines.ties import preferring_rail
from toolkit.model.findings import refusal

TINY = 60  # options. HiGHS settles such a week faster than the compiled search can be loaded.
NARROW, MAX_NARROW_OPTIONS = 4.5, 3000  # options for each booking, and in all
ANNEALED_SHARE = 0.4  # of the budget for a narrow week
EFFORT_FOR_MIP = 0.3  # HiGHS can take seconds over its first node, which a smaller budget cannot afford


def run_engine(problem: Problem, settings: Settings, control: Control, start: Ints | None) -> Outcome:
    if not problem.is_legal(np.full(len(problem.teu), OFF_RAIL)):
        return Outcome(None)  # the committed trains alone break a limit
    if settings.engine == "cls":
        from toolkit.engines.cls.engine import solve_cls

        return solve_cls(problem, settings, control)

    # Bookings with no slot are off rail in every plan, so the search leaves them out.
    nowhere, placeable = np.full(len(problem.teu), OFF_RAIL), placeable_subproblem(problem)
    all_off, part_off = problem.score(nowhere), placeable.problem.score(placeable.restrict(nowhere))
    teu, cents = all_off[0] - part_off[0], all_off[1] - part_off[1]

    def report(score: Score | None, bound: int | None) -> None:
        control.report(score and (score[0] + teu, score[1] + cents), None if bound is None else bound + cents)

    inner = None if start is None else placeable.restrict(start)
    outcome = _search(placeable.problem, settings, replace(control, report=report), inner)
    assert outcome.assignment is not None and outcome.bound is not None
    return Outcome(placeable.merge(outcome.assignment, nowhere), outcome.bound + cents)


def _search(problem: Problem, settings: Settings, control: Control, start: Ints | None) -> Outcome:
    nowhere = np.full(len(problem.teu), OFF_RAIL)
    if not len(problem.teu):
        return Outcome(nowhere, problem.score(nowhere)[1])
    options = len(problem.option_slot)
    nodes = nodes_for(settings.effort, control)
    is_narrow = options <= min(NARROW * len(problem.teu), MAX_NARROW_OPTIONS)
    if settings.engine == "mip" and (cause := too_large_for_highs(problem)):
        raise refusal("engine", f"This week is too large for mip. {cause}", "Plan it with hybrid.")
    if not needs_kernels(settings.engine, options) and not too_large_for_highs(problem):
        starts = [nowhere] if start is None or not problem.is_legal(start) else [start, nowhere]
        nodes = None if settings.engine == "hybrid" else nodes
        outcome = solve_mip(problem, min(starts, key=problem.score), control, nodes)
    elif is_narrow and settings.effort >= EFFORT_FOR_MIP and not too_large_for_highs(problem):
        outcome = _hybrid_then_mip(problem, settings, control, start, nodes)
    else:
        from toolkit.engines.hybrid.engine import solve_hybrid

        outcome = solve_hybrid(problem, start, settings, control)
    assert outcome.assignment is not None
    return replace(outcome, assignment=preferring_rail(problem, outcome.assignment))


def _hybrid_then_mip(
    problem: Problem, settings: Settings, control: Control, start: Ints | None, nodes: int | None
) -> Outcome:
    """Where bookings have few departures, HiGHS's cuts close gaps that the hybrid's bound cannot."""
    from toolkit.engines.hybrid.engine import solve_hybrid

    annealed = solve_hybrid(problem, start, *annealed_share(settings, control))
    incumbent, floor = annealed.assignment, annealed.bound
    assert incumbent is not None and floor is not None
    if problem.score(incumbent) == (0, floor):
        return annealed
    exact = solve_mip(problem, incumbent, control.above(floor), nodes)
    return replace(exact, bound=max(floor, exact.bound or 0))


def annealed_share(settings: Settings, control: Control) -> tuple[Settings, Control]:
    """Of the budget, where HiGHS is to follow."""
    less = settings.model_copy(update={"effort": settings.effort * ANNEALED_SHARE})
    return less, replace(control, seconds=control.seconds and control.seconds * ANNEALED_SHARE)


def needs_kernels(engine: Engine, options: int) -> bool:
    return engine == "cls" or (engine == "hybrid" and options > TINY)
