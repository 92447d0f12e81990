"""General solvers on `mip`'s formulations. They get every core, and their time starts with the model built."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from toolkit.checker import check
from toolkit.engines.control import Control
from toolkit.engines.mip.corridor import formulate
from toolkit.engines.mip.highs import minimise
from toolkit.engines.mip.model import Model
from toolkit.engines.mip.railway import Formulation
from toolkit.engines.presolve import preprocess
from toolkit.engines.problem import Floats, assignment_taking, plan_of
from toolkit.engines.railway.encoding import encode
from toolkit.engines.scope import is_corridor
from toolkit.model.plan import Plan
from toolkit.model.week import Week
from toolkit.solving.solve import available_cores

CP_SAT_WORKERS = 8  # with fewer, it leaves out some of its strategies
FRACTION_SCALE = 2**20  # CP-SAT's rows take whole coefficients alone


class Found(NamedTuple):
    values: Floats | None
    bound: float
    seconds: float


class Figures(NamedTuple):
    """Of one run. The bound holds for plans that strand no more. With no plan, the cost is infinite."""

    took: float
    stranded: int
    cost: float
    bound: float


class Posed(NamedTuple):
    model: Model
    stranded: int  # the TEU that have nowhere to go, which is all that the model may strand
    plan: Callable[[Floats], Plan]
    rounding_allowance: int = 0


def highs(model: Model, seconds: float) -> Found:
    control, found = Control(seconds, available_cores()), []
    bound = minimise(model, None, control, None, found.append)
    return Found(found[-1] if found else None, bound, control.elapsed())


def cp_sat(model: Model, seconds: float) -> Found:
    from ortools.sat.python import cp_model

    sat = cp_model.CpModel()
    columns = [
        sat.new_int_var(*ends, "") for ends in zip(_whole(model.lower), _whole(model.upper), strict=True)
    ]
    for row, ends in enumerate(zip(model.row_lower, model.row_upper, strict=True)):
        entries = slice(*model.row_start[row : row + 2])
        terms = [columns[column] for column in model.column[entries]]
        scale = FRACTION_SCALE if (model.value[entries] % 1).any() or np.modf(ends)[0].any() else 1
        total = cp_model.LinearExpr.weighted_sum(terms, _whole(scale * model.value[entries]))
        sat.add_linear_constraint(total, *_whole(np.clip(scale * np.array(ends), -(10**15), 10**15)))
    cost = model.cost.tolist() if (model.cost % 1).any() else _whole(model.cost)
    sat.minimize(cp_model.LinearExpr.weighted_sum(columns, cost))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, CP_SAT_WORKERS
    solver.parameters.catch_sigint_signal = False  # or a run cut short by Ctrl-C would pass for a whole one
    has_plan = solver.solve(sat) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    values = np.array([solver.value(column) for column in columns]) if has_plan else None
    return Found(values, solver.best_objective_bound, solver.wall_time)


def _whole(numbers: Floats) -> list[int]:
    return numbers.round().astype(int).tolist()


PEERS = {"HiGHS": highs, "CP-SAT": cp_sat}


def run_peer(name: str, week: Week, seconds: float) -> Figures:
    """The checker costs its plan."""
    posed = _corridor(week) if is_corridor(week) else _railway(week)
    values, cents, took = PEERS[name](posed.model, seconds)
    bound = max(0, cents - posed.rounding_allowance) / 100
    if values is None:
        return Figures(took, posed.stranded, math.inf, bound)
    verdict = check(week, posed.plan(values))
    assert not verdict.faults, verdict.faults
    return Figures(took, verdict.stranded_teu, verdict.total_cost, bound)


def _corridor(week: Week) -> Posed:
    problem = preprocess(week).problem

    def plan(values: Floats) -> Plan:
        return Plan.of(plan_of(week, assignment_taking(problem, values[: len(problem.option_slot)] > 0.5)))

    return Posed(formulate(problem, problem.unavoidably_stranded), problem.unavoidably_stranded, plan)


def _railway(week: Week) -> Posed:
    """A booking's like boxes are counted together, so that container rows are no handicap."""
    encoding = encode(week)
    formulation, stranded = Formulation(encoding.problem), encoding.problem.unavoidably_stranded

    def plan(values: Floats) -> Plan:
        return encoding.plan(formulation.solution(values))

    return Posed(formulation.model(stranded), stranded, plan, formulation.rounding_allowance)
