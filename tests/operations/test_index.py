import json
import logging
import os
import shutil
import sys
from pathlib import Path

import pytest

from tests.operations.support import (
    FIRST,
    SECOND,
    export,
    index,
    summary,
    weekly,
)
from tests.support import SERVICE_TOML

STORED = Path(__file__).parent.parent / "formats/1"


def second_service(home, name="North <line>"):
    (home / "north.toml").write_text(f'name = "{name}"\n{SERVICE_TOML}')
    return "--service", home / "north.toml"


def test_a_failure_is_listed_until_a_run_succeeds(home, railweek):
    assert railweek(*weekly(home, "2027-01-18"))[0] == 2
    assert "failed for the week of 18 January 2027" in index(home) and "No file here holds" in index(home)
    assert f"{FIRST}/report.html" in index(home) and "outdated" not in index(home)
    assert railweek(*weekly(home, "2027-01-04"))[0] == 0
    assert "failed" not in index(home)


def test_a_failure_is_listed_before_there_is_any_report(home, railweek, blank_pages):
    shutil.rmtree(home / "out")
    assert railweek(*weekly(home), "--service", home / "<typo>.toml")[0] == 2
    assert "&lt;typo&gt;.toml: It cannot be read" in index(home)
    assert railweek(*weekly(home))[0] == 0
    assert "failed" not in index(home)


def test_a_newer_export_that_is_refused_outdates_the_report(home, railweek):
    (home / "inbox/new.csv").write_text(export(5, teu="lots"))
    assert railweek(*weekly(home, "2027-01-04"))[0] == 2
    assert "A newer export, new.csv," in index(home) and ">outdated<" in index(home)
    assert "optimal" not in index(home)
    (home / "inbox/new.csv").unlink()
    assert railweek(*weekly(home, "2027-01-04"))[0] == 0
    assert "outdated" not in index(home) and "optimal" in index(home)


def test_an_export_overwritten_with_rubbish_outdates_it_and_an_archived_one_does_not(home, railweek):
    (home / "inbox/z.csv").unlink()
    assert railweek(*weekly(home, "2027-01-04"))[0] == 2 and "outdated" not in index(home)
    (home / "inbox/z.csv").write_bytes(b"PK\x03\x04")
    assert railweek(*weekly(home, "2027-01-04"))[0] == 2 and "A newer export, z.csv," in index(home)


def test_two_services_are_kept_apart(home, railweek, blank_pages):
    north = second_service(home)
    for week in ("2027-01-11", "2027-01-04"):
        assert railweek(*weekly(home, week), *north)[0] == 0
    assert summary(home, SECOND)["previous"] is None
    assert f"Nothing has changed since {FIRST}" in railweek(*weekly(home, "2027-01-04"))[1]
    first, second = index(home).split("<h2>North &lt;line&gt;</h2>")
    assert FIRST in first and SECOND not in first and "Often Moved" not in first
    assert FIRST not in second and "week-2027-01-04-r2" in second and "Often Moved" in second
    assert "revision" not in index(home)

    (home / "north.toml").write_text("broken")
    assert railweek(*weekly(home), *north)[0] == 2
    assert railweek(*weekly(home, "2027-01-04"))[0] == 0
    assert "failed for North &lt;line&gt;" in index(home)


def test_two_services_of_one_name_are_pointed_out(home, railweek, blank_pages):
    text = railweek(*weekly(home), *second_service(home, "Container trains"))[1]
    assert "are both called 'Container trains'" in text


def test_the_first_releases_folders_are_listed(home, railweek):
    shutil.rmtree(home / "out")
    shutil.copytree(STORED, home / "out")
    assert railweek(*weekly(home, "2027-01-18"))[0] == 2
    assert "<h2>Six bookings</h2>" in index(home) and f"{FIRST}/report.html" in index(home)


def test_a_damaged_journal_is_named_and_begun_again(home, railweek):
    (home / "out/runs.json").write_text('{"format": 1, "fail')
    code, text = railweek(*weekly(home, "2027-01-04"))
    assert code == 0 and "runs.json cannot be read" in text
    assert json.loads((home / "out/runs.json").read_text())["format"] == 1


def test_a_journal_of_format_1_opens(home, railweek):
    unsent = {"reached": ["881252748561"], "faults": ["The server is busy."]}
    service = {"name": "North", "file": "north.toml"}
    failure = {
        "service": service,
        "week": None,
        "cause": "Why.",
        "time": "2027-01-01T06:00:00",
        "delivery": unsent,
    }
    stamp = f"{FIRST} {summary(home, FIRST)['written']}"
    journal = {
        "services": {},
        "failures": [failure],
        "outdated": {stamp: "new.ods"},
        "deliveries": {stamp: unsent},
    }
    (home / "out/runs.json").write_text(json.dumps({"format": 1, **journal}))
    railweek(*weekly(home, "2027-01-18"))
    assert all(
        words in index(home) for words in ("06:00 failed for North", "new.ods", "outdated, not delivered")
    )


@pytest.mark.skipif(sys.platform != "linux", reason="needs file names that are not Unicode")
def test_a_file_name_in_another_encoding_can_be_listed(home, railweek, blank_pages, monkeypatch):
    monkeypatch.setattr(logging.getLogger("railweek"), "propagate", False)  # xdist cannot pass such names on
    (home / "inbox/a.csv").rename(home / "inbox" / os.fsdecode(b"f\xe9vrier.csv"))
    (home / "inbox" / os.fsdecode(b"\xe9t\xe9.pdf")).write_text("%PDF")
    assert railweek(*weekly(home))[0] == 3 and "A newer file, ?t?.pdf" in index(home)
    assert railweek(*weekly(home, "2027-01-18"))[0] == 2 and "f?vrier.csv: It holds" in index(home)


def test_a_week_with_no_train_is_not_called_optimal(home, railweek, blank_pages):
    (home / "service.toml").write_text(f"{SERVICE_TOML}[road]\ncost_per_teu = 1\n")
    railweek(*weekly(home, "2027-01-04"))
    assert "all by road" in index(home) and "optimal" not in index(home)
