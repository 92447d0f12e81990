"""The outer loop: rounds in which annealing runs and the bound's subtrees work side by side, each in a lane.

Work is counted in annealing moves. A round's tasks and their seeds depend only on earlier rounds, and results
are taken in task order. So without a time limit, the number of threads changes the speed and nothing else.
"""

from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from toolkit.engines.control import Control, Outcome
from toolkit.engines.hybrid.bound.ascent import ascend
from toolkit.engines.hybrid.bound.dual_bound import DualBound
from toolkit.engines.hybrid.bound.lagrangian import price_out
from toolkit.engines.hybrid.search.annealing import anneal, lay_out, make_legal
from toolkit.engines.hybrid.search.incumbent import Incumbent
from toolkit.engines.hybrid.search.polishing import REGION_TRAINS, polish, random_subproblem_size
from toolkit.engines.hybrid.search.restarts import quick_start, restart
from toolkit.engines.problem import OFF_RAIL, Ints, Problem
from toolkit.engines.settings import Settings
from toolkit.engines.workload import affordable_lanes, move_weight

KERNELS = (anneal, lay_out, make_legal, ascend, price_out)
MOVES_PER_BOOKING = 220_000  # the default budget of work
MAX_BOOKINGS_BUDGETED = 3000
MAX_OPTIONS_BOUNDED_LATE = 200_000  # with more, even a first bound is too slow to start once time is up
MOVES_PER_SECOND = 3e6  # of one core, until the first round has measured it
MAX_LANES_PER_THREAD = 4
NOMINAL_THREADS = 2  # without a time limit, lanes are dealt as if to so many threads

RESTART_SHARE = 0.35  # of the work
FIRST_RESTART_SWEEPS, MAX_RESTART_SWEEPS = 1500, 10_000  # each round of restarts doubles them
RESTARTS_IN_RESERVE = 6  # restarts end once the work left would not pay for so many of the shortest
POLISHING_SWEEPS, MIN_SWEEPS = 1200, 100
STALL_LIMIT, TRAINS_IN_A_WEEK = 40, 50  # lanes in a row that may gain nothing, for each week's worth of trains

Task = Callable[[np.random.Generator, Control], Ints]  # one lane's search, which returns an assignment


def solve_hybrid(problem: Problem, start: Ints | None, settings: Settings, control: Control) -> Outcome:
    """Every booking of `problem` has an option."""
    control = replace(control, threads=min(control.threads, affordable_lanes(problem)))
    rng = np.random.default_rng(settings.seed)
    starts = [*([] if start is None else [start]), quick_start(problem, start, rng, control)]
    if control.over() and len(problem.option_slot) > MAX_OPTIONS_BOUNDED_LATE:
        return Outcome(Incumbent(problem, starts).assignment, 0)
    with ThreadPoolExecutor(control.threads, "railweek-lane") as pool:
        rounds = _Rounds(problem, starts, rng, settings.effort, control, pool)
        while not rounds.are_over():
            if rounds.is_time_to_restart():
                rounds.play_restarts()
            else:
                rounds.play_polishing()
    return Outcome(rounds.incumbent.assignment, rounds.bound.cents)


class _Rounds:
    def __init__(
        self,
        problem: Problem,
        starts: list[Ints],
        rng: np.random.Generator,
        effort: float,
        control: Control,
        pool: Executor,
    ) -> None:
        self._problem, self._control, self._pool, self._rng = problem, control, pool, rng
        moves = effort * MOVES_PER_BOOKING * min(len(problem.teu), MAX_BOOKINGS_BUDGETED)
        self._budget = moves / move_weight(problem)
        self._work = self._restart_work = self._stalled_lanes = 0
        self._restart_sweeps = FIRST_RESTART_SWEEPS

        self.incumbent = Incumbent(problem, starts)
        self._current = Incumbent(problem, starts)  # the one that is polished. It is dropped when it stalls.
        control.report(self.incumbent.score, None)
        self.bound = DualBound(problem, control, self.incumbent.score, pool.map)
        self._report()
        self._began = control.elapsed()

    def are_over(self) -> bool:
        is_optimal = self.incumbent.score == (0, self.bound.cents)
        return is_optimal or self._control.over() or self._work_left() <= 0

    def is_time_to_restart(self) -> bool:
        can_afford = self._work_left() > RESTARTS_IN_RESERVE * len(self._problem.teu) * FIRST_RESTART_SWEEPS
        return not self._work or (can_afford and self._restart_work <= RESTART_SHARE * self._work)

    def play_restarts(self) -> None:
        problem, trains, is_first = self._problem, self._trains(), not self._work
        lanes, moves = self._deal(len(problem.teu), self._restart_sweeps, RESTART_SHARE * self._work_left())
        self._restart_sweeps = min(2 * self._restart_sweeps, MAX_RESTART_SWEEPS)
        self._restart_work += lanes * moves

        def new_task() -> Task:
            guide = self.bound.guide if is_first else self.bound.random_guide(trains, self._rng)
            return partial(restart, problem, self.incumbent.assignment, guide, moves, is_first)

        if self._stalled_lanes > STALL_LIMIT * max(1, trains / TRAINS_IN_A_WEEK):
            self._current, self._stalled_lanes = Incumbent(problem), 0
        self._play(new_task, lanes, moves)

    def play_polishing(self) -> None:
        problem, current, trains = self._problem, self._current.assignment, max(1, self._trains())
        bookings = len(problem.teu) * min(1, REGION_TRAINS / trains)
        lanes, moves = self._deal(bookings, POLISHING_SWEEPS, self._work_left())

        def new_task() -> Task:
            size = random_subproblem_size(trains, self._rng)
            return partial(polish, problem, current, self.bound.guide, size, moves)

        self._play(new_task, lanes, moves)

    def _deal(self, bookings: float, sweeps: int, work: float) -> tuple[int, int]:
        """How many lanes, of how many moves. Where work is short, a few long runs beat many short ones."""
        threads = self._control.threads if self._control.seconds else NOMINAL_THREADS
        lanes = threads * int(np.clip(work / (threads * bookings * sweeps), 1, MAX_LANES_PER_THREAD))
        return lanes, int(bookings * np.clip(work / (lanes * bookings), MIN_SWEEPS, sweeps))

    def _play(self, new_task: Callable[[], Task], lanes: int, moves: int) -> None:
        """One round. The bound takes the lanes that it is due, and the search has the rest."""
        bound, control, before = self.bound, self._control, self.incumbent.score
        subtrees = bound.lend_subtrees(lanes, moves)
        tasks = [partial(new_task(), rng, control) for rng in self._rng.spawn(max(1, lanes - len(subtrees)))]
        growing = [self._pool.submit(subtree.grow, moves, bound.cutoff(before)) for subtree in subtrees]
        for assignment in self._pool.map(lambda task: None if control.over() else task(), tasks):
            if assignment is not None:
                self._consider(assignment)
        for subtree in growing:
            for leaf in subtree.result().leaves:  # a slot past the last is where the bound strands cargo
                self._consider(np.where(leaf < len(self._problem.slot_cost), leaf, OFF_RAIL))
        # The quick start is so rough that what the first round saves says nothing of the next.
        saved = abs(before[1] - self.incumbent.score[1]) if self._work else 0
        self._work += lanes * moves
        bound.end_round(subtrees, self.incumbent.score, saved, len(tasks) * moves, self._work_left())
        self._report()

    def _consider(self, assignment: Ints) -> None:
        self._stalled_lanes = 0 if self._current.offer(assignment) else self._stalled_lanes + 1
        if not self._stalled_lanes and self.incumbent.offer(self._current.assignment):
            self._report()

    def _report(self) -> None:
        self._control.report(self.incumbent.score, self.bound.cents)

    def _work_left(self) -> float:
        control = self._control
        if control.seconds is None:
            return self._budget - self._work
        measured = self._work / (control.elapsed() - self._began) if self._work else None
        return control.remaining() * (measured or MOVES_PER_SECOND * control.threads)

    def _trains(self) -> int:
        return int(self._problem.running(self.incumbent.assignment).sum())
