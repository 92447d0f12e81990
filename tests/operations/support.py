"""A home for the weekly run: an inbox, a service and an output folder."""

import json
import os

import pytest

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


def index(home):
    return (home / "out/index.html").read_text(encoding="utf-8").split("<main>")[1]


def summary(home, folder):
    return json.loads((home / "out" / folder / "summary.json").read_text())
