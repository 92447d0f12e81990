"""Scenarios over many past weeks: what each is worth in a usual week, and how much that varies."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property
from html import escape
from pathlib import Path
from threading import Event
from typing import Any, Unpack

import pandas as pd

from toolkit.engines.settings import Settings, SettingsArguments
from toolkit.model.changes import nested
from toolkit.model.findings import refusal
from toolkit.model.history import History
from toolkit.model.units import count, long_date, money, signed, some
from toolkit.model.week import Week
from toolkit.solving.doubts import history_doubts
from toolkit.solving.frames import none_for_missing, typed_table
from toolkit.solving.result import Result
from toolkit.studies.answers import answer
from toolkit.studies.batches import Tick
from toolkit.studies.comparison import (
    BREAK_EVEN,
    NO_PLAN,
    NOT_RUN,
    RANGE,
    STOPPED,
    Comparison,
    comparisons,
    range_in_figures,
)
from toolkit.studies.differences import Difference
from toolkit.studies.means import MEANS, SPREAD, means_of, spread_of
from toolkit.studies.rounds import Rounds
from toolkit.studies.savings import steps_table
from toolkit.studies.scenarios import BASELINE, read_scenarios

COLUMNS = {
    "scenario": "str",
    **MEANS,
    "difference": "float64",
    **RANGE,
    "difference_with_fees": "float64",
    **SPREAD,
    **BREAK_EVEN,
    "finding": "str",
    "changes": "str",
}


@dataclass(frozen=True, repr=False, eq=False)
class SeasonComparison:
    """`comparisons` has one for each week of `history`. Money is a mean over the weeks, unless it says not."""

    history: History
    comparisons: tuple[Comparison, ...]

    @property
    def stopped(self) -> bool:
        return self.comparisons[0].stopped

    @cached_property
    def counted(self) -> list[Comparison]:
        """A stopped study counts only the weeks in which every scenario had run."""
        return [each for each in self.comparisons if NOT_RUN not in each.errors.values()]

    @cached_property
    def results(self) -> dict[str, list[Result]]:
        """By week, for each scenario that has a plan in all of them."""
        names = self.counted[0].results if self.counted else ()
        found = {name: [each.results.get(name) for each in self.counted] for name in names}
        planned = {name: [each for each in own if each and each.verdict] for name, own in found.items()}
        return {name: own for name, own in planned.items() if len(own) == len(self.counted)}

    @cached_property
    def errors(self) -> dict[str, str]:
        """The first week in which a scenario failed, and why."""
        return {
            name: f"in the week of {long_date(week.start)}, {error}"
            for week, each in reversed(list(zip(self.history, self.comparisons, strict=True)))
            for name, error in each.errors.items()
            if error != NOT_RUN
        }

    @cached_property
    def differences(self) -> dict[str, Difference]:
        base = self.results.get(BASELINE)
        others = {name: own for name, own in self.results.items() if name != BASELINE}
        return {name: Difference(own, base) for name, own in others.items()} if base else {}

    @property
    def answer(self) -> str:
        return answer(self.differences)

    @property
    def changed(self) -> dict[str, str]:
        return self.counted[0].changed if self.counted else {}

    @cached_property
    def table(self) -> pd.DataFrame:
        first, rows = self.comparisons[0], []
        for name in (*first.results, *first.errors):
            row: dict[str, Any] = {"scenario": name, "changes": self.changed.get(name, "")}
            row |= means_of(self.results[name]) if name in self.results else {}
            if difference := self.differences.get(name):
                row |= difference.figures() | spread_of(difference)
            else:
                is_base = name == BASELINE and name in self.results
                row["finding"] = "" if is_base else self.errors.get(name, f"{NO_PLAN} in some week")
            rows.append(row)
        return typed_table(rows, COLUMNS)

    @property
    def brief(self) -> pd.DataFrame:
        shown = ["scenario", "total_cost", "fees", "stranded_teu", "difference", *RANGE, "difference_with_fees"]
        if self.table["fees"].nunique() < 2:
            shown = [name for name in shown if "fees" not in name]
        return self.table[[*shown, "finding"]]

    @cached_property
    def weeks(self) -> pd.DataFrame:
        """The table of each week's own comparison, under its first day."""
        tables = [each.table for each in self.comparisons]
        starts = [week.start.date().isoformat() for week in self.history]
        return pd.concat(tables, keys=starts, names=["week", None]).reset_index("week").reset_index(drop=True)

    @property
    def saving(self) -> pd.DataFrame:
        """Over today's timetable, in parts, if that is a scenario and strands as much in every week."""
        steps = [each.timetable_steps for each in self.comparisons]
        return steps_table(steps if all(steps) else [])

    @property
    def footnotes(self) -> list[str]:
        """Those of the first week stand for the rest."""
        return [f"In the first week, {note}" for note in self.comparisons[0].footnotes]

    @property
    def doubts(self) -> list[str]:
        sentences = [*history_doubts(self.history), *([STOPPED] if self.stopped else [])]
        missed = [w for w, each in zip(self.history, self.comparisons, strict=True) if each not in self.counted]
        if missed:
            days = some([long_date(week.start) for week in missed])
            sentences.append(f"The means leave out {count(len(missed), 'unfinished week')}: {days}.")
        return sentences

    def __repr__(self) -> str:
        lines = [*self.doubts, self.answer, f"Means over {count(len(self.counted), 'week')}:"]
        for row in none_for_missing(self.table).to_dict("records"):
            figures = "no figures" if row["total_cost"] is None else money(row["total_cost"])
            figures += f", fees of {money(row['fees'])} besides" if row["fees"] else ""
            figures += f", {row['stranded_teu']:,} TEU stranded" if row["stranded_teu"] else ""
            figures += f" ({row['finding']}{range_in_figures(row)})" if row["finding"] else ""
            if row["best_week"] is not None:
                figures += (
                    f". With fees, weeks run from {signed(row['best_week'])} to {signed(row['worst_week'])}"
                )
            if row["break_even_fee"] is not None:
                figures += f". It breaks even at a fee of {money(row['break_even_fee'])}"
            lines.append(f"{row['scenario']}: {figures}")
        return "\n".join([*lines, *self.footnotes])

    def _repr_html_(self) -> str:
        lead = "".join(f"<p><b>{escape(sentence)}</b></p>" for sentence in (*self.doubts, self.answer))
        return lead + self.brief.to_html(index=False, na_rep="", float_format="{:,.0f}".format)


def compare_weeks(
    weeks: Iterable[Week],
    scenarios: Mapping[str, Mapping[str, Any]] | str | Path,
    *,
    seeds: int = 1,
    executor: Executor | None = None,
    progress: Tick | None = None,
    stop: Event | None = None,
    **settings: Unpack[SettingsArguments],
) -> SeasonComparison:
    """`compare` in each of several weeks, such as `load_history` returns. The budget is for each run."""
    history, is_file = History.of(weeks), isinstance(scenarios, str | Path)
    named = read_scenarios(scenarios) if isinstance(scenarios, str | Path) else scenarios
    for name, changes in named.items() if isinstance(named, Mapping) else ():
        if isinstance(changes, Week) or (isinstance(changes, Mapping) and "start" in nested(changes)):
            place = f"{scenarios}, scenario {name!r}" if is_file else f"scenario {name!r}"
            raise refusal(place, "It stands for one week, and this study has several.", "Give changes alone.")
    rounds = Rounds(Settings.parse(settings, "settings"), executor, progress, stop or Event())
    return SeasonComparison(history, tuple(comparisons(history, scenarios, seeds, rounds)))
