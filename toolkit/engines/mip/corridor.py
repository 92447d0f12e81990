"""The model of a corridor: y for each option, x for each slot, and z for each booking that is on no train."""

from typing import NamedTuple

import numpy as np

from toolkit.engines.control import Control, Proved
from toolkit.engines.mip.highs import minimise
from toolkit.engines.mip.model import Columns, Model, Rows
from toolkit.engines.problem import NO_ROAD, OFF_RAIL, Floats, Ints, Problem, assignment_taking, run_starts

MOST_OPTIONS, MOST_OPTIONS_OF_A_BOOKING = 120_000, 2000
FEW_LIMIT_TERMS, MOST_LIMIT_TERMS = 100_000, 1_000_000


class LimitRows(NamedTuple):
    """Each row allows so many `trains` in `slots[first:end]`."""

    slots: Ints
    first: Ints
    end: Ints
    trains: Ints

    def terms(self) -> tuple[Ints, Ints]:
        """Every pair of a row and a slot that it counts."""
        row = np.repeat(np.arange(len(self.trains)), self.end - self.first)
        return row, self.slots[np.arange(len(row)) - run_starts(row, len(self.trains))[row] + self.first[row]]


def formulate(problem: Problem, strandable_teu: int) -> Model:
    """The strong formulation. Its last family and the rows y <= x are implied, and tighten the relaxation."""
    columns = Columns()
    y = columns.add(problem.option_cost)
    x = columns.add(problem.slot_cost, upper=problem.usable, lower=problem.committed)
    z = columns.add(problem.road_cost.clip(0))
    return columns.subject_to(
        _each_booking_once(problem, y, z),
        _load_against(problem, y, x, problem.capacity)._replace(upper=0),
        _load_against(problem, y, x, problem.min_load)._replace(lower=0),
        _riders_need_a_train(problem, y, x),
        departure_limits(problem, x),
        _little_stranded(problem, z, strandable_teu),
        _enough_trains(problem, x, strandable_teu),
    )


def _each_booking_once(problem: Problem, y: Ints, z: Ints) -> Rows:
    return Rows(len(z), [(problem.option_booking, y, 1), (np.arange(len(z)), z, 1)], lower=1, upper=1)


def _load_against(problem: Problem, y: Ints, x: Ints, teu: Ints) -> Rows:
    """Each slot's load, less `teu` if its train runs."""
    aboard = problem.option_slot, y, problem.teu[problem.option_booking]
    return Rows(len(x), [aboard, (np.arange(len(x)), x, -teu)])


def _riders_need_a_train(problem: Problem, y: Ints, x: Ints) -> Rows:
    each = np.arange(len(y))
    return Rows(len(y), [(each, y, 1), (each, x[problem.option_slot], -1)], upper=0)


def departure_limits(problem: Problem, x: Ints) -> Rows:
    limits = _limit_rows(problem)
    limit, slot = limits.terms()
    return Rows(len(limits.trains), [(limit, x[slot], 1)], upper=limits.trains)


def _little_stranded(problem: Problem, z: Ints, strandable_teu: int) -> Rows:
    return Rows(1, [(0, z, _teu_with_no_road(problem))], upper=strandable_teu)


def _enough_trains(problem: Problem, x: Ints, strandable_teu: int) -> Rows:
    by_rail = int(_teu_with_no_road(problem).sum()) - strandable_teu
    return Rows(1, [(0, x, 1)], lower=-(-by_rail // max(1, int(problem.capacity.max()))))


def _teu_with_no_road(problem: Problem) -> Ints:
    return problem.teu * (problem.road_cost == NO_ROAD)


def _limit_rows(problem: Problem) -> LimitRows:
    """A long limit is mostly slots that get no train, and repeats itself once they are left out."""
    first, end, trains = problem.limit_first, problem.limit_end, problem.limit_trains
    if (end - first).sum() <= FEW_LIMIT_TERMS:
        return LimitRows(np.arange(len(problem.slot_cost)), first, end, trains)
    slots = np.flatnonzero(problem.usable)
    rows = np.column_stack([np.searchsorted(slots, first), np.searchsorted(slots, end), trains])
    return LimitRows(slots, *np.unique(rows, axis=0).T)


def too_large_for_highs(problem: Problem) -> str:
    """Why, or nothing. HiGHS's first steps heed no time limit, and grow with the square of a row's length."""
    limits, options = _limit_rows(problem), np.diff(problem.option_start)
    if (widest := int(options.max(initial=0))) > MOST_OPTIONS_OF_A_BOOKING:
        return f"A booking has {widest:,} possible departures, over its limit of {MOST_OPTIONS_OF_A_BOOKING:,}."
    if options.sum() > MOST_OPTIONS:
        return f"The bookings have {options.sum():,} possible departures, over its limit of {MOST_OPTIONS:,}."
    if (terms := (limits.end - limits.first).sum()) > MOST_LIMIT_TERMS:
        return f"The limits on departures need {terms:,} terms, over its limit of {MOST_LIMIT_TERMS:,}."
    return ""


def solve_mip(
    problem: Problem, start: Ints, control: Control, nodes: int | None, least: int = 0
) -> Proved[Ints]:
    """Strands as little as it can, then minimises cost. The answer is no worse than the legal plan `start`.

    It is known already that no plan strands under `least` TEU.
    """
    least = max(least, problem.unavoidably_stranded)
    if problem.score(start)[0] > least:
        start, proved = strand_least(problem, start, control, nodes)
        least = max(least, proved)
    best = _Best(problem, start)
    model, values = formulate(problem, best.score[0]), _values(problem, start)
    bound = minimise(
        model, values, control, nodes, best.consider, lambda cents: control.report(best.score, cents)
    )
    return Proved(best.plan, bound, least)


def strand_least(
    problem: Problem, start: Ints, control: Control, nodes: int | None, time_share: float = 0.5
) -> tuple[Ints, int]:
    """A plan that is no worse than the legal plan `start`, and the TEU that every plan strands."""
    best = _Best(problem, start)
    model = formulate(problem, best.score[0])
    cost = np.zeros(len(model.cost))
    cost[len(cost) - len(problem.teu) :] = _teu_with_no_road(problem)

    def report(_: int) -> None:
        control.report(best.score, None)

    values = _values(problem, start)
    least = minimise(model._replace(cost=cost), values, control, nodes, best.consider, report, time_share)
    return best.plan, least


class _Best:
    def __init__(self, problem: Problem, plan: Ints) -> None:
        self._problem, self.plan, self.score = problem, plan, problem.score(plan)

    def consider(self, values: Floats) -> None:
        problem = self._problem
        found = assignment_taking(problem, values[: len(problem.option_slot)] > 0.5)
        if (score := problem.score(found)) < self.score and problem.is_legal(found):
            self.plan, self.score = found, score


def _values(problem: Problem, plan: Ints) -> Floats:
    return np.concatenate([problem.taken(plan), problem.running(plan), plan == OFF_RAIL]).astype(float)
