"""General solvers on the strong formulation. Each returns its best plan's cost, as the checker has it."""

import math

import numpy as np
from ortools.sat.python import cp_model

import toolkit
from toolkit.engines.mip.corridor import formulate
from toolkit.engines.mip.highs import load_highs
from toolkit.engines.mip.model import Model
from toolkit.engines.presolve import preprocess
from toolkit.engines.problem import assignment_taking, plan_of
from toolkit.model.week import Week

CP_SAT_WORKERS = 8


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
        total = cp_model.LinearExpr.weighted_sum(terms, model.value[entries].astype(int).tolist())
        sat.add_linear_constraint(total, *(int(np.clip(end, -(10**12), 10**12)) for end in ends))
    sat.minimize(cp_model.LinearExpr.weighted_sum(columns, model.cost.astype(int).tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, CP_SAT_WORKERS
    found = solver.solve(sat) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return [solver.value(column) for column in columns] if found else None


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
