"""How runs got on, as one table."""

from collections.abc import Mapping

import pandas as pd

from toolkit.solving.frames import typed_table
from toolkit.solving.result import Progress, Result


def progress_table(results: Mapping[str, Result]) -> pd.DataFrame:
    """Each named run's best cost and bound against time, held to the end of the run."""
    rows = [
        (name, *point)
        for name, result in results.items()
        for point in (*result.history, *(last._replace(seconds=result.seconds) for last in result.history[-1:]))
    ]
    return typed_table(rows, {"run": "str"} | dict.fromkeys(Progress._fields, "float64"))
