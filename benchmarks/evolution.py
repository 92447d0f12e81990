"""An evolution strategy with mirrored steps, which tunes any dataclass of positive numbers."""

from collections.abc import Callable, Collection, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from benchmarks.weeks import Rows
from toolkit.solving.solve import available_cores

GENERATIONS, POPULATION, PARENTS = 16, 16, 5
FIRST_STEP, LAST_STEP = 0.5, 0.25  # in the logarithm of each parameter
WORST_EXCESS = 0.1  # so that one failed run does not decide a generation

Trial = Callable[[Any], float]  # what a plan of one week costs with these parameters, always from one seed


def evolve(
    usual: Any,
    trials_of: Callable[[int], Iterable[Trial]],
    shares: Collection[str] = (),
    untuned: Collection[str] = (),
) -> Rows:
    """A row for each generation, with the parameters reached. `trials_of` gives each generation new weeks.

    `shares` are tuned by their odds, so that they stay under 1.
    """
    given, rng = asdict(usual), np.random.default_rng(0)
    names = [name for name in given if name not in untuned]
    is_share, values = np.isin(names, list(shares)), np.array([given[name] for name in names])
    mean = np.log(values / (1 - values * is_share))

    def parameters(point: np.ndarray) -> Any:
        numbers = np.exp(point) / (1 + np.exp(point) * is_share)
        return replace(usual, **dict(zip(names, numbers.tolist(), strict=True)))

    for generation, step in enumerate(np.geomspace(FIRST_STEP, LAST_STEP, GENERATIONS), start=1):
        steps = step * rng.standard_normal((POPULATION // 2, len(names)))
        points = mean + np.vstack([steps, -steps])
        members = list(map(parameters, points))
        excess = np.mean([_excess(trial, members) for trial in trials_of(generation)], axis=0)
        mean = points[np.argsort(excess)[:PARENTS]].mean(axis=0)
        reached = {name: f"{value:.3g}" for name, value in asdict(parameters(mean)).items()}
        yield {"Generation": generation, "Median over the best": f"{np.median(excess):.2%}", **reached}


def _excess(trial: Trial, members: Sequence[Any]) -> np.ndarray:
    """Each member's cost over the best one's."""
    with ThreadPoolExecutor(available_cores()) as pool:
        costs = np.array(list(pool.map(trial, members)))
    return np.minimum(WORST_EXCESS, costs / costs.min() - 1)
