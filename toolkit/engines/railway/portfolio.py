"""Chooses how to plan a railway."""

from toolkit.engines.control import Control
from toolkit.engines.mip.highs import nodes_for
from toolkit.engines.mip.railway import solve_railway_mip, too_large_for_highs
from toolkit.engines.railway.problem import Railway, Solution
from toolkit.engines.settings import Settings
from toolkit.model.findings import refusal


def run_railway(
    problem: Railway, settings: Settings, control: Control, start: Solution | None
) -> tuple[Solution | None, int]:
    """The best plan, if one was found, and a bound in cents on any that strands as little."""
    legal = [plan for plan in (start, problem.all_off_rail()) if plan and problem.is_legal(plan)]
    if cause := too_large_for_highs(problem):
        raise refusal("engine", f"This week is too large for mip. {cause}", "Plan it with hybrid.")
    best = min(legal, key=problem.score, default=None)
    return solve_railway_mip(problem, best, control, nodes_for(settings.effort, control))
