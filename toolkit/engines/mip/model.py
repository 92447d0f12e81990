"""An integer programme as arrays, and how one is put together."""

from typing import Any, NamedTuple

import numpy as np

from toolkit.engines.problem import Floats, Ints, run_starts

Term = tuple[Any, Any, Any]  # rows, columns and coefficients, as arrays or numbers that broadcast together


class Rows(NamedTuple):
    """A family of constraints: lower <= the sum of the terms <= upper. Its rows are numbered from 0."""

    number: int
    terms: list[Term]
    lower: Any = -np.inf
    upper: Any = np.inf


class Model(NamedTuple):
    """Every column is a whole number."""

    cost: Floats
    lower: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats
    row_start: Ints
    column: Ints
    value: Floats


class Columns:
    """Hands out the columns' numbers, a kind at a time."""

    def __init__(self) -> None:
        self._kinds: list[list[np.ndarray]] = []

    def __len__(self) -> int:
        return sum(len(cost) for cost, _, _ in self._kinds)

    def add(self, cost: np.ndarray, upper: Any = 1, lower: Any = 0) -> Ints:
        numbers = len(self) + np.arange(len(cost))
        self._kinds.append(_flattened(cost, lower, upper))
        return numbers

    def subject_to(self, *families: Rows) -> Model:
        firsts = np.cumsum([0, *(family.number for family in families)])
        entries = [
            _flattened(first + row, column, value)
            for first, family in zip(firsts[:-1], families, strict=True)
            for row, column, value in family.terms
        ]
        row, column, value = (np.concatenate(part) for part in zip(*entries, strict=True))
        order = np.flatnonzero(value)[np.argsort(row[value != 0], kind="stable")]
        cost, lower, upper = (np.concatenate(part).astype(float) for part in zip(*self._kinds, strict=True))
        return Model(
            cost,
            lower,
            upper,
            row_lower=np.concatenate([np.full(each.number, each.lower, float) for each in families]),
            row_upper=np.concatenate([np.full(each.number, each.upper, float) for each in families]),
            row_start=run_starts(row[order], int(firsts[-1])),
            column=column[order],
            value=value[order].astype(float),
        )


def _flattened(*arrays: Any) -> list[np.ndarray]:
    """Broadcast together. On a tiny week, `np.broadcast_arrays` would take as long as HiGHS does."""
    shape = np.broadcast(*arrays).shape
    return [np.full(shape, each).ravel() for each in arrays]
