"""The outer loop: rounds in which annealing runs and the bound's tree work side by side, in lanes.

A round's tasks and their seeds depend only on earlier rounds, and results are taken in task order.
So without a time limit, the number of threads changes the speed and nothing else.
"""

from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial

import numpy as np

from toolkit.engines.control import Control, Outcome
from toolkit.engines.hybrid.annealing import anneal, lay_out, settle
from toolkit.engines.hybrid.ascent import ascend, probe
from toolkit.engines.hybrid.attempts import first_plan, fresh_plan, redone_stretch
from toolkit.engines.hybrid.proof import Proof
from toolkit.engines.problem import OFF_RAIL, Ints, Problem
from toolkit.engines.settings import Settings

KERNELS = (anneal, lay_out, settle, ascend, probe)
LANES = 8
MOVES_PER_BOOKING = 300_000  # the default budget of work
MOST_BOOKINGS_BUDGETED = 3000
MOVES_PER_SECOND = 4e6  # of one core, until the first round has measured it

FRESH_SHARE = 0.35  # of the work
FRESH_SWEEPS = (400, 10_000)  # at first, and at most
STRETCH_SWEEPS = (500, 1000, 2000)
STRETCH_TRAINS, LONG_STRETCH_TRAINS = (20, 48), (60, 130)
STALE_AFTER = 60  # stretches in a row that gain nothing, for each week's worth of trains

Attempt = Callable[[], Ints]


def solve_hybrid(problem: Problem, start: Ints | None, settings: Settings, control: Control) -> Outcome:
    """Every booking of `problem` has an option."""
    with ThreadPoolExecutor(control.threads, "railweek-lane") as pool:
        search = _Search(problem, start, settings, control, pool)
        while not search.is_finished():
            if search.wants_fresh_plans():
                search.start_afresh()
            else:
                search.redo_stretches()
    return Outcome(search.best.plan, search.proof.bound)


class _Keeper:
    """Holds the best legal plan that it has been offered."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self.plan = problem, np.full(len(problem.teu), OFF_RAIL)
        self.score = problem.score(self.plan)

    def offer(self, plan: Ints) -> bool:
        is_better = (score := self._problem.score(plan)) < self.score and self._problem.is_legal(plan)
        if is_better:
            self.plan, self.score = plan, score
        return is_better


class _Search:
    def __init__(
        self, problem: Problem, start: Ints | None, settings: Settings, control: Control, pool: Executor
    ) -> None:
        self._problem, self._control, self._pool = problem, control, pool
        self._rng = np.random.default_rng(settings.seed)
        self._budget = settings.effort * MOVES_PER_BOOKING * min(len(problem.teu), MOST_BOOKINGS_BUDGETED)
        self._lanes = LANES if control.seconds is None else max(6, 2 * control.threads)
        self._work = self._fresh_work = self._failures = 0
        self._fresh_sweeps = FRESH_SWEEPS[0]

        self.best = _Keeper(problem)
        self._current = _Keeper(problem)  # the plan whose stretches are redone, until it goes stale
        for plan in [*([] if start is None else [start]), first_plan(problem, start, self._seed(), control)]:
            self.best.offer(plan)
            self._current.offer(plan)
        control.report(self.best.score, None)
        self.proof = Proof(problem, control)
        self.proof.update(self.best.score)
        control.report(self.best.score, self.proof.bound)
        self._began = control.elapsed()

    def is_finished(self) -> bool:
        return self.best.score == (0, self.proof.bound) or self._control.over() or self._work_left() <= 0

    def wants_fresh_plans(self) -> bool:
        has_time = self._work_left() > self._lanes * len(self._problem.teu) * self._fresh_sweeps / 2
        return not self._work or (has_time and self._fresh_work <= FRESH_SHARE * self._work)

    def start_afresh(self) -> None:
        problem, bookings, trains = self._problem, len(self._problem.teu), self._trains()
        moves = int(
            min(bookings * self._fresh_sweeps, max(self._work_left() / 3 / self._lanes, 100 * bookings))
        )
        self._fresh_sweeps = min(3 * self._fresh_sweeps, FRESH_SWEEPS[1])
        self._fresh_work += self._lanes * moves

        def attempt() -> Attempt:
            guide = self.proof.random_guide(trains, self._rng)
            return partial(fresh_plan, problem, self.best.plan, guide, moves, self._seed(), self._control)

        if self._failures > STALE_AFTER * max(1, trains / 50):
            self._current, self._failures = _Keeper(problem), 0
        self._play_round(attempt, self._lanes, moves, self._consider)

    def redo_stretches(self) -> None:
        problem, parent, trains = self._problem, self._current.plan, max(1, self._trains())
        is_long = trains > LONG_STRETCH_TRAINS[1] and self._rng.random() < 0.8
        size = int(self._rng.integers(*(LONG_STRETCH_TRAINS if is_long else STRETCH_TRAINS)))
        moves = max(1, int(self._rng.choice(STRETCH_SWEEPS) * len(problem.teu) * min(1, size / trains)))

        def attempt() -> Attempt:
            return partial(
                redone_stretch, problem, parent, self.proof.guide, size, moves, self._seed(), self._control
            )

        def merge(plan: Ints) -> None:
            # Stretches that do not overlap all count. Of two that do, the better one wins.
            self._failures += 1
            self._consider(np.where(plan != parent, plan, self._current.plan))
            self._consider(plan)

        self._play_round(attempt, max(self._lanes, trains // size // 2), moves, merge)

    def _play_round(
        self, attempt: Callable[[], Attempt], lanes: int, moves: int, take: Callable[[Ints], None]
    ) -> None:
        proof, slots = self.proof, len(self._problem.slot_cost)
        parts = proof.parts_to_grow(lanes, moves)
        attempts = [attempt() for _ in range(max(1, lanes - len(parts)))]
        growing = [self._pool.submit(part.grow, moves, proof.enough(self.best.score)) for part in parts]
        for plan in self._pool.map(lambda run: None if self._control.over() else run(), attempts):
            if plan is not None:
                take(plan)
        for part in growing:
            for plan in part.result().plans:
                self._consider(np.where(plan < slots, plan, OFF_RAIL))
        self._work += lanes * moves
        proof.take_back(parts, self.best.score, self._work_left())
        self._control.report(self.best.score, proof.bound)

    def _consider(self, plan: Ints) -> None:
        if self._current.offer(plan):
            self._failures = 0
        if self.best.offer(plan):
            self._control.report(self.best.score, self.proof.bound)

    def _work_left(self) -> float:
        control = self._control
        if control.seconds is None:
            return self._budget - self._work
        measured = self._work / (control.elapsed() - self._began) if self._work else None
        return control.remaining() * (measured or MOVES_PER_SECOND * control.threads)

    def _trains(self) -> int:
        return int(self._problem.running(self.best.plan).sum())

    def _seed(self) -> int:
        return int(self._rng.integers(2**62))
