"""Step through a recording of the thesis's search, or predict its moves."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import ipywidgets as w

from toolkit.model.units import count
from toolkit.solving.result import Result
from toolkit.teaching.pictures import step_captions
from toolkit.teaching.pictures.steps import StepChart
from toolkit.teaching.quiz import NEITHER, Quiz
from toolkit.teaching.replay import EVENTS, FIXING, Replay
from toolkit.widgets.base import Canvas, Control

CUT_SHORT = "Some rounds are longer than their recording. Raise trace_limit to see them whole."


class Player(Control):
    """`result` comes from `lessons.record(week)`. With `predict`, it opens in the mode "Predict the move"."""

    def __init__(self, result: Result, *, predict: bool = False) -> None:
        self.replay, self._settings, self._opens_predicting = Replay(result), result.settings, predict
        self.quiz, self._chart = Quiz(self.replay), StepChart(self.replay)

    def still(self) -> Sequence[Any]:
        step = self.replay.next_event(FIXING, 0) or self.replay.next_event("worsening move", 0) or 0
        frame = self.replay.frame(step)
        shown = [step_captions.caption(frame, self._settings.stall_limit), self._chart.chart(frame)]
        return [*shown, step_captions.fixings(frame)] if self._settings.prediction else shown

    def build(self) -> w.Widget:
        self.caption, self.score, self.fixings, self.canvas = w.HTML(), w.HTML(), w.HTML(), Canvas(540)
        rows = [self._stepping_row(), self._jumping_row(), self._guessing_row()]
        if not self.replay.is_whole:
            rows.append(w.Label(CUT_SHORT))
        self.slider.observe(self._redraw, "value")
        self.round.observe(self._change_round, "value")
        self.predict.observe(self._change_mode, "value")
        self._redraw()
        self.predict.value = self._opens_predicting
        return w.VBox([*rows, self.score, self.caption, self.canvas, self.fixings])

    def go_to(self, step: int) -> None:
        self.slider.value = step  # which the slider keeps within its range

    def _stepping_row(self) -> w.Widget:
        last = len(self.replay) - 1
        self.slider = w.IntSlider(0, 0, last, description="Step", continuous_update=False)
        self.slider.layout.width, self.slider.style.description_width = "350px", "initial"
        self.play = w.Play(0, min=0, max=last, interval=900, show_repeat=False)
        w.link((self.play, "value"), (self.slider, "value"))
        self.back = _button("Back", lambda: self.go_to(self.slider.value - 1))
        self.forward = _button("Forward", lambda: self.go_to(self.slider.value + 1))
        rounds = {
            f"{reel.number}: {count(reel.round.trains, 'train')}, {reel.round.outcome}": reel.number
            for reel in self.replay.reels
        }
        self.round = w.Dropdown(options=rounds, description="Round", layout={"width": "225px"})
        self.round.style.description_width = "initial"
        return w.HBox([self.play, self.back, self.forward, self.slider, self.round])

    def _jumping_row(self) -> w.Widget:
        events = (*EVENTS, FIXING) if self._settings.prediction else EVENTS
        self.jumps = {event: _button(event, partial(self._jump, event)) for event in events}
        return w.HBox([w.Label("Jump to the next"), *self.jumps.values()], layout={"flex_flow": "row wrap"})

    def _guessing_row(self) -> w.Widget:
        self.predict = w.Checkbox(description="Predict the move", indent=False, layout={"width": "150px"})
        names = {1: "Flip 1", 2: "Flip 2"} | ({} if self._settings.accept_worse else {NEITHER: "Neither"})
        self.guesses = {
            number: _button(name, partial(self._guess, number), button_style="primary")
            for number, name in names.items()
        }
        self.next_question = _button("Next question", self._ask)
        self.reset = _button("Reset score", self._reset)
        self._quiz_buttons = w.HBox([*self.guesses.values(), self.next_question, self.reset])
        return w.HBox([self.predict, self._quiz_buttons])

    def _jump(self, event: str) -> None:
        if (step := self.replay.next_event(event, self.slider.value)) is not None:
            self.go_to(step)

    def _change_round(self, _: object) -> None:
        if self.round.value != self.replay.round_at(self.slider.value):  # else it only follows the slider
            self.go_to(self.replay.starts[self.round.value - 1])

    def _change_mode(self, _: object) -> None:
        """The step on show has given its answer away, so the quiz begins with the next."""
        self.play.playing = False
        if self.predict.value:
            self._ask()
        self._redraw()

    def _ask(self) -> None:
        if (step := self.quiz.next_question(self.slider.value)) is not None:
            self.go_to(step)

    def _guess(self, number: int) -> None:
        self.quiz.guess(self.slider.value, number)
        self._redraw()

    def _reset(self) -> None:
        self.quiz.answers.clear()
        self._redraw()

    def _redraw(self, _: object = None) -> None:
        step, is_quiz = self.slider.value, self.predict.value
        is_asking = is_quiz and self.quiz.is_open(step)
        frame = self.replay.question(step) if is_asking else self.replay.frame(step)
        self.canvas.show(self._chart.spec(frame))
        self.caption.value = str(step_captions.caption(frame, self._settings.stall_limit))
        self.score.value = str(step_captions.score(self.quiz, step)) if is_quiz else ""
        self.fixings.value = str(step_captions.fixings(frame)) if self._settings.prediction else ""
        self.round.value = frame.round
        self._enable(step, is_quiz, is_asking)

    def _enable(self, step: int, is_quiz: bool, is_asking: bool) -> None:
        for event, button in self.jumps.items():
            button.disabled = self.replay.next_event(event, step) is None
        for button in self.guesses.values():
            button.disabled = not is_asking
        self.play.disabled = is_quiz
        self.next_question.disabled = self.quiz.next_question(step) is None
        self.reset.disabled = not self.quiz.answers
        self._quiz_buttons.layout.visibility = "visible" if is_quiz else "hidden"


def _button(name: str, action: Callable[[], None], **looks: Any) -> w.Button:
    button = w.Button(description=name, layout={"width": "auto", "flex": "0 0 auto"}, **looks)
    button.on_click(lambda _: action())
    return button
