"""Chooses how to plan a corridor."""

from dataclasses import replace
from functools import partial

import numpy as np

from toolkit.engines.control import Control, Outcome, Proved, Score
from toolkit.engines.hybrid.subproblem import placeable_subproblem
from toolkit.engines.mip.corridor import solve_mip, strand_least, too_large_for_highs
from toolkit.engines.mip.fluid import corridor_overflow, fluid_corridor
from toolkit.engines.mip.highs import nodes_for
from toolkit.engines.problem import OFF_RAIL, Ints, Problem
from toolkit.engines.settings import Engine, Settings
from toolkit.engines.stranding import MOST_EXACT_OPTIONS, Methods, search_and_bound
from toolkit.engines.ties import preferring_rail
from toolkit.model.findings import refusal

TINY = 60  # options. HiGHS settles such a week faster than the compiled search can be loaded.
FEW_BOOKINGS = 25  # with fewer, a tiny week may have more options in proportion
SMALL = 400  # Up to so many options, HiGHS takes over from the annealed plan, and can usually finish the proof.
NARROW, MAX_NARROW_OPTIONS = 4.5, 3000  # options for each booking, and in all
ANNEALED_SHARE = 0.4  # of the budget for such weeks
EFFORT_FOR_MIP = 0.3  # HiGHS can take seconds over its first node, which a smaller budget cannot afford


def run_engine(problem: Problem, settings: Settings, control: Control, start: Ints | None) -> Outcome:
    if not problem.is_legal(np.full(len(problem.teu), OFF_RAIL)):
        return Outcome(None)  # the committed trains alone break a limit
    if settings.engine == "cls":
        from toolkit.engines.cls.engine import solve_cls

        # Its plans put every booking that has a slot on a train.
        return replace(solve_cls(problem, settings, control), stranded_bound=problem.unavoidably_stranded)

    # Bookings with no slot are off rail in every plan, so the search leaves them out.
    nowhere, placeable = np.full(len(problem.teu), OFF_RAIL), placeable_subproblem(problem)
    all_off, part_off = problem.score(nowhere), placeable.problem.score(placeable.restrict(nowhere))
    teu, cents = all_off[0] - part_off[0], all_off[1] - part_off[1]

    def report(score: Score | None, bound: int | None) -> None:
        control.report(score and (score[0] + teu, score[1] + cents), None if bound is None else bound + cents)

    inner = None if start is None else placeable.restrict(start)
    found, bound, least = _search(placeable.problem, settings, replace(control, report=report), inner)
    whole = placeable.merge(preferring_rail(placeable.problem, found), nowhere)
    return Outcome(whole, bound + cents, stranded_bound=least + teu)


def _search(problem: Problem, settings: Settings, control: Control, start: Ints | None) -> Proved[Ints]:
    nowhere = np.full(len(problem.teu), OFF_RAIL)
    if not len(problem.teu):
        return Proved(nowhere, problem.score(nowhere)[1])
    options, cause = len(problem.option_slot), too_large_for_highs(problem)
    nodes = nodes_for(settings.effort, control)
    if settings.engine == "mip" and cause:
        raise refusal("engine", f"This week is too large for mip. {cause}", "Plan it with hybrid.")
    if not needs_kernels(settings.engine, len(problem.teu), options) and not cause:
        starts = [] if start is None or not problem.is_legal(start) else [start]
        first = min([*starts, preferring_rail(problem, nowhere)], key=problem.score)
        return solve_mip(problem, first, control, None if settings.engine == "hybrid" else nodes)
    is_narrow = options <= min(NARROW * len(problem.teu), MAX_NARROW_OPTIONS)
    if (is_narrow or options <= SMALL) and settings.effort >= EFFORT_FOR_MIP and not cause:
        return _hybrid_then_mip(problem, settings, control, start, nodes)
    return search_and_bound(methods_for(problem), start, settings, control)


def methods_for(problem: Problem) -> Methods[Ints]:
    fits = not too_large_for_highs(problem)
    return Methods(
        search=partial(_hybrid, problem),
        score=problem.score,
        overflow=corridor_overflow(problem),
        fluid=partial(fluid_corridor, problem) if fits else None,
        strand_least=partial(strand_least, problem)
        if fits and len(problem.option_slot) <= MOST_EXACT_OPTIONS
        else None,
    )


def _hybrid(problem: Problem, start: Ints | None, settings: Settings, control: Control) -> Proved[Ints]:
    from toolkit.engines.hybrid.engine import solve_hybrid

    outcome = solve_hybrid(problem, start, settings, control)
    assert outcome.assignment is not None and outcome.bound is not None
    return Proved(outcome.assignment, outcome.bound)


def _hybrid_then_mip(
    problem: Problem, settings: Settings, control: Control, start: Ints | None, nodes: int | None
) -> Proved[Ints]:
    """Where there are few options, HiGHS's cuts close gaps that the hybrid's bound cannot."""
    methods = methods_for(problem)._replace(strand_least=None)
    annealed = search_and_bound(methods, start, *annealed_share(settings, control))
    if problem.score(annealed.plan) == (annealed.stranded_bound, annealed.bound):
        return annealed
    exact = solve_mip(problem, annealed.plan, control.above(annealed.bound), nodes, annealed.stranded_bound)
    return exact._replace(bound=max(annealed.bound, exact.bound))


def annealed_share(settings: Settings, control: Control) -> tuple[Settings, Control]:
    """Of the budget, where HiGHS is to follow."""
    less = settings.model_copy(update={"effort": settings.effort * ANNEALED_SHARE})
    return less, replace(control, seconds=control.seconds and control.seconds * ANNEALED_SHARE)


def is_tiny(bookings: int, options: int) -> bool:
    """On a railway, these are its lots and their cells on trains."""
    return options * min(bookings, FEW_BOOKINGS) <= TINY * FEW_BOOKINGS


def needs_kernels(engine: Engine, bookings: int, options: int) -> bool:
    return engine == "cls" or (engine == "hybrid" and not is_tiny(bookings, options))
