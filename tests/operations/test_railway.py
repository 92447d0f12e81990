"""The weekly run on a railway, with its paths in a file and a row for each container."""

import os
import re
import time
from datetime import date

import pytest

from tests.operations.support import arguments, folders, index, summary
from tests.studies.support import write_railway
from tests.support import read_csv
from toolkit.operations.job import Job
from toolkit.operations.messages import report_message
from toolkit.reporting.records import PastRun

FIRST, SECOND = "week-2027-01-04-r1", "week-2027-01-04-r2"


@pytest.fixture
def home(tmp_path):
    """The paths lie in the inbox, and are newer than the export."""
    (tmp_path / "inbox").mkdir()
    write_railway(tmp_path, "inbox/Winter timetable.csv")
    export = (tmp_path / "bookings.csv").rename(tmp_path / "inbox/boxes.csv")
    os.utime(export, (time.time() - 60,) * 2)
    return tmp_path


def weekly(railweek, home):
    return railweek("weekly", *arguments(home, "--week", "2027-01-04"))


def test_a_report_stands_until_its_paths_change_or_its_trains_are_lost(home, railweek, blank_pages):
    assert [weekly(railweek, home)[0] for _ in range(2)] == [0, 0]
    assert folders(home) == [FIRST] and f'href="{FIRST}/trains.csv"' in index(home)
    message = report_message(PastRun.read(home / "out" / FIRST), [], False)
    assert (
        message.title.startswith("Ready")
        and "Total cost: 355. Fees for paths and sets come on top: 70." in message.body
    )

    paths = home / "inbox/Winter timetable.csv"
    paths.write_text(re.sub("80[13],", "881,", paths.read_text()))  # the same problem, with other train numbers
    weekly(railweek, home)
    assert summary(home, FIRST)["total_cost"] == summary(home, SECOND)["total_cost"]
    assert "881" in read_csv(home / "out" / SECOND / "trains.csv").to_numpy()

    (home / "out" / SECOND / "trains.csv").unlink()
    weekly(railweek, home)
    assert len(folders(home)) == 3


def test_a_fault_in_the_paths_is_not_blamed_on_the_exports(home, railweek):
    paths = home / "inbox/Winter timetable.csv"
    paths.write_text(paths.read_text().replace("05:30", "25:30"))
    assert weekly(railweek, home)[0] == 2
    assert "Winter timetable.csv, row 2" in index(home) and "No file here" not in index(home)


def test_exports_are_told_apart_by_when_their_boxes_are_ready(home):
    boxes = (home / "inbox/boxes.csv").read_text()
    (home / "inbox/next.csv").write_text(boxes.replace("01-04", "01-11").replace("01-06", "01-13"))
    inbox = Job(home / "inbox", home / "service.toml", home / "out").open_inbox()
    assert inbox.weeks(0) == [date(2027, 1, 4), date(2027, 1, 11)]
    found = [inbox.find_export(start) for start in inbox.weeks(0)]
    assert [(export.path.name, export.doubts) for export in found] == [("boxes.csv", ()), ("next.csv", ())]


def test_a_row_for_each_booking_is_no_partial_export(home):
    (home / "inbox/short.csv").write_text(
        "booking,containers,size,tonnes,route,ready\n"
        "A,20,20,400,export,2027-01-04 00:00\nB,10,20,100,import,2027-01-04 00:00\n"
    )
    export = Job(home / "inbox", home / "service.toml", home / "out").open_inbox().find_export(date(2027, 1, 4))
    assert (export.path.name, export.doubts) == ("short.csv", ())
