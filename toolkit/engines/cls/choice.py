"""The predictive choice model, after the thesis: what a variable's trial flips say of its better value."""

import math
from typing import Any, NamedTuple

import numpy as np

from toolkit.engines.compiled import step

RECORDS_NEEDED = 20  # N
WINNING_SHARE = 0.75  # D
LONGEST_FIXING = 100  # F, in iterations, at a probability of 1
BIAS_TO_ZERO = 0.05  # beta1
HISTORY = np.dtype([(name, np.int64) for name in ("records", "wins0", "wins1", "total_h0", "total_h1")])


class Prediction(NamedTuple):
    value: bool
    by_vote: bool  # or else by the logit
    probability: float
    h0: float  # the mean violation with the variable at 0
    h1: float


@step
def record_trial(history: Any, value: bool, h: int, flipped_h: int) -> None:
    """The variable has `value` and the violation is `h`. A tie is a win for neither value."""
    h0, h1 = (flipped_h, h) if value else (h, flipped_h)
    history["records"] += 1
    history["wins0"] += h0 < h1
    history["wins1"] += h1 < h0
    history["total_h0"] += h0
    history["total_h1"] += h1


@step
def forget(history: Any) -> None:
    history["records"] = history["wins0"] = history["wins1"] = history["total_h0"] = history["total_h1"] = 0


@step
def utilities(h0: float, h1: float) -> tuple[float, float, float]:
    """The logit's beta2, V0 and V1. The search runs only while h > 0, so the means are never both 0."""
    beta2 = -abs(h0 - h1) / (h0 + h1)
    return beta2, BIAS_TO_ZERO + beta2 * h0, beta2 * h1


@step
def predict(history: Any) -> Prediction:
    records = history["records"]
    h0, h1 = history["total_h0"] / records, history["total_h1"] / records
    share = max(history["wins0"], history["wins1"]) / records
    if share >= WINNING_SHARE:
        return Prediction(history["wins1"] > history["wins0"], True, share, h0, h1)
    _, v0, v1 = utilities(h0, h1)
    zero = 1 / (1 + math.exp(v1 - v0))
    return Prediction(zero < 0.5, False, max(zero, 1 - zero), h0, h1)
