"""The cheapest fractional timetable, once each working has a value. It is a small linear programme."""

from typing import NamedTuple

import numpy as np

from toolkit.engines.mip.highs import load_highs
from toolkit.engines.mip.model import Columns, Model, Rows
from toolkit.engines.mip.timetable import add_trains, train_rules
from toolkit.engines.problem import Flags, Floats, Ints
from toolkit.engines.railway.bound.tasks import Task
from toolkit.engines.railway.problem import Railway, owners

WORK_PER_SOLVE, PIVOTS_PER_CALL = 300, 200


class Count(NamedTuple):
    """A branching decision: so many of a group of workings run."""

    grouping: int  # which way of grouping the workings it comes from
    workings: Ints
    fewest: float
    most: float


class Timetables:
    """Those that the sets, the limits and some decisions allow. `x` and `waiting` number its columns."""

    def __init__(self, problem: Railway, allowed: Flags, counts: tuple[Count, ...]) -> None:
        columns = Columns()
        trains = add_trains(columns, problem, np.zeros(1))
        self.x, self.waiting = trains.x[problem.may_work], trains.waiting.ravel()
        decisions = (Rows(1, [(0, self.x[each.workings], 1)], each.fewest, each.most) for each in counts)
        self.model = columns.subject_to(*train_rules(problem, trains), *decisions)
        self.model.upper[self.x] = allowed
        self._highs = load_highs(self.model)
        self._highs.changeColsIntegrality(
            len(columns), np.arange(len(columns)), np.zeros(len(columns), np.uint8)
        )
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_iteration_limit", PIVOTS_PER_CALL)

    def cheapest(self, values: Floats) -> Task[tuple[float, Floats]]:
        """A bound on the sum of the values, infinite if there is no timetable, and the reduced costs."""
        from highspy import HighsModelStatus

        highs, rows = self._highs, len(self.model.row_lower)
        unit = 1 + np.abs(values).sum() / max(1, len(values))
        highs.changeColsCost(len(self.x), self.x, values / unit)
        for _ in range(1 + rows):  # a bound follows from any duals, so a solver that cycles can be left
            highs.run()
            pivots = highs.getInfo().simplex_iteration_count  # negative if the model is empty
            yield WORK_PER_SOLVE + rows + max(0, pivots) * (10 + rows // 50)
            if highs.getModelStatus() != HighsModelStatus.kIterationLimit:
                break
        if highs.getModelStatus() == HighsModelStatus.kInfeasible:
            return np.inf, np.zeros(len(values))
        cost, solution = np.zeros(len(self.model.cost)), highs.getSolution()
        cost[self.x] = values
        duals = unit * np.array(solution.row_dual) if solution.dual_valid else np.zeros(rows)
        bound, reduced_costs = _by_weak_duality(self.model._replace(cost=cost), duals)
        return bound, reduced_costs[self.x]


def _by_weak_duality(model: Model, duals: Floats) -> tuple[float, Floats]:
    """The bound that these duals prove, whatever the solver's tolerances, and the reduced costs."""
    side = np.where(duals > 0, model.row_lower, model.row_upper)
    duals, side = np.where(np.isfinite(side), [duals, side], 0)
    paid = np.bincount(model.column, model.value * duals[owners(model.row_start)], len(model.cost))
    reduced_costs = model.cost - paid
    return float((duals * side).sum() + (reduced_costs.clip(max=0) * model.upper).sum()), reduced_costs
