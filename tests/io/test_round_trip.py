"""What Railweek writes, it reads back."""

import pandas as pd
from hypothesis import example, given, settings
from hypothesis import strategies as st

import toolkit
from tests.support import SERVICE, at
from toolkit.io.outputs.plans import read_plan
from toolkit.io.tabular.cells import tidy
from toolkit.reporting.sections import Report
from toolkit.reporting.workbook import workbook_bytes

BOXES = "|".join(f"QZWU41003{number}9" for number in range(8))
PIECES = [
    *"=+-@'\"|;,\t\n\r 07\x01\x1aé<[",
    "SUM(B2:B3)",
    "Total",
    "booking",
    "n/a",
    "_x000D_",
    "E+11",
    "sep=",
    BOXES,
]
TEXT = st.lists(st.sampled_from(PIECES) | st.text(max_size=2), max_size=5).map("".join)
LABELS = st.sampled_from(
    ["Boxes list", "Departure", "Train", "ETD (UTC)", "Departure time", "Mode", "Order", "a|b"]
)
ROWS = st.lists(
    st.tuples(TEXT.filter(tidy), TEXT, st.sampled_from([0, 9, None])),
    min_size=1,
    max_size=4,
    unique_by=lambda row: tidy(row[0]),
)


@settings(derandomize=True, deadline=None, database=None, max_examples=15)
@given(ROWS, LABELS)
@example([("+SUM(B2:B3)", "", None), ("B", "", 9)], "Note")
@example([("A", BOXES, 0)], "Container numbers")
@example([("=x", "", 0), ("'=x", "", 9), ("007", "", None), ("7", "", None)], "Note")
@example([("-", "08:00", None), ("Grand total", "08:00", 0)], "Departure time")
def test_any_plan_reads_back_from_its_csv_and_its_workbook(tmp_path_factory, rows, label):
    """A booking with no hour is too large for any train."""
    frame = pd.DataFrame(
        {"booking": name, "teu": 99 if hour is None else 20, "preferred_from": at(hour or 0)}
        | {"preferred_to": at((hour or 0) + 0.5), label: text}
        for name, text, hour in rows
    )
    service = SERVICE | {"hours": 12, "train": {"capacity": 80, "min_load": 0, "cost": 1}}
    week = toolkit.week_from_frames(frame, service)
    result, folder = toolkit.solve(week), tmp_path_factory.mktemp("plan")
    toolkit.save_plan(result, folder)
    (folder / "plan.xlsx").write_bytes(workbook_bytes(Report(result)))
    for source in (folder / "plan.csv", folder / "plan.xlsx", result.bookings):
        assert sorted(each[:2] for each in read_plan(source, week).placements) == sorted(result.plan.items())
