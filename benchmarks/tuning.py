"""Derives the railway annealer's parameters: python -m benchmarks tune. It sees no measured week."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.evolution import Trial, evolve
from benchmarks.weeks import Rows, generated_railways
from toolkit.engines.control import Control
from toolkit.engines.railway.encoding import encode
from toolkit.engines.railway.problem import Railway
from toolkit.engines.railway.search.cooling import Annealer, Parameters, Run

MOVES = 150_000  # in each run
SHARES = ("closing", "timetable_share", "repair_share")
UNTUNED = ("push",)  # which a fresh run does not use
STRANDING_WEIGHT = 0.05  # of a train's cost, for each TEU


def railway_parameters() -> Rows:
    return evolve(Parameters(), _trials, SHARES, UNTUNED)


def _trials(generation: int) -> Iterator[Trial]:
    for week in generated_railways(seed=1000 + generation).values():
        problem = encode(week).problem
        yield partial(_cost, problem, Annealer(problem), generation)


def _cost(problem: Railway, annealer: Annealer, seed: int, parameters: Parameters) -> float:
    run = Run(problem.all_off_rail(), MOVES // len(problem.must_go), problem.usable, parameters)
    plans, _ = annealer.cool(run, np.random.default_rng(seed), Control())
    per_teu = STRANDING_WEIGHT * problem.slot_cost.mean()
    return min(per_teu * stranded + cents for stranded, cents in map(problem.score, plans))
