"""Gives a week to the engines of a corridor or to those of a railway, and takes back a plan."""

from typing import TYPE_CHECKING, NamedTuple

from toolkit.engines.control import Control, Score
from toolkit.engines.portfolio import run_engine
from toolkit.engines.presolve import preprocess
from toolkit.engines.problem import assignment_of, plan_of
from toolkit.engines.railway.encoding import encode
from toolkit.engines.railway.portfolio import run_railway
from toolkit.engines.scope import is_corridor
from toolkit.engines.settings import Settings
from toolkit.model.plan import Plan
from toolkit.model.week import Week

if TYPE_CHECKING:
    from toolkit.engines.cls.trace import Trace


class Answer(NamedTuple):
    plan: Plan | None  # None if no legal plan was found
    score: Score | None = None  # as the engine has it
    bound: int | None = None  # no plan that strands as little costs fewer cents
    stranded_bound: int = 0  # no plan strands fewer TEU
    trace: "Trace | None" = None


def plan_week(week: Week, settings: Settings, control: Control, start: Plan | None) -> Answer:
    return (_plan_corridor if is_corridor(week) else _plan_railway)(week, settings, control, start)


def _plan_corridor(week: Week, settings: Settings, control: Control, start: Plan | None) -> Answer:
    problem = preprocess(week).problem
    begin = None if start is None else assignment_of(week, problem, start.departures())
    outcome = run_engine(problem, settings, control, begin)
    if (found := outcome.assignment) is None:
        return Answer(None, trace=outcome.trace)
    bounds = outcome.bound, outcome.stranded_bound
    return Answer(Plan.of(plan_of(week, found)), problem.score(found), *bounds, outcome.trace)


def _plan_railway(week: Week, settings: Settings, control: Control, start: Plan | None) -> Answer:
    encoding = encode(week)
    begin = None if start is None else encoding.solution(start)
    found, bound, least = run_railway(encoding.problem, settings, control, begin)
    return Answer(encoding.plan(found), encoding.problem.score(found), bound, least) if found else Answer(None)
