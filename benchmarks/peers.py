"""General solvers on the strong formulation. Each returns its best plan's cost, as the checker has it."""

import math

import numpy as np
from ortools.sat.python import cp_model

import toolkit
from toolkit.engines.mip.corridor import formulate
from toolkit.engines.mip.highs import load_highs
from toolkit.engines.mip.model import Model
from toolkit.engines.mip.railway import Formulation
from toolkit.engines.presolve import preprocess
from toolkit.engines.problem import assignment_taking, plan_of
from toolkit.engines.railway.encoding import encode
from toolkit.model.week import Week

CP_SAT_WORKERS = 8
FRACTION_SCALE = 2**20  # CP-SAT takes whole coefficients alone


def highs(model: Model, seconds: float) -> list[float] | None:
    solver = load_highs(model)
    solver.setOptionValue("time_limit", float(seconds))
    solver.run()
    return solver.getSolution().col_value if solver.getSolution().value_valid else None


def cp_sat(model: Model, seconds: float) -> list[float] | None:
    sat = cp_model.CpModel()
    columns = [
        sat.new_int_var(int(low), int(high), "") for low, high in zip(model.lower, model.upper, strict=True)
    ]
    for row, ends in enumerate(zip(model.row_lower, model.row_upper, strict=True)):
        entries = slice(*model.row_start[row : row + 2])
        terms = [columns[column] for column in model.column[entries]]
        scale = FRACTION_SCALE if (model.value[entries] % 1).any() else 1
        total = cp_model.LinearExpr.weighted_sum(terms, _whole(scale * model.value[entries]))
        sat.add_linear_constraint(total, *_whole(np.clip(scale * np.array(ends), -(10**15), 10**15)))
    sat.minimize(cp_model.LinearExpr.weighted_sum(columns, _whole(model.cost)))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, CP_SAT_WORKERS
    found = solver.solve(sat) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return [solver.value(column) for column in columns] if found else None


def _whole(numbers: np.ndarray) -> list[int]:
    return numbers.round().astype(int).tolist()


def railway_cost_by(peer, week: Week, seconds: float) -> float:
    """As `cost_by`. A booking's like boxes are counted together, so that container rows are no handicap."""
    encoding = encode(week)
    formulation = Formulation(encoding.problem)
    values = peer(formulation.model(encoding.problem.unavoidably_stranded), seconds)
    if values is None:
        return math.inf
    verdict = toolkit.check_plan(week, encoding.plan(formulation.solution(np.array(values))))
    assert not verdict.faults, verdict.faults
    return verdict.total_cost


def cost_by(peer, week: Week, seconds: float) -> float:
    """Infinite if it finds no plan. Building the model is outside its time."""
    problem = preprocess(week).problem
    model = formulate(problem, problem.unavoidably_stranded)
    values = peer(model._replace(cost=model.cost / max(1, np.gcd.reduce(model.cost.astype(int)))), seconds)
    if values is None:
        return math.inf
    taken = np.array(values[: len(problem.option_slot)]) > 0.5
    verdict = toolkit.check_plan(week, plan_of(week, assignment_taking(problem, taken)))
    assert not verdict.faults, verdict.faults
    return verdict.total_cost
