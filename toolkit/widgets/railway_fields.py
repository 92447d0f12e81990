"""The fields that only a railway needs in a panel."""

from collections.abc import Iterator, Sequence
from typing import Any

import ipywidgets as w

from toolkit.display.prose import say
from toolkit.model.railway import Path, Route, TrainSet
from toolkit.model.service import Service
from toolkit.model.units import some
from toolkit.studies.starter_scenarios import Scenario, one_more_like, rules_lifted, without_set
from toolkit.widgets.base import FIELD

AS_TODAY = "as today"


class RailwayFields:
    """A field for each kind of rule that the service has."""

    def __init__(self, service: Service) -> None:
        self._usual_tonnes = int(service.train.max_tonnes or 0)
        self._scenarios = {"Sets": dict(_on_sets(service)), "Rules": dict(rules_lifted(service))}
        usual = self._usual_tonnes
        self.tonnes = w.IntSlider(usual, usual // 2 + 1, 2 * usual + 1, description="Weight limit (t)", **FIELD)
        self.lists = {
            label: w.Dropdown(options=[AS_TODAY, *scenarios], description=label, **FIELD)
            for label, scenarios in self._scenarios.items()
            if scenarios
        }
        self.widgets = [self.tonnes, *self.lists.values()] if usual else list(self.lists.values())

    def changes(self) -> dict[str, dict[str, Any]]:
        """By name. A rule that is lifted comes last, and so overrides its slider."""
        changes: dict[str, dict[str, Any]] = {}
        if self._usual_tonnes and (tonnes := self.tonnes.value) != self._usual_tonnes:
            changes[f"{tonnes:,} t"] = {"train.max_tonnes": tonnes}
        chosen = ((label, field.value) for label, field in self.lists.items() if field.value != AS_TODAY)
        return changes | {name: self._scenarios[label][name] for label, name in chosen}


def _on_sets(service: Service) -> Iterator[Scenario]:
    yield from (one_more_like(service, each) for each in service.sets)
    if service.sets[1:]:
        yield from map(without_set, service.sets)


def own_figures_note(service: Service, figures: dict[str, str]) -> str:
    """Which routes, paths and sets a field for one of [train]'s `figures` does not reach, as HTML."""
    entries: dict[str, Sequence[Route | Path | TrainSet]] = {
        "route": service.routes,
        "path": service.paths,
        "set": service.sets,
    }
    sentences = []
    for key, words in figures.items():
        keeping = (
            f"{kind} {entry.name or ''}".strip()
            for kind, own in entries.items()
            for entry in own
            if getattr(entry, key, None) is not None
        )
        if names := list(dict.fromkeys(keeping)):
            sentences.append(f"These keep their own {words}: {some(names, 4)}.")
    return str(say(" ".join(sentences))) if sentences else ""
