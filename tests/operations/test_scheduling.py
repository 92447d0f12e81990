import json
import os
import re
import shlex
import subprocess
from datetime import date

import pytest

from tests.operations.support import (
    FIRST,
    SECOND,
    arguments,
    logs,
    posix_only,
)
from toolkit.operations import job
from toolkit.operations.job import coming_week


def test_the_coming_week():
    assert [coming_week(date(2027, 1, day), 0).day for day in (3, 4, 8)] == [4, 11, 11]


@pytest.mark.parametrize("first_weekday", range(7))
def test_a_late_run_means_the_week_that_a_punctual_one_would(first_weekday):
    for day in range(4, 11):
        due = date(2027, 1, day)
        late = {coming_week(date(2027, 1, day + delay), first_weekday, due.weekday()) for delay in range(7)}
        assert late == {coming_week(due, first_weekday)}


@posix_only
def test_fridays_line_caught_up_on_monday_plans_the_week_just_begun(home, railweek, monkeypatch):
    class Monday(date):
        @classmethod
        def today(cls):
            return date(2027, 1, 4)

    line = railweek("schedule", *arguments(home, "--day", "fri"))[1]
    words = shlex.split(line.replace(r"\%", "%"))
    monkeypatch.setattr(job, "date", Monday)
    code, text = railweek(*words[words.index("weekly") :])
    assert (code, text) == (0, "") and f"Nothing has changed since {FIRST}" in logs(home)

    (home / "inbox/a.csv").unlink()
    assert "for the week of 11 January 2027" in railweek("weekly", *arguments(home))[1]


@posix_only
def test_the_cron_line_runs_in_an_empty_environment(home, railweek):
    code, text = railweek(
        "schedule", *arguments(home, "--week", "2027-01-11", "--day", "sunday", "--at", "6:30")
    )
    line, warning = text.splitlines()
    assert "Leave out --week" in warning
    *timing, command = line.split(" ", 5)
    assert (code, timing) == (0, ["30", "6", "*", "*", "0"])
    assert command.count("%") == command.count(r"\%") > 0
    bare = {"env": {"HOME": os.devnull}, "cwd": "/", "stdin": subprocess.DEVNULL, "capture_output": True}
    run = subprocess.run(["/bin/sh", "-c", command.replace(r"\%", "%")], **bare)
    assert (run.returncode, run.stdout, run.stderr) == (0, b"", b"")  # any output would be mailed
    assert json.loads((home / "out" / SECOND / "summary.json").read_text())["export"] == "a.csv"


@pytest.mark.parametrize(
    ("system", "parts"),
    [
        ("systemd", ["100%% it's é", "OnCalendar=Fri *-*-* 06:00:00"]),
        ("windows", ["100% it''s é", "-DaysOfWeek Friday -At 06:00"]),
    ],
)
def test_other_schedulers_get_their_own_quoting(home, railweek, system, parts):
    code, text = railweek("schedule", *arguments(home, "--system", system))
    assert code == 0 and all(part in text for part in parts)


def test_the_windows_task_runs_unattended_at_local_time(home, railweek):
    text = railweek("schedule", *arguments(home, "--system", "windows", "--at", "6:30"))[1]
    assert re.search(r"StartBoundary = '\d{4}-\d\d-\d\dT06:30:00'\n", text)
    assert "-StartWhenAvailable -AllowStartIfOnBatteries -DontStopIfGoingOnBatteries\n" in text
    assert "-User $account.UserName -Password $account" in text and "--due fri" in text
