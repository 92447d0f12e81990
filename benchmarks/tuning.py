"""Derives the railway annealer's parameters: python -m benchmarks tune. It sees no measured week."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict

import numpy as np

from benchmarks.weeks import Rows, generated_railways
from toolkit.engines.control import Control
from toolkit.engines.railway.encoding import encode
from toolkit.engines.railway.problem import Railway
from toolkit.engines.railway.search.cooling import Annealer, Parameters, Run
from toolkit.solving.solve import available_cores

GENERATIONS, POPULATION, PARENTS = 16, 16, 5
FIRST_STEP, LAST_STEP = 0.5, 0.25  # in the logarithm of each parameter
MOVES = 150_000  # in each run
SHARES = ("closing", "timetable_share", "repair_share")  # tuned by their odds, so that they stay under 1
UNTUNED = ("push",)  # which a fresh run does not use
STRANDING_WEIGHT = 0.05  # of a train's cost, for each TEU


def railway_parameters() -> Rows:
    """An evolution strategy. Each generation gets new railways, on which all its members run with one seed."""
    usual, rng = asdict(Parameters()), np.random.default_rng(0)
    names = [name for name in usual if name not in UNTUNED]
    is_share, values = np.isin(names, SHARES), np.array([usual[name] for name in names])
    mean = np.log(values / (1 - values * is_share))

    def parameters(point: np.ndarray) -> Parameters:
        return Parameters(
            **dict(zip(names, (np.exp(point) / (1 + np.exp(point) * is_share)).tolist(), strict=True))
        )

    for generation, step in enumerate(np.geomspace(FIRST_STEP, LAST_STEP, GENERATIONS), start=1):
        steps = step * rng.standard_normal((POPULATION // 2, len(names)))
        points = mean + np.vstack([steps, -steps])
        problems = [encode(week).problem for week in generated_railways(seed=1000 + generation).values()]
        excess = np.mean(
            [_excess(each, list(map(parameters, points)), generation) for each in problems], axis=0
        )
        mean = points[np.argsort(excess)[:PARENTS]].mean(axis=0)
        reached = {name: f"{value:.3g}" for name, value in asdict(parameters(mean)).items()}
        yield {"Generation": generation, "Median over the best": f"{np.median(excess):.2%}", **reached}


def _excess(problem: Railway, members: list[Parameters], seed: int) -> np.ndarray:
    """Each member's cost over the best one's. A share of a tenth or more counts as a tenth."""
    annealer, per_teu = Annealer(problem), STRANDING_WEIGHT * problem.slot_cost.mean()

    def cost(parameters: Parameters) -> float:
        run = Run(problem.all_off_rail(), MOVES // len(problem.must_go), problem.usable, parameters)
        plans, _ = annealer.cool(run, np.random.default_rng(seed), Control())
        return min(per_teu * stranded + cents for stranded, cents in map(problem.score, plans))

    with ThreadPoolExecutor(available_cores()) as pool:
        costs = np.array(list(pool.map(cost, members)))
    return np.minimum(0.1, costs / costs.min() - 1)
