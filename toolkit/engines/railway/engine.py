"""The hybrid's outer loop on a railway: rounds in which annealing runs and the bound work side by side.

A round's tasks and their seeds depend only on earlier rounds, and results are taken in task order.
So without a time limit, the number of threads changes the speed and nothing else.
"""

from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.railway.bound import proof
from toolkit.engines.railway.network import IDLE
from toolkit.engines.railway.problem import Railway, Solution
from toolkit.engines.railway.search.annealing import anneal_railway, load_solution, unload_excess
from toolkit.engines.railway.search.attempts import fresh_run, regional_run, rounded_start, workable_start
from toolkit.engines.railway.search.cooling import Annealer, Run
from toolkit.engines.railway.search.crossover import Scored, improved_by, rebased, scored
from toolkit.engines.settings import Settings
from toolkit.engines.workload import BYTES_FOR_LANES

KERNELS = (anneal_railway, load_solution, unload_excess, *proof.KERNELS)
MICROSECONDS_PER_MOVE = 3  # the bound counts its work in those
EARLY_PROOF, LATE_PROOF = 0.6, 0.15  # the bound's work against the search's
EARLY_MOVES_PER_BOOKING = 6000  # after so many, the bound rises only slowly
MOVES_PER_BOOKING = 20_000  # the default budget of work
BOOKINGS_BUDGETED = (50, 1000)  # the fewest and the most
MOVES_PER_RUN = 1000  # what setting up a run takes, in moves
FIRST_SWEEPS, FRESH_SWEEPS = 100, (600, 5000)  # of the first plan, and of later ones at first and at most
MOST_FIRST_MOVES = 150_000  # so that a plan comes soon
FRESH_GROWTH = 3
FAILURES_PER_TRAIN = 1.5  # runs in a row that gain nothing, after which a plan is stale
FRESH_SHARE = 0.3  # of the work
CHANCE_OF_A_GUIDE = 0.5  # that a fresh run begins from the bound's fractional timetable
LANE_BYTES_PER_CELL = 200
REGIONS_PER_LANE = 6  # in a round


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
        self._budget = (
            settings.effort * MOVES_PER_BOOKING * int(np.clip(len(problem.must_go), *BOOKINGS_BUDGETED))
        )
        self._lanes = control.threads if control.seconds else 2
        self._work = self._fresh_work = self._failures = 0
        self._least_stranded = problem.unavoidably_stranded
        self._began = control.elapsed()
        self.best: Scored | None = None
        self._current: Scored | None = None  # the plan whose regions are searched, until it goes stale
        self.proof = proof.Proof(problem, control)

    def run(self, given: Solution | None) -> None:
        problem, sweeps = self._problem, FRESH_SWEEPS[0]
        for plan in filter(None, (problem.all_off_rail(), given)):
            if problem.is_legal(plan):
                self._consider(plan)
        if (start := workable_start(problem, given, self._control)) is None:
            return
        sweep = max(1, self._annealer.work_of(Run(start, 1, problem.usable)))
        first = int(np.clip(MOST_FIRST_MOVES // sweep, 1, FIRST_SWEEPS))
        self._play_round([fresh_run(problem, start, None, first, self._rng)])
        while not self._is_finished():
            affordable = int(FRESH_SHARE * self._work_left() / (self._lanes * sweep))
            if affordable > FIRST_SWEEPS and self._is_stale():
                self._current = None
            is_due = affordable > FIRST_SWEEPS and self._fresh_work <= FRESH_SHARE * self._work
            if self._current is None or is_due:
                own = max(FIRST_SWEEPS, min(sweeps, affordable))
                self._fresh_work += self._play_round([self._fresh_run(start, own) for _ in range(self._lanes)])
                sweeps = min(FRESH_GROWTH * sweeps, FRESH_SWEEPS[1])
            else:
                regions = range(self._lanes * REGIONS_PER_LANE)
                self._play_round([regional_run(problem, self._current, self._rng) for _ in regions])

    def _is_stale(self) -> bool:
        trains = int((self._current.solution.timetable != IDLE).sum()) if self._current else 0
        return self._failures > FAILURES_PER_TRAIN * max(trains, REGIONS_PER_LANE)

    def _fresh_run(self, start: Solution, sweeps: int) -> Run:
        problem, rng = self._problem, self._rng
        if (self.proof.bound or self.best is None) and rng.random() < CHANCE_OF_A_GUIDE:
            start = rounded_start(problem, start, self.proof.fractional_timetable(rng), rng, self._control)
        return fresh_run(problem, start, self.best, sweeps, rng)

    def _is_finished(self) -> bool:
        is_optimal = self.best is not None and self.best.score == (self._least_stranded, self.proof.bound)
        return is_optimal or self._control.over() or self._work_left() <= 0

    def _play_round(self, runs: list[Run]) -> int:
        """Returns the runs' work."""
        before, proving = self._work, None
        if self.best:
            work = MICROSECONDS_PER_MOVE * self._proof_ratio() * sum(map(self._annealer.work_of, runs))
            proving = self._pool.submit(self.proof.improve, self.best.score, int(work))
        outcomes = self._pool.map(self._cool, runs, self._rng.spawn(len(runs)))
        for run, (plans, moves) in zip(runs, outcomes, strict=True):
            self._work += moves + MOVES_PER_RUN
            self._failures += 1
            for plan in plans:
                current = self._current
                self._consider(rebased(self._problem, plan, run.start, current.solution) if current else plan)
        if proving and self.best:
            proving.result()
            self._control.report(self.best.score, self._bound())
        return self._work - before

    def _cool(self, run: Run, rng: np.random.Generator) -> tuple[list[Solution], int]:
        return ([], 0) if self._control.over() else self._annealer.cool(run, rng, self._control)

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
        is_early = self._work < EARLY_MOVES_PER_BOOKING * len(self._problem.must_go)
        return min(EARLY_PROOF if is_early else LATE_PROOF, 1 / max(1, self._lanes - 1))

    def _bound(self) -> int | None:
        return self.proof.bound or None

    def _work_left(self) -> float:
        control = self._control
        if control.seconds is None:
            return self._budget - self._work
        return control.remaining() * self._work / (control.elapsed() - self._began)
