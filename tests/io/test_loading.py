import io
import zipfile
from datetime import datetime

import openpyxl
import pandas as pd
import pytest

import toolkit
from tests.io.exports import as_workbook, grid
from tests.support import SERVICE, SERVICE_TOML, at, write_week
from toolkit import InputError
from toolkit.io.inputs import bookings as booking_rows
from toolkit.io.inputs.template import template_bytes
from toolkit.io.tabular import workbooks

HEADER = "booking,containers,size,preferred_from,preferred_to\n"
WINDOW = "2027-01-04 08:00,2027-01-04 11:00"


@pytest.fixture
def load(tmp_path):
    def load(bookings, service=SERVICE_TOML, name="bookings.csv", **options):
        return toolkit.load_week(write_week(tmp_path, bookings, service, name), **options)

    return load


def test_every_problem_is_reported_at_once_with_its_place(load):
    rows = f"A,2,30,{WINDOW}\nB,two,20,{WINDOW}\n\nA,2,20,{WINDOW}\nC,2,20,31/02/2027 08:00,2027-01-04 09:00\n"
    with pytest.raises(InputError) as caught:
        load(f"Title\n{HEADER}{rows}")
    assert [(each.row, each.column, each.value) for each in caught.value.findings] == [
        (3, "size", "30"),
        (4, "containers", "two"),
        (6, "booking", "A"),
        (7, "preferred_from", "31/02/2027 08:00"),
    ]
    assert all(each.fix and each.file.endswith("bookings.csv") for each in caught.value.findings)


def test_skipping_bad_rows_accounts_for_them(load):
    week = load(f"{HEADER}A,2,40,{WINDOW}\nB,3,40,soon,later\n", skip_bad_rows=True)
    assert (week.teu, week.reading.skipped_teu) == (4, 6)
    assert week.reading.rows == {"title and header": 1, "booking": 1, "skipped": 1}


def test_a_total_that_disagrees_is_a_warning(load):
    (warning,) = load(f"{HEADER}A,2,40,{WINDOW}\nTotal,9,,,\n").reading.warnings
    assert "add up to 2" in warning.message


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("2027-01-05 08:00", at(32)),
        ("05/01/2570 08.30", at(32.5)),
        ("05/01/70 8:00", at(32)),
        ("5 Jan 2027 24:00", at(48)),
        ("1/5/2027 12:00 AM", at(24)),
        ("2027-01-05", datetime(2027, 1, 5, 23, 59)),
        ("Tue 05.01.27", datetime(2027, 1, 5, 23, 59)),
        ("2027-01-05 0800", at(32)),
        ("08:00 05/01/2027", at(32)),
        ("Di 05.01.2027 08:00", at(32)),
        ("วันอังคารที่ 5 มกราคม 2570 เวลา 08.00 น.", at(32)),
        ("29/02/2571 08:00", datetime(2028, 2, 29, 8)),
    ],
)
def test_the_end_of_a_window(load, written, meant):
    assert load(f"{HEADER}A,2,40,2027-01-04 00:00,{written}\n").bookings[0].preferred.last == meant


def test_an_export_that_leaves_the_time_off_at_midnight_does_not_widen_its_windows(load):
    week = load(f"{HEADER}A,2,40,2027-01-04 21:00,2027-01-05\nB,2,40,2027-01-05,2027-01-05\n")
    assert [list(choices) for choices in week.choices] == [[21, 22, 23, 24], list(range(24, 48))]
    assert "ending at 00:00" in week.reading.warnings[0].message


def test_the_order_of_day_and_month_is_inferred_and_said_or_else_asked_for(load):
    rows = f"{HEADER}A,2,40,01/05/2027 08:00,01/05/2027 09:00\n"
    assert "month-first, because" in load(rows).reading.notes[0].message
    with pytest.raises(InputError, match="date_order"):
        load(rows, SERVICE_TOML.replace("start = 2027-01-04", ""))


def test_a_month_first_date_in_a_day_first_file_is_an_error(load):
    with pytest.raises(InputError, match="no such date in a day-first file"):
        load(f"{HEADER}A,2,40,05/01/2027 08:00,01/13/2027 09:00\n", f'date_order = "day-first"\n{SERVICE_TOML}')


def test_with_no_start_the_week_is_the_one_that_holds_most_preferred_times(load):
    rows = "A,1,20,2027-01-10 08:00,2027-01-10 09:00\n"
    rows += "".join(f"{name},1,20,2027-01-13 08:00,2027-01-13 09:00\n" for name in "BC")
    assert load(HEADER + rows, SERVICE_TOML.replace("start = 2027-01-04", "")).start == at(168)


def test_another_weeks_export_is_refused_rather_than_sent_by_road():
    files = toolkit.sample("inbox") / "export-4.csv", toolkit.sample() / "service.toml"
    with pytest.raises(InputError, match="None of its bookings is in the week of 4 January"):
        toolkit.load_week(*files)
    assert toolkit.load_week(*files, start="auto").start == datetime(2027, 1, 25)


def test_a_column_mapping_and_the_users_own_columns(load):
    week = load(
        f"Job,Menge,preferred_from,preferred_to,Vessel\n007,50,{WINDOW},Ever Near\n",
        f'{SERVICE_TOML}[columns]\nbooking = "Job"\nteu = "Menge"\n',
    )
    assert toolkit.solve(week).bookings.loc[0, ["booking", "teu", "Vessel"]].tolist() == [
        "007",
        50,
        "Ever Near",
    ]


def test_slots_and_options(load, tmp_path):
    (tmp_path / "slots.csv").write_text("departure,cost,capacity,status\n2027-01-04 09:00,5.5,80,committed\n")
    (tmp_path / "options.csv").write_text("booking,departure,cost\nA,2027-01-04 09:00,12.25\n")
    week = load("booking,teu\nA,75\n")
    assert toolkit.solve(week).total_cost == 1000 + 5.5 + 12.25


def test_a_week_from_dataframes():
    frame = pd.DataFrame({"booking": ["007"], "teu": [50], "preferred_from": [at(1)], "preferred_to": [at(2)]})
    assert toolkit.week_from_frames(frame, SERVICE).choices == ({1: 0, 2: 0},)


def test_the_template_has_notes_and_reads_once_filled_in(load):
    book = openpyxl.load_workbook(io.BytesIO(template_bytes()))
    assert all(cell.comment.text for cell in book.active[1])
    book.active.append(["A", "", "", 3, "40HC", None, at(1), at(2)])
    book.save(file := io.BytesIO())
    assert load(file.getvalue(), name="bookings.xlsx").teu == 6


def test_a_small_workbook_that_unpacks_huge_is_refused(load):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(260 * 2**20))
    with pytest.raises(InputError, match="unpacks to more than"):
        load(file.getvalue(), name="bookings.xlsx")


def test_limits_on_bookings_and_horizon(load, monkeypatch):
    with pytest.raises(InputError, match=r"hours.*17568"):
        load(HEADER, f"hours = 20000\n{SERVICE_TOML}")
    monkeypatch.setattr(booking_rows, "MOST_BOOKINGS", 1)
    with pytest.raises(InputError, match="over the limit of 1 bookings"):
        load(f"{HEADER}A,2,40,{WINDOW}\nB,2,40,{WINDOW}\n")


def test_a_week_that_is_too_large_is_refused_by_its_files_name(load):
    with pytest.raises(InputError, match=r"bookings\.csv: With split_oversize"):
        rows = "".join(f"B{number},900000,20,{WINDOW}\n" for number in range(20))
        load(HEADER + rows, f"{SERVICE_TOML}[bookings]\nsplit_oversize = true\n")


def test_a_newer_format_asks_for_an_upgrade(load):
    with pytest.raises(InputError, match="Upgrade Railweek"):
        load(HEADER, f"format = 3\n{SERVICE_TOML}")


def test_the_generator_is_seeded_writes_what_it_returns_and_tightens(tmp_path):
    week = toolkit.generate_week(40, seed=3, folder=tmp_path)
    assert week == toolkit.load_week(tmp_path) == toolkit.generate_week(40, seed=3) != toolkit.generate_week(40)
    loose, tight = (sum(map(len, toolkit.generate_week(tightness=value).choices)) for value in (0.1, 0.9))
    assert loose > 3 * tight


def problems(load, bookings, **options):
    with pytest.raises(InputError) as caught:
        load(bookings, **options)
    return [(each.row, each.column) for each in caught.value.findings]


@pytest.mark.parametrize(
    ("header", "cells", "column"),
    [
        ("Qty,Box Kind", "2,40HC", "Box Kind"),
        ("Qty,40'", "2,2", "40'"),
        ("Qty (40ft),note", "2,", "Qty (40ft)"),
        ("teu,Road cost (per TEU)", "2,2600", "Road cost (per TEU)"),
    ],
)
def test_a_header_that_would_be_misread_is_refused(load, header, cells, column):
    assert problems(load, f"booking,preferred_from,preferred_to,{header}\nA,{WINDOW},{cells}\n") == [
        (1, column)
    ]


def test_columns_that_are_not_used_are_named(load):
    rows = f"booking,containers,preferred_from,preferred_to,Cut-off at\nA,2,{WINDOW},2027-01-04 09:00\n"
    reading = load(rows, f'{SERVICE_TOML}[columns]\ndeadline = "Cutoff"\n').reading
    assert "Did you mean 'Cut-off at'?" in reading.warnings[0].fix
    assert "If it means 'deadline'" in reading.warnings[1].fix and "Cut-off at" in reading.notes[0].message
    assert "counted as 1 TEU" in reading.warnings[2].message


@pytest.mark.parametrize(
    "last", [f"BK 2;2;40;{WINDOW.replace(',', ';')}", "BK 2,,,,", "BK 2,Total Logistics,,,"]
)
def test_a_bad_last_booking_is_not_taken_for_a_footnote_or_a_total(load, last):
    assert problems(load, f"{HEADER}BK 1,2,40,{WINDOW}\n{last}\n")[0][0] == 3


@pytest.mark.parametrize("margin", ["Acme Total,2,,,", ",2,,,\nPrinted by the depot", "Exported:,1 Jan 2027"])
def test_totals_and_footers_are_set_aside(load, margin):
    week = load(f"{HEADER}A,2,40,{WINDOW}\n{margin}\n")
    assert (week.teu, week.reading.warnings) == (4, ()) and week.reading.notes


def test_a_stray_quotation_mark_that_swallows_a_row_is_noticed(load):
    week = load(f'{HEADER.strip()},note\nA,2,40,{WINDOW},"urgent\nB,2,40,{WINDOW},height 9\'6"\n')
    assert "swallowed" in week.reading.warnings[0].message


def test_an_ambiguous_order_hides_no_other_problem_and_cannot_be_skipped(load):
    rows = f"{HEADER}A,2,40,01/05/2027 08:00,01/05/2027 09:00\nB,2,30,01/05/2027 08:00,01/05/2027 09:00\n"
    service = SERVICE_TOML.replace("start = 2027-01-04", "")
    assert problems(load, rows, service=service, skip_bad_rows=True) == [(2, "preferred_from"), (3, "size")]


def test_dates_that_lost_their_times_are_noticed():
    frame = pd.DataFrame({"booking": list("ABCD"), "teu": 20, "preferred_from": at(0), "preferred_to": at(24)})
    assert "that whole day" in toolkit.week_from_frames(frame, SERVICE).reading.warnings[0].message
    as_text = frame.map(str).assign(deadline=str(at(48)))
    windows, deadlines = toolkit.week_from_frames(as_text, SERVICE).reading.warnings
    assert "ends at 00:00" in windows.message and "deadline is at 00:00" in deadlines.message
    with pytest.raises(InputError, match="needs a time"):
        toolkit.week_from_frames(frame.assign(pinned=at(0).date()), SERVICE)


def test_a_workbook_of_too_many_rows_or_cells_is_refused(load, monkeypatch):
    with pytest.raises(InputError, match="over the limit of 2,000,000 rows or 20,000,000 cells"):
        load(as_workbook(grid(), lambda sheet: sheet.cell(30_000, 700, "stray")), name="bookings.xlsx")
    monkeypatch.setattr(workbooks, "MOST_FILLED_ROWS", 3)
    with pytest.raises(InputError, match="over the limit of 3 rows"):
        load(as_workbook(grid()), name="bookings.xlsx")


def test_a_plan_as_excel_saves_it(load, tmp_path):
    week = load(f"{HEADER}007,25,40,{WINDOW}\n")
    (tmp_path / "plan.csv").write_text("booking,departure,teu\n7,04/01/2027 09:00,50\nTotal,,50\n")
    assert toolkit.check_plan(week, tmp_path / "plan.csv").faults == ()


def test_a_rebate_written_as_accountants_do(load, tmp_path):
    (tmp_path / "slots.csv").write_text(
        "departure,cost\n2027-01-04 08:00,(200)\n2027-01-04 09:00,50-\nTotal,-250\n"
    )
    assert [slot.cost for slot in load(f"{HEADER}A,2,40,{WINDOW}\n").slots[8:10]] == [80_000, 95_000]
