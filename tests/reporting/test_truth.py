"""No page or workbook reassures while the input is in doubt, or claims a saving from stranded cargo."""

import io
import json
import subprocess
import sys
from dataclasses import replace

import pytest
from python_calamine import CalamineWorkbook

import toolkit
from tests.support import at, booking, week_of, write_week
from toolkit.model.findings import Finding
from toolkit.model.reading import Reading
from toolkit.reporting.records import saved_week
from toolkit.reporting.sections import Report
from toolkit.reporting.tiles import tiles
from toolkit.reporting.whatif import write_comparison
from toolkit.reporting.workbook import workbook_bytes

FINDING = Finding("/home/ann/export.csv", "Something is odd.")
READINGS = {
    "alarm": Reading(alarms=(FINDING,)),
    "skipped": Reading(skipped=(FINDING,), rows={"skipped": 1}),
    "warnings": Reading(warnings=(*(Finding("export.csv", f"Guess {n}.") for n in range(30)), FINDING)),
}


def sheets(report):
    book = CalamineWorkbook.from_filelike(io.BytesIO(workbook_bytes(report)))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def read_as(reading):
    return replace(week_of(booking("A", 50, 1)), reading=reading)


@pytest.mark.parametrize("kind", READINGS)
def test_remarks_on_the_input_come_before_the_figures(kind, shown, tmp_path):
    week = read_as(READINGS[kind])
    report = Report(toolkit.solve(week))
    what_if = write_comparison(toolkit.compare(week, {"more": {"demand": 2}}), week, tmp_path)
    for text in (
        shown(report.show_headline),
        str(sheets(report)["Summary"]),
        what_if.read_text(encoding="utf-8").split("<main>")[1],
    ):
        assert text.index("export.csv: Something is odd.") < text.index("Trains")
        assert "/home/ann" not in text and "Nothing." not in text
        assert ("optimal" in text.lower()) == (kind == "warnings")
        assert kind == "warnings" or "every booking is placed" not in text
    assert report.result.summary["status"] == "optimal"


def test_rows_left_out_on_purpose_are_counted_and_no_fault(shown):
    report = Report(toolkit.solve(read_as(Reading(rows={"left out": 3}))))
    for text in (shown(report.show_headline), str(sheets(report)["Summary"])):
        assert text.index("leave_out: 3 rows") < text.index("Optimal")


def test_every_stranded_booking_is_on_the_page_with_its_remedy(shown):
    report = Report(toolkit.solve(week_of(*(booking(f"B{n}", 5, 2 * n) for n in range(60)))))
    assert shown(report.show_off_rail).count("Waive the minimum load") == 60


def test_a_plan_that_strands_more_than_the_timetable_saves_nothing(shown):
    week = week_of(booking("A", 50, 1), booking("B", 10, 5), timetable=[{"times": ["01:00", "05:00"]}])
    text = shown(Report.of(toolkit.solve(week)).show_timetable)
    assert "strands 10 TEU, and the timetable 0" in text and "less cash" not in text and "-13,000" not in text


@pytest.mark.parametrize(("teu", "change"), [(50, "▼ 1,000 on"), (10, "not comparable with")])
def test_cash_falls_on_last_week_only_if_nothing_is_stranded(teu, change):
    result = toolkit.solve(week_of(booking("A", 50, 1), booking("B", teu, 5)))
    previous = {"start": "2026-12-28", "cash_cost": 3000, "road_teu": 0, "stranded_teu": 0}
    changes = {tile.label: tile.change for tile in tiles(result, previous)}
    assert changes["Cash cost"] == f"{change} week of 28 Dec"


def test_cash_does_not_compare_with_a_week_that_was_in_doubt():
    previous = {"start": "2026-12-28", "cash_cost": 3000, "reading_alarms": ["Most of its bookings miss it."]}
    changes = {tile.label: tile.change for tile in tiles(toolkit.solve(week_of(booking("A", 50, 1))), previous)}
    assert changes["Cash cost"] == "not comparable with week of 28 Dec"


def test_a_warning_of_how_the_files_were_found_is_kept_with_the_report(tmp_path):
    write_week(
        tmp_path / "inputs", f"booking,teu,preferred_from,preferred_to,Status\nA,50,{at(1)},{at(1)},void\n"
    )
    (ods := tmp_path / "inputs/bookings.ods").touch()
    toolkit.save_plan(toolkit.solve(toolkit.load_week(tmp_path / "inputs")), tmp_path)
    ods.unlink()
    record = json.loads((tmp_path / "summary.json").read_text()) | {"train_changes": {}}
    newer, cancelled = saved_week(tmp_path, record).reading.warnings
    assert "bookings.ods: It is newer" in str(newer) and cancelled.row == 2


def test_any_text_survives_the_workbook_which_is_still_a_plan(tmp_path):
    odd, long = ["bell\x07 and nul\x00", "<r>a & b</r>", "_x0041_", "{=1+1}"], "🚂x" * 12_000
    bookings = [booking(f"B{n}", 10, 1, customer=text, extra={text: long}) for n, text in enumerate(odd)]
    report = Report(toolkit.solve(week_of(*bookings)))
    book = sheets(report)
    header, *rows = book["Bookings by train"]
    assert [row[header.index("Customer")] for row in rows] == odd == header[-4:]
    assert "".join(piece for _, piece in book["Long texts"][1:]) == long
    (tmp_path / "plan.xlsx").write_bytes(workbook_bytes(report))
    assert toolkit.check_plan(report.result.week, tmp_path / "plan.xlsx") == report.result.verdict


def test_the_workbook_needs_no_notebook():
    code = "import sys, toolkit.reporting.workbook; sys.exit('IPython' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    ("bound", "sentence"),
    [
        (0, "A plan that strands less may exist."),
        (20, "A plan that strands less may exist, but none strands under 20 TEU."),
        (99, "No plan strands less."),
    ],
)
def test_stranding_sounds_proved_only_if_it_is(bound, sentence, shown):
    result = replace(toolkit.solve(week_of(booking("A", 50, 1), booking("B", 99, 2))), stranded_bound=bound)
    report = Report(result)
    pages = shown(report.show_headline), shown(report.show_search), str(sheets(report)["Summary"])
    for text in (*pages, repr(result), result._repr_html_()):
        assert sentence in text and ("No plan strands less" in text) == (bound == 99)


def test_a_difference_is_proved_only_as_far_as_the_stranding_is():
    week = week_of(booking("A", 50, 1), booking("B", 99, 2))
    study = toolkit.compare(week, {"dearer": {"train.cost": 2000}})
    assert study.table["finding"][1] == "proved dearer"
    unproved = {name: replace(result, stranded_bound=0) for name, result in study.results.items()}
    assert replace(study, results=unproved).table["finding"][1] == "proved dearer, unless less can be stranded"


def test_an_optimum_with_no_train_says_so():
    by_road = toolkit.solve(week_of(booking("A", 5, 1), road={"cost_per_teu": 10}))
    assert repr(by_road).endswith("Nothing goes by rail. No plan is cheaper.")
    assert repr(toolkit.solve(week_of())).endswith("The week has no bookings.")
