"""The parts of the lesson on a real railway, which its notebook lays out."""

from functools import cached_property
from typing import Any

import pandas as pd
from IPython.display import display

from toolkit import charts
from toolkit.display.prose import listing, say, table
from toolkit.model.findings import expect, refusal, suggest
from toolkit.model.week import Week
from toolkit.teaching.pictures.rule_costs import rule_costs
from toolkit.teaching.railway import findings
from toolkit.teaching.railway.excerpts import excerpt
from toolkit.teaching.railway.rules import RULES, THESIS
from toolkit.teaching.railway.steps import plans_by_rule, step_table, steps_between


class RailwayLesson:
    """Plans the week once for each of its rules. `settings` are those of `solve`.

    `plans` has each step's Result by its rule, and `result` is the last: the week as it was given.
    """

    def __init__(self, week: Week, **settings: Any) -> None:
        expect(week, Week, "The lesson takes a Week, such as lessons.open_week(...) returns")
        self.plans = plans_by_rule(week, **settings)
        self.result = list(self.plans.values())[-1]
        self._steps = steps_between(self.plans)

    @cached_property
    def table(self) -> pd.DataFrame:
        return step_table(self.plans)

    def show_thesis(self) -> None:
        result = self.plans[THESIS]
        guarantee = result.guarantee if result.verdict else ""
        display(
            listing(excerpt(result.week.service, THESIS)), say(f"{findings.plan_in_words(result)} {guarantee}")
        )

    def show_rule(self, name: str) -> None:
        if name not in RULES:
            raise refusal("show_rule", f"There is no rule called {name!r}.", suggest(name, RULES))
        if not (step := self._steps.get(name)):
            display(say(findings.skipped(name, self.result.week)))
            return
        display(
            listing(excerpt(step.after.week.service, name)),
            say(findings.what_breaks(step)),
            say(f"{findings.plan_in_words(step.after, 'The new plan')} {findings.what_it_costs(step)}"),
        )

    def show_steps(self) -> None:
        display(rule_costs(self.table, self.result.week.service.currency), table(self.table))
        display(say(findings.in_all(list(self._steps.values()))))

    def show_sets(self) -> None:
        if not self.result.week.service.sets:
            display(say("This railway names no sets, so there is no diagram."))
        else:
            display(charts.time_distance(self.result.trains, self.result.week))
