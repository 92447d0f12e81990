"""The notebook's own functions against the engine and the checker, and its sentences against its runs."""

import random
import re
from statistics import median

import nbformat
import numpy as np
import pytest

from tests.lessons.running import run_lesson
from tests.support import AWKWARD, booking, random_week, sample, week_of
from toolkit import InputError, charts, lessons
from toolkit.samples.bundled import bundled
from toolkit.teaching.replay import Replay
from toolkit.teaching.sign_test import Tally

NOTEBOOK = bundled("notebooks") / "10-build-it-yourself.ipynb"
YOURS, ENGINE = "your Python", "the engine"


def lesson_on(name, **parameters):
    return run_lesson(NOTEBOOK, week_folder=str(bundled("data") / name), **parameters)


@pytest.fixture(scope="module")
def lesson():
    return lesson_on("tiny", seed=2, seeds=8, stall_limit=15)


@pytest.fixture(scope="module")
def code(lesson):
    return lesson.names


def races_on(week, seeds=range(3), **terms):
    return lessons.Races(lessons.PlainWeek(week), stall_limit=20, seeds=seeds, **terms)


@pytest.mark.parametrize(
    "week", [sample("tiny"), sample("quiet"), *(random_week(seed, 8) for seed in range(12))]
)
def test_its_h_is_the_engines_and_is_zero_just_when_the_checker_passes_the_plan(code, week):
    plain = lessons.PlainWeek(week)
    name_of = {time: name for name, time in plain.departure.items()}
    replay = Replay(lessons.record(plain.simplified, stall_limit=15))
    names = [name_of.get(slot.departure) for slot in week.slots]
    for step in range(0, len(replay), 1 + len(replay) // 12):
        x, assignment, h = replay.point(step)
        riders = zip(plain.simplified.bookings, assignment, strict=True)
        slot_of = {each.id: names[slot] for each, slot in riders if each.id in plain.teu}
        plan = code["Plan"]({names[slot] for slot in np.flatnonzero(x)}, slot_of)
        assert code["h"](plain, plan) == h
        assert (h == 0) == (not plain.verdict(plan).faults)


def test_its_plans_are_legal_and_cost_what_the_checker_says_on_weeks_of_every_kind(code):
    random.seed(1)
    weeks = [lessons.PlainWeek(random_week(seed)) for seed in range(40)]
    plans = [(week, plan) for week in weeks if week.teu for plan in code["cls"](week, code["two_flips"], 20)]
    assert len(plans) > 10
    for week, plan in plans:
        verdict = week.verdict(plan)
        assert not verdict.faults
        assert code["cost"](week, plan) == pytest.approx(verdict.total_cost - verdict.road_cents / 100)


def test_the_race_is_told_as_its_runs_have_it(lesson):
    runs = lesson.names["race"].runs
    costs, lengths = (
        runs.pivot(index="seed", columns="variant", values=c) for c in ("total_cost", "iterations")
    )
    assert list(costs.index) == list(range(2, 10))
    found = lesson.numbers("finds a legal plan in # of # runs, and the engine in #.")
    assert found == [costs[YOURS].count(), 8, costs[ENGINE].count()]
    assert lesson.numbers("Your median is # trains and #")[1] == pytest.approx(costs[YOURS].median(), abs=0.5)
    yours, engine = (costs[name].fillna(np.inf) for name in (YOURS, ENGINE))
    assert lesson.numbers("does better on # seed") == [sum(yours < engine)]
    assert lesson.numbers("and worse on #:") == [sum(yours > engine)]
    medians = lesson.numbers("a median of # iterations, and one of the engine's # iterations")
    assert medians == [lengths[YOURS].median(), lengths[ENGINE].median()]


def test_each_rule_is_told_and_drawn_as_its_runs_have_it(lesson):
    rivals = lesson.names["rivals"]
    lengths = (
        rivals.runs.pivot(index="seed", columns="variant", values="run_length").astype(float).fillna(np.inf)
    )
    shares = rivals.curves.groupby("variant")["share"].max()
    assert set(shares.index) == set(lesson.names["rules"]) and shares.min() < 1
    for name, finding in zip(lesson.names["rules"], rivals.findings, strict=True):
        own, thesis = lengths[name], lengths["the thesis"]
        assert f"in {sum(own < np.inf)} of 8 runs" in finding and shares[name] == sum(own < np.inf) / 8
        assert (f"run length is {median(own):g} " in finding) == (median(own) < np.inf)
        if name != "the thesis":
            score = re.search(r"in iterations: [a-z ]+\(ahead on (\d+) seeds?, behind on (\d+)", finding)
            assert [*map(int, score.groups())] == [sum(own < thesis), sum(own > thesis)]


def test_a_week_with_no_plan_is_a_lesson_too():
    lesson = lesson_on("six", seeds=2, stall_limit=10)
    assert not lesson.names["race"].runs["reached"].any()
    assert "Neither finds a legal plan in 2 runs" in lesson.text and "1 booking with no slot: F" in lesson.text
    assert lesson.text.count("nothing to compare") == 3


def test_what_the_plain_week_leaves_out_is_said():
    assert "leaves out this week's 1 departure limit." in lessons.PlainWeek(sample()).account()
    assert "leaves out" not in lessons.PlainWeek(sample("small")).account()


def test_a_week_in_which_no_booking_has_a_slot_has_no_race(code):
    races = races_on(week_of(booking("lonely", 5, 3, alt=[(4, 4)])))
    for race in races.against_engine(code["cls"], code["two_flips"]), races.between(code["cls"], code["rules"]):
        assert "nothing to search" in race.findings[0]
        assert charts.run_lengths(race.curves).to_dict() and charts.spread(race.runs, "Costs").to_dict()


def test_equal_seeds_repeat_a_race_and_leave_the_students_generator_alone(code):
    before = random.getstate()
    runs = races_on(sample("tiny")).between(code["cls"], dict.fromkeys("ab", code["two_flips"])).runs
    assert runs["run_length"][:3].tolist() == runs["run_length"][3:].tolist()
    assert runs["run_length"].nunique() > 1 and random.getstate() == before


def forgets_to_return(week, plan):
    plan.trains.copy()


def misspells(week, plan):
    return plan.train


def takes_no_week(plan):
    return plan


def adds_trains(week, plan):
    return plan._replace(trains=set(week.slots))


def leaves_the_options(week, plan):
    return plan._replace(slot_of=plan.slot_of | {"A": "Sun 03:00"})


def loses_the_bookings(week, plan):
    return plan._replace(slot_of={})


def bends_the_week(week, plan):
    week.min_load.update(dict.fromkeys(week.slots, 1))
    week.teu.update(dict.fromkeys(week.teu, 0))
    return plan


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (forgets_to_return, "Is a `return` missing?"),
        (misspells, "AttributeError in misspells, at “return plan.train”"),
        (takes_no_week, "takes 1 positional argument but 2 were given"),
        (adds_trains, "must keep the number of trains"),
        (leaves_the_options, "booking A is in 'Sun 03:00', which is not one of its options"),
        (loses_the_bookings, "booking A has no slot"),
        (lambda week, plan: [plan], "is not a Plan"),
        (bends_the_week, "took an illegal plan for legal"),
    ],
)
def test_a_broken_rule_gets_words_and_the_race_goes_on_without_it(code, rule, words):
    race = races_on(sample("tiny")).between(code["cls"], {"mine": rule, "the thesis": code["two_flips"]})
    assert words in race.findings[0]
    assert set(race.runs["variant"]) == {"the thesis"} and race.runs["reached"].any()


def test_an_endless_loop_is_ended(code):
    def endless(week, plan):
        while True:
            pass

    race = races_on(sample("tiny"), seconds=0.1).against_engine(code["cls"], endless)
    assert "Look for an endless loop" in race.findings[0] and race.runs.empty


def test_a_search_that_returns_its_plan_is_told_to_yield(code):
    race = races_on(sample("tiny")).against_engine(lambda week, rule, Z: code["guess"], code["two_flips"])
    assert "must `yield`" in race.findings[0]


def test_a_picture_is_titled_by_the_checker(code):
    week = lessons.PlainWeek(week_of(*(booking(name, 25, 1, alt=[(2, 2)]) for name in AWKWARD[:2]), hours=6))
    plan = code["Plan"]({"Mon 01:00"}, dict.fromkeys(week.teu, "Mon 01:00"))
    assert charts.plain_plan(week, plan).title.text == "A legal plan"
    title = charts.plain_plan(week, plan._replace(trains={"Mon 02:00"})).title
    assert title.text == "Not a legal plan" and "No train leaves on Mon 4 Jan 01:00" in title.subtitle[0]
    with pytest.raises(InputError, match="not one of the week's slots"):
        charts.plain_plan(week, plan._replace(trains={"noon"}))


def test_the_exercises_answers_work(code):
    prose = "".join(cell.source for cell in nbformat.read(NOTEBOOK, 4).cells if cell.cell_type == "markdown")
    for source in re.findall(r"```python\n(.*?)```", prose, re.DOTALL):
        exec(source, code)
    tiny, guess, h, cost = (code[name] for name in ("tiny", "guess", "h", "cost"))
    assert set(code["blind"].runs["variant"]) == {"the thesis", "one flip"}

    random.seed(1)
    plans = [plan for _ in range(5) for plan in code["cls"](tiny, code["two_flips"], 100)]
    refined = [code["refine"](tiny, plan) for plan in plans]
    assert not any(tiny.verdict(plan).faults for plan in refined)
    savings = [cost(tiny, plan) - cost(tiny, better) for plan, better in zip(plans, refined, strict=True)]
    assert min(savings) >= 0 and max(savings) > 0

    for name, options in tiny.options.items():
        for there in options.keys() - {guess.slot_of[name]}:
            afresh = h(tiny, code["flip_y"](tiny, guess, there, name)) - h(tiny, guess)
            assert code["change_in_h"](tiny, guess, code["loads"](tiny, guess), name, there) == afresh


def test_the_sign_test_needs_a_chance_of_at_most_five_per_cent():
    assert [Tally(*seeds).verdict for seeds in [(5, 0), (6, 0), (2, 10), (3, 9), (0, 0)]] == [
        "no clear difference",
        "clearly better",
        "clearly worse",
        "no clear difference",
        "no clear difference",
    ]
