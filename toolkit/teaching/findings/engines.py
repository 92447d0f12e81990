"""How the engines' plans differ."""

from collections.abc import Mapping

import numpy as np

from toolkit.engines.presolve import preprocess
from toolkit.engines.problem import OFF_RAIL, assignment_of
from toolkit.model.units import count, money
from toolkit.solving.result import Result
from toolkit.teaching.findings.no_plan import outcome
from toolkit.teaching.recordings import rounds
from toolkit.teaching.thesis import require_thesis_week
from toolkit.teaching.wording import listed, more_or_less, plan_in_brief

NOTHING_TO_COMPARE = "There are not two plans to compare."


def packing(result: Result) -> str:
    trains = result.trains
    if not trains["teu"].sum():
        return "No cargo goes by rail in this plan, so there is nothing to pack."
    middling = int(np.median([booking.teu for booking in result.week.bookings]).round())
    full = int((trains["capacity"] - trains["teu"] < middling).sum())
    return (
        f"The trains leave {result.summary['load_factor']:.0%} full. A booking of middling size, "
        f"{middling} TEU, would not fit on {full} of the {count(len(trains), 'train')}. "
        "The more trains are that full, the more the week is a packing puzzle."
    )


def engine_gap(cls: Result, hybrid: Result) -> str:
    if hybrid.total_cost is None:
        return outcome(cls)
    opening = f"The hybrid engine finds a plan with {plan_in_brief(hybrid)}. {hybrid.guarantee} {outcome(cls)}"
    if cls.total_cost is None:
        return opening
    if cls.stranded_teu != hybrid.stranded_teu:
        return f"{opening} They strand different amounts, so their costs cannot be compared."
    return f"{opening} It costs {more_or_less(cls.total_cost, hybrid.total_cost)}."


def room_left(cls: Result, hybrid: Result) -> str:
    if cls.verdict is None or hybrid.verdict is None:
        return NOTHING_TO_COMPARE
    room = [int((each.trains["capacity"] - each.trains["teu"]).sum()) for each in (cls, hybrid)]
    cash, dissatisfaction = (cls.summary[key] - hybrid.summary[key] for key in ("cash_cost", "dissatisfaction"))
    return (
        f"cls leaves {room[0]:,} TEU of room on {count(cls.verdict.trains, 'train')}, and hybrid leaves "
        f"{room[1]:,} on {hybrid.verdict.trains}. Against hybrid, cls differs by {cash:+,.0f} in cash and "
        f"{dissatisfaction:+,.0f} in dissatisfaction."
    )


def single_moves(results: Mapping[str, Result]) -> str:
    """How often moving one booking to another train that it accepts leaves both trains legal."""
    sentences = []
    for name, result in results.items():
        if result.verdict is None:
            continue
        legal, moves = _single_moves(result)
        if moves:
            sentences.append(
                f"In the {name} plan, of {count(moves, 'way')} to move one booking to another train, "
                f"{legal} ({legal / moves:.0%}) would keep both trains legal."
            )
        else:
            sentences.append(f"In the {name} plan, no booking accepts a second train.")
    return " ".join(sentences) or NOTHING_TO_COMPARE


def _single_moves(result: Result) -> tuple[int, int]:
    require_thesis_week(result.week)
    problem = preprocess(result.week).problem
    assignment = assignment_of(result.week, problem, result.plan)
    loads, source, target = problem.loads(assignment), assignment[problem.option_booking], problem.option_slot
    is_move = (source != OFF_RAIL) & (source != target) & problem.running(assignment)[target]
    teu = problem.teu[problem.option_booking]
    left = loads[source] - teu
    is_legal = (loads[target] + teu <= problem.capacity[target]) & (
        (left == 0) | (left >= problem.min_load[source])
    )
    return int((is_move & is_legal).sum()), int(is_move.sum())


def steps_in_cost(cls: Result) -> str:
    rule = (
        "It has a new plan only when a subproblem is solved, and the line falls only if that plan is cheaper."
    )
    if cls.verdict is None:
        return f"{rule} In this run it has no plan, so it has no line."
    solved = rounds(cls).dropna(subset="total_cost")
    records = solved[solved["total_cost"] < solved["total_cost"].cummin().shift(fill_value=np.inf)]
    saved = -records["s1"].diff().dropna()
    if saved.empty:
        return f"{rule} In this run its first plan is its best, so the line never falls."
    kinds = {"one train": saved == 1, "more than one train": saved > 1, "no train, only other costs": saved < 1}
    parts = [f"{chosen.sum()} saved {what}" for what, chosen in kinds.items() if chosen.any()]
    return f"{rule} This run has {count(len(saved), 'step')}: {listed(parts)}."


def agreement(results: Mapping[str, Result]) -> str:
    sentences = []
    for name, result in results.items():
        if result.verdict is None:
            sentences.append(f"{name} finds no plan.")
            continue
        proof = ", and proves it optimal" if result.status == "optimal" else ""
        sentences.append(
            f"{name} runs {count(result.verdict.trains, 'train')} at a total of "
            f"{money(result.verdict.total_cost, result.week.service.currency)}{proof}."
        )
    agree = len({(result.stranded_teu, result.total_cost) for result in results.values()}) == 1
    return " ".join(["Yes." if agree else "Not all of them.", *sentences])
