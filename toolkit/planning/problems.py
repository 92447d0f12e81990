"""What is wrong with a week: its data, and what its rules make impossible."""

from pathlib import Path

import pandas as pd

from toolkit.model.findings import Finding, expect
from toolkit.model.week import Week
from toolkit.planning.conflicts import Conflicts
from toolkit.solving.frames import typed_table

COLUMNS = {"kind": "str", "file": "str", "sheet": "str", "row": "Int64", "column": "str", "value": "str"}
COLUMNS |= {"problem": "str", "suggested_fix": "str"}


def data_problems(week: Week) -> pd.DataFrame:
    """Contradictions, rows left out, warnings and notes, the gravest first."""
    kinds = {
        "contradiction": tuple(Finding("", sentence) for sentence in contradictions(week)),
        "row left out": week.reading.skipped,
        "warning": week.reading.alarms + week.reading.warnings,
        "note": week.reading.notes,
    }
    rows = [
        (kind, Path(each.file).name, each.sheet, each.row, each.column, each.value, each.message, each.fix)
        for kind, findings in kinds.items()
        for each in findings
    ]
    return typed_table(rows, COLUMNS)


def contradictions(week: Week) -> list[str]:
    """Pins, commitments, limits, paths and sets that cannot all be honoured. Each is proved.

    There is a sentence for each, naming the bookings, trains and rules involved.
    """
    expect(week, Week, "contradictions takes a Week, such as load_week(...) returns")
    conflicts = Conflicts(week)
    return [*conflicts.clashes(), *conflicts.likely_slips()]
