"""Lessons 00 to 07 away from their default week and seed. What they say is held against the data."""

import re
from collections import Counter
from functools import cache
from itertools import pairwise

import pytest

import toolkit
from tests.lessons.running import run_lesson
from tests.support import booking, legal_plans, sample, week_of
from toolkit import lessons
from toolkit.engines.mip import corridor

# The search finds no plan on "six" with any seed, nor on "sample" with seed 5. Seed 4 makes a long run there.
RUNS = [("six", 1), ("quiet", 2), ("sample", 4), ("sample", 5)]
on_each_run = pytest.mark.parametrize(("name", "seed"), RUNS)


def lesson_on(number, name, **parameters):
    return run_lesson(number, week_folder=str(toolkit.sample(name)), **parameters)


@cache
def solved(name, seed, **settings):
    return toolkit.solve(sample(name), engine="cls", seed=seed, **settings)


def says_how_it_ended(lesson, name, seed):
    result = solved(name, seed)
    if result.status == "no_plan":
        return f"With seed {seed}, CLS finds no legal plan" in lesson.text
    verdict = toolkit.check_plan(result.week, result.plan)
    return lesson.numbers("a plan with # trains")[0] == verdict.trains and (
        lesson.numbers("a cost of #") == [verdict.total_cost]
    )


def test_start_here_and_its_answers():
    lesson = lesson_on("00", "tiny")
    loads, (_, middling, full, trains) = (
        lesson.names["result"].trains["teu"],
        lesson.numbers("leave #% full. A booking of middling size, # TEU, would not fit on # of the # trains"),
    )
    assert (full, trains) == ((loads + middling > sample("tiny").service.train.capacity).sum(), len(loads))
    six = sample("six")
    assert all(plan["F"] is None for plan in legal_plans(six)["plan"])
    lighter = toolkit.solve(six.with_service({"train": {"min_load": 30}}))
    assert [name for name, departure in lighter.plan.items() if departure is None] == ["E"]


@pytest.mark.parametrize("name", ["quiet", "six"])
def test_preprocessing_names_what_it_removes(name):
    lesson, week = lesson_on("01", name), sample(name)
    offered = Counter()
    for each in week.bookings:
        offered.update(dict.fromkeys(week.wishes(each), each.teu))
    kept = {
        index for index, slot in enumerate(week.slots) if not slot.closure and offered[index] >= slot.min_load
    }
    lost = [f"{each.id} ({each.teu} TEU)" for each in week.bookings if not kept & set(week.wishes(each))]
    assert lesson.numbers("removes # of the # slots") == [len(week.slots) - len(kept), len(week.slots)]
    assert lessons.removed_slots(week)["slots"].sum() == len(week.slots) - len(kept)
    assert lost and f"with no slot: {', '.join(lost)}." in lesson.text


def test_preprocessings_own_week_loses_more_bookings_as_the_minimum_rises():
    lesson = run_lesson("01")
    least, most = lesson.numbers("the bookings with no slot from # to #")
    assert least < most


@pytest.mark.parametrize(("name", "seed"), RUNS[:2])
def test_the_search_trace(name, seed):
    lesson = lesson_on("02", name, seed=seed)
    assert says_how_it_ended(lesson, name, seed)
    steps, (start,) = lesson.names["steps"], lesson.numbers("Its h starts at #")
    h = [start, *steps["h"]]
    assert lesson.numbers("in # iterations") == [len(steps)]
    assert lesson.numbers("Of the moves, # ") == [sum(b > a for a, b in pairwise(h))]
    assert ("reaches 0" in lesson.text.split("Its h starts at")[1][:40]) == (h[-1] == 0)


@on_each_run
def test_refinement(name, seed):
    lesson = lesson_on("03", name, seed=seed, seeds=2)
    assert says_how_it_ended(lesson, name, seed)
    assert ('uses the sample "medium"' in lesson.text) == (solved(name, seed).status == "no_plan")
    swaps = lesson.names["swaps"].query(f"round == {lesson.names['first']}")
    if len(swaps):
        made, before, after = lesson.numbers("With # swaps, s2 goes from # to #")
        assert (made, before - after) == (len(swaps), swaps["gain"].sum())
        assert f"Swap 1: {swaps['booking'].iloc[0]} goes" in lesson.text
    else:
        assert "No swap both fits and helps" in lesson.text and "0 swaps to make" in lesson.text


def rounds_named(lesson, phrase):
    """The numbers in a list such as "rounds 1 to 9 and 14", wherever it follows the phrase."""
    found = re.search(rf"{phrase} in rounds? ((?:\d+(?: to |, | and )?)+)", lesson.text)
    spans = re.findall(r"(\d+)(?: to (\d+))?", found[1]) if found else []
    return [number for first, last in spans for number in range(int(first), int(last or first) + 1)]


@on_each_run
def test_train_removal(name, seed):
    lesson, rounds = lesson_on("04", name, seed=seed), list(enumerate(solved(name, seed).trace.rounds, 1))
    assert says_how_it_ended(lesson, name, seed)
    stalled = [number for number, each in rounds if each.best_h]
    free = [number for number, each in rounds if not each.first_h]
    assert rounds_named(lesson, "It stalled") == stalled
    assert rounds_named(lesson, "nothing to mend") == free
    assert rounds_named(lesson, "reached a legal plan") == sorted(set(dict(rounds)) - {*stalled, *free})
    assert lesson.numbers("It solved # of #") == [len(rounds) - len(stalled), len(rounds)]
    usual, random = (solved(name, seed, removal=rule).trace.rounds[1:] for rule in ("lightest", "random"))
    if usual:
        is_harder = sum(each.first_h for each in random) / len(random) > sum(
            each.first_h for each in usual
        ) / len(usual)
        assert (f"Seed {seed} bears that out" in lesson.text) == is_harder


def test_tuning_compares_what_it_says_it_does():
    lesson = lesson_on("05", "quiet", seeds=3)
    costs = [[solved("quiet", seed, same_constraint=p).total_cost for seed in (1, 2, 3)] for p in (0, 1)]
    pairs = [[cost or float("inf") for cost in pair] for pair in zip(*costs, strict=True)]
    assert lesson.numbers("With p = 1, there is a plan on # of #") == [sum(map(bool, costs[1])), 3]
    better, worse = re.search(r"\((\d+) seeds? better, (\d+) worse\)", lesson.text).groups()
    assert [int(better), int(worse)] == [sum(b < a for a, b in pairs), sum(b > a for a, b in pairs)]


@pytest.mark.parametrize("name", ["six", "tiny"])
def test_experiments(name):
    lesson = lesson_on("06", name, seeds=3)
    costs = [cost for seed in (1, 2, 3) if (cost := solved(name, seed).total_cost)]
    assert lesson.numbers("the unchanged algorithm, there is a plan on # of #") == [len(costs), 3]
    assert "clearly" not in lesson.text  # three seeds can never pass a sign test at 5%
    if costs:
        assert lesson.numbers("as in the thesis, # of 3") == [sum(cost <= sorted(costs)[1] for cost in costs)]
    else:
        assert "No run has a plan" in lesson.text and "CLS has none to compare" in lesson.text


@pytest.mark.parametrize("name", ["six", "tiny"])
def test_the_engines(name):
    lesson, best = lesson_on("07", name, seconds=30), toolkit.solve(sample(name))
    assert lesson.numbers("The hybrid engine finds a plan with # trains") == [len(best.trains)]
    if cost := solved(name, 1).total_cost:
        assert lesson.numbers("It costs #% more") == [round(100 * (cost / best.total_cost - 1), 1)]
    else:
        assert "There are not two plans to compare" in lesson.text
    assert ("Yes." in lesson.text) == (solved("tiny", 1).total_cost == toolkit.solve(sample("tiny")).total_cost)


def test_the_engines_lesson_goes_on_without_mip_on_a_week_too_large_for_it(monkeypatch):
    monkeypatch.setattr(lessons, "open_week", lambda *_, **__: week_of(booking("A", 50, 0, 160)))
    monkeypatch.setattr(corridor, "MOST_OPTIONS_OF_A_BOOKING", 100)
    lesson = run_lesson("07")
    assert "over its limit of 100" in lesson.text and list(lesson.names["results"]) == ["cls", "hybrid"]
