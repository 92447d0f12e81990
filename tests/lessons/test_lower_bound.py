"""The lesson on the lower bound: its sentences against its pictures and the checker, and its control."""

import json
import re
from dataclasses import replace
from functools import cache

import pandas as pd
import pytest
from altair.utils.schemapi import debug_mode

import toolkit
from tests.lessons.running import run_lesson
from tests.support import AWKWARD, SERVICE_TOML, at, booking, sample, week_of, write_week
from toolkit import lessons, widgets
from toolkit.checker import check
from toolkit.model.findings import InputError
from toolkit.teaching.bound import findings
from toolkit.teaching.bound.branching import branch_and_bound
from toolkit.teaching.bound.pricing import market_for

HEADER = "booking,teu,preferred_from,preferred_to"


def awkward_week(folder, committed):
    """With a limit, cargo that must be stranded, and names that look like code."""
    sizes = zip([*AWKWARD, "big", "Z"], (30, 30, 22, 50, 99, 25), (1, 2, 2, 4, 1, 3), strict=True)
    rows = [f'"{name}",{teu},{at(hour)},{at(hour + 2)}' for name, teu, hour in sizes]
    write_week(folder, "\n".join([HEADER, *rows]), f"{SERVICE_TOML}[[limits]]\ntrains = 2\nhours = 6\n")
    slots = [f"{at(hour)},committed" for hour in committed]
    (folder / "slots.csv").write_text("\n".join(["departure,status", *slots]))
    return folder


@pytest.fixture(scope="module")
def taught(tmp_path_factory):
    @cache
    def run(name):
        folder = awkward_week(tmp_path_factory.mktemp(name), [0]) if name == "awkward" else toolkit.sample(name)
        with debug_mode(False):  # Altair would otherwise validate each part of a chart, and then the whole
            return run_lesson("12", week_folder=str(folder), seed=len(name), effort=0.02)

    return run


@pytest.fixture(params=["sample", "six", "awkward"])
def lesson(request, taught):
    return taught(request.param)


def drawn(chart, column):
    """The chart's table that has this column."""
    return pd.DataFrame(next(rows for rows in chart["datasets"].values() if rows and column in rows[0]))


def test_the_sum_can_be_checked_against_the_picture(lesson):
    cards, loads = drawn(lesson.charts[0], "times_taken"), drawn(lesson.charts[0], "pays")
    running = loads[loads["runs"]]
    profits = running["pays"].sum() - running.drop_duplicates("carrier")["cost"].sum()
    prices, best = cards["price"].sum(), toolkit.solve(lesson.names["lesson"].week).total_cost
    said = re.search(r"Bound: (\S+) − (\S+) = (\S+)\. So", lesson.text).groups()
    amounts = [float(each.strip("()").replace(",", "").replace("−", "-")) for each in said]
    assert amounts == pytest.approx([prices, profits, prices - profits])
    assert lesson.numbers("The best plan found costs #.") == [best] and prices - profits <= best
    assert list(cards["times_taken"]) == [(running["booking"] == name).sum() for name in cards["booking"]]
    assert ("Taken by nobody" in lesson.text) == (0 in set(cards["times_taken"]))


def test_the_branches_prove_what_their_picture_shows(lesson):
    branches = drawn(lesson.charts[2], "decision")
    leaves, best = branches[branches["state"] != "split further"], branches["best_plan"][0]
    assert lesson.numbers("has a bound of #,") == [leaves["bound"].min()]
    assert ("which the best plan costs. So no" in lesson.text) == (leaves["bound"].min() == best)
    assert list(leaves["state"] == "may hold a cheaper plan") == list(leaves["bound"] < best)


def test_the_guarantee_is_the_engines_own(lesson):
    result = lesson.names["result"]
    cost, bound = result.total_cost, result.lower_bound
    said = lesson.numbers("cost at #, and the engine's bound is #. The gap is #")
    assert said == pytest.approx([cost, bound, cost - bound]) and f"Hence: “{result.guarantee}”" in lesson.text
    assert list(drawn(lesson.charts[-1], "zone").iloc[1][["left", "right"]]) == [bound, cost]


def test_the_answers_are_what_a_student_would_find(lesson):
    bound, prices = lesson.names["lesson"].bound, lesson.names["lesson"].prices
    name = re.search(r"At the flat tariff, (.+?) is taken", lesson.text)[1]
    old, new = lesson.numbers("its price goes from # to #?")
    tried = [{name: new}, {each: 2 * price for each, price in prices.items()}]
    answers = re.findall(r"so the bound (?:(rose|fell) by ([\d,.]+)|stayed the same)\. \d", lesson.text)
    said = [float(amount.replace(",", "") or 0) * (-1 if way == "fell" else 1) for way, amount in answers]
    assert old == prices[name] and said == pytest.approx([bound(each) - bound({}) for each in tried])


def test_the_gap_and_the_chain_of_the_stand_in(taught):
    lesson = taught("sample")
    assert "It has 140 bookings" in lesson.text and '"nine" stands in' in lesson.text
    (highest,), (ceiling,) = lesson.numbers("highest bound is #."), lesson.numbers("It costs #, so no prices")
    best, gap = lesson.numbers("The best plan costs #. The difference of # is the duality gap.")
    assert highest <= ceiling == best - gap < best
    saving, before, after = lesson.numbers(
        "saves #. The checker passes the plan before it at #, and the plan after it at #."
    )
    assert saving == before - after > 0 and after == best and "it is a local optimum" in lesson.text


def test_a_week_with_no_gap_and_no_chain_says_so(taught):
    text = taught("six").text
    assert all(part in text for part in ("no duality gap", "No chain was found", "The road is one more"))
    assert not any(part in text for part in ("stands in", "fractional plan below", "strands as little"))


def test_each_rule_that_the_week_has_is_explained(taught):
    lesson = taught("awkward")
    assert lesson.numbers("The best plan strands # TEU") == [lesson.names["result"].stranded_teu]
    rules = ("A committed train runs", "leaves out the limits", "So no plan that strands as little costs less")
    assert all(part in lesson.text and part not in taught("sample").text for part in rules)


def test_a_week_with_no_legal_plan_has_no_guarantee(tmp_path, capsys):
    week = toolkit.load_week(awkward_week(tmp_path, committed=[0, 1, 2]))
    lesson, result = lessons.BoundLesson(week), toolkit.solve(week)
    lesson.show_week()
    lesson.show_guarantee(result)
    lesson.show_exercises(result)
    text = capsys.readouterr().out
    assert "committed trains alone break a limit" in text and text.count(findings.NO_PLAN) == 2


def test_a_whole_plan_that_beats_the_best_goes_to_the_checker():
    pair = booking("A", 50, 1), booking("B", 50, 2)
    limited = market_for(week_of(*pair, limits=[{"trains": 1, "hours": 6}], road={"cost_per_teu": 30}, hours=4))
    assert "refuses it, for a rule that this lesson leaves out. A limit" in gap_of(limited)
    market = market_for(week_of(*pair, road={"cost_per_teu": 30}, hours=4))
    by_road = replace(market.best, verdict=check(market.week, {"A": None, "B": None}))
    assert "passes it, so the engine's plan at 3,000 was not" in gap_of(replace(market, best=by_road))


def gap_of(market):
    return findings.duality_gap(branch_and_bound(market))


def test_a_vendor_is_refuted_only_by_the_bound(taught):
    result = taught("six").names["result"]
    for share, verdict in ((0.96, "No."), (0.94, "Perhaps.")):
        weaker = replace(result, lower_bound=share * result.total_cost)
        assert findings.vendors_promise(weaker, 0.05).startswith(verdict)


@pytest.mark.parametrize(
    "prices, cause",
    [({"Q": 1}, "no booking called 'Q'"), ({"A": "1"}, "no number"), ({"A": 1e999}, "no number")],
)
def test_bad_prices_are_refused(prices, cause):
    with pytest.raises(InputError, match=cause):
        lessons.BoundLesson(sample("six")).bound(prices)


def test_the_board_refuses_a_week_too_large_to_follow():
    with pytest.raises(InputError, match="40 bookings"):
        widgets.PriceBoard(sample("quiet"))


def standing(board):
    """The bound, and the highest so far."""
    found = re.search(r"bound (\S+)\. Highest so far: (\S+)\. ", board.caption.value)
    return [float(amount.replace(",", "")) for amount in found.groups()]


def test_every_control_of_the_board():
    board, lesson = widgets.PriceBoard(sample("nine")), lessons.BoundLesson(sample("nine"))
    assert board.widget and standing(board) == [lesson.bound({})] * 2
    opening = board.caption.value, json.dumps(board.canvas.outputs)

    board.booking.label = "E"
    assert board.price.value == lesson.prices["E"] and board.caption.value == opening[0]
    board.price.value += 500
    assert standing(board) == [lesson.bound({"E": board.price.value}), lesson.bound({})]
    assert "The price of E rose by 500." in board.caption.value

    changes = 1
    for name, steps in (("One step", 1), ("Ten steps", 10), ("Fifty steps", 50)):
        board.buttons[name].click()
        changes += steps
        chart = next(each for each in board.canvas.outputs[0]["data"].values() if isinstance(each, dict))
        bounds, cards = drawn(chart, "highest")["bound"], drawn(chart, "times_taken").set_index("booking")
        assert len(bounds) == changes + 1 and standing(board) == [bounds.iloc[-1], bounds.max()]
        assert (
            board.price.value == cards["price"]["E"] and lesson.bound(dict(cards["price"])) == bounds.iloc[-1]
        )
    assert standing(board)[1] > lesson.bound({})

    board.buttons["Reset"].click()
    assert (board.caption.value, json.dumps(board.canvas.outputs)) == opening
    assert board.price.value == lesson.prices["E"]


def test_the_board_says_when_it_is_done_and_keeps_names_as_text():
    board = widgets.PriceBoard(week_of(booking(AWKWARD[0], 50, 1), hours=3))
    assert board.widget and "&lt;/script&gt;" in board.caption.value and "<script" not in board.caption.value
    board.price.value = 1000
    board.buttons["One step"].click()
    assert "The bound has met the best plan" in board.caption.value and standing(board) == [1000, 1000]
