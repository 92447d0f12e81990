"""The board as a notebook's control: a picker for the export, and a screen for its desk."""

from collections.abc import Sequence
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any

import ipywidgets as w

from toolkit import charts
from toolkit.display.prose import say
from toolkit.display.remarks import boxed, remarks
from toolkit.io.places import workspace_top
from toolkit.io.week_sources import TypedWeek, WeekSource
from toolkit.model.findings import refusal
from toolkit.model.week import Week
from toolkit.planning.drafts import Draft
from toolkit.planning.handover import AnyPlan
from toolkit.samples.bundled import sample
from toolkit.widgets.base import Control
from toolkit.widgets.board.desk import Desk, Shown
from toolkit.widgets.board.exports import Export, GivenWeek
from toolkit.widgets.board.screen import Screen
from toolkit.widgets.picker import WeekPicker


class Board(Control):
    """Overrule a week's plan by hand, re-optimise around it, and publish it.

    `export` is a Week, a week's folder or a bookings file, and `service` its service file, if elsewhere.
    The board opens that export's saved draft. If there is none, it opens `plan`, or else plans the week.
    Trains before `now` have left.
    """

    def __init__(
        self,
        export: str | Path | Week = "",
        service: str | Path = "",
        plan: AnyPlan | None = None,
        now: str | datetime = "",
    ) -> None:
        self._source: WeekSource = (
            GivenWeek(export.service.name, week=export)
            if isinstance(export, Week)
            else TypedWeek(export or sample(), service)
        )
        self._plan = None if isinstance(plan, str) and not plan else plan
        self._now = str(now or "")
        self._desk: Desk | None = None

    @property
    def draft(self) -> Draft:
        """What is on the board now. It waits for a search that is running."""
        desk = self._desk if "widget" in vars(self) else self._unwatched
        if desk is None:
            raise refusal("board", "It has no week.", "Choose an export that can be read.")
        desk.wait()
        if desk.draft is None:
            raise refusal("The board has no plan", desk.message.text, "Put one on it, and run this cell again.")
        return desk.draft

    @cached_property
    def _unwatched(self) -> Desk:
        desk = Desk(Export.of(self._source, self._source.read()), workspace_top())
        desk.begin(self._plan, self._now)
        return desk

    def still(self) -> Sequence[Any]:
        draft = self.draft
        result, week = draft.result, draft.week
        faults = [boxed("\n".join(draft.verdict.faults))] if draft.verdict.faults else []
        chart = charts.train_loads(result.trains, week, "The board's trains and their loads")
        return remarks(week), say(f"{self._unwatched.message.text} {result!r}"), *faults, chart

    def build(self) -> w.Widget:
        self.screen = Screen(lambda order: self._desk.obey(order) if self._desk else {})
        self.picker = WeekPicker({self._source.name: self._source}, self._take_week)
        self.picker.choice.description = "Export"
        self.picker.read()
        return w.VBox([self.picker.widget, self.screen])

    def _take_week(self, week: Week | None) -> None:
        if self._desk:
            self._desk.close()
        self._desk, source = None, self.picker.source
        self.screen.show(Shown())
        if week:
            self._desk = Desk(Export.of(source, week), workspace_top(), self.screen.show)
            self._desk.begin(*((self._plan, self._now) if source is self._source else ()))
