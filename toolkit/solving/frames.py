"""What every table of results needs."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

TIME = "datetime64[us]"


def typed_table(rows: list[Any], columns: Mapping[str, str]) -> pd.DataFrame:
    """A table that has its columns and their types even when it has no rows."""
    return pd.DataFrame(rows, columns=list(columns)).astype(dict(columns))


def none_for_missing(table: pd.DataFrame) -> pd.DataFrame:
    """For reading row by row, where NaN, NaT and NA would each need a test of their own."""
    return table.astype(object).where(table.notna(), None)
