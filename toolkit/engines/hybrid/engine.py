"""The outer loop: it gives each independent part of the week its turns, and adds up their plans and bounds.

Work is counted in annealing moves. A round's tasks and their seeds depend only on earlier rounds, and results
are taken in task order. So without a time limit, the number of threads changes the speed and nothing else.
"""

from collections.abc import Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np

from toolkit.engines.control import Control, Outcome, Score
from toolkit.engines.hybrid.bound.columns import list_entries, packed_fractions, restore
from toolkit.engines.hybrid.bound.cuts import find_violations
from toolkit.engines.hybrid.bound.pricing import generate_columns, price_out
from toolkit.engines.hybrid.parts import as_one_part, independent_parts
from toolkit.engines.hybrid.rounds import Rounds
from toolkit.engines.hybrid.search.annealing import anneal, lay_out, make_legal
from toolkit.engines.hybrid.search.incumbent import Incumbent
from toolkit.engines.hybrid.search.relief import relieve
from toolkit.engines.hybrid.search.restarts import quick_start
from toolkit.engines.hybrid.subproblem import Subproblem
from toolkit.engines.problem import OFF_RAIL, Ints, Problem
from toolkit.engines.settings import Settings
from toolkit.engines.stopping import StoppingRule
from toolkit.engines.workload import affordable_lanes, move_weight

KERNELS = (
    anneal,
    lay_out,
    make_legal,
    relieve,
    list_entries,
    restore,
    generate_columns,
    price_out,
    packed_fractions,
    find_violations,
)
MOVES_PER_BOOKING, MAX_BOOKINGS_BUDGETED = 200_000, 600  # the default budget of work
MOVES_PER_SECOND = 2e6  # of one core, until the first round has measured it
APART_WHILE_STRANDING = 0.3  # of the budget. If cargo still strands after that, the parts are joined.


def solve_hybrid(problem: Problem, start: Ints | None, settings: Settings, control: Control) -> Outcome:
    """Every booking of `problem` has an option."""
    control = replace(control, threads=min(control.threads, affordable_lanes(problem)))
    rng = np.random.default_rng(settings.seed)
    first = Incumbent(problem, [*([] if start is None else [start]), quick_start(problem, start, rng, control)])
    with ThreadPoolExecutor(control.threads, "railweek-lane") as pool:
        turns = _Turns(problem, settings.effort, control, rng, pool)
        turns.divide(independent_parts(problem), first.assignment)
        while not control.over() and (unfinished := turns.unfinished()):
            turns.take(unfinished)
            if turns.must_rejoin():
                turns.divide([as_one_part(problem)], turns.assignment())
    return Outcome(turns.assignment(), turns.bound())


class _Turns:
    def __init__(
        self, problem: Problem, effort: float, control: Control, rng: np.random.Generator, pool: Executor
    ) -> None:
        self._problem, self._effort, self._control, self._rng, self._pool = problem, effort, control, rng, pool
        bookings = len(problem.teu)
        self._moves_per_booking = (
            MOVES_PER_BOOKING * min(1, MAX_BOOKINGS_BUDGETED / bookings) / move_weight(problem)
        )
        self._work, self._began = 0, control.elapsed()

    def divide(self, parts: Sequence[Subproblem], start: Ints) -> None:
        self._parts = parts
        self._rounds = [
            Rounds(part.problem, part.restrict(start), self._rng, self._control, self._pool, self._report)
            for part in parts
        ]
        self._rules = {
            rounds: StoppingRule(self._moves_per_booking * rounds.bookings, self._effort)
            for rounds in self._rounds
        }
        self._report()

    def unfinished(self) -> list[Rounds]:
        """A time limit is used to the end, unless the plan is proved optimal."""
        is_timed = self._control.seconds is not None
        return [
            each for each, rule in self._rules.items() if not each.is_optimal and (is_timed or not rule.is_met)
        ]

    def take(self, unfinished: list[Rounds]) -> None:
        """A round of the part that has had least work for its size."""
        rounds = min(unfinished, key=lambda each: each.work / each.bookings)
        before = rounds.work
        rounds.play(partial(self._work_left, rounds, unfinished))
        self._work += rounds.work - before
        self._rules[rounds].record(rounds.work, rounds.incumbent.score, rounds.cents)

    def must_rejoin(self) -> bool:
        """A plan could strand less in one part and more in another, so the parts' bounds would not add up."""
        if len(self._parts) == 1 or not self._score()[0]:
            return False
        control = self._control
        budget = sum(rule.budget for rule in self._rules.values())
        spent = self._work / budget if control.seconds is None else 1 - control.remaining() / control.seconds
        return spent > APART_WHILE_STRANDING or not self.unfinished()

    def assignment(self) -> Ints:
        whole = np.full(len(self._problem.teu), OFF_RAIL)
        for part, rounds in zip(self._parts, self._rounds, strict=True):
            whole = part.merge(rounds.incumbent.assignment, whole)
        return whole

    def bound(self) -> int:
        return 0 if len(self._parts) > 1 and self._score()[0] else sum(each.cents for each in self._rounds)

    def _score(self) -> Score:
        stranded, cents = zip(*(each.incumbent.score for each in self._rounds), strict=True)
        return sum(stranded), sum(cents)

    def _report(self) -> None:
        self._control.report(self._score(), self.bound() or None)

    def _work_left(self, rounds: Rounds, unfinished: list[Rounds]) -> float:
        """For one part. Under a time limit, all are to end with the same work for their size."""
        control = self._control
        if control.seconds is None:
            return self._rules[rounds].budget - rounds.work
        measured = self._work / (control.elapsed() - self._began) if self._work else None
        to_come = control.remaining() * (measured or MOVES_PER_SECOND * control.threads)
        share = rounds.bookings / sum(each.bookings for each in unfinished)
        return share * (to_come + sum(each.work for each in unfinished)) - rounds.work
