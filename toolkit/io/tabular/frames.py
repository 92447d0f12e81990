"""A DataFrame as a sheet."""

from typing import Any

import numpy as np
import pandas as pd

from toolkit.io.tabular.cells import Cell, tidy
from toolkit.io.tabular.sheet import Sheet


def sheet_of_frame(frame: pd.DataFrame, name: str) -> Sheet:
    """Each named level of the index counts as a column, unless a column has that name."""
    levels = [at for at, level in enumerate(frame.index.names) if level and level not in list(frame.columns)]
    if levels:
        frame = frame.reset_index(levels, allow_duplicates=True)
    header = [tuple(frame.columns.get_level_values(level)) for level in range(frame.columns.nlevels)]
    cells = frame.astype(object).where(frame.notna(), "").itertuples(index=False)
    return Sheet(name, "", [[_plain(value) for value in row] for row in (*header, *cells)])


def _plain(value: Any) -> Cell:
    if isinstance(value, pd.Period):
        return value.start_time.date() if value.freqstr == "D" else _plain(value.start_time)
    if isinstance(value, pd.Timestamp | np.datetime64):
        return pd.Timestamp(value).to_pydatetime(warn=False)
    return tidy(value.item() if isinstance(value, np.generic) else value)
