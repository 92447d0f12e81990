"""The cheapest fractional timetable, once each train has a value. It is a small linear programme."""

from typing import NamedTuple

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.mip.highs import load_highs
from toolkit.engines.mip.model import Columns
from toolkit.engines.mip.timetable import add_trains, train_rules
from toolkit.engines.problem import Flags, Floats, Ints
from toolkit.engines.railway.problem import Railway, owners

PIVOTS_BETWEEN_CHECKS = 500


class Count(NamedTuple):
    """A branching decision: so many of these workings run."""

    workings: Ints
    fewest: float
    most: float


class Timetables:
    """A working is a slot with a pool that may work it, numbered in the order of `np.nonzero(may_work)`."""

    def __init__(self, problem: Railway, control: Control) -> None:
        columns = Columns()
        trains = add_trains(columns, problem, np.zeros(1))
        self._model = model = columns.subject_to(*train_rules(problem, trains))
        self._x = trains.x[problem.may_work].astype(np.int32)
        self._control, self._highs = control, load_highs(model)
        self._highs.setOptionValue("solve_relaxation", True)
        self._highs.changeColsIntegrality(
            len(columns), np.arange(len(columns)), np.zeros(len(columns), np.uint8)
        )
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_iteration_limit", PIVOTS_BETWEEN_CHECKS)
        self._counts: tuple[Count, ...] = ()
        self._upper, self._cost, self._unit = model.upper.copy(), np.zeros(len(columns)), 1.0
        self.work = 0

    def restrict(self, allowed: Flags, counts: tuple[Count, ...]) -> None:
        highs, rules = self._highs, len(self._model.row_lower)
        highs.deleteRows(len(self._counts), np.arange(rules, rules + len(self._counts)))
        for workings, fewest, most in counts:
            highs.addRow(fewest, most, len(workings), self._x[workings], np.ones(len(workings)))
        self._counts, self._upper[self._x] = counts, allowed
        highs.changeColsBounds(len(self._x), self._x, np.zeros(len(self._x)), self._upper[self._x])

    def cheapest(self, values: Floats) -> Floats | None:
        """How far each working runs, or None if no timetable obeys the restrictions."""
        from highspy import HighsModelStatus

        highs = self._highs
        self._cost[self._x], self._unit = values, max(1.0, np.abs(values).mean()) if len(values) else 1.0
        highs.changeColsCost(len(self._x), self._x, values / self._unit)
        while True:
            highs.run()
            rows, status = len(self._model.row_lower), highs.getModelStatus()
            self.pivots = highs.getInfoValue("simplex_iteration_count")[1]
            self.work += 150 + rows + self.pivots * (5 + rows // 100)
            if status != HighsModelStatus.kIterationLimit or self._control.over():
                break
        if status == HighsModelStatus.kInfeasible:
            return None
        return np.array(highs.getSolution().col_value)[self._x]

    def proved(self) -> tuple[float, Floats]:
        """A bound on the last programme, and its reduced costs. It holds whatever HiGHS's tolerances."""
        model, counts = self._model, self._counts
        duals = np.nan_to_num(self._highs.getSolution().row_dual) * self._unit
        lower = np.concatenate([model.row_lower, [count.fewest for count in counts]])
        upper = np.concatenate([model.row_upper, [count.most for count in counts]])
        side = np.where(duals > 0, lower, upper)
        duals, side = np.where(np.isfinite(side), [duals, side], 0)
        reduced = self._cost - np.bincount(
            model.column, model.value * duals[owners(model.row_start)], len(self._cost)
        )
        for count, dual in zip(counts, duals[len(model.row_lower) :], strict=True):
            reduced[self._x[count.workings]] -= dual
        return float((duals * side).sum() + (reduced.clip(max=0) * self._upper).sum()), reduced[self._x]
