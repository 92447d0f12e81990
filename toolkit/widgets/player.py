"""Step through a recording of the thesis's search."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import ipywidgets as w
from markupsafe import Markup

from toolkit.charts.prose import WRAPPER, Html
from toolkit.charts.steps import StepChart
from toolkit.charts.theme import BLUE, RED
from toolkit.solving.result import Result
from toolkit.teaching.replay import EVENTS, Frame, Replay
from toolkit.widgets.base import Canvas, Control

CAPTION = Markup(
    '<div style="line-height:1.5;min-height:9.5em;max-width:820px">'
    "<div><b>Round {frame.round}</b> ({frame.trains} trains), iteration {frame.iteration:,} &emsp; "
    "<b>h = {frame.h}</b>, lowest {frame.best_h} &emsp; stall counter {frame.stall:,} of Z = {limit:,} "
    '<progress value="{frame.stall}" max="{limit}" style="width:90px"></progress> {badge}</div>'
    '<div style="font-size:1.15em;margin:6px 0">{frame.sentence}</div>{trials}</div>'
)
TRIAL = Markup(
    '<div style="{style}">Flip {number}: {trial.flip}, which gives h{number} = {trial.h} {mark}</div>'
)
WORSE = Markup(
    '&emsp;<b style="color:white;background:{};padding:1px 8px;border-radius:3px">▲ worse</b>'
).format(RED)


class Player(Control):
    """`result` comes from `lessons.record(week)`."""

    def __init__(self, result: Result) -> None:
        self.replay, self._chart = Replay(result), StepChart(result.week)

    def still(self) -> Sequence[Any]:
        step = self.replay.next_event("worsening move", 0) or 0
        frame = self.replay.frame(step)
        return self._caption(frame), self._chart.chart(frame.slots, self.replay.h_around(step))

    def build(self) -> w.Widget:
        last = len(self.replay) - 1
        self.slider = w.IntSlider(
            0, 0, last, description="Step", continuous_update=False, layout={"width": "520px"}
        )
        play = w.Play(0, min=0, max=last, interval=900, show_repeat=False)
        w.link((play, "value"), (self.slider, "value"))
        self.back, self.forward = (
            w.Button(description=text, layout={"width": "80px"}) for text in ("Back", "Forward")
        )
        self.back.on_click(lambda _: self.go_to(self.slider.value - 1))
        self.forward.on_click(lambda _: self.go_to(self.slider.value + 1))
        self.jumps = {event: w.Button(description=event, layout={"width": "135px"}) for event in EVENTS}
        for event, button in self.jumps.items():
            button.on_click(partial(self._jump, event))
        self.caption, self.canvas = w.HTML(), Canvas(520)
        self.slider.observe(self._redraw, "value")
        self._redraw()
        cut = (
            []
            if self.replay.is_whole
            else [w.Label("The recording is full before the search ends. Raise trace_limit for the rest.")]
        )
        jumps = w.HBox([w.Label("Jump to the next"), *self.jumps.values()])
        return w.VBox(
            [w.HBox([play, self.back, self.forward, self.slider]), jumps, *cut, self.caption, self.canvas]
        )

    def go_to(self, step: int) -> None:
        self.slider.value = step  # which the slider keeps within its range

    def _jump(self, event: str, _: object) -> None:
        if (step := self.replay.next_event(event, self.slider.value)) is not None:
            self.go_to(step)

    def _redraw(self, _: object = None) -> None:
        step = self.slider.value
        frame = self.replay.frame(step)
        self.canvas.show(self._chart.spec(frame.slots, self.replay.h_around(step)))
        self.caption.value = str(self._caption(frame))
        for event, button in self.jumps.items():
            button.disabled = self.replay.next_event(event, step) is None

    def _caption(self, frame: Frame) -> Html:
        trials = Markup().join(
            TRIAL.format(
                number=number,
                trial=trial,
                style=f"color:{BLUE};font-weight:bold" if trial.won else "",
                mark="✔ taken" if trial.won else "",
            )
            for number, trial in enumerate(frame.trials, start=1)
        )
        badge = WORSE if frame.worse else ""
        limit = self.replay.result.settings.stall_limit
        return Html(WRAPPER.format(CAPTION.format(frame=frame, limit=limit, badge=badge, trials=trials)))
