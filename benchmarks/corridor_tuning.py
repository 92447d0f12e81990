"""Derives the corridor engine's constants: python -m benchmarks tune-corridor. It sees no measured week."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

import toolkit
from benchmarks.evolution import Trial, evolve
from benchmarks.facilities import unequal_facilities
from benchmarks.weeks import Rows
from toolkit.engines.control import Control
from toolkit.engines.hybrid.bound.dual_bound import DualBound
from toolkit.engines.hybrid.bound.parameters import BoundParameters
from toolkit.engines.hybrid.bound.relaxation import Relaxation
from toolkit.engines.hybrid.bound.tree import Tree
from toolkit.engines.hybrid.engine import solve_hybrid
from toolkit.engines.hybrid.search.cooling import Run, cool
from toolkit.engines.hybrid.search.parameters import SearchParameters
from toolkit.engines.hybrid.search.restarts import core_problem
from toolkit.engines.hybrid.search.rounding import rounded
from toolkit.engines.hybrid.subproblem import placeable_subproblem
from toolkit.engines.limits import within_limits
from toolkit.engines.presolve import preprocess
from toolkit.engines.problem import OFF_RAIL, Problem
from toolkit.engines.settings import Settings
from toolkit.model.week import Week

SEARCH_WEEKS, SEARCH_MOVES, SECOND_HEAT = 8, 150_000, 0.4  # in a generation, and in each of a trial's two runs
BOUND_WEEKS, BOUND_MOVES = 3, 2_000_000
STRANDED_FOR_A_TRAIN = 20  # TEU. A run that strands more is charged no more than for adding a train.


def corridor_parameters() -> Rows:
    yield from evolve(SearchParameters(), _search_trials, shares=["decay_left_at_end"])
    yield from evolve(BoundParameters(), _bound_trials)


def drawn_week(rng: np.random.Generator) -> Week:
    """Of any size of booking and price of train. Some have a road, and limits that bind."""
    mean_teu, trains = rng.uniform(7, 23), rng.uniform(25, 78)
    week = toolkit.generate_week(
        int(68 * trains / mean_teu),
        seed=int(rng.integers(2**31)),
        mean_teu=mean_teu,
        tightness=rng.uniform(0.2, 0.65),
    )
    service: dict[str, object] = {"train": {"cost": int(rng.choice([9_000, 30_000, 87_000]))}}
    if rng.random() < 0.3:
        service = {"road": {"cost_per_teu": 2600}, "limits": [{"trains": int(trains / 7) + 1, "per": "day"}]}
    return week.with_service(service)


def _problem_of(week: Week) -> Problem:
    return placeable_subproblem(preprocess(week).problem).problem


def _search_trials(generation: int) -> Iterator[Trial]:
    rng = np.random.default_rng(1000 + generation)
    weeks = [drawn_week(rng) for _ in range(SEARCH_WEEKS - 1)]
    for problem in map(
        _problem_of, [*weeks, unequal_facilities(50, 250, rng.uniform(2, 6), 1000 + generation)]
    ):
        bound = DualBound(problem, Control())
        bound.start((0, 10**15), map)
        core, nowhere = core_problem(problem, bound.guide, rng), np.full(len(problem.teu), OFF_RAIL)
        running = within_limits(core, rounded(bound.guide.timetable, rng.random()) & core.usable)
        run = Run(
            core, running, nowhere, bound.guide.multipliers, SEARCH_MOVES // len(nowhere), adds_trains_from=0.6
        )
        yield partial(_annealed_cost, run, generation)


def _annealed_cost(run: Run, seed: int, parameters: SearchParameters) -> float:
    """After a fresh run, and a cooler one from its plan."""
    problem, rng, run = run.problem, np.random.default_rng(seed), replace(run, parameters=parameters)
    first = cool(run, rng, Control())
    second = cool(
        replace(run, running=problem.running(first), assignment=first, heat=SECOND_HEAT), rng, Control()
    )
    stranded, cents = min(problem.score(first), problem.score(second))
    trains = max(min(1, stranded / STRANDED_FOR_A_TRAIN), stranded / problem.capacity.max())
    return float(cents + trains * problem.slot_cost.mean())


def _bound_trials(generation: int) -> Iterator[Trial]:
    rng = np.random.default_rng(2000 + generation)
    for problem in (_problem_of(drawn_week(rng)) for _ in range(BOUND_WEEKS)):
        plan = solve_hybrid(problem, None, Settings(effort=0.02), Control()).assignment
        assert plan is not None
        yield partial(_cost_over_bound, problem, *problem.score(plan))


def _cost_over_bound(problem: Problem, stranded: int, cents: int, parameters: BoundParameters) -> float:
    tree = Tree.from_root(Relaxation(problem, stranded, Control(), parameters), Control(), cents)
    return cents / tree.grow(BOUND_MOVES - tree.work).bound
