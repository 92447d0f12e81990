"""Chooses how to plan a railway."""

from functools import partial

from toolkit.engines.control import Control, Proved, Score
from toolkit.engines.mip.corridor import MOST_OPTIONS
from toolkit.engines.mip.fluid import fluid_railway, railway_overflow
from toolkit.engines.mip.highs import nodes_for
from toolkit.engines.mip.railway import solve_railway_mip, strand_least, too_large_for_highs
from toolkit.engines.portfolio import EFFORT_FOR_MIP, SMALL, annealed_share, needs_kernels
from toolkit.engines.railway.problem import Railway, Solution
from toolkit.engines.railway.ties import preferring_rail
from toolkit.engines.settings import Settings
from toolkit.engines.stranding import MOST_EXACT_OPTIONS, Methods, search_and_bound
from toolkit.model.findings import refusal


def run_railway(
    problem: Railway, settings: Settings, control: Control, start: Solution | None
) -> Proved[Solution | None]:
    """The best plan, if one was found."""
    found, bound, least = _search(problem, settings, control, start)
    return Proved(found and preferring_rail(problem, found), bound, least)


def _search(
    problem: Railway, settings: Settings, control: Control, start: Solution | None
) -> Proved[Solution | None]:
    cause, nodes = too_large_for_highs(problem), nodes_for(settings.effort, control)
    if settings.engine == "mip" and cause:
        raise refusal("engine", f"This week is too large for mip. {cause}", "Plan it with hybrid.")
    cells = len(problem.cell_lot) - len(problem.lot_boxes)
    if not needs_kernels(settings.engine, len(problem.lot_boxes), cells):
        nodes = nodes if settings.engine == "mip" else None
        return solve_railway_mip(problem, _best_legal(problem, start), control, nodes)
    if cells <= SMALL and settings.effort >= EFFORT_FOR_MIP:
        return _hybrid_then_mip(problem, settings, control, start, nodes)
    annealed: Proved[Solution | None] = search_and_bound(methods_for(problem), start, settings, control)
    if annealed.plan is None and not cause:  # committed trains can leave very few legal plans
        return solve_railway_mip(problem, None, control, nodes)
    return annealed


def methods_for(problem: Railway) -> Methods[Solution | None]:
    def score(plan: Solution | None) -> Score:
        return problem.score(plan or problem.all_off_rail())

    return Methods(
        search=partial(_hybrid, problem),
        score=score,
        overflow=railway_overflow(problem),
        fluid=partial(fluid_railway, problem) if len(problem.candidates) <= MOST_OPTIONS else None,
        strand_least=partial(strand_least, problem) if len(problem.cell_lot) <= MOST_EXACT_OPTIONS else None,
    )


def _hybrid(
    problem: Railway, start: Solution | None, settings: Settings, control: Control
) -> Proved[Solution | None]:
    from toolkit.engines.railway.engine import solve_railway

    return Proved(*solve_railway(problem, start, settings, control))


def _hybrid_then_mip(
    problem: Railway, settings: Settings, control: Control, start: Solution | None, nodes: int | None
) -> Proved[Solution | None]:
    methods = methods_for(problem)._replace(strand_least=None)
    annealed: Proved[Solution | None] = search_and_bound(methods, start, *annealed_share(settings, control))
    if annealed.plan and problem.score(annealed.plan) == (annealed.stranded_bound, annealed.bound):
        return annealed
    exact = solve_railway_mip(
        problem, annealed.plan, control.above(annealed.bound), nodes, annealed.stranded_bound
    )
    return exact._replace(bound=max(annealed.bound, exact.bound))


def _best_legal(problem: Railway, start: Solution | None) -> Solution | None:
    legal = [plan for plan in (start, problem.all_off_rail()) if plan and problem.is_legal(plan)]
    return min(legal, key=problem.score, default=None)
