"""The player's picture, its quiz, and what it shows of prediction."""

import html
import re

import numpy as np
import pytest
import vl_convert

from tests.support import AWKWARD, booking, sample, week_of
from toolkit import lessons, widgets
from toolkit.charts.screen import MIME_TYPE
from toolkit.teaching.quiz import NEITHER
from toolkit.teaching.replay import FIXING, Replay


def player_of(week, predict=False, **settings):
    week = sample(week) if isinstance(week, str) else week
    player = widgets.Player(lessons.record(week, **{"stall_limit": 60, **settings}), predict=predict)
    assert player.widget.children
    return player


def text(widget):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", widget.value)).split())


def spec(player):
    return player.canvas.outputs[0]["data"][MIME_TYPE]


def violation(slots):
    teu = slots["teu"]
    misload = (teu - slots["capacity"]).clip(lower=0) + (slots["min_load"] - teu).clip(lower=0) * (teu > 0)
    return misload.where(slots["has_train"], teu).sum()


def first_round(player):
    return lessons.iterations(player.replay.result, 1).set_index("iteration")


@pytest.mark.parametrize("prediction", [False, True])
def test_a_rounds_ceiling_holds_every_load(prediction):
    result = lessons.record(sample("small"), stall_limit=1500, prediction=prediction)
    overloads = 0
    for reel in Replay(result).reels[::-6]:
        peak = max(result.trace.problem.loads(reel.plan(step)[1]).max() for step in range(len(reel)))
        assert reel.ceiling >= peak if prediction else reel.ceiling == max(peak, 68)
        overloads += peak > 68
    assert overloads and bool(result.trace.rounds[-1].fixings) == prediction


def test_the_drawn_axis_holds_the_highest_bar_and_stays_still():
    player = player_of(week_of(*(booking(f"B{n}", 37, 1, 4) for n in range(8)), hours=6), seed=2)
    reel, problem = player.replay.reels[0], player.replay.result.trace.problem
    peaks = [problem.loads(reel.plan(step)[1]).max() for step in range(len(reel))]
    tops = set()
    for step in (np.argmin(peaks), np.argmax(peaks)):
        player.go_to(int(step))
        drawn = vl_convert.vegalite_to_svg(spec(player))
        tops.add(int(re.search(r"'Load \(TEU\)' for a linear scale with values from 0 to (\d+)", drawn)[1]))
    assert len(tops) == 1 and tops.pop() >= max(peaks) > max(120, min(peaks))


def test_the_part_of_h_that_no_bar_shows_is_named():
    assert "from limits" not in text(player_of("small").caption)
    crowded = text(player_of("sample").caption)
    h, hidden = map(int, re.search(r"h = (\d+) \((\d+) from limits", crowded).groups())
    assert hidden < h and hidden % 68 == 0  # each train over a limit counts as a full one


def test_a_question_shows_the_state_before_the_move_and_keeps_the_answer_secret():
    player = player_of("tiny")
    opening = spec(player)["datasets"]
    player.predict.value = True
    asked, row = spec(player)["datasets"], first_round(player).loc[1]
    assert all(words in text(player.caption) for words in (row["flip1"], row["flip2"], "h1 = ?", "h2 = ?"))
    assert "taken" not in player.caption.value and "bold" not in player.caption.value
    assert [slot["teu"] for slot in asked["slots"]] == [slot["teu"] for slot in opening["slots"]]
    assert asked["recent"] == opening["recent"] and len({flip["colour"] for flip in asked["flips"]}) == 1

    player.guesses[row["winner"]].click()
    assert all(words in text(player.caption) for words in (f"h1 = {row['h1']}", f"h2 = {row['h2']}", "taken"))
    assert "Score: 1 of 1 Right" in text(player.score)


@pytest.mark.parametrize("settings", [{}, {"accept_worse": False}, {"soft_weight": 50.0}, {"prediction": True}])
def test_the_score_and_its_reasons_follow_the_engines_choices(settings):
    player = player_of("small", **settings)
    quiz, rows = player.quiz, first_round(player).head(40)
    for step, row in rows.iterrows():
        quiz.guess(step, 1)
        reason = quiz.answers[step].explanation
        if lower := re.search(r"Flip (\d) gives the lower h: (\d+) against (\d+)", reason):
            assert [*map(int, lower.groups())] == [row["winner"], *sorted([row["h1"], row["h2"]])]
        assert "a tie" not in reason or (row["h1"] == row["h2"] and row["winner"] == 2)
        assert ("neither is taken" in reason) == (row["winner"] == NEITHER)
    is_right = (rows["winner"] == 1) | ((rows["flip1"] == rows["flip2"]) & (rows["winner"] == 2))
    assert 0 < quiz.score == is_right.sum() < len(rows)
    assert (NEITHER in player.guesses) == ("accept_worse" in settings)


def test_only_the_first_guess_counts_through_second_clicks_going_back_and_changing_round():
    player = player_of("small", predict=True)
    winner = first_round(player).loc[1, "winner"]
    player.guesses[3 - winner].click()
    player.guesses[winner].click()
    marked = text(player.score)
    assert "Score: 0 of 1 Wrong" in marked

    player.next_question.click()
    assert "before iteration 2" in text(player.caption) and not player.guesses[1].disabled
    player.back.click()
    assert text(player.score) == marked and player.guesses[1].disabled
    player.back.click()
    player.next_question.click()
    assert player.slider.value == 2

    player.round.value = 2
    player.guesses[1].click()
    assert "taken out" in text(player.caption) and "0 of 1 This step is no iteration" in text(player.score)
    player.back.click()
    assert player.round.value == 1 and player.slider.value == player.replay.starts[1] - 1

    player.go_to(1)
    player.reset.click()
    assert "0 of 0" in text(player.score) and "h1 = ?" in text(player.caption)
    player.predict.value = False
    assert not player.score.value and "taken" in text(player.caption)


@pytest.mark.parametrize("teu", [50, 5], ids=["legal at once", "nothing to place"])
def test_a_search_with_no_iterations_has_no_question(teu):
    player = player_of(week_of(booking("A", teu, 1, alt=[(1, 1)]), hours=6), predict=True)
    player.guesses[1].click()
    player.next_question.click()
    assert "makes no move" in text(player.caption)
    assert "0 of 0" in text(player.score) and "No question follows" in text(player.score)


def test_a_search_with_no_plan_can_be_predicted_to_its_end():
    player = player_of("six", predict=True)
    assert player.jumps["feasible plan"].disabled
    player.go_to(10**9)
    assert "gives up" not in text(player.caption)
    player.guesses[2].click()
    assert "gives up" in text(player.caption) and "No round found a legal plan" in text(player.caption)
    assert player.next_question.disabled


def test_a_round_that_is_cut_short_says_so_and_shows_no_swaps_of_a_plan_it_never_reached():
    replay = Replay(lessons.record(sample("small"), stall_limit=300, trace_limit=5))
    assert replay.reels[0].round.swaps and not replay.is_whole
    assert "its recording ends here" in replay.frame(5).sentence and replay.frame(6).round == 2


@pytest.mark.parametrize("name", ["six", "small"])
def test_with_prediction_the_replay_follows_the_engine_and_what_is_shown_as_fixed_holds(name):
    result = lessons.record(sample(name), stall_limit=1500, prediction=True)
    replay, seen = Replay(result), set()
    for reel in replay.reels:
        x, assignment = reel.plan(len(reel) - 1)
        assert (x == reel.round.end_x).all()
        assert (result.trace.problem.loads(assignment) == reel.round.end_loads).all()
    for after in np.linspace(0, len(replay), 15):
        if (step := replay.next_event(FIXING, after)) is None:
            break
        frame, (x, assignment, h) = replay.frame(step), replay.point(step)
        assert violation(frame.slots) == h and frame.predictions
        assert frame.fixed[-1].fixed_at == frame.iteration
        for fixing in frame.fixed:
            value = x[fixing.slot] if fixing.booking is None else assignment[fixing.booking] == fixing.slot
            assert value == fixing.value
        marks = frame.slots.groupby("fixed")["has_train"]
        assert marks.all().get("train held", True) and not marks.any().get("slot barred", False)
        seen |= set(frame.slots["fixed"])
    assert len(seen - {""}) >= 2


def test_the_player_says_what_is_fixed_and_why_and_users_names_stay_text():
    week = week_of(*(booking(f"{AWKWARD[0]}{n}", 35, 1, 3) for n in range(3)), hours=6)
    player = player_of(week, prediction=True, stall_limit=200)
    assert "no variables are fixed" in text(player.fixings)
    player.jumps[FIXING].click()
    fixing = player.replay.frame(player.slider.value).fixed[-1]
    assert fixing.claim in text(player.fixings) and fixing.why in text(player.fixings)
    assert AWKWARD[0] in text(player.fixings) and "<script" not in player.fixings.value + player.caption.value
    assert FIXING not in player_of(week).jumps
