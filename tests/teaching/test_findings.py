"""The lessons' claims, each tested by another route: brute force, the checker, or solving again."""

import re
from collections import Counter

import pandas as pd
import pytest

import toolkit
from tests.support import booking, legal_plans, random_week, sample, week_of
from toolkit import lessons, widgets
from toolkit.charts.plan import NO_TRAIN
from toolkit.lessons import findings


def numbers(sentence):
    return [float(number.replace(",", "")) for number in re.findall(r"\d[\d,]*(?:\.\d+)?", sentence)]


def test_a_run_with_no_plan_blames_the_week_only_if_brute_force_agrees():
    blamed = Counter()
    for seed in range(40):
        week = random_week(seed)
        result = toolkit.solve(week, engine="cls", stall_limit=1)
        if result.status != "no_plan" or result.trace is None:
            continue
        aside, sentence = set(lessons.set_aside(week)), findings.outcome(result)
        exists = any(
            {name for name in plan if plan[name] is None} <= aside for plan in legal_plans(week)["plan"]
        )
        assert ("such a plan exists" in sentence.lower(), "There is no such plan" in sentence) == (
            exists,
            not exists,
        )
        blamed[exists] += 1
    assert blamed[True] and blamed[False]


def test_committed_trains_that_break_a_limit_get_words():
    committed = {hour: {"status": "committed"} for hour in (1, 2)}
    week = week_of(booking("A", 50, 1), slots=committed, limits=[{"trains": 1, "hours": 4}])
    result = lessons.record(week)
    assert "committed trains alone break a limit" in findings.outcome(result)
    with pytest.raises(toolkit.InputError, match="committed trains alone break a limit"):
        lessons.rounds(result)


def test_at_the_break_even_price_the_answer_changes():
    week = sample("medium")
    more, fewest, price, _ = numbers(findings.break_even(lessons.record(week)))
    below, above = (
        toolkit.solve(week.with_service({"train": {"cost": round(price) + step}}), engine="cls")
        for step in (-1, 1)
    )
    assert (len(below.trains), len(above.trains)) == (more, fewest)


def test_the_count_of_legal_single_moves_is_the_checkers():
    week = sample("tiny")
    result = toolkit.solve(week, engine="cls")
    plan, running = result.plan, set(result.plan.values())
    moves = [
        plan | {each.id: week.slots[slot].departure}
        for each in week.bookings
        for slot in week.wishes(each)
        if week.slots[slot].departure in running - {plan[each.id]}
    ]
    legal = sum(not toolkit.check_plan(week, move).faults for move in moves)
    assert 0 < legal < len(moves)
    assert numbers(findings.single_moves({"cls": result}))[:2] == [len(moves), legal]


def test_the_steps_in_cost_are_those_of_the_chart():
    result = toolkit.solve(sample("medium"), engine="cls")
    levels = {point.total_cost for point in result.history} - {None}
    steps, *kinds = numbers(findings.steps_in_cost(result))
    assert steps == len(levels) - 1 == sum(kinds) and len(kinds) > 1


def test_no_round_draws_more_trains_than_it_was_allowed():
    result, waited = lessons.record(sample("medium")), 0
    slider = widgets.round_slider(result)
    assert slider.widget
    for number, allowed in lessons.rounds(result)[["round", "trains"]].to_numpy()[-8:].tolist():
        slider.slider.value = number
        (spec,) = (data for data in slider.canvas.outputs[0]["data"].values() if isinstance(data, dict))
        rows = max(spec["datasets"].values(), key=len)
        waiting = [row["teu"] for row in rows if row["state"] == NO_TRAIN]
        assert f"was allowed {allowed} trains" in slider.sentence.value and len(rows) - len(waiting) <= allowed
        assert (f"{sum(waiting):,} TEU waiting" in slider.sentence.value) == bool(waiting)
        assert sum(row["teu"] for row in rows) == sum(each.teu for each in result.week.bookings)
        waited += len(waiting)
    assert waited


def test_too_few_departures_are_named_as_the_cause_of_no_plan():
    week = sample("tiny").with_service({"limits": [{"trains": 1, "hours": 5}]})
    result = lessons.record(week, stall_limit=10)
    assert "allow it 3 trains, with room for at most 204 of these 250 TEU" in findings.outcome(result)
    assert "already too few" in findings.where_it_stops(result)


def test_each_variant_gets_its_own_median_run_length():
    times = pd.DataFrame(
        {"variant": [*"aaabbc"], "reached": [True, True, False, True, True, False], "iterations": range(1, 7)}
    )
    sentence = findings.reaching(times.assign(iterations=10 * times["iterations"]))
    assert numbers(sentence) == [2, 3, 15, 2, 2, 45, 0, 1]


def test_a_table_rounds_a_gap_up_as_the_guarantee_does():
    assert "3.16%" in str(lessons.table(pd.DataFrame({"gap": [0.03151]})))
