"""Undo and redo. Drafts are immutable, so a history is a list of them."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from toolkit.planning.drafts import Draft

MOST_STEPS = 100


class Step(NamedTuple):
    sentence: str  # what was done
    draft: Draft
    focus: str = ""  # the key of the train or piece that it made
    notes: tuple[str, ...] = ()  # what she should know of it


@dataclass(frozen=True)
class History:
    done: tuple[Step, ...] = ()  # the first is how the board began, and cannot be undone
    undone: tuple[Step, ...] = ()  # the next to redo comes first

    @property
    def draft(self) -> Draft | None:
        return self.done[-1].draft if self.done else None

    @property
    def to_undo(self) -> str:
        return self.done[-1].sentence if self.done[1:] else ""

    @property
    def to_redo(self) -> str:
        return self.undone[0].sentence if self.undone else ""

    def after(self, step: Step) -> "History":
        # A copy of a draft lacks its cached tables, which are most of its memory.
        last = (each._replace(draft=replace(each.draft)) for each in self.done[-1:])
        return History((*self.done[-MOST_STEPS:-1], *last, step))

    def undoing(self) -> "History":
        return replace(self, done=self.done[:-1], undone=(self.done[-1], *self.undone))

    def redoing(self) -> "History":
        return replace(self, done=(*self.done, self.undone[0]), undone=self.undone[1:])
