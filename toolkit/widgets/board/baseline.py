"""Keeps a step's message small. The screen gets all the trains once, and then only those that differ."""

from toolkit.widgets.board.catalogue import Json, as_json

MOST_SPELT_OUT = 40


class Baseline:
    def __init__(self) -> None:
        self._trains: dict[str, Json] = {}
        self.text = as_json(self._trains)

    def abridged(self, plan: Json) -> str:
        """A train that is as in the baseline becomes its key. If many are not, they become the baseline."""
        changed = {train["key"] for train in plan["trains"] if train != self._trains.get(train["key"])}
        if len(changed) > MOST_SPELT_OUT or not self._trains:
            self._trains, changed = {train["key"]: train for train in plan["trains"]}, set()
            self.text = as_json(self._trains)
        trains = [train if train["key"] in changed else train["key"] for train in plan["trains"]]
        return as_json(plan | {"trains": trains})
