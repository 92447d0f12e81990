import json
import shutil

import nbformat
import pytest

import toolkit
from tests.support import SERVICE_TOML, read_csv, write_week
from toolkit.reporting import course

SIX = toolkit.sample("six")
HEADER = "booking,teu,preferred_from,preferred_to\n"


def test_solve_then_check(railweek, tmp_path):
    assert railweek("solve", SIX, "--out", tmp_path)[0] == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    figures = {"total_cost": 466, "trains": 2, "road_teu": 52, "stranded_teu": 0}
    assert summary.items() >= {"format": 1, "status": "optimal", "lower_bound": 466, **figures}.items()
    assert read_csv(tmp_path / "plan.csv")["departure"].tolist()[::4] == ["2027-01-04 10:00", ""]
    code, text = railweek("check", SIX, "--json", tmp_path / "plan.csv")
    assert code == 0 and json.loads(text).items() >= {"faults": [], **figures}.items()


def test_bad_input_is_refused_by_place_and_nothing_is_written(railweek, tmp_path):
    week = write_week(tmp_path, f"{HEADER}A,lots,2027-01-04 08:00,2027-01-04 09:00\n")
    code, text = railweek("solve", week, "--out", tmp_path / "out")
    assert code == 2 and "bookings.csv, row 2, column 'teu', value 'lots'" in text
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["nowhere"], "no such file"),
        ([toolkit.sample("real-week") / "friday.xlsx"], "--service"),
        ([SIX, "--week", "next"], "2027-01-04"),
        ([SIX, "--seconds", "-1"], "seconds"),
        ([SIX, "--out", SIX / "service.toml"], "It is a file"),
    ],
)
def test_common_mistakes(railweek, tmp_path, arguments, words):
    code, text = railweek("solve", "--out", tmp_path, *arguments)
    assert code == 2 and words in text


def test_stranded_cargo_needs_a_person(railweek, tmp_path):
    week = write_week(tmp_path, f"{HEADER}A,5,2027-01-04 08:00,2027-01-04 09:00\n", name="export.csv")
    code, text = railweek("solve", week / "export.csv", "--service", week / "service.toml", "--out", tmp_path)
    assert code == 3 and "5 TEU stranded" in text


def test_replan_lists_only_what_changed(railweek, tmp_path):
    rows = [f"{name},25,2027-01-06 08:00,2027-01-06 08:00\n" for name in "AB"]
    railweek("solve", write_week(tmp_path, HEADER + "".join(rows)), "--out", tmp_path / "friday")
    replan = (
        "replan",
        tmp_path,
        "--published",
        tmp_path / "friday/plan.csv",
        "--now",
        "2027-01-05 09:00",
        "--out",
    )
    assert "Nothing changed" in railweek(*replan, tmp_path / "same")[1]
    write_week(tmp_path, HEADER + rows[0])
    code, text = railweek(*replan, tmp_path / "tuesday")
    assert code == 0 and "under its minimum" in text
    assert read_csv(tmp_path / "tuesday/changes.csv")[["booking", "change"]].to_numpy().tolist() == [
        ["B", "cancelled"]
    ]
    assert railweek(*replan, tmp_path / "friday")[0] == 2
    railweek("solve", tmp_path, "--out", tmp_path / "tuesday")
    assert not (tmp_path / "tuesday/changes.csv").exists()


def test_every_command_needs_a_person_for_the_wrong_week(railweek, tmp_path):
    rows = [
        f"{name},50,2027-01-{day} 08:00,2027-01-{day} 08:00\n"
        for name, day in zip("ABC", ("05", 12, 13), strict=True)
    ]
    week = write_week(tmp_path, HEADER + "".join(rows), f"{SERVICE_TOML}[road]\ncost_per_teu = 90\n")
    (week / "s.toml").write_text('[[scenario]]\nname = "lower"\ntrain.min_load = 30\n')
    published = "--published", week / "solve/plan.csv", "--now", "2027-01-04"
    for command, *more in (["solve"], ["replan", *published], ["whatif", week / "s.toml"]):
        code, text = railweek(command, week, *more, "--out", week / command, "--quiet")
        assert code == 3 and "Most of its bookings miss" in text
    for command in ("solve", "replan"):
        summary = json.loads((week / command / "summary.json").read_text())
        assert summary["needs_a_person"] and summary["stranded_teu"] == 0


def test_solve_never_replaces_a_reports_plan(railweek, tmp_path):
    for name in ("report.html", "summary.json"):
        (tmp_path / name).write_text("published")
    assert railweek("solve", SIX, "--out", tmp_path)[0] == 2
    assert (tmp_path / "summary.json").read_text() == "published"


def test_whatif(railweek, tmp_path):
    (tmp_path / "s.toml").write_text('[[scenario]]\nname = "<lower>"\ntrain.min_load = 30\n')
    assert railweek("whatif", SIX, tmp_path / "s.toml", "--out", tmp_path)[0] == 0
    table = read_csv(tmp_path / "scenarios.csv")[
        ["scenario", "total_cost", "trains", "road_teu", "stranded_teu"]
    ]
    assert table.to_numpy().tolist() == [
        ["baseline", "466.0", "2", "52", "0"],
        ["<lower>", "406.0", "3", "20", "0"],
    ]
    assert "<lower>" not in (tmp_path / "comparison.html").read_text(encoding="utf-8")


def test_init_keeps_the_users_files(railweek, tmp_path):
    assert railweek("init", tmp_path)[0] == 0
    (tmp_path / "notebooks/report.ipynb").write_text("mine")
    assert "Added 0 files" in railweek("init", tmp_path)[1]
    assert (tmp_path / "notebooks/report.ipynb").read_text() == "mine"
    assert railweek("check", tmp_path / "data/sample")[0] == 0


def notebook(path, *sources):
    cells = [nbformat.v4.new_code_cell(source) for source in ('name = ""\ntimes = 1', *sources)]
    cells[0].metadata.tags = ["parameters"]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path)
    return path


def test_run_passes_parameters_as_they_were_typed(railweek, tmp_path):
    path = notebook(tmp_path / "{mine}.ipynb", "print(name * times)")
    assert railweek("run", path, "-p", "name=007", "-p", "times=2", "--out", tmp_path / "out")[0] == 0
    assert "007007" in (tmp_path / "out/{mine}.html").read_text(encoding="utf-8")
    code, text = railweek("run", path, "-p", "nmae=x", "--out", tmp_path / "out")
    assert code == 2 and "Did you mean 'name'" in text


def test_run_tells_each_section_that_it_reaches(railweek, tmp_path):
    story = nbformat.read(path := notebook(tmp_path / "n.ipynb", "raise ValueError"), 4)
    story.cells.insert(1, nbformat.v4.new_markdown_cell("## Reached"))
    story.cells.append(nbformat.v4.new_markdown_cell("## Beyond"))
    nbformat.write(story, path)
    text = railweek("run", path, "--out", tmp_path / "out")[1]
    assert "  Reached" in text and "Beyond" not in text


def test_the_reports_notebook_plans_a_week_of_its_own(railweek, tmp_path):
    assert railweek("run", "report", "-p", "seconds=0.2", "--out", tmp_path)[0] == 0
    page = (tmp_path / "report.html").read_text(encoding="utf-8").split("<main>")[1]
    assert "Against the fixed timetable" in page and page.count('<tr class="booking">') == 140


def test_a_notebook_that_exits_early_is_no_success(railweek, tmp_path):
    assert (
        railweek("run", notebook(tmp_path / "n.ipynb", "raise SystemExit(0)"), "--out", tmp_path / "out")[0]
        == 1
    )


def test_the_course_shows_still_charts_where_controls_would_be(railweek, tmp_path, monkeypatch):
    for name in ("contents.ipynb", "04-train-removal.ipynb"):
        shutil.copy(course.bundled("notebooks") / name, tmp_path)
    with_a_link = nbformat.read(tmp_path / name, 4)
    with_a_link.cells.append(nbformat.v4.new_markdown_cell("[Back](contents.ipynb)"))
    nbformat.write(with_a_link, tmp_path / name)
    monkeypatch.setattr(course, "bundled", lambda _: tmp_path)
    assert railweek("course", "--out", tmp_path / "course")[0] == 0
    assert 'href="04-train-removal.html"' in (tmp_path / "course/index.html").read_text(encoding="utf-8")
    page = (tmp_path / "course/04-train-removal.html").read_text(encoding="utf-8").split("<main>")[1]
    assert page.count('class="chart-spec"') == 4 and "jupyter.widget" not in page
    assert 'href="index.html">Back<' in page and 'href="07-engines.html"' in page
