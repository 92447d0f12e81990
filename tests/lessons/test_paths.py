import json
import os
import shutil
from pathlib import Path

import nbformat
import pytest

import toolkit
from toolkit import lessons
from toolkit.io.places import running_lab, workspace_top


@pytest.fixture
def top(tmp_path, monkeypatch):
    top = tmp_path / "mes données"
    (top / "notebooks/drafts").mkdir(parents=True)
    shutil.copytree(toolkit.sample("six"), top / "data/six")
    monkeypatch.chdir(top / "notebooks")
    monkeypatch.setenv("HOME", str(tmp_path))
    return top


@pytest.mark.parametrize("typed", ["data/six", "../data/six", ' "data/six/" ', "~/mes données/data/six"])
def test_each_way_of_writing_a_path(top, typed):
    assert lessons.locate(typed).samefile(top / "data/six")


def test_the_notebooks_own_folder_comes_first(top):
    Path("data/six").mkdir(parents=True)
    assert lessons.locate("data/six").samefile(top / "notebooks/data/six")


@pytest.mark.parametrize("typed", ["data/sxi", "~$open.xlsx", "x" * 300])
def test_a_refusal_says_where_it_looked(top, typed):
    with pytest.raises(toolkit.InputError) as refused:
        lessons.locate(typed)
    assert f"{top / 'notebooks' / typed} and {top / typed}." in str(refused.value)


def test_a_lab_that_was_started_above_the_workspace(top, tmp_path, monkeypatch):
    server = {"pid": os.getpid(), "root_dir": str(tmp_path), "base_url": "/user/a/"}
    (tmp_path / "jpserver-1.json").write_text(json.dumps(server))
    monkeypatch.setenv("JUPYTER_RUNTIME_DIR", str(tmp_path))
    monkeypatch.setenv("JPY_SESSION_NAME", "mine.ipynb")
    monkeypatch.chdir("drafts")
    assert workspace_top() == top
    assert lessons.locate("mes données/data/six") == lessons.locate("data/six") == top / "data/six"
    assert running_lab().address_of(top / "data") == "/user/a/files/mes%20donn%C3%A9es/data"


def test_run_finds_what_lab_would_and_refuses_in_words(top, railweek, monkeypatch):
    source = "from toolkit.io.places import locate\nlocate('../data/six'), locate('data/six'), locate('sxi')"
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)]), "mine.ipynb")
    monkeypatch.chdir(top)
    code, text = railweek("run", "notebooks/mine.ipynb", "--out", "out")
    assert code == 2 and "mine.ipynb: sxi: There is no such file" in text and "Traceback" not in text


def test_an_export_is_planned_in_its_own_week():
    week = lessons.open_week(toolkit.sample("inbox") / "export-3.csv", toolkit.sample() / "service.toml")
    assert f"{week.start:%F}" == "2027-01-18"
    assert "The service starts on 4 January 2027" in week.reading.warnings[0].message


def test_a_folders_bookings_keep_its_options_when_its_service_is_named(top):
    assert lessons.open_week("data/six/bookings.csv", "data/six/service.toml") == lessons.open_week("data/six")


def test_another_weeks_bad_row_is_what_gets_refused(top):
    rows = (toolkit.sample("inbox") / "export-3.csv").read_text().splitlines()
    Path("mine.csv").write_text("\n".join([*rows, rows[1].replace("2027-01", "2027-13")]))
    with pytest.raises(toolkit.InputError, match=f"row {len(rows) + 1}"):
        lessons.open_week("mine.csv", toolkit.sample() / "service.toml")
