"""The unattended run. Its kills, dead kernels, failed writes and overlaps are real."""

import json
import os
import shutil
import subprocess
import time
from contextlib import suppress

import psutil
import pytest

from tests.operations.support import (
    FIRST,
    SECOND,
    arguments,
    export,
    folders,
    index,
    logs,
    posix_only,
    reports,
    summary,
    weekly,
)
from tests.support import COMMAND, SERVICE_TOML
from toolkit.reporting.records import past_runs


def test_a_stale_export_fails_visibly(home, railweek):
    code, text = railweek(*weekly(home, "2027-01-18"))
    assert code == 2 and "No file here holds the bookings for the week of 18 January 2027" in text
    assert "a.csv: It holds the week of 11 January 2027" in logs(home)
    assert folders(home) == [FIRST]


def test_a_second_run_does_no_harm_and_says_so(home, railweek):
    before = reports(home)
    code, text = railweek(*weekly(home, "2027-01-04"))
    assert (code, reports(home)) == (0, before) and "Nothing has changed" in text


def test_a_changed_export_makes_a_revision_and_keeps_the_old_one(home, railweek, blank_pages):
    before = reports(home)
    (home / "inbox/z.csv").write_text(export(5, teu=31))
    assert railweek(*weekly(home, "2027-01-04"))[0] == 0
    assert folders(home) == [FIRST, "week-2027-01-04-r2"] and before.items() <= reports(home).items()
    assert "revision 1" in index(home)


def test_a_newer_file_that_cannot_be_read_needs_a_person(home, railweek):
    (home / "inbox/new.xlsx").write_bytes(b"PK\x03\x04 half copied")
    code, text = railweek(*weekly(home, "2027-01-04"))
    assert code == 3 and "new.xlsx, could not be read" in text
    assert "new.xlsx" in (home / "out/week-2027-01-04-r2/report.html").read_text(encoding="utf-8")
    assert "export in doubt" in index(home)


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
    assert "week-2026-12-28-r1 was skipped" in index(home)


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
    assert all(words in index(home) for words in (f"{SECOND}/report.html", "Often Moved"))
    assert "Stays" not in index(home) and not list((home / "out").glob(".draft*"))


def test_a_dead_kernel_fails_the_run_and_harms_nothing(home):
    before = reports(home)
    with subprocess.Popen([*COMMAND, *weekly(home)], stderr=subprocess.DEVNULL) as run:
        kernel_of(run).kill()
    assert (run.returncode, reports(home), folders(home)) == (1, before, [FIRST])
    assert "Failed. NotebookError: The kernel died" in logs(home) and "The kernel died" in index(home)


@posix_only
@pytest.mark.parametrize("most_bytes", [3000, 300_000])
def test_writes_that_fail_for_want_of_room_harm_nothing(home, most_bytes):
    """The operating system refuses to let any file grow past a size: the workbook's, or the page's."""
    import resource

    before, page = reports(home), (home / "out/index.html").read_bytes()
    run = subprocess.run(
        [*COMMAND, *weekly(home)],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes)),
        capture_output=True,
    )
    assert (run.returncode, reports(home), folders(home)) == (1, before, [FIRST])
    assert (home / "out/index.html").read_bytes() == page
    assert b"File too large" in run.stderr and "File too large" in logs(home)
    assert f"{home / 'out'}{os.sep}".encode() in run.stderr and b".draft" not in run.stderr


def test_a_wrong_week_needs_a_person_every_time(home, railweek, blank_pages):
    (home / "inbox/a.csv").write_text(
        "booking,teu,preferred_from,preferred_to,road_cost\nA,50,2027-01-12 08:00,2027-01-12 08:00,9000\n"
        + "".join(f"{name},5,2027-01-12 08:10,2027-01-12 08:50,1\n" for name in "BC")
    )
    for _ in range(2):
        code, text = railweek(*weekly(home), "--quiet")
        assert code == 3 and "Most of its bookings miss the week" in text
    assert (summary(home, SECOND)["status"], summary(home, SECOND)["needs_a_person"]) == ("optimal", True)
    assert folders(home) == [FIRST, SECOND] and not summary(home, FIRST)["needs_a_person"]
    assert "needs a person, wrong week?" in index(home) and "optimal, needs" not in index(home)


def test_skipped_rows_and_warnings_are_repeated_by_an_unchanged_run(home, railweek, blank_pages):
    far = "2027-03-01 08:00"
    (home / "service.toml").write_text(f"{SERVICE_TOML}[road]\ncost_per_teu = 900\n")
    (home / "inbox/a.csv").write_text(f"{export(12)}C,,lots,{far},{far},,\nD,,5,{far},{far},,\n")
    for _ in range(2):
        code, text = railweek(*weekly(home), "--quiet", "--skip-bad-rows")
        assert code == 0 and "leaves out 1 bad row" in text and "suits D" in text
    assert folders(home) == [FIRST, SECOND] and "suits D" in summary(home, SECOND)["reading_warnings"][0]
    assert all(words in index(home) for words in ("rows left out, warnings", "1 bad row", "suits D"))


def test_a_report_that_read_the_same_files_differently_does_not_stand(home, railweek, blank_pages):
    (home / "out" / FIRST / "summary.json").write_text(
        json.dumps(summary(home, FIRST) | {"week_fingerprint": "?"})
    )
    assert railweek(*weekly(home, "2027-01-04"))[0] == 0
    assert folders(home) == [FIRST, "week-2027-01-04-r2"]
