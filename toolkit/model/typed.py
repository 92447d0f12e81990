"""Values from a notebook, which may be numpy's or pandas's, or the result of a float's arithmetic."""

import math
from decimal import Decimal
from typing import Any

RELATIVE_NOISE, ABSOLUTE_NOISE = 1e-14, 1e-7  # dozens of roundings, and still far short of a third decimal


def plain(value: Any) -> Any:
    """Python's own type for a number, a time or an array of numpy or pandas. Anything else stays as it is."""
    if hasattr(value, "to_datetime64"):  # a Timestamp
        return value.to_pydatetime(warn=False) if value == value else str(value)  # NaT is unequal to itself
    if not hasattr(value, "dtype"):
        return value
    if value.ndim:
        return [plain(each) for each in value]
    if value.dtype.kind == "M":
        # In nanoseconds it would become a bare number, and as NaT it would pass for a key that was left out.
        is_a_day = value.dtype.name.endswith("[D]")
        return (value if is_a_day else value.astype("datetime64[us]")).item() or str(value)
    return float(str(value)) if value.dtype.kind == "f" else value.item()  # a float32 keeps its printed digits


def without_noise(value: Any) -> Any:
    """650 * 1.1 is 715.0000000000001 to a float, and 715 to a person. A real third decimal stays."""
    if not isinstance(value, float | Decimal) or not Decimal(value).is_finite():
        return value
    rounded = round(float(value), 2)
    return rounded if math.isclose(value, rounded, rel_tol=RELATIVE_NOISE, abs_tol=ABSOLUTE_NOISE) else value
