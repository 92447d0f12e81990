"""What the lesson on prediction says, against runs made here."""

import math

import pytest

import toolkit
from tests.lessons.running import run_lesson
from tests.support import booking, sample, week_of
from toolkit import lessons
from toolkit.lessons import findings

VARIANTS = {"no prediction": {}, "prediction": {"prediction": True}}


def runs_of(name, seeds, **settings):
    return [toolkit.solve(sample(name), engine="cls", seed=seed, **settings) for seed in range(1, seeds + 1)]


def test_its_worked_examples_add_up_and_its_contest_is_seed_by_seed():
    lesson = run_lesson("11", seed=2, seeds=3)
    votes, trials = lesson.names["votes"], lesson.names["trials"]
    wins = [(votes["h0"] < votes["h1"]).sum(), (votes["h1"] < votes["h0"]).sum()]
    assert lesson.numbers("So # wins #%") == [wins.index(max(wins)), round(100 * max(wins) / len(votes))]
    h0, h1 = trials["h0"].mean(), trials["h1"].mean()
    beta2 = -abs(h0 - h1) / (h0 + h1)
    chance = 1 / (1 + math.exp(beta2 * h1 - 0.05 - beta2 * h0))
    assert lesson.numbers("P(0) = #%") == [round(100 * chance, 1)]

    off, on = (
        [each.total_cost or math.inf for each in runs_of("small", 3, **kind)] for kind in VARIANTS.values()
    )
    pairs = list(zip(on, off, strict=True))
    tally = [sum(a < b for a, b in pairs), sum(a > b for a, b in pairs)]
    assert f"({tally[0]} seed{'' if tally[0] == 1 else 's'} better, {tally[1]} worse)" in lesson.text
    assert "So prediction" not in lesson.text  # three seeds can never pass a sign test at 5%


def test_with_no_plan_either_way_it_compares_the_lowest_violations():
    lesson = run_lesson("11", week_folder=str(toolkit.sample("six")), seeds=2)
    off, on = (
        [min(each.best_h for each in run.trace.rounds) for run in runs_of("six", 2, **kind)]
        for kind in VARIANTS.values()
    )
    assert "CLS finds no legal plan" in lesson.text and "no target to reach" in lesson.text
    assert lesson.numbers("that is lower on #") == [sum(a < b for a, b in zip(on, off, strict=True))]
    assert lesson.numbers("and higher on #") == [sum(a > b for a, b in zip(on, off, strict=True))]


def test_a_week_with_nothing_to_fix_says_so_and_borrows_a_sample():
    week = week_of(booking("A", 50, 1), hours=6)
    recording, number, account = findings.most_fixings(lessons.record(week, prediction=True))
    assert 'use the sample "small"' in account and len(lessons.fixings(recording, number))
    study = toolkit.experiment(week, VARIANTS, seeds=2, engine="cls")
    assert "fixes nothing on any seed" in findings.prediction_helps(study)


@pytest.mark.parametrize(("hasty", "conclusion"), [("no prediction", "helps"), ("prediction", "does harm")])
def test_a_clear_difference_is_called_by_its_direction(hasty, conclusion):
    """One side is made to lose, by giving it no refinement and little patience."""
    variants = {name: {"prediction": True, "stall_limit": 5000} for name in VARIANTS}
    variants[hasty] = {"stall_limit": 5, "refine": False}
    study = toolkit.experiment(sample("small"), variants, seeds=7, engine="cls")
    assert findings.prediction_helps(study).endswith(f"So prediction {conclusion} on this week.")
