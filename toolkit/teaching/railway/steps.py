"""A plan for each step from the thesis's model to a railway, and what each rule does to the plan before."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import pandas as pd

from toolkit.checker import Fault, FaultKind, Verdict, check
from toolkit.model.findings import refusal
from toolkit.model.week import Week
from toolkit.solving.frames import typed_table
from toolkit.solving.result import Result, proved_bound
from toolkit.studies.borrowing import carried_over
from toolkit.studies.comparison import compare
from toolkit.studies.differences import NO_BOUND, NOISE
from toolkit.studies.rosters import roster
from toolkit.studies.scenarios import BASELINE
from toolkit.teaching.railway.rules import RULES, SETS, THESIS, Rule, weeks_by_rule

COLUMNS = {
    "step": "str",
    "trains": "Int64",
    "empty_trains": "Int64",
    "road_teu": "Int64",
    "stranded_teu": "Int64",
}
COLUMNS |= {"total_cost": "float64", "lower_bound": "float64", "difference": "float64", "finding": "str"}


@dataclass(frozen=True)
class Step:
    rule: Rule
    before: Result
    after: Result

    @cached_property
    def breaches(self) -> tuple[Fault, ...]:
        """What the checker finds in the plan from before, under this rule."""
        week = self.after.week
        plan = carried_over(self.before.full_plan, week)
        if self.rule is not SETS:
            return check(week, plan).breaches
        # That plan names no sets, so it gets a roster first. The roster takes no account of loads.
        running = (self.before.verdict or Verdict()).running
        sets = roster(week, [slot for slot in week.slots if slot.train in running])
        breaches = check(week, replace(plan, sets=sets)).breaches
        return tuple(breach for breach in breaches if breach.kind == FaultKind.SET)

    @property
    def difference(self) -> float | None:
        """None unless both plans carry the same amount, since stranded cargo adds nothing to a total."""
        before, after = self.before.verdict, self.after.verdict
        if before is None or after is None or before.stranded_teu != after.stranded_teu:
            return None
        return (after.total_cents - before.total_cents) / 100

    @property
    def proved_range(self) -> tuple[float, float]:
        """Of the difference between the two best plans, each of which lies between its bound and its total."""
        before, after = self.before, self.after
        least = (after.lower_bound or 0) - (before.total_cost or 0)
        most = (after.total_cost or 0) - (before.lower_bound or 0)
        return round(max(least, self.rule.least_cost), 2), round(min(most, self.rule.most_cost), 2)

    @property
    def finding(self) -> str:
        if self.difference is None:
            return "costs do not compare"
        least, most = self.proved_range
        if least > 0 or most < 0:
            return "proved dearer" if least > 0 else "proved cheaper"
        if least == most:
            return "proved equal"
        return NO_BOUND if None in (proved_bound(self.before), proved_bound(self.after)) else NOISE


def plans_by_rule(week: Week, **settings: Any) -> dict[str, Result]:
    """Every step gets the same effort, and may borrow another's plan where that is legal."""
    weeks = weeks_by_rule(week)
    comparison = compare(weeks.pop(THESIS), weeks, **settings)
    for name, error in comparison.errors.items():
        raise refusal(f"The step {THESIS if name == BASELINE else name!r}", f"It could not be planned. {error}")
    plans = {THESIS if name == BASELINE else name: result for name, result in comparison.results.items()}
    for earlier, name in pairwise(list(plans)):
        if RULES[name].least_cost == 0:
            plans[name] = _with_bound_of(plans[earlier], plans[name])
    return plans


def _with_bound_of(looser: Result, result: Result) -> Result:
    """A bound still holds under a rule that only forbids plans."""
    if looser.lower_bound is None or looser.stranded_teu != result.stranded_teu:
        return result
    return replace(result, lower_bound=max(looser.lower_bound, result.lower_bound or 0))


def steps_between(plans: dict[str, Result]) -> dict[str, Step]:
    return {name: Step(RULES[name], before, after) for (_, before), (name, after) in pairwise(plans.items())}


def step_table(plans: dict[str, Result]) -> pd.DataFrame:
    steps, rows = steps_between(plans), []
    for name, result in plans.items():
        row = result.summary | {"step": name, "empty_trains": empty_trains(result), "finding": ""}
        row["lower_bound"] = proved_bound(result)
        if step := steps.get(name):
            row |= {"step": f"+ {name}", "difference": step.difference, "finding": step.finding}
        rows.append(row)
    return typed_table(rows, COLUMNS)


def empty_trains(result: Result) -> int | None:
    return sum(not working.teu for working in result.verdict.running.values()) if result.verdict else None
