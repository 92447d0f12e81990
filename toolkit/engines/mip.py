"""The exact model, on HiGHS."""

import math
from threading import Thread
from typing import Any, NamedTuple

import numpy as np

from toolkit.engines.control import Control, Outcome
from toolkit.engines.problem import NO_ROAD, OFF_RAIL, Floats, Ints, Problem, assignment_taking, run_starts

NODES_AT_EFFORT_1 = 200
GRACE_SECONDS = 0.4
MOST_OPTIONS, MOST_OPTIONS_OF_A_BOOKING = 120_000, 2000
FEW_LIMIT_TERMS, MOST_LIMIT_TERMS = 100_000, 1_000_000
Block = tuple[int, Any, Any, list[tuple[Any, Any, Any]]]  # rows, lower, upper, and (row, column, value) terms


class Model(NamedTuple):
    """Binary columns: y for each option, x for each slot, then z for each booking that is not on a train."""

    cost: Floats
    lower: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats
    row_start: Ints
    column: Ints
    value: Floats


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
    """The strong formulation: it has the rows y <= x, and a row for the least number of trains."""
    options, slots, bookings = len(problem.option_slot), len(problem.slot_cost), len(problem.teu)
    y, t, j = np.arange(options), np.arange(slots), np.arange(bookings)
    x, z = options + t, options + slots + j
    must_go, teu = problem.road_cost == NO_ROAD, problem.teu[problem.option_booking]
    limits = _limit_rows(problem)
    limit, limited = limits.terms()
    by_rail = int(problem.teu[must_go].sum()) - strandable_teu
    blocks: list[Block] = [
        (bookings, 1, 1, [(problem.option_booking, y, 1), (j, z, 1)]),
        (slots, -np.inf, 0, [(problem.option_slot, y, teu), (t, x, -problem.capacity)]),
        (slots, 0, np.inf, [(problem.option_slot, y, teu), (t, x, -problem.min_load)]),
        (options, -np.inf, 0, [(y, y, 1), (y, x[problem.option_slot], -1)]),
        (len(limits.trains), -np.inf, limits.trains, [(limit, x[limited], 1)]),
        (1, -np.inf, strandable_teu, [(0, z, problem.teu * must_go)]),
        (1, -(-by_rail // max(1, int(problem.capacity.max()))), np.inf, [(0, x, 1)]),
    ]
    firsts = np.cumsum([0, *(rows for rows, *_ in blocks)])
    entries = [
        np.broadcast_arrays(first + row, column, value)
        for first, (*_, terms) in zip(firsts[:-1], blocks, strict=True)
        for row, column, value in terms
    ]
    row, column, value = (np.concatenate(part) for part in zip(*entries, strict=True))
    order = np.flatnonzero(value)[np.argsort(row[value != 0], kind="stable")]
    return Model(
        cost=np.concatenate([problem.option_cost, problem.slot_cost, problem.road_cost * ~must_go]).astype(
            float
        ),
        lower=np.concatenate([np.zeros(options), problem.committed, np.zeros(bookings)]),
        upper=np.concatenate([np.ones(options), problem.usable, np.ones(bookings)]),
        row_lower=np.concatenate([np.full(rows, lower, float) for rows, lower, _, _ in blocks]),
        row_upper=np.concatenate([np.full(rows, upper, float) for rows, _, upper, _ in blocks]),
        row_start=run_starts(row[order], int(firsts[-1])),
        column=column[order],
        value=value[order].astype(float),
    )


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


def solve_mip(problem: Problem, start: Ints, control: Control, nodes: int | None) -> Outcome:
    """Strands as little as it can, then minimises cost. The answer is no worse than the legal plan `start`."""
    best, stranded = start, problem.score(start)[0]
    must_go = problem.road_cost == NO_ROAD
    if stranded > problem.unavoidably_stranded:
        model = formulate(problem, stranded)
        strand_cost = np.zeros(len(model.cost))
        strand_cost[len(strand_cost) - len(must_go) :] = problem.teu * must_go
        best, _ = _run(problem, model._replace(cost=strand_cost), best, control, nodes, time_share=0.5)
    best, bound = _run(
        problem, formulate(problem, problem.score(best)[0]), best, control, nodes, time_share=1.0
    )
    return Outcome(best, bound)


def _run(
    problem: Problem, model: Model, start: Ints, control: Control, nodes: int | None, time_share: float
) -> tuple[Ints, int]:
    """The better of `start` and the solver's plan, and a bound on the model's objective."""
    if control.over():
        return start, 0
    unit = max(1, int(np.gcd.reduce(model.cost.astype(np.int64))))
    highs = load_highs(model._replace(cost=model.cost / unit))
    values = np.concatenate([problem.taken(start), problem.running(start), start == OFF_RAIL]).astype(float)
    highs.setSolution(len(values), np.arange(len(values), dtype=np.int32), values)
    highs.setOptionValue("time_limit", control.remaining() * time_share)
    if nodes is not None:
        highs.setOptionValue("mip_max_nodes", nodes)
    best, bound = start, 0

    def in_cents(units: float) -> int:
        return max(0, math.ceil(units - 1e-6 - 1e-13 * abs(units))) * unit if math.isfinite(units) else 0

    def consider(solution: Floats) -> None:
        nonlocal best
        found = assignment_taking(problem, np.asarray(solution)[: len(problem.option_slot)] > 0.5)
        if problem.is_legal(found):
            best = min(best, found, key=problem.score)

    def check_in(event: Any) -> None:
        nonlocal bound
        bound = in_cents(event.data_out.mip_dual_bound)
        control.report(problem.score(best), bound if time_share == 1 else None)
        event.interrupt(control.stop.is_set())

    highs.cbMipImprovingSolution += lambda event: consider(event.data_out.mip_solution)
    highs.cbMipInterrupt += check_in
    if not _finishes(highs, control):
        return best, bound
    if highs.getSolution().value_valid:
        consider(highs.getSolution().col_value)
    return best, in_cents(highs.getInfo().mip_dual_bound)


def _finishes(highs: Any, control: Control) -> bool:
    """HiGHS cannot be interrupted within a long LP. If told to stop then, it is left to end by itself."""
    thread = Thread(target=highs.run, name="railweek-highs")
    thread.start()
    while thread.is_alive() and not control.over():
        thread.join(0.05)
    thread.join(GRACE_SECONDS)
    return not thread.is_alive()


def load_highs(model: Model) -> Any:
    import highspy

    highs, columns = highspy.Highs(), len(model.cost)
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.addVars(columns, model.lower, model.upper)
    highs.changeColsCost(columns, np.arange(columns), model.cost)
    highs.changeColsIntegrality(columns, np.arange(columns), np.ones(columns, np.uint8))
    rows = len(model.row_lower), model.row_lower, model.row_upper
    highs.addRows(*rows, len(model.value), model.row_start[:-1], model.column, model.value)
    return highs
