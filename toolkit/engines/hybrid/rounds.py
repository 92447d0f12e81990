"""Rounds, in which annealing runs and the bound's subtrees work side by side, each in a lane."""

from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.hybrid.bound.dual_bound import DualBound
from toolkit.engines.hybrid.bound.timetable_search import TimetableSearch
from toolkit.engines.hybrid.search.incumbent import Incumbent
from toolkit.engines.hybrid.search.polishing import MAX_SUBPROBLEM_TRAINS, polish, random_subproblem_size
from toolkit.engines.hybrid.search.restarts import load, restart
from toolkit.engines.hybrid.valuation import is_timeless, least_cost
from toolkit.engines.problem import Ints, Problem

MAX_LANES_PER_THREAD = 4
NOMINAL_THREADS = 2  # lanes are dealt as if to so many at least, and without a time limit to just so many

RESTART_SHARE = 0.35  # of the work
URGENT_RESTART_SHARE = 0.75  # while the incumbent runs more trains than the bound, which polishing seldom mends
FIRST_RESTART_SWEEPS, MAX_RESTART_SWEEPS = 300, 10_000  # each round of restarts doubles them
MOST_IN_A_ROUND = 0.6  # of the work left, that a round of restarts may take
LOADING_CHANCE = 0.8  # that a restart loads one of the timetable tree's timetables, if there is any
POLISHING_SWEEPS, MIN_SWEEPS = 1200, 100
STALL_LIMIT, TRAINS_IN_A_WEEK = 40, 50  # lanes in a row that may gain nothing, for each week's worth of trains

Task = Callable[[np.random.Generator, Control], Ints]  # one lane's search, which returns an assignment
WorkLeft = Callable[[], float]  # under a time limit, it falls with the clock


class Rounds:
    def __init__(
        self,
        problem: Problem,
        start: Ints,
        rng: np.random.Generator,
        control: Control,
        pool: Executor,
        report: Callable[[], None],
    ) -> None:
        self._problem, self._control, self._pool, self._rng, self._report = problem, control, pool, rng, report
        self.bookings = len(problem.teu)
        self.work = self._restart_work = self._last_restart_moves = self._stalled_lanes = 0
        self._restart_sweeps, self._least_cost = FIRST_RESTART_SWEEPS, least_cost(problem)
        self.incumbent = Incumbent(problem, [start])
        self._current = Incumbent(problem, [start])  # the one that is polished. It is dropped when it stalls.
        self._bound = DualBound(problem, control)
        self._timetables: TimetableSearch | None = None

    @property
    def cents(self) -> int:
        """No plan that strands as little as the incumbent costs less."""
        return max(self._bound.cents, 0 if self.incumbent.score[0] else self._least_cost)

    @property
    def is_optimal(self) -> bool:
        return self.incumbent.score == (0, self.cents)

    def play(self, work_left: WorkLeft) -> None:
        if not self.work:
            self._bound.start(self.incumbent.score, self._pool.map)
            self._report()
            if is_timeless(self._problem):
                self._timetables = TimetableSearch(self._problem, self._bound.timetable_tree())
        if self._is_time_to_restart(work_left()):
            self._play_restarts(work_left)
        else:
            self._play_polishing(work_left)

    def _is_time_to_restart(self, work_left: float) -> bool:
        """Not if the runs would be much shorter than the last ones."""
        can_afford = MOST_IN_A_ROUND * work_left >= self._last_restart_moves
        is_urgent = self._trains() > self._bound.guide.timetable.sum() + 0.5
        due = (URGENT_RESTART_SHARE if is_urgent else RESTART_SHARE) * (self.work + self._last_restart_moves)
        return not self.work or (can_afford and self._restart_work <= due)

    def _play_restarts(self, work_left: WorkLeft) -> None:
        problem, trains, is_first = self._problem, self._trains(), not self.work
        lanes, moves = self._deal(self.bookings, self._restart_sweeps, MOST_IN_A_ROUND * work_left(), 1)
        self._restart_sweeps = min(2 * self._restart_sweeps, MAX_RESTART_SWEEPS)
        self._restart_work, self._last_restart_moves = self._restart_work + lanes * moves, moves

        def new_task(lane: int) -> Task:
            if self._rng.random() < LOADING_CHANCE and (task := self._loading(moves)):
                return task
            guide = self._bound.guide if is_first else self._bound.random_guide(trains, self._rng)
            return partial(restart, problem, self.incumbent.assignment, guide, moves, is_first and not lane)

        if self._stalled_lanes > STALL_LIMIT * max(1, trains / TRAINS_IN_A_WEEK):
            self._current, self._stalled_lanes = Incumbent(problem), 0
        self._play(new_task, lanes, moves, work_left)

    def _play_polishing(self, work_left: WorkLeft) -> None:
        problem, current, trains = self._problem, self._current.assignment, max(1, self._trains())
        bookings = self.bookings * min(1, MAX_SUBPROBLEM_TRAINS / trains)
        lanes, moves = self._deal(
            bookings, POLISHING_SWEEPS, min(work_left(), self.work / 2), MAX_LANES_PER_THREAD
        )

        def new_task(lane: int) -> Task:
            if self._timetables and self._timetables.has_news and (task := self._loading(moves)):
                return task
            size = random_subproblem_size(trains, self._rng)
            return partial(polish, problem, current, self._bound.guide, size, moves)

        self._play(new_task, lanes, moves, work_left)

    def _loading(self, moves: int) -> Task | None:
        guide = self._timetables.next_guide(self._rng) if self._timetables else None
        return partial(load, self._problem, self.incumbent.assignment, guide, moves) if guide else None

    def _deal(self, bookings: float, sweeps: int, work: float, most: int) -> tuple[int, int]:
        """How many lanes, of how many moves. Where work is short, a few long runs beat many short ones."""
        threads = max(NOMINAL_THREADS, self._control.threads if self._control.seconds else 0)
        lanes = threads * int(np.clip(work / (threads * bookings * sweeps), 1, most))
        return lanes, int(bookings * np.clip(work / (lanes * bookings), MIN_SWEEPS, sweeps))

    def _play(self, new_task: Callable[[int], Task], lanes: int, moves: int, work_left: WorkLeft) -> None:
        """One round. The bound takes the lanes that it is due, and the search has the rest."""
        bound, control, before = self._bound, self._control, self.incumbent.score
        scouts = self._timetables.lend_subtrees(lanes) if self._timetables else []
        subtrees = bound.lend_subtrees(lanes - len(scouts), moves)
        rngs = self._rng.spawn(lanes - len(subtrees) - len(scouts))
        tasks = [partial(new_task(lane), rng, control) for lane, rng in enumerate(rngs)]
        growing = [self._pool.submit(tree.grow, moves) for tree in (*scouts, *subtrees)]
        for assignment in self._pool.map(lambda task: None if control.over() else task(), tasks):
            if assignment is not None:
                self._consider(assignment)
        for tree in growing:
            for assignment in tree.result().take_plans():
                self._consider(assignment)
        if self._timetables:
            self._timetables.end_round(scouts, self.incumbent.score)
        # The quick start is so rough that what the first round saves says nothing of the next.
        saved = abs(before[1] - self.incumbent.score[1]) if self.work else 0
        self.work += lanes * moves
        bound.end_round(subtrees, self.incumbent.score, saved, len(tasks) * moves, work_left())
        self._report()

    def _consider(self, assignment: Ints) -> None:
        self._stalled_lanes = 0 if self._current.offer(assignment) else self._stalled_lanes + 1
        if not self._stalled_lanes and self.incumbent.offer(self._current.assignment):
            self._report()

    def _trains(self) -> int:
        return int(self._problem.running(self.incumbent.assignment).sum())
