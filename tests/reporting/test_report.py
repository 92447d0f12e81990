import hashlib
import json
import re
from datetime import datetime

import nbformat
import openpyxl
import pytest

import toolkit
from tests.support import AWKWARD, SERVICE_TOML, at, read_csv, write_week
from toolkit.io.drafts import draft_in
from toolkit.reporting import report
from toolkit.reporting.notebooks import NotebookError
from toolkit.reporting.records import claim, next_revision
from toolkit.solving.request import Tuning
from toolkit.solving.result import Progress


def test_the_folder_records_its_inputs_settings_and_version(awkward_report):
    summary = json.loads((awkward_report / "summary.json").read_text())
    assert (summary["format"], summary["status"], summary["stranded_teu"]) == (1, "incomplete", 99)
    assert (summary["version"], summary["settings"]["seed"]) == (toolkit.__version__, 1)
    original = (awkward_report.parent.parent / "bookings.csv").read_bytes()
    assert (awkward_report / "inputs/bookings.csv").read_bytes() == original
    assert summary["inputs"]["bookings.csv"] == hashlib.sha256(original).hexdigest()
    assert not list(awkward_report.glob(".*")) + list(awkward_report.glob("*trains.csv"))
    assert nbformat.read(awkward_report / "report.ipynb", 4).cells[-1].outputs


def test_the_page_leads_with_what_is_wrong_and_shows_no_code(awkward_report):
    page = (awkward_report / "report.html").read_text(encoding="utf-8").split("<main>")[1]
    order = [
        "leaves out 1 bad row",
        "Incomplete",
        "Load factor",
        "Stranded, with",
        "too large",
        "fixed timetable",
        "Bookings by train",
    ]
    assert re.search(".*".join(order), page, re.DOTALL)
    assert "show_headline" not in page and str(awkward_report.parent.parent) not in page


def test_details_are_named_even_where_the_style_sheet_is_dropped(awkward_report):
    page = (awkward_report / "report.html").read_text(encoding="utf-8").split("<main>")[1]
    assert "Box: MSKU504" in re.sub("<[^>]*>", "", page)


def test_text_stays_text_in_the_csv_which_still_checks(awkward_report):
    assert read_csv(awkward_report / "plan.csv")["booking"].tolist() == [AWKWARD[0], "'=1+1", *AWKWARD[2:]]
    week = toolkit.load_week(awkward_report / "inputs", skip_bad_rows=True)
    assert not toolkit.check_plan(week, awkward_report / "plan.csv").faults


def test_the_workbook_has_real_dates_frozen_headers_and_no_formula(awkward_report):
    book = openpyxl.load_workbook(awkward_report / "plan.xlsx")
    book.remove(book["Railweek record"])
    assert book.sheetnames == [
        "Summary",
        "Trains",
        "Bookings by train",
        "Off rail",
        "Customers to call",
        "Data problems",
    ]
    assert all(sheet.freeze_panes and sheet.max_row > 1 for sheet in book)
    assert isinstance(book["Trains"]["A2"].value, datetime)
    assert {cell.value for cell in book["Bookings by train"]["A"][1:]} == set(AWKWARD)
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)


def test_a_plan_edited_in_excel_can_be_checked(awkward_report, tmp_path, railweek):
    book = openpyxl.load_workbook(awkward_report / "plan.xlsx")
    next(row for row in book["Bookings by train"] if row[0].value == "007")[1].value = at(9)
    book.save(tmp_path / "edited.xlsx")
    code, text = railweek("check", awkward_report / "inputs", tmp_path / "edited.xlsx", "--skip-bad-rows")
    assert code == 3 and "carries 110 TEU, over its capacity" in text


def test_a_week_with_no_plan_still_gets_a_report_that_says_so(tmp_path, railweek):
    rows = "".join(f"{name},38,2027-01-04 01:00,2027-01-04 01:00\n" for name in "AB")
    week = write_week(tmp_path, f"booking,teu,preferred_from,preferred_to\n{rows}", SERVICE_TOML)
    assert railweek("report", week, "--engine", "cls", "--out", tmp_path)[0] == 3
    assert "no proof" in (tmp_path / "week-2027-01-04-r1/report.html").read_text(encoding="utf-8")


def test_remarks_name_her_export_and_not_its_copy(tmp_path):
    rows = f"booking,teu,preferred_from,preferred_to,Status\nA,50,{at(1)},{at(1)},void\nB,tbc,{at(1)},{at(1)},"
    write_week(tmp_path, rows, name="my export.csv")
    folder = toolkit.write_report(
        tmp_path / "my export.csv", tmp_path, service=tmp_path / "service.toml", skip_bad_rows=True
    )
    page = (folder / "report.html").read_text(encoding="utf-8").split("<main>")[1]
    assert "my export.csv, row 2" in page and "my export.csv, row 3" in page
    assert "bookings.csv" not in page.replace("inputs/bookings.csv", "")


def test_remarks_on_a_weeks_folder_name_its_bookings_file(awkward_report):
    assert "bookings.csv, row 6" in (awkward_report / "report.html").read_text(encoding="utf-8")


def test_progress_never_shows_the_timetables_cost_as_the_plans(awkward_report, tmp_path, monkeypatch):
    def one_step(_, progress):
        progress(Progress(2.0, 4_220_600.0, 0, None))
        raise InterruptedError

    monkeypatch.setattr(report, "against_timetable", one_step)
    week, told = toolkit.load_week(awkward_report / "inputs", skip_bad_rows=True), []
    with pytest.raises(InterruptedError):
        report.make_report(week, Tuning(), tmp_path, told.append)
    assert str(told[-1]) == "2 s into the comparison with the fixed timetable"


def test_a_failed_run_leaves_nothing(tmp_path, monkeypatch):
    def fail(*_):
        raise NotebookError("The kernel died.")

    monkeypatch.setattr(report, "execute", fail)
    with pytest.raises(NotebookError):
        toolkit.write_report(toolkit.sample("six"), tmp_path)
    assert not list(tmp_path.iterdir())


def test_an_earlier_report_is_never_overwritten(tmp_path):
    for text in ("first", "second"):
        with draft_in(tmp_path) as draft:
            (draft / "report.html").write_text(text)
            claim(draft, at(0), next_revision(tmp_path, at(0)))
    assert [path.read_text() for path in sorted(tmp_path.glob("*/report.html"))] == ["first", "second"]
