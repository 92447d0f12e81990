"""Chooses how to plan a railway."""

from toolkit.engines.control import Control
from toolkit.engines.mip.highs import nodes_for
from toolkit.engines.mip.railway import solve_railway_mip, too_large_for_highs
from toolkit.engines.portfolio import EFFORT_FOR_MIP, annealed_share
from toolkit.engines.railway.problem import Railway, Solution
from toolkit.engines.railway.ties import preferring_rail
from toolkit.engines.settings import Settings
from toolkit.model.findings import refusal

TINY = 60  # cells on trains. HiGHS settles such a railway faster than the compiled search can be loaded.
SMALL = 400  # Up to so many, HiGHS takes over from the annealed plan, because it can usually finish the proof.


def run_railway(
    problem: Railway, settings: Settings, control: Control, start: Solution | None
) -> tuple[Solution | None, int]:
    """The best plan, if one was found, and a bound in cents on any that strands as little."""
    cause, nodes = too_large_for_highs(problem), nodes_for(settings.effort, control)
    if settings.engine == "mip" and cause:
        raise refusal("engine", f"This week is too large for mip. {cause}", "Plan it with hybrid.")
    cells = len(problem.cell_lot) - len(problem.lot_boxes)
    if settings.engine == "mip" or cells <= TINY:
        nodes = nodes if settings.engine == "mip" else None
        found, bound = solve_railway_mip(problem, _best_legal(problem, start), control, nodes)
    elif cells <= SMALL and settings.effort >= EFFORT_FOR_MIP:
        found, bound = _hybrid_then_mip(problem, settings, control, start, nodes)
    else:
        from toolkit.engines.railway.engine import solve_railway

        found, bound = solve_railway(problem, start, settings, control)
        if found is None and not cause:  # committed trains can leave very few legal plans
            found, bound = solve_railway_mip(problem, None, control, nodes)
    return found and preferring_rail(problem, found), bound


def _hybrid_then_mip(
    problem: Railway, settings: Settings, control: Control, start: Solution | None, nodes: int | None
) -> tuple[Solution | None, int]:
    from toolkit.engines.railway.engine import solve_railway

    annealed, floor = solve_railway(problem, start, *annealed_share(settings, control))
    if annealed and problem.score(annealed) == (problem.unavoidably_stranded, floor):
        return annealed, floor
    found, bound = solve_railway_mip(problem, annealed, control.above(floor), nodes)
    return found, max(floor, bound)


def _best_legal(problem: Railway, start: Solution | None) -> Solution | None:
    legal = [plan for plan in (start, problem.all_off_rail()) if plan and problem.is_legal(plan)]
    return min(legal, key=problem.score, default=None)
