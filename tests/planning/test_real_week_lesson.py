"""The lesson on a planner's week, given a railway's files."""

import shutil

import toolkit
from tests.lessons.running import run_lesson


def test_it_replans_a_railway_from_its_published_plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mine = shutil.copytree(toolkit.sample("out-and-back"), tmp_path / "mine")
    toolkit.save_plan(toolkit.solve(toolkit.load_week(mine)), tmp_path / "published")
    rows = (mine / "bookings.csv").read_text().splitlines()
    (mine / "later.csv").write_text("\n".join(rows[:-1]))
    lesson = run_lesson(
        "08",
        export_file=str(mine / "bookings.csv"),
        later_export_file=str(mine / "later.csv"),
        published_plan=str(tmp_path / "published"),
        now="2027-01-04 06:00",
    )
    assert "1 cancelled" in lesson.text and lesson.charts
    assert lesson.names["update"].result.full_plan.sets == lesson.names["first"].full_plan.sets
    assert len(lesson.names["places"])
    assert "did not run, because its slot is closed (a failed signal)" in lesson.text
