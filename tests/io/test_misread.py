"""An export reads as its clean twin, or Railweek says why it may not."""

from pathlib import Path

import pytest

import toolkit

CASES = sorted(path.parent for path in Path(__file__).parent.glob("misread/*/expect.txt"))


@pytest.mark.parametrize("folder", CASES, ids=lambda folder: folder.name)
def test_nothing_is_silently_misread(folder):
    clean = toolkit.load_week(folder / "clean.csv", folder / "service.toml")
    assert clean.reading.warnings == ()
    try:
        week = toolkit.load_week(folder)
        is_same, said = week.booked == clean.booked, " ".join(map(str, week.reading.warnings))
    except toolkit.InputError as error:
        is_same, said = False, str(error)
    kind, _, word = (folder / "expect.txt").read_text().strip().partition(": ")
    assert is_same or (kind == "names" and word in said.replace(str(folder), ""))
