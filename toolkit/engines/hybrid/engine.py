"""The outer loop: rounds in which annealing runs and the bound's tree work side by side, in lanes.

A round's tasks and their seeds depend only on earlier rounds, and results are taken in task order.
So without a time limit, the number of threads changes the speed and nothing else.
"""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from toolkit.engines.control import Control, Outcome
from toolkit.engines.hybrid.annealing import anneal, lay_out, settle
from toolkit.engines.hybrid.ascent import ascend, probe
from toolkit.engines.hybrid.attempts import first_plan, fresh_plan
from toolkit.engines.hybrid.polishing import REGION_TRAINS, polished
from toolkit.engines.hybrid.proof import Proof
from toolkit.engines.hybrid.splicing import with_better_parts
from toolkit.engines.problem import OFF_RAIL, Ints, Problem
from toolkit.engines.settings import Settings
from toolkit.engines.workload import affordable_lanes, move_weight

KERNELS = (anneal, lay_out, settle, ascend, probe)
MOVES_PER_BOOKING = 220_000  # the default budget of work
MOST_BOOKINGS_BUDGETED = 3000
MOST_OPTIONS_BOUNDED_LATE = 200_000  # with more, even a first bound is too slow to start once time is up
MOVES_PER_SECOND = 3e6  # of one core, until the first round has measured it
LANES_PER_THREAD = 4  # at most. Without a time limit, lanes are dealt as if to two threads.

FRESH_SHARE = 0.35  # of the work
FRESH_SWEEPS = (1500, 10_000)  # at first, and at most
POLISHING_SWEEPS, FEWEST_SWEEPS = 1200, 100
FEWEST_STRETCH_TRAINS = 8
STALE_AFTER = 40  # lanes in a row that gain nothing, for each week's worth of trains

Attempt = Callable[[np.random.Generator, Control], Ints]


def solve_hybrid(problem: Problem, start: Ints | None, settings: Settings, control: Control) -> Outcome:
    """Every booking of `problem` has an option."""
    control = replace(control, threads=min(control.threads, affordable_lanes(problem)))
    rng = np.random.default_rng(settings.seed)
    plans = [*([] if start is None else [start]), first_plan(problem, start, rng, control)]
    if control.over() and len(problem.option_slot) > MOST_OPTIONS_BOUNDED_LATE:
        return Outcome(_Keeper(problem, plans).plan, 0)
    with ThreadPoolExecutor(control.threads, "railweek-lane") as pool:
        search = _Search(problem, plans, rng, settings.effort, control, pool)
        while not search.is_finished():
            if search.wants_fresh_plans():
                search.start_afresh()
            else:
                search.polish()
    return Outcome(search.best.plan, search.proof.bound)


class _Keeper:
    """Holds the best parts of the legal plans that it has been offered."""

    def __init__(self, problem: Problem, plans: Iterable[Ints] = ()) -> None:
        self._problem, self.plan = problem, np.full(len(problem.teu), OFF_RAIL)
        self.score = problem.score(self.plan)
        for plan in plans:
            self.offer(plan)

    def offer(self, plan: Ints) -> bool:
        if not self._problem.is_legal(plan):
            return False
        plan = with_better_parts(self._problem, self.plan, plan)
        if is_better := (score := self._problem.score(plan)) < self.score:
            self.plan, self.score = plan, score
        return is_better


class _Search:
    def __init__(
        self,
        problem: Problem,
        plans: list[Ints],
        rng: np.random.Generator,
        effort: float,
        control: Control,
        pool: Executor,
    ) -> None:
        self._problem, self._control, self._pool, self._rng = problem, control, pool, rng
        moves = effort * MOVES_PER_BOOKING * min(len(problem.teu), MOST_BOOKINGS_BUDGETED)
        self._budget = moves / move_weight(problem)
        self._work = self._fresh_work = self._failures = 0
        self._fresh_sweeps = FRESH_SWEEPS[0]

        self.best = _Keeper(problem, plans)
        self._current = _Keeper(problem, plans)  # the plan that is polished, until it goes stale
        control.report(self.best.score, None)
        self.proof = Proof(problem, control, self.best.score, pool.map)
        control.report(self.best.score, self.proof.bound)
        self._began = control.elapsed()

    def is_finished(self) -> bool:
        return self.best.score == (0, self.proof.bound) or self._control.over() or self._work_left() <= 0

    def wants_fresh_plans(self) -> bool:
        has_time = self._work_left() > 6 * len(self._problem.teu) * FRESH_SWEEPS[0]
        return not self._work or (has_time and self._fresh_work <= FRESH_SHARE * self._work)

    def start_afresh(self) -> None:
        problem, trains, is_first = self._problem, self._trains(), not self._work
        lanes, moves = self._deal(len(problem.teu), self._fresh_sweeps, FRESH_SHARE * self._work_left())
        self._fresh_sweeps = min(2 * self._fresh_sweeps, FRESH_SWEEPS[1])
        self._fresh_work += lanes * moves

        def attempt() -> Attempt:
            guide = self.proof.guide if is_first else self.proof.random_guide(trains, self._rng)
            return partial(fresh_plan, problem, self.best.plan, guide, moves, is_first)

        if self._failures > STALE_AFTER * max(1, trains / 50):
            self._current, self._failures = _Keeper(problem), 0
        self._play_round(attempt, lanes, moves)

    def polish(self) -> None:
        problem, parent, trains = self._problem, self._current.plan, max(1, self._trains())
        bookings = len(problem.teu) * min(1, REGION_TRAINS / trains)
        lanes, moves = self._deal(bookings, POLISHING_SWEEPS, self._work_left())
        # Short stretches find small gains cheaply, and only long ones can pool enough room to save a train.
        log_sizes = np.log([FEWEST_STRETCH_TRAINS, np.clip(1.5 * trains, FEWEST_STRETCH_TRAINS, REGION_TRAINS)])

        def attempt() -> Attempt:
            size = round(np.exp(self._rng.uniform(*log_sizes)))
            return partial(polished, problem, parent, self.proof.guide, size, moves)

        self._play_round(attempt, lanes, moves)

    def _deal(self, bookings: float, sweeps: int, work: float) -> tuple[int, int]:
        """How many lanes, of how many moves. Where work is short, a few long runs beat many short ones."""
        threads = self._control.threads if self._control.seconds else 2
        lanes = threads * int(np.clip(work / (threads * bookings * sweeps), 1, LANES_PER_THREAD))
        return lanes, int(bookings * np.clip(work / (lanes * bookings), FEWEST_SWEEPS, sweeps))

    def _play_round(self, attempt: Callable[[], Attempt], lanes: int, moves: int) -> None:
        proof, control, before = self.proof, self._control, self.best.score
        parts = proof.parts_to_grow(lanes, moves)
        attempts = [partial(attempt(), rng, control) for rng in self._rng.spawn(max(1, lanes - len(parts)))]
        growing = [self._pool.submit(part.grow, moves, proof.enough(before)) for part in parts]
        for plan in self._pool.map(lambda run: None if control.over() else run(), attempts):
            if plan is not None:
                self._consider(plan)
        for part in growing:
            for plan in part.result().plans:
                self._consider(np.where(plan < len(self._problem.slot_cost), plan, OFF_RAIL))
        # The first plan is so rough that what the first round saves says nothing of the next.
        saved = abs(before[1] - self.best.score[1]) if self._work else 0
        self._work += lanes * moves
        proof.take_back(parts, self.best.score, saved, len(attempts) * moves, self._work_left())
        control.report(self.best.score, proof.bound)

    def _consider(self, plan: Ints) -> None:
        self._failures = 0 if self._current.offer(plan) else self._failures + 1
        if not self._failures and self.best.offer(self._current.plan):
            self._control.report(self.best.score, self.proof.bound)

    def _work_left(self) -> float:
        control = self._control
        if control.seconds is None:
            return self._budget - self._work
        measured = self._work / (control.elapsed() - self._began) if self._work else None
        return control.remaining() * (measured or MOVES_PER_SECOND * control.threads)

    def _trains(self) -> int:
        return int(self._problem.running(self.best.plan).sum())
