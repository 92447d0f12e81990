"""A model's linear relaxation, solved in short steps. Whenever it ends, its multipliers give a true bound."""

import math

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.mip.highs import load_highs
from toolkit.engines.mip.model import Model
from toolkit.engines.problem import Floats

ITERATIONS_PER_STEP, MOST_STEPS = 1000, 50
NOISE = 1e-4  # far more than the sums' rounding


def linear_bound(model: Model, control: Control, enough: int) -> int:
    """On an objective that is whole and never negative. It stops once that is `enough`."""
    highs, bound = load_highs(model), 0
    highs.setOptionValue("solve_relaxation", True)
    highs.setOptionValue("presolve", "off")  # a presolved model that is cut short has no multipliers
    highs.setOptionValue("simplex_iteration_limit", ITERATIONS_PER_STEP)
    for _ in range(MOST_STEPS):
        highs.setOptionValue("time_limit", highs.getRunTime() + control.remaining())
        highs.run()
        if len(multipliers := np.asarray(highs.getSolution().row_dual)) == len(model.row_lower):
            bound = max(bound, math.ceil(dual_value(model, np.nan_to_num(multipliers)) - NOISE))
        if bound >= enough or control.over() or highs.getModelStatus().name != "kIterationLimit":
            break
    return bound


def dual_value(model: Model, multipliers: Floats) -> float:
    """Weak duality: no solution costs less, whatever the multipliers. Every column has finite bounds."""
    side = np.where(multipliers > 0, model.row_lower, model.row_upper)
    multipliers, side = (np.where(np.isfinite(side), each, 0) for each in (multipliers, side))
    charges = np.repeat(multipliers, np.diff(model.row_start)) * model.value
    reduced = model.cost - np.bincount(model.column, charges, len(model.cost))
    return float(multipliers @ side + reduced @ np.where(reduced > 0, model.lower, model.upper))
