"""Derives the railway engine's constants: python -m benchmarks tune. It sees no measured week.

Every generation gets railways of new designs.
Each trial of the annealer has the same processor time, so a dear move must earn its place.
"""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

import toolkit
from benchmarks.evolution import Trial, evolve
from benchmarks.weeks import Rows
from toolkit.engines.control import Control
from toolkit.engines.problem import Floats
from toolkit.engines.railway.bound.dive import DiveParameters
from toolkit.engines.railway.bound.proof import Proof
from toolkit.engines.railway.encoding import encode
from toolkit.engines.railway.problem import Railway
from toolkit.engines.railway.search.attempts import guided_run, regional_run
from toolkit.engines.railway.search.cooling import Annealer, Run
from toolkit.engines.railway.search.crossover import Scored, improved_by, scored
from toolkit.engines.railway.search.parameters import Parameters
from toolkit.engines.settings import Settings
from toolkit.engines.warm_up import prepare

FRESH_SECONDS, REGIONS, REGION_SECONDS = 0.12, 6, 0.025  # of a trial of the annealer
LOADING_SECONDS = 0.05  # of the run that judges a dive's timetable
ENDLESS = 10**9  # sweeps, so that the clock drives the cooling
SHARES = ("closing", "timetable_share", "waiting_share", "settling")
STRANDING_WEIGHT = 0.05  # of a train's cost, for each TEU
DESIGNS = (
    {"shape": "shuttle", "splitting": False},
    {"shape": "one-way", "kinds_of_set": 0, "splitting": False},
    {"shape": "hub", "terminals": 4, "splitting": False},
    {"shape": "shuttle", "container_rows": True, "kinds_of_set": 2},
    {"shape": "hub", "kinds_of_set": 2},
    {"shape": "ring", "road": False, "tightness": 0.4},
)


def railway_parameters() -> Rows:
    yield from evolve(Parameters(), partial(_trials, _Week.annealed), SHARES)
    yield from evolve(DiveParameters(), partial(_trials, _Week.dived), ["watershed", "sinking"])


@dataclass
class _ProcessorTime(Control):
    """Counts only what its own thread uses."""

    def __post_init__(self) -> None:
        self.began = time.thread_time()

    def elapsed(self) -> float:
        return time.thread_time() - self.began


def _trials(cost: Trial, generation: int) -> Iterator[Trial]:
    rng = np.random.default_rng(1000 + generation)
    for number, design in enumerate(DESIGNS):
        week = _Week(_drawn_railway(design, rng), generation, is_guided=(number + generation) % 3 > 0)
        yield partial(cost, week)


def _drawn_railway(design: dict, rng: np.random.Generator) -> Railway:
    """Where trains are dear, the road competes with them."""
    drawn = {
        "bookings": int(rng.integers(160, 320)),
        "mean_teu": rng.uniform(10, 18),
        "tightness": rng.uniform(0.6, 1),
        "quotas": bool(rng.random() < 0.3),
        "open_ended": bool(rng.random() < 0.3),
    }
    week = toolkit.generate_railway(seed=int(rng.integers(2**31)), **drawn | design)
    prepare(week, Settings())
    problem = encode(week).problem
    return replace(problem, slot_cost=(problem.slot_cost * rng.uniform(0.7, 1.5)).astype(np.int64))


class _Week:
    """What its trials share. Each returns the cost of a plan."""

    def __init__(self, problem: Railway, seed: int, is_guided: bool) -> None:
        self._problem, self._seed, self._annealer = problem, seed, Annealer(problem)
        self._blank = Run(problem.all_off_rail(), ENDLESS, problem.usable)
        self._proof = Proof(problem, Control())
        self._proof.warm_up(self._improved(self._blank, LOADING_SECONDS).score, math.inf)
        self._guide = self._dive(DiveParameters()) if is_guided else None

    def annealed(self, parameters: Parameters) -> float:
        """After a whole run, and then some in regions."""
        problem, run = self._problem, replace(self._blank, parameters=parameters)
        run = run if self._guide is None else guided_run(problem, run, self._guide, Control())
        plan = self._improved(run, FRESH_SECONDS)
        for rng in np.random.default_rng(self._seed).spawn(REGIONS):
            run = replace(regional_run(problem, plan, 0.0, parameters, rng), sweeps=ENDLESS)
            plan = self._improved(run, REGION_SECONDS, plan)
        return self._cost(plan)

    def dived(self, parameters: DiveParameters) -> float:
        run = guided_run(self._problem, self._blank, self._dive(parameters), Control())
        return self._cost(self._improved(replace(run, settling=1.0), LOADING_SECONDS))

    def _dive(self, parameters: DiveParameters) -> Floats:
        rng = np.random.default_rng(self._seed)
        return self._proof.dive(rng).timetable(parameters, math.inf, rng, Control())[0]

    def _improved(self, run: Run, seconds: float, plan: Scored | None = None) -> Scored:
        plan = plan or scored(self._problem, self._blank.start)
        for found in self._annealer.cool(run, np.random.default_rng(self._seed), _ProcessorTime(seconds))[0]:
            plan = improved_by(self._problem, plan, found)
        return plan

    def _cost(self, plan: Scored) -> float:
        stranded, cents = plan.score
        return float(STRANDING_WEIGHT * self._problem.slot_cost.mean() * stranded + cents)
