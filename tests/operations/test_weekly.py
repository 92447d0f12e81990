"""The unattended run. Its kills, dead kernels, failed writes and overlaps are real."""

import json
import os
import shutil
import subprocess
import time
from contextlib import suppress
from datetime import date

import psutil
import pytest

from tests.support import COMMAND, SERVICE_TOML
from toolkit.cli import main
from toolkit.operations.inbox import find_export
from toolkit.operations.weekly import coming_week
from toolkit.reporting.records import past_runs
from toolkit.solving.request import Request

posix_only = pytest.mark.skipif(os.name == "nt", reason="needs a POSIX shell and limits")
FIRST, SECOND = "week-2027-01-04-r1", "week-2027-01-11-r1"


def export(day, teu=30):
    times = [f"2027-01-{day:02} {hour:02}:00" for hour in (1, 1, 9, 9)]
    return (
        "booking,customer,teu,preferred_from,preferred_to,alt1_from,alt1_to\n"
        f"A,Often Moved,{teu},{','.join(times)}\nB,Stays,35,{times[2]},{times[2]},,\n"
    )


def arguments(home, *more):
    paths = home / "inbox", "--service", home / "service.toml", "--out", home / "out"
    return [str(each) for each in (*paths, *more)]


def weekly(home, week="2027-01-11"):
    return ["weekly", *arguments(home, "--week", week)]


def reports(home):
    return {path: path.read_bytes() for path in (home / "out").glob("week-*/**/*") if path.is_file()}


def folders(home):
    return sorted(path.name for path in (home / "out").iterdir() if path.is_dir() and path.name != "logs")


def logs(home):
    return "".join(path.read_text(encoding="utf-8") for path in (home / "out/logs").iterdir())


@pytest.fixture(scope="module")
def first_week(tmp_path_factory):
    home = tmp_path_factory.mktemp("weekly")
    (home / "inbox").mkdir()
    (home / "service.toml").write_text(SERVICE_TOML)
    (home / "inbox/z.csv").write_text(export(5))
    assert main(["weekly", *arguments(home, "--all")]) == 0
    (home / "inbox/a.csv").write_text(export(12, teu=25))
    return home


@pytest.fixture
def home(first_week, tmp_path):
    """The first week has its report, and the second week's export has arrived."""
    return shutil.copytree(first_week, tmp_path / "100% it's é")


def test_the_coming_week():
    assert [coming_week(date(2027, 1, day), 0).day for day in (3, 4, 8)] == [4, 11, 11]


def test_a_stale_export_fails_visibly(home, railweek):
    code, text = railweek(*weekly(home, "2027-01-18"))
    assert code == 2 and "No file here holds the bookings for the week of 18 January 2027" in text
    assert "a.csv: It holds the week of 11 January 2027" in logs(home)
    assert folders(home) == [FIRST]


def test_a_second_run_does_no_harm_and_says_so(home, railweek):
    before = reports(home)
    code, text = railweek(*weekly(home, "2027-01-04"))
    assert (code, reports(home)) == (0, before) and "Nothing has changed" in text


def test_a_changed_export_makes_a_revision_and_keeps_the_old_one(home, railweek):
    before = reports(home)
    (home / "inbox/z.csv").write_text(export(5, teu=31))
    assert railweek(*weekly(home, "2027-01-04"))[0] == 0
    assert folders(home) == [FIRST, "week-2027-01-04-r2"] and before.items() <= reports(home).items()
    assert "revision 1" in (home / "out/index.html").read_text(encoding="utf-8")


def test_a_newer_file_that_cannot_be_read_needs_a_person(home, railweek):
    (home / "inbox/new.xlsx").write_bytes(b"PK\x03\x04 half copied")
    code, text = railweek(*weekly(home, "2027-01-04"))
    assert code == 3 and "new.xlsx, could not be read" in text
    assert "new.xlsx" in (home / "out/week-2027-01-04-r2/report.html").read_text(encoding="utf-8")
    assert "export in doubt" in (home / "out/index.html").read_text(encoding="utf-8")


def test_a_newer_file_of_two_weeks_casts_doubt_on_the_older(home):
    following = export(12).split("\n", 1)[1].replace("A,", "C,").replace("B,", "D,")
    (home / "inbox/both.csv").write_text(export(5) + following)
    found = find_export(Request(home / "inbox", home / "service.toml"), date(2027, 1, 4))
    assert found.path.name == "z.csv" and "Only 2 of its 4 bookings" in found.doubts[0]


def test_a_long_horizon_does_not_take_next_weeks_export(home):
    (home / "service.toml").write_text(f"hours = 336\n{SERVICE_TOML}")
    assert find_export(Request(home / "inbox", home / "service.toml"), date(2027, 1, 4)).path.name == "z.csv"


def test_a_stopped_or_gutted_report_does_not_stand_for_the_week(home):
    summary = home / "out" / FIRST / "summary.json"
    whole = summary.read_text()
    assert past_runs(home / "out")[0][0].is_whole
    summary.write_text(json.dumps(json.loads(whole) | {"stopped_early": True}))
    assert not past_runs(home / "out")[0][0].is_whole
    summary.write_text(whole)
    summary.with_name("plan.csv").unlink()
    assert not past_runs(home / "out")[0][0].is_whole


def test_one_bad_week_does_not_hold_up_the_others(home, railweek):
    (home / "inbox/a.csv").write_text(export(1, teu="lots"))
    code, text = railweek("weekly", *arguments(home, "--all"))
    assert code == 2 and "'lots'" in text and f"Nothing has changed since {FIRST}" in text


def test_a_damaged_summary_is_reported_and_skipped(home, railweek):
    shutil.copytree(home / "out" / FIRST, home / "out/week-2026-12-28-r1")
    (home / "out/week-2026-12-28-r1/summary.json").write_text('{"format": 1, "na')
    assert railweek(*weekly(home, "2027-01-04"))[0] == 0
    assert "week-2026-12-28-r1 was skipped" in (home / "out/index.html").read_text(encoding="utf-8")


def kernel_of(run):
    while run.poll() is None:
        with suppress(psutil.Error):
            for child in psutil.Process(run.pid).children():
                if "ipykernel_launcher" in child.cmdline() and sum(child.cpu_times()[:2]) > 1:
                    return child
        time.sleep(0.02)
    pytest.fail("The run ended before it started a kernel.")


def test_after_a_kill_two_overlapping_runs_make_one_whole_report(home):
    before = reports(home)
    with subprocess.Popen([*COMMAND, *weekly(home)]) as run:
        kernel = kernel_of(run)
        run.kill()
        kernel.kill()
    assert reports(home) == before and folders(home)[0].startswith(".draft")

    runs = [subprocess.Popen([*COMMAND, *weekly(home)]) for _ in range(2)]
    assert [run.wait() for run in runs] == [0, 0]
    assert folders(home) == [FIRST, SECOND] and before.items() <= reports(home).items()
    assert all(words in logs(home) for words in ("Clearing away", "Another run", "Nothing has changed"))
    assert "▼ 5 on week of 4 Jan" in (home / "out" / SECOND / "report.html").read_text(encoding="utf-8")
    index = (home / "out/index.html").read_text(encoding="utf-8").split("<main>")[1]
    assert f"{SECOND}/report.html" in index and "Often Moved" in index and "Stays" not in index


def test_a_dead_kernel_fails_the_run_and_harms_nothing(home):
    before = reports(home)
    with subprocess.Popen([*COMMAND, *weekly(home)], stderr=subprocess.DEVNULL) as run:
        kernel_of(run).kill()
    assert (run.returncode, reports(home), folders(home)) == (1, before, [FIRST])
    assert "Failed. NotebookError: The kernel died" in logs(home)


@posix_only
@pytest.mark.parametrize("most_bytes", [3000, 300_000])
def test_writes_that_fail_for_want_of_room_harm_nothing(home, most_bytes):
    """The operating system refuses to let any file grow past a size: the workbook's, or the page's."""
    import resource

    before, index = reports(home), (home / "out/index.html").read_bytes()
    run = subprocess.run(
        [*COMMAND, *weekly(home)],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes)),
        capture_output=True,
    )
    assert (run.returncode, reports(home), folders(home)) == (1, before, [FIRST])
    assert (home / "out/index.html").read_bytes() == index
    assert b"File too large" in run.stderr and "File too large" in logs(home)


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
