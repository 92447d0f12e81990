"""Honest comparisons of scenarios with their baseline."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property
from html import escape
from pathlib import Path
from threading import Event
from typing import Any, Unpack

import pandas as pd

from toolkit.engines.settings import Settings, SettingsArguments
from toolkit.model.findings import expect, refusal
from toolkit.model.units import count, money, signed
from toolkit.model.week import Week
from toolkit.planning.differences import change_columns, changes
from toolkit.solving.doubts import doubts, skipped_rows
from toolkit.solving.frames import none_for_missing, typed_table
from toolkit.solving.result import Result
from toolkit.studies.answers import answer
from toolkit.studies.assumptions import assumptions
from toolkit.studies.batches import Tick
from toolkit.studies.descriptions import changes_in_words
from toolkit.studies.differences import Difference
from toolkit.studies.fixed_timetable import is_on_fixed_timetable
from toolkit.studies.rounds import Contest, Rounds
from toolkit.studies.savings import Row, saving_in_parts, steps_table
from toolkit.studies.scenarios import BASELINE, Scenarios, changed_week, read_scenarios

FIGURES = {
    "scenario": "str",
    "status": "str",
    "total_cost": "float64",
    "stranded_teu": "Int64",
    "road_teu": "Int64",
    "difference": "float64",
    "finding": "str",
    "trains": "Int64",
    "rail_teu": "Int64",
    "booked_teu": "Int64",
    "cash_cost": "float64",
    "dissatisfaction": "float64",
    "load_factor": "float64",
    "preferred_share": "float64",
    "lower_bound": "float64",
    "skipped_rows": "Int64",
}
RAILWAY_FIGURES = {"split_cost": "float64", "fees": "float64"}  # the first is in the total, the second not
RANGE = {"difference_from": "float64", "difference_to": "float64"}
BREAK_EVEN = dict.fromkeys(("break_even_fee", "break_even_fee_from", "break_even_fee_to"), "float64")
BRIEF = ["scenario", "trains", "total_cost", "road_teu", "stranded_teu", "difference", *RANGE, "finding"]
STOPPED = "Stopped early, with the best plans so far. The searches were unequal, so go by what is proved."
NO_PLAN, NOT_RUN = "no plan to compare", "not run, as the study was stopped"


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """`results` has each scenario that ran, the baseline first. `errors` says why any other did not."""

    results: Mapping[str, Result]
    errors: Mapping[str, str]
    stopped: bool = False  # by Ctrl-C, an interrupt or `stop`
    timetable_steps: Sequence[Row] = ()  # from today's timetable to the baseline, if that is a scenario

    @cached_property
    def differences(self) -> dict[str, Difference]:
        """Of each scenario that has a plan, if the baseline has one."""
        planned = {name: result for name, result in self.results.items() if result.verdict}
        base = planned.pop(BASELINE, None)
        return {name: Difference([result], [base]) for name, result in planned.items()} if base else {}

    @property
    def answer(self) -> str:
        return answer(self.differences)

    @cached_property
    def changed(self) -> dict[str, str]:
        """What each scenario changed, in words."""
        base = self.results.get(BASELINE)
        others = {name: result for name, result in self.results.items() if result is not base}
        return {name: changes_in_words(each.week, base.week) for name, each in others.items()} if base else {}

    @cached_property
    def table(self) -> pd.DataFrame:
        rows = [
            {"scenario": name, **figures_of(result), **self._against_the_baseline(name)}
            for name, result in self.results.items()
        ]
        rows += [
            {"scenario": name, "status": "failed", "finding": error} for name, error in self.errors.items()
        ]
        if not any(result.week.is_railway for result in self.results.values()):
            return typed_table(rows, FIGURES | RANGE | {"changes": "str"})
        rows = [row | {"assumptions": " ".join(self.assumptions.get(row["scenario"], ()))} for row in rows]
        columns = _inserted(with_railway_figures(FIGURES), "difference", {"difference_with_fees": "float64"})
        return typed_table(rows, columns | {"assumptions": "str"} | RANGE | BREAK_EVEN | {"changes": "str"})

    @property
    def saving(self) -> pd.DataFrame:
        """Over today's timetable, in parts. It is empty unless that is a scenario, and strands as much."""
        return steps_table([self.timetable_steps])

    def _against_the_baseline(self, name: str) -> dict[str, Any]:
        if name == BASELINE:
            return {"finding": _baseline_finding(self.results[name]), "changes": ""}
        figures = self.differences[name].figures() if name in self.differences else {"finding": NO_PLAN}
        return figures | {"changes": self.changed.get(name, "")}

    @property
    def brief(self) -> pd.DataFrame:
        """The columns to show first. Splitting and fees stand beside the total, if any scenario has them."""
        table = self.table
        paid = [name for name in RAILWAY_FIGURES if name in table and table[name].any()]
        net = ["difference_with_fees"] if "fees" in table and table["fees"].nunique() > 1 else []
        total, difference = (BRIEF.index(name) + 1 for name in ("total_cost", "difference_to"))
        return table[[*BRIEF[:total], *paid, *BRIEF[total:difference], *net, *BRIEF[difference:]]]

    @cached_property
    def assumptions(self) -> dict[str, list[str]]:
        """Where a scenario could not be taken as it was written, what was done instead."""
        made = {name: assumptions(result.week) for name, result in self.results.items()}
        return {name: sentences for name, sentences in made.items() if sentences}

    @property
    def footnotes(self) -> list[str]:
        return [f"{name}: {' '.join(sentences)}" for name, sentences in self.assumptions.items()]

    @cached_property
    def affected(self) -> pd.DataFrame:
        """The bookings that each scenario places differently from the baseline."""
        base = self.results.get(BASELINE)
        planned = {
            name: result for name, result in self.results.items() if result.verdict and base and base.verdict
        }
        tables = [
            changes(self.results[BASELINE], result).assign(scenario=name) for name, result in planned.items()
        ]
        columns = {"scenario": "str", **change_columns(result.week for result in planned.values())}
        return pd.concat([typed_table([], columns), *tables], ignore_index=True)[list(columns)]

    def __repr__(self) -> str:
        lines = [*self.doubts, self.answer]
        for row in none_for_missing(self.table).to_dict("records"):
            figures = row["status"].replace("_", " ")
            if row["total_cost"] is not None:
                figures = f"{money(row['total_cost'])}, {count(row['trains'], 'train')}"
                figures += f", fees of {money(row['fees'])} besides" if row.get("fees") else ""
                figures += f", {row['road_teu']:,} TEU by road, {row['stranded_teu']:,} stranded"
            if row["finding"]:
                figures += f" ({row['finding']}{range_in_figures(row)})"
            lines.append(f"{row['scenario']}: {figures}")
        return "\n".join([*lines, *self.footnotes])

    def _repr_html_(self) -> str:
        lead = "".join(f"<p><b>{escape(doubt)}</b></p>" for doubt in (*self.doubts, self.answer))
        notes = "".join(f"<p>{escape(note)}</p>" for note in self.footnotes)
        return lead + self.brief.to_html(index=False, na_rep="", float_format="{:,.0f}".format) + notes

    @property
    def doubts(self) -> list[str]:
        readings = (result.week.reading for result in self.results.values())
        of_the_input = dict.fromkeys(doubt for reading in readings for doubt in doubts(reading))
        return [*of_the_input, *([STOPPED] if self.stopped else [])]


def range_in_figures(row: Mapping[Any, Any]) -> str:
    """For a line of text about a table's row, whose missing values are None."""
    if row["difference_from"] is None:
        return ""
    found, least, most = (signed(row[name], beside=row["total_cost"]) for name in ("difference", *RANGE))
    has_fees = row.get("difference_with_fees") not in (None, row["difference"])
    found = f". Before fees: {found}" if has_fees else f": {found}"
    return found if least == most else f"{found}, proved to lie from {least} to {most}"


def figures_of(result: Result) -> dict[str, Any]:
    unpaid = dict.fromkeys(RAILWAY_FIGURES, 0.0 if result.verdict else None)
    return {**unpaid, **result.summary, "skipped_rows": skipped_rows(result.week.reading)}


def with_railway_figures(columns: Mapping[str, str]) -> dict[str, str]:
    return _inserted(columns, "total_cost", RAILWAY_FIGURES)


def _inserted(columns: Mapping[str, str], after: str, more: Mapping[str, str]) -> dict[str, str]:
    items, place = list(columns.items()), list(columns).index(after) + 1
    return dict([*items[:place], *more.items(), *items[place:]])


def _baseline_finding(base: Result) -> str:
    """The baseline's row carries what is true of every scenario, so that no table of findings omits it."""
    reading, caveats = base.week.reading, []
    if reading.alarms:
        caveats.append("this may be the wrong week")
    if reading.skipped:
        caveats.append(f"leaves out {count(skipped_rows(reading), 'skipped row')} of the bookings file")
    return "; ".join(caveats)


def compare(
    week: Week,
    scenarios: Scenarios | str | Path,
    *,
    seeds: int = 1,
    executor: Executor | None = None,
    progress: Tick | None = None,
    stop: Event | None = None,
    **settings: Unpack[SettingsArguments],
) -> Comparison:
    """Solve the week and each scenario with an equal budget, and let each borrow the others' plans.

    `scenarios` is a TOML file, or maps each name to its changes or to a whole Week. A baseline that is too weak
    to compare with gets more time. Ctrl-C, a kernel interrupt or setting `stop` returns what there is so far.
    """
    rounds = Rounds(Settings.parse(settings, "settings"), executor, progress, stop or Event())
    return comparisons([week], scenarios, seeds, rounds)[0]


def comparisons(
    weeks: Sequence[Week], scenarios: Scenarios | str | Path, seeds: int, rounds: Rounds
) -> list[Comparison]:
    """One for each week. Their searches run side by side."""
    contests = [Contest(_weeks(week, scenarios)) for week in weeks]
    if seeds < 1:
        raise refusal("seeds", "There must be at least one.")
    steps: Sequence[Sequence[Row]] = [()] * len(contests)
    try:
        rounds.play(contests, seeds)
        if all(pairs := [_with_todays_timetable(contest) for contest in contests]):
            steps = saving_in_parts([pair for pair in pairs if pair], rounds)
    except KeyboardInterrupt:
        rounds.stop.set()
    return [
        Comparison(
            {name: contest.best[name] for name in contest.weeks if name in contest.best},
            {name: contest.errors.get(name, NOT_RUN) for name in contest.weeks if name not in contest.best},
            rounds.stop.is_set(),
            own,
        )
        for contest, own in zip(contests, steps, strict=True)
    ]


def _with_todays_timetable(contest: Contest) -> tuple[Result, Result] | None:
    base = contest.best.get(BASELINE)
    fixed = (each for each in contest.best.values() if base and is_on_fixed_timetable(each.week, base.week))
    return (base, found) if base and (found := next(fixed, None)) else None


def _weeks(week: Week, scenarios: Scenarios | str | Path) -> dict[str, Week]:
    file = f"{scenarios}, " if isinstance(scenarios, str | Path) else ""
    named = read_scenarios(scenarios) if isinstance(scenarios, str | Path) else scenarios
    expect(week, Week, "A study takes a Week, such as load_week(...) returns")
    for each in (named, *named.values()) if isinstance(named, Mapping) else (named,):
        expect(each, Mapping | Week, 'Scenarios have names and changes: {"lower": {"train.min_load": 30}}')
    if BASELINE in named:
        raise refusal(f"{file}scenario {BASELINE!r}", "That name is kept for the unchanged week.", "Rename it.")
    return {BASELINE: week} | {
        name: each if isinstance(each, Week) else changed_week(week, each, f"{file}scenario {name!r}")
        for name, each in named.items()
    }
