"""A student's search against the compiled engine, and her move rules against each other."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

import pandas as pd

from toolkit.engines.settings import ClsSettings
from toolkit.model.findings import expect, refusal
from toolkit.solving.frames import typed_table
from toolkit.solving.solve import solve
from toolkit.teaching.experiments import run_lengths
from toolkit.teaching.plain import commentary
from toolkit.teaching.plain.referee import Entrant, Referee, Rule, Run, Search
from toolkit.teaching.plain.week import PlainWeek
from toolkit.teaching.recordings import trace_of

YOURS, ENGINE = "your Python", "the engine"
RUN_COLUMNS = {"variant": "str", "seed": "int64", "reached": "bool", "run_length": "Int64"}
RUN_COLUMNS |= {"iterations": "int64", "trains": "Int64", "total_cost": "float64", "seconds": "float64"}


@dataclass(frozen=True)
class Race:
    entrants: Sequence[Entrant]
    findings: Sequence[str]  # a paragraph each

    @property
    def runs(self) -> pd.DataFrame:
        """A row for each finished run. The trains and the cost are those of its cheapest plan."""
        rows = [
            {"variant": entrant.name, "reached": run.verdict is not None, **vars(run)}
            | ({"trains": run.verdict.trains, "total_cost": run.verdict.total_cost} if run.verdict else {})
            for entrant in self.entrants
            for run in entrant.runs
        ]
        return typed_table(rows, RUN_COLUMNS)

    @property
    def curves(self) -> pd.DataFrame:
        """The run-length distributions: the share of all runs that had a legal plan by each iteration."""
        runs = self.runs
        if runs.empty:
            return typed_table([], {"variant": "str", "iterations": "int64", "share": "float64"})
        return run_lengths(runs.assign(iterations=runs["run_length"].fillna(runs["iterations"]).astype(int)))


NO_RACE = Race([], ["No booking has a slot, so there is nothing to search, and no race."])


class Races:
    """Every racer gets this week, this Z and these seeds, and `seconds` for all its runs together.

    A search is a generator `search(week, rule, Z)` of legal plans. A rule is `rule(week, plan)`, the next plan.
    """

    def __init__(self, week: PlainWeek, *, stall_limit: int, seeds: Iterable[int], seconds: float = 30) -> None:
        expect(week, PlainWeek, "Races takes a PlainWeek, such as PlainWeek(load_week(...))")
        expect(seeds, Iterable, "seeds takes the seeds themselves, such as range(1, 13)")
        self._referee = Referee(week, stall_limit, list(seeds), seconds)
        if not self._referee.seeds:
            raise refusal("seeds", "A race needs at least one.")

    def against_engine(self, search: Search, rule: Rule) -> Race:
        """Whole searches with no refinement, on the seeds that the student's finishes in time."""
        if not self._referee.week.teu:
            return NO_RACE
        yours = self._referee.enter(YOURS, search, rule, until_first_plan=False)
        findings = [yours.trouble] if yours.trouble else []
        if not yours.runs:
            return Race([yours], findings)
        engine = Entrant(ENGINE, [self._engine_run(run.seed, self._referee.stall_limit) for run in yours.runs])
        currency = self._referee.week.original.service.currency
        findings += [commentary.plans(yours, engine, currency), commentary.lengths(yours, engine)]
        if yours.iterations:
            # At a small Z the engine spends its time on setting up, so it is timed at its own.
            usual = ClsSettings().stall_limit
            findings.append(commentary.speeds(yours, self._engine_run(yours.runs[0].seed, usual), usual))
        return Race([yours, engine], findings)

    def between(self, search: Search, rules: Mapping[str, Rule]) -> Race:
        """Each rule runs until its first legal plan, and is judged against the first rule."""
        if not isinstance(rules, Mapping) or not rules:
            raise refusal("rules", "There is no named rule to race.", 'Write {"two flips": two_flips}.')
        if not self._referee.week.teu:
            return NO_RACE
        entrants = [
            self._referee.enter(name, search, rule, until_first_plan=True) for name, rule in rules.items()
        ]
        return Race(entrants, [commentary.rule(entrant, entrants[0]) for entrant in entrants])

    def _engine_run(self, seed: int, stall_limit: int) -> Run:
        week = self._referee.week.simplified
        result = solve(week, engine="cls", seed=seed, stall_limit=stall_limit, refine=False)
        if result.stopped:
            raise KeyboardInterrupt  # half a run would spoil the comparison
        rounds = trace_of(result).rounds
        totals = list(accumulate(each.iterations for each in rounds))
        solved = (total for total, each in zip(totals, rounds, strict=True) if each.outcome == "solved")
        return Run(seed, totals[-1], result.seconds, next(solved, None), result.verdict)
