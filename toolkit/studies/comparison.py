"""Honest comparisons of scenarios with their baseline."""

import re
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property
from html import escape
from itertools import chain
from pathlib import Path
from threading import Event
from typing import Any

import pandas as pd

from toolkit.checker import check
from toolkit.engines.settings import Settings
from toolkit.io.outputs.fingerprints import fingerprint
from toolkit.model.findings import expect, refusal
from toolkit.model.plan import Placement, Plan
from toolkit.model.units import Cents, cents, count, money
from toolkit.model.week import Week
from toolkit.planning.differences import change_columns, changes
from toolkit.solving.doubts import doubts, skipped_rows
from toolkit.solving.frames import none_for_missing, typed_table
from toolkit.solving.result import Result, proved_bound
from toolkit.solving.solve import solve
from toolkit.studies.assumptions import assumptions
from toolkit.studies.batches import Job, Tick, run_jobs
from toolkit.studies.fixed_timetable import on_fixed_timetable
from toolkit.studies.scenarios import (
    BASELINE,
    TIMETABLE,
    Scenarios,
    changed_week,
    read_scenarios,
    with_trains_priced,
)

ROUND_SHARES = (0.75, 0.25)  # of each scenario's budget: alone, and then from the best plan on offer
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
BRIEF = ["scenario", "trains", "total_cost", "road_teu", "stranded_teu", "difference", "finding"]
TRADED = ("dissatisfaction", "cash_cost", "total_cost", "road_teu", "stranded_teu", "preferred_share")
NO_CHANGE = "changes nothing in this week"
UNLESS_LESS_STRANDS = "unless less can be stranded"
NOISE, NO_BOUND = "within search noise", "not proved, for lack of a bound"
TRAIN_PRICE_SHARES = (0.3, 0.15, 0.08, 0.04, 0.02, 0.01, 0)


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """`results` has each scenario that ran, the baseline first. `errors` says why any other did not."""

    results: Mapping[str, Result]
    errors: Mapping[str, str]

    @cached_property
    def table(self) -> pd.DataFrame:
        base = self.results.get(BASELINE)
        rows = [
            {"scenario": name, **_figures(result), **_against(result, base)}
            for name, result in self.results.items()
        ]
        rows += [
            {"scenario": name, "status": "failed", "finding": error} for name, error in self.errors.items()
        ]
        if not any(result.week.is_railway for result in self.results.values()):
            return typed_table(rows, FIGURES)
        rows = [row | {"assumptions": " ".join(self.assumptions.get(row["scenario"], ()))} for row in rows]
        columns = _inserted(_with_railway_figures(FIGURES), "difference", {"difference_with_fees": "float64"})
        return typed_table(rows, columns | {"assumptions": "str"})

    @property
    def brief(self) -> pd.DataFrame:
        """The columns to show first. Splitting and fees stand beside the total, if any scenario has them."""
        table = self.table
        paid = [name for name in RAILWAY_FIGURES if name in table and table[name].any()]
        net = ["difference_with_fees"] if "fees" in table and table["fees"].nunique() > 1 else []
        total, difference = (BRIEF.index(name) + 1 for name in ("total_cost", "difference"))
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
        lines = self._doubts()
        for row in none_for_missing(self.table).to_dict("records"):
            figures = row["status"].replace("_", " ")
            if row["total_cost"] is not None:
                figures = f"{money(row['total_cost'])}, {count(row['trains'], 'train')}"
                figures += f", fees of {money(row['fees'])} besides" if row.get("fees") else ""
                figures += f", {row['road_teu']:,} TEU by road, {row['stranded_teu']:,} stranded"
            if row["finding"]:
                figures += f" ({row['finding']})"
            lines.append(f"{row['scenario']}: {figures}")
        return "\n".join([*lines, *self.footnotes])

    def _repr_html_(self) -> str:
        lead = "".join(f"<p><b>{escape(doubt)}</b></p>" for doubt in self._doubts())
        notes = "".join(f"<p>{escape(note)}</p>" for note in self.footnotes)
        return lead + self.brief.to_html(index=False, na_rep="", float_format="{:,.0f}".format) + notes

    def _doubts(self) -> list[str]:
        readings = (result.week.reading for result in self.results.values())
        return list(dict.fromkeys(doubt for reading in readings for doubt in doubts(reading)))


def _figures(result: Result) -> dict[str, Any]:
    unpaid = dict.fromkeys(RAILWAY_FIGURES, 0.0 if result.verdict else None)
    return {**unpaid, **result.summary, "skipped_rows": skipped_rows(result.week.reading)}


def _with_railway_figures(columns: Mapping[str, str]) -> dict[str, str]:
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


def _against(result: Result, base: Result | None) -> dict[str, Any]:
    if result is base:
        return {"finding": _baseline_finding(result)}
    if base is None or base.verdict is None or result.verdict is None:
        return {"finding": "no plan to compare"}
    ours, theirs = result.verdict, base.verdict
    fees = cents(result.week.service.weekly_fees - base.week.service.weekly_fees)
    if more := ours.stranded_teu - theirs.stranded_teu:
        fewer = f"strands {-more:,} TEU less, so its total covers more cargo"
        finding = f"strands {more:,} TEU more, so costs do not compare" if more > 0 else fewer
    elif not fees and ours.rank == theirs.rank and fingerprint(result.week) == fingerprint(base.week):
        finding = NO_CHANGE
    elif not fees:
        finding = _what_is_proved(result, base)
    else:
        before, after = _what_is_proved(result, base), _what_is_proved(result, base, fees)
        finding = f"{before}, with or without fees" if before == after else f"{before}; with fees, {after}"
    if re.search("(?<!not )proved", finding) and not (result.strands_least and base.strands_least):
        finding += f", {UNLESS_LESS_STRANDS}"
    if other := result.week.teu - base.week.teu:
        finding = f"with {abs(other):,} TEU {'more' if other > 0 else 'less'} booked, {finding}"
    difference = ours.total_cents - theirs.total_cents
    if more > 0 and difference <= 0:  # a false saving, as stranded cargo adds nothing to a total
        return {"finding": finding}
    with_fees = None if more > 0 and difference + fees <= 0 else (difference + fees) / 100
    return {"difference": difference / 100, "difference_with_fees": with_fees, "finding": finding}


def _what_is_proved(result: Result, base: Result, more_fees: Cents = 0) -> str:
    """Each week's best plan lies between its bound and its total."""
    least = round(100 * ((result.lower_bound or 0) - (base.total_cost or 0))) + more_fees
    most = round(100 * ((result.total_cost or 0) - (base.lower_bound or 0))) + more_fees
    if least > 0 or most < 0:
        return "proved dearer" if least > 0 else "proved cheaper"
    if proved_bound(result) is None or proved_bound(base) is None:
        return NO_BOUND
    return "proved equal" if least == most else NOISE


def compare(
    week: Week,
    scenarios: Scenarios | str | Path,
    *,
    seeds: int = 1,
    executor: Executor | None = None,
    progress: Tick | None = None,
    stop: Event | None = None,
    **settings: Any,
) -> Comparison:
    """Solve the week and each scenario with an equal budget, and let each borrow the others' plans.

    `scenarios` is a TOML file, or maps each name to its changes or to a whole Week.
    """
    weeks, chosen = _weeks(week, scenarios), Settings.parse(settings, "settings")
    if seeds < 1:
        raise refusal("seeds", "There must be at least one.")
    best: dict[str, Result] = {}
    errors: dict[str, str] = {}
    runs = [(name, chosen.seed + offset) for name in weeks for offset in range(seeds)]
    for number, share in enumerate(ROUND_SHARES):
        budget = {"effort": chosen.effort * share, "seconds": chosen.seconds and chosen.seconds * share}
        starts = {name: result.full_plan for name, result in best.items() if result.full_plan != Plan()}
        jobs = [Job(weeks[name], {**settings, **budget, "seed": seed}, starts.get(name)) for name, seed in runs]

        def tick(done: int, total: int, earlier_rounds: int = number) -> None:
            if progress:
                progress(earlier_rounds * total + done, len(ROUND_SHARES) * total)

        for (name, _), outcome in zip(runs, run_jobs(jobs, executor, tick, stop), strict=True):
            if isinstance(outcome, Exception):
                errors[name] = f"{type(outcome).__name__}: {outcome}"
            else:
                best[name] = _better(best.get(name), outcome)
        best = {name: _best_on_offer(result, best.values()) for name, result in best.items()}
    results = {name: replace(best[name], settings=chosen) for name in weeks if name in best}
    return Comparison(results, {name: error for name, error in errors.items() if name not in best})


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


def _better(held: Result | None, new: Result) -> Result:
    """The better plan and bounds. A bound on cost holds for any plan that strands no more than its own."""
    if held is None or held.verdict is None or new.verdict is None:
        return held if held and held.verdict else new
    bounds = [each.lower_bound for each in (held, new) if each.lower_bound is not None]
    winner = held if held.verdict.rank <= new.verdict.rank else new
    return replace(
        winner,
        lower_bound=max(bounds, default=None),
        stranded_bound=max(held.stranded_bound, new.stranded_bound),
        seconds=held.seconds + new.seconds,
    )


def _best_on_offer(result: Result, others: Iterable[Result]) -> Result:
    """So a scenario that only relaxes a rule never comes out dearer."""
    for other in others:
        plan = carried_over(other.full_plan, result.week)
        if other.verdict and not (verdict := check(result.week, plan)).faults:
            result = _better(result, replace(result, full_plan=plan, verdict=verdict, seconds=0.0))
    return result


def carried_over(plan: Plan, week: Week) -> Plan:
    """Another week's plan, for this week's bookings. Those that it does not know are off rail."""
    known = plan.by_booking()
    placements = (known.get(booking.id) or [Placement(booking.id, None)] for booking in week.bookings)
    return Plan(tuple(chain.from_iterable(placements)), plan.sets if week.service.sets else {})


def sweep(week: Week, setting: str, values: Sequence[Any], **options: Any) -> pd.DataFrame:
    """`compare` over the values of one scenario key, such as "train.min_load"."""
    names = {f"{setting} = {value}": value for value in values}
    table = compare(week, {name: {setting: value} for name, value in names.items()}, **options).table
    table = table[table["scenario"] != BASELINE].reset_index(drop=True)
    return table.assign(value=table["scenario"].map(names))


def trade_off(week: Week, **options: Any) -> pd.DataFrame:
    """Trains against dissatisfaction: plans made as if trains were cheaper, then costed at real prices.

    Each could borrow the others' plans, so all strand equally little.
    """
    shares = [share for share in TRAIN_PRICE_SHARES if share or not week.service.sets]  # free, sets would roam
    cheaper = {f"{share:.1%}": with_trains_priced(week, share) for share in shares}
    found = [result for result in compare(week, cheaper, **options).results.values() if result.verdict]
    real = (replace(each, week=week, verdict=check(week, each.full_plan), lower_bound=None) for each in found)
    columns = {name: FIGURES[name] for name in ("trains", *TRADED, "skipped_rows")}
    columns = _with_railway_figures(columns) if week.is_railway else columns
    table = typed_table([_figures(each) for each in real], columns)
    table = table.sort_values(["trains", "dissatisfaction"])
    return table.drop_duplicates("trains").reset_index(drop=True)


def against_timetable(result: Result, **controls: Any) -> Comparison:
    """The same bookings on the service's fixed timetable, searched with the same settings as `result` was."""
    settings = result.settings.model_dump()
    # The thesis's search puts every booking on a train or gives up, which would be unfair to the timetable.
    settings["engine"] = "hybrid" if settings["engine"] == "cls" else settings["engine"]
    fixed = solve(on_fixed_timetable(result.week), **settings, **controls)
    return Comparison({BASELINE: result, TIMETABLE: fixed}, {})
