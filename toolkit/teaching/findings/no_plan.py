"""How a run of cls ended, and if it found no plan, whether the week or the search is to blame."""

import math
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from toolkit.engines.problem import Problem, assignment_taking
from toolkit.model.units import count
from toolkit.solving.result import Result
from toolkit.solving.solve import solve
from toolkit.teaching.recordings import NOTHING_TO_SEARCH, rounds, solved_again, trace_of
from toolkit.teaching.wording import plan_in_brief

MOST_LISTED, OTHER_SEEDS, HYBRID_EFFORT = 20_000, 5, 0.1


def outcome(result: Result) -> str:
    seed = result.settings.seed
    if result.verdict is not None:
        return f"With seed {seed}, CLS finds a plan with {plan_in_brief(result)}."
    if result.trace is None:
        return NOTHING_TO_SEARCH
    table = rounds(result)
    closest = table.iloc[table["best_h"].argmin()]
    return (
        f"With seed {seed}, CLS finds no legal plan in {count(len(table), 'round')}. It comes closest in round "
        f"{closest['round']}, with {count(closest['trains'], 'train')} and h = {closest['best_h']:,}. "
        "CLS never chooses the road or leaves cargo behind. It wants a plan in which every booking that has a "
        f"slot rides on a train within its limits. {_whether_one_exists(result, result.trace.problem)}"
    )


def _whether_one_exists(result: Result, problem: Problem) -> str:
    choices = [range(first, end) for first, end in pairwise(problem.option_start.tolist()) if end > first]
    ways = math.prod(map(len, choices))
    if ways <= MOST_LISTED:
        placings = (assignment_taking(problem, np.array(options, np.int64)) for options in product(*choices))
        if not any(map(problem.is_legal, placings)):
            return (
                f"There is no such plan: trying every placing of these bookings ({ways:,} in all) finds none "
                "that is legal. So no seed and no patience would help."
            )
    most, cargo = trace_of(result).rounds[0].trains, int(problem.teu[problem.placeable].sum())
    if (room := most * int(problem.capacity.max())) < cargo:
        return (
            f"The minimum load, the slots and any limits on departures allow it {count(most, 'train')}, with "
            f"room for at most {room:,} of these {cargo:,} TEU. So no seed and no patience would help."
        )
    week, settings = result.week, result.settings
    for seed in range(settings.seed + 1, settings.seed + 1 + OTHER_SEEDS):
        if solved_again(result, seed=seed).verdict:
            return f"Such a plan exists, for seed {seed} finds one. This run was unlucky."
    all_by_rail = replace(week, booked=tuple(replace(b, must_go=True, by_road=False) for b in week.booked))
    stranded = solve(all_by_rail, effort=HYBRID_EFFORT).stranded_teu or 0
    left = stranded - int(problem.teu[~problem.placeable].sum())
    others = f"The next {OTHER_SEEDS} seeds fail too"
    if not left:
        return f"{others}, but such a plan exists: the hybrid engine finds one. The search is too weak here."
    return (
        f"{others}, and the hybrid engine leaves {left:,} TEU of those bookings behind. "
        "So such a plan may not exist, though nothing here proves it."
    )
