from datetime import date

import pytest

from tests.operations.support import (
    export,
)
from tests.support import SERVICE_TOML
from toolkit.operations.job import Job


def found_in(home, **files):
    job = Job(home / "inbox", home / "service.toml", home / "out", **files)
    return job.open_inbox().find_export(date(2027, 1, 4))


def test_a_newer_file_of_two_weeks_casts_doubt_on_the_older(home):
    following = export(12).split("\n", 1)[1].replace("A,", "C,").replace("B,", "D,")
    (home / "inbox/both.csv").write_text(export(5) + following)
    found = found_in(home)
    assert found.path.name == "z.csv" and "Only 2 of its 4 bookings" in found.doubts[0]


def test_a_newer_file_with_only_a_few_of_the_bookings_is_in_doubt(home):
    header, row, _ = export(5).splitlines()
    (home / "inbox/z.csv").write_text("\n".join([header, *(f"{number}{row}" for number in range(3))]))
    (home / "inbox/zz-late.csv").write_text(f"{header}\n{row}\n")
    assert "zz-late.csv has 1 booking, and the older z.csv has 3" in found_in(home).doubts[0]
    (home / "inbox/zz-late.csv").write_text(export(5))
    assert found_in(home).doubts == ()


def test_a_long_horizon_does_not_take_next_weeks_export(home):
    (home / "service.toml").write_text(f"hours = 336\n{SERVICE_TOML}")
    assert found_in(home).path.name == "z.csv"


@pytest.mark.parametrize(
    ("name", "contents"),
    [
        ("new.ods", b"PK\x03\x04 damaged"),
        ("new.pdf", b"%PDF-1.7\n\xe2\xe3\xcf\xd3\x00"),
        ("new.numbers", b"PK\x05\x06" + bytes(18)),
        ("new", bytes(range(256))),
        ("new.csv", b""),
        ("new.csv.part", export(5, teu=31).encode()),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_any_newer_file_that_cannot_be_used_casts_doubt(home, name, contents):
    (home / "inbox" / name).write_bytes(contents)
    found = found_in(home)
    assert found.path.name == "z.csv" and f"A newer file, {name}," in found.doubts[0]


def test_files_that_cannot_be_the_export_cast_none(home):
    (home / "inbox/older.pdf").write_text("%PDF")
    (home / "inbox/z.csv").write_text(export(5))
    for name in (
        ".DS_Store",
        "~$z.xlsx",
        ".~lock.z.ods#",
        "Thumbs.db",
        "north.toml",
        "slots.csv",
        "notify.txt",
    ):
        (home / "inbox" / name).write_text("no table")
    (home / "inbox/next week.csv.part").write_text(export(12))
    (home / "inbox/archive").mkdir()
    assert found_in(home, notify=home / "inbox/notify.txt").doubts == ()
