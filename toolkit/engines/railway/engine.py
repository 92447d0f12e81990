"""The hybrid's outer loop on a railway: rounds in which annealing runs and the bound work side by side.

A round's tasks and their seeds depend only on earlier rounds, and results are taken in task order.
So without a time limit, the number of threads changes the speed and nothing else.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.railway.bound import proof
from toolkit.engines.railway.bound.dive import Dive, DiveParameters
from toolkit.engines.railway.budget import MICROSECONDS_PER_MOVE, Budget
from toolkit.engines.railway.network import IDLE
from toolkit.engines.railway.problem import Railway, Solution
from toolkit.engines.railway.search.annealing import anneal_railway, load_solution, unload_excess
from toolkit.engines.railway.search.attempts import fresh_run, guided_run, regional_run, workable_start
from toolkit.engines.railway.search.cooling import Annealer, Run
from toolkit.engines.railway.search.crossover import Scored, improved_by, rebased, scored
from toolkit.engines.railway.search.parameters import Parameters
from toolkit.engines.settings import Settings
from toolkit.engines.workload import BYTES_FOR_LANES

KERNELS = (anneal_railway, load_solution, unload_excess, *proof.KERNELS)
FIRST_PROOF, EARLY_PROOF, LATE_PROOF = 0.8, 0.35, 0.25  # the bound's work against that of the runs in regions
EARLY_MOVES_PER_BOOKING = 6000  # after so many, the bound rises only slowly
LAST_PROOF = (30_000, 300_000)  # microseconds, for a bound that is still missing at the end
MOVES_PER_RUN = 1000  # what setting up a run takes, in moves
SHORTEST_RUN = 5 * MOVES_PER_RUN
FIRST_SWEEPS, FRESH_SWEEPS = 100, (200, 3000)  # of the first plan, and of later ones at first and at most
MOST_FIRST_MOVES = 40_000  # so that a plan comes soon
FRESH_GROWTH = 1.2
FAILURES_PER_TRAIN = 1.5  # runs in a row that gain nothing, after which a plan is stale
FRESH_SHARE = 0.4  # of the work
# The most of a lane's remaining work that each of these may take, so that a short budget shortens them all.
WARMING_SHARE, DIVE_SHARE, FRESH_RUN_SHARE, REGION_SHARE = 0.4, 0.5, 0.4, 0.25
CHANCE_OF_A_DIVE, MOST_DIVES = 0.7, 2  # in a round. Each has its own copy of the bound's master programme.
LANE_BYTES_PER_CELL = 200
REGIONS_PER_LANE = 6  # in a round


class Found(NamedTuple):
    start: Solution
    plans: list[Solution]
    work: int  # in moves


Attempt = Callable[[np.random.Generator], Found]  # a lane's task in a round


def solve_railway(
    problem: Railway, start: Solution | None, settings: Settings, control: Control
) -> tuple[Solution | None, int]:
    """The problem has a usable slot and a booking. `start` need not be legal."""
    control = replace(control, threads=min(control.threads, _affordable_lanes(problem)))
    with ThreadPoolExecutor(control.threads, "railweek-lane") as pool:
        search = _Search(problem, settings, control, pool)
        search.run(start)
    return search.best.solution if search.best else None, search.proof.bound


def _affordable_lanes(problem: Railway) -> int:
    """A lane holds a working plan, and its share of the plans that a round returns."""
    lane = LANE_BYTES_PER_CELL * len(problem.cell_lot) + 2 * problem.room.nbytes
    return max(1, BYTES_FOR_LANES // lane)


class _Search:
    def __init__(self, problem: Railway, settings: Settings, control: Control, pool: Executor) -> None:
        self._problem, self._control, self._pool = problem, control, pool
        self._rng, self._annealer = np.random.default_rng(settings.seed), Annealer(problem)
        self._least_stranded = problem.unavoidably_stranded
        self._budget = Budget(problem, settings.effort, control)
        self._fresh_work = self._last_fresh_work = self._failures = 0
        self.best: Scored | None = None
        self._current: Scored | None = None  # the plan whose regions are searched, until it goes stale
        self.proof = proof.Proof(problem, control)

    def run(self, given: Solution | None) -> None:
        problem, budget, sweeps = self._problem, self._budget, float(FRESH_SWEEPS[0])
        for plan in filter(None, (problem.all_off_rail(), given)):
            if problem.is_legal(plan):
                self._consider(plan)
        if (start := workable_start(problem, given, self._control)) is None:
            return
        first = self._annealer.shortened(Run(start, FIRST_SWEEPS, problem.usable), MOST_FIRST_MOVES)
        self._play_first_round(first)
        while not self._is_finished():
            # A later fresh plan is of use only if the work lasts to polish it too.
            needed = self._last_fresh_work / budget.lanes or self._annealer.work_of(first) / 5
            is_affordable = budget.share(FRESH_RUN_SHARE) > needed
            if is_affordable and self._staleness() > 1:
                self._current = None
            if self._current is None or (is_affordable and self._fresh_work <= FRESH_SHARE * budget.done):
                self._play_fresh_plans(start, int(sweeps))
                sweeps = min(FRESH_GROWTH * sweeps, FRESH_SWEEPS[1])
            else:
                self._play_regions(self._current)
        if self.best and not self.proof.bound:  # a low effort may have left it no work
            self.proof.improve(self.best.score, int(np.clip(self.proof.cheapest_dive, *LAST_PROOF)))

    def _play_first_round(self, first: Run) -> None:
        """The bound warms up beside the first run, unless it must learn from that run how little can strand."""
        budget, attempts = self._budget, list[Attempt]([partial(self._cool, first)])
        if not (self.best and self.best.score[0] == self._least_stranded):
            self._play_round(attempts)
            attempts = []
        if self.best and not self._control.over():
            # The other lanes anneal for about as long as the warm-up takes.
            longer = self._annealer.shortened(replace(first, sweeps=FIRST_SWEEPS), budget.share(WARMING_SHARE))
            spare_lanes = budget.lanes - 1 if longer.sweeps > 2 * first.sweeps or not attempts else 0
            attempts.append(partial(self._warm_up, self.best, budget.microseconds(WARMING_SHARE)))
            self._play_round(attempts + [partial(self._cool, longer)] * spare_lanes)

    def _play_fresh_plans(self, start: Solution, sweeps: int) -> None:
        budget, rng, attempts = self._budget, self._rng, list[Attempt]()
        dive_work = budget.microseconds(DIVE_SHARE)
        for lane in range(budget.lanes):
            run = fresh_run(self._problem, start, self.best, sweeps, rng)
            run = self._annealer.shortened(run, budget.share(FRESH_RUN_SHARE))
            may_dive = lane < MOST_DIVES and dive_work >= self.proof.cheapest_dive
            if may_dive and (not self._fresh_work or rng.random() < CHANCE_OF_A_DIVE):
                attempts.append(partial(self._dive_and_cool, self.proof.dive(rng), dive_work, run))
            else:
                attempts.append(partial(self._cool, run))
        self._last_fresh_work = self._play_round(attempts)
        self._fresh_work += self._last_fresh_work

    def _play_regions(self, plan: Scored) -> None:
        """The bound is raised beside these runs, because they are short enough to keep the other lanes busy."""
        budget, staleness, runs = self._budget, min(1.0, self._staleness()), list[Run]()
        for _ in range(budget.lanes * REGIONS_PER_LANE):
            run = regional_run(self._problem, plan, staleness, Parameters(), self._rng)
            runs.append(self._annealer.shortened(run, max(budget.share(REGION_SHARE), SHORTEST_RUN)))
        work = MICROSECONDS_PER_MOVE * sum(map(self._annealer.work_of, runs))
        work = int(self._proof_ratio() * min(work, budget.lanes * budget.microseconds(0.5)))
        proving = partial(self._prove, self.best or plan, work)
        self._play_round([proving, *(partial(self._cool, run) for run in runs)])

    def _play_round(self, attempts: Sequence[Attempt]) -> int:
        """Returns its work."""
        before = self._budget.done
        running = list(map(self._pool.submit, attempts, self._rng.spawn(len(attempts))))
        for start, plans, work in (each.result() for each in running):
            self._budget.done += work
            self._failures += 1
            for plan in plans:
                current = self._current
                self._consider(rebased(self._problem, plan, start, current.solution) if current else plan)
        if self.best:
            self._control.report(self.best.score, self._bound())
        self._budget.rule.record(self._budget.done, self.best.score if self.best else None, self.proof.bound)
        return self._budget.done - before

    def _cool(self, run: Run, rng: np.random.Generator) -> Found:
        plans, moves = ([], 0) if self._control.over() else self._annealer.cool(run, rng, self._control)
        return Found(run.start, plans, moves + MOVES_PER_RUN)

    def _dive_and_cool(self, dive: Dive, work: float, run: Run, rng: np.random.Generator) -> Found:
        runs, spent = dive.timetable(DiveParameters(), work, rng, self._control)
        found = self._cool(guided_run(self._problem, run, runs, self._control), rng)
        return found._replace(start=run.start, work=found.work + spent // MICROSECONDS_PER_MOVE)

    def _warm_up(self, best: Scored, work: float, _: np.random.Generator) -> Found:
        spent = self.proof.warm_up(best.score, work)
        return Found(best.solution, [], spent // MICROSECONDS_PER_MOVE)

    def _prove(self, best: Scored, work: int, _: np.random.Generator) -> Found:
        self.proof.improve(best.score, work)
        return Found(best.solution, [], 0)

    def _staleness(self) -> float:
        trains = int((self._current.solution.timetable != IDLE).sum()) if self._current else 0
        return self._failures / (FAILURES_PER_TRAIN * max(trains, REGIONS_PER_LANE))

    def _is_finished(self) -> bool:
        is_optimal = self.best is not None and self.best.score == (self._least_stranded, self.proof.bound)
        return is_optimal or self._budget.is_over

    def _consider(self, plan: Solution) -> None:
        problem, current, best = self._problem, self._current, self.best
        self._current = improved_by(problem, current, plan) if current else scored(problem, plan)
        if self._current is current:
            return
        self._failures = 0
        self.best = (
            self._current
            if best is None or best is current
            else improved_by(problem, best, self._current.solution)
        )
        if self.best is not best:
            self._control.report(self.best.score, self._bound())

    def _proof_ratio(self) -> float:
        """The bound has one lane, and must not keep the others waiting."""
        is_early = self._budget.done < EARLY_MOVES_PER_BOOKING * len(self._problem.must_go)
        is_overdue = self._fresh_work and not self.proof.bound
        ratio = FIRST_PROOF if is_overdue else EARLY_PROOF if is_early else LATE_PROOF
        return min(ratio, 1 / max(1, self._budget.lanes - 1))

    def _bound(self) -> int | None:
        return self.proof.bound or None
