"""Headers, margins, sheets, and what a file shows besides its values."""

import io
import os

import pytest
import xlsxwriter
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font

import toolkit
from tests.io.exports import CLEAN, as_csv, as_workbook, grid, read, reads_cleanly, refusal_of, warnings_of
from tests.support import write_week

HEADER, *ROWS = grid()
EITHER_FILE = pytest.mark.parametrize("save", [as_csv, as_workbook])


@EITHER_FILE
@pytest.mark.parametrize(
    "header",
    [
        [
            ["Booking", "Customer", "Containers", "Size", "Preferred", "", "Deadline", "Road cost"],
            ["", "", "", "", "From", "To", "", ""],
        ],
        [
            ["Who", "", "What", "", "Preferred window", "", "", "Road"],
            ["Booking", "Customer", "Qty", "Size", "Start", "End", "Deadline", "Cost"],
        ],
        [["Bookings for the week"], HEADER],
        [[name.replace("_", "_x000D_\n") for name in HEADER]],
    ],
)
def test_headers(save, header):
    assert reads_cleanly(save([*header, *ROWS]))


def test_a_date_and_a_time_under_one_heading():
    rows = [[*row[:6], *([row[6].date(), row[6].time()] if row[6] else ["", ""]), row[7]] for row in ROWS]
    assert reads_cleanly([[*HEADER[:7], "", "road_cost"], [*[""] * 6, "Date", "Time", ""], *rows])


@EITHER_FILE
@pytest.mark.parametrize(
    "line",
    [
        ["-" * len(name) for name in HEADER],
        ["+-----+------+"],
        ["Page 1 of 2"],
        HEADER,
        ["", "", 0, "", "", "", "", 0],
        [0, 0, 0, 0, "00:00", "00:00", 0, "0.00"],
        ["", "#N/A", "", "", "", "", "", "#N/A"],
    ],
    ids=str,
)
def test_lines_that_hold_nothing(save, line):
    rows = [HEADER, line, ROWS[0], line, *ROWS[1:], line, ["(3 rows affected)"]]
    assert reads_cleanly(save(rows))
    assert sum(read(save(rows)).reading.rows.values()) == len(rows)


def test_unused_rows_of_a_form():
    unused = [[number, "", "", "", "40HC", "", "", "", "", False] for number in (4, 5, 6)]
    rows = [[number, *row, False] for number, row in enumerate(ROWS, start=1)]
    assert reads_cleanly([["Line", *HEADER, "must_go"], *rows, *unused])


@pytest.mark.parametrize("line", [["TRL", 3], ["Printed by", "planner", "on", "02/01/2027 10:00"]])
def test_a_last_line_with_no_date_and_no_count_is_passed_over_with_a_warning(line):
    assert read([*grid(), line]).booked == CLEAN.booked and "row 5" in warnings_of([*grid(), line])


@pytest.mark.parametrize(("heading", "is_read"), [("2nd choice", True), ("Second best", False)])
def test_a_second_pair_of_from_and_to_is_read_or_named(heading, is_read):
    above = ["", "", "", "", "Preferred", "", "", "", heading, ""]
    week = read([above, [*HEADER[:4], "From", "To", *HEADER[6:], "From", "To"], [*ROWS[0], *ROWS[1][4:6]]])
    assert (bool(week.booked[0].alternatives), heading in str(week.reading.warnings)) == (is_read, not is_read)


def test_a_booking_with_nothing_right_is_still_a_booking():
    odd = ["new", "Damson", "two", "big", "soon", "later"]
    assert "row 5" in refusal_of([*grid(), odd]) and "row 2" in refusal_of([HEADER, odd])
    assert read([HEADER, ["Nr", "Kunde", "Menge", "Größe", "Von", "Bis"], *ROWS]).booked == CLEAN.booked


def test_a_heading_among_the_rows_is_a_warning():
    rows = [HEADER, *ROWS[:2], ["Awaiting confirmation"], ROWS[2]]
    assert read(rows).booked == CLEAN.booked and "row 4, value 'Awaiting confirmation'" in warnings_of(rows)


@EITHER_FILE
def test_a_second_size_line_is_no_total(save):
    assert "row 5, column 'booking'" in refusal_of(save([*grid(), ["", "", 10, 40]]))


def merging(*ranges):
    return lambda sheet: [sheet.merge_cells(cells) for cells in ranges]


def test_a_merged_cell_belongs_to_each_of_its_rows():
    week = read(as_workbook(grid(), merging("B2:B4", "G3:G4", "H2:H3")))
    assert [(each.customer, bool(each.deadline)) for each in week.booked][1:] == [("Alder", True)] * 2
    assert "price is merged" in week.reading.warnings[0].message


def test_a_booking_that_is_merged_over_two_rows_is_one_booking():
    rows = [HEADER, ROWS[0], [], *ROWS[1:]]
    assert reads_cleanly(as_workbook(rows, merging(*(f"{column}2:{column}3" for column in "ABCDEFGH"))))


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True), "value 'A2': This row is hidden"),
        (lambda sheet: sheet.row_dimensions.group(3, 4, hidden=True), "The same goes for row 4."),
        (
            lambda sheet: sheet.column_dimensions.group("G", "H", hidden=True),
            "'road_cost': This column is hidden",
        ),
        (lambda sheet: setattr(sheet["C3"], "font", Font(strike=True)), "'A2': Text in this row is struck"),
        (lambda sheet: sheet.cell(3, 1, CellRichText(TextBlock(InlineFont(strike=True), "A2"))), "struck"),
        (lambda sheet: setattr(sheet["C3"], "comment", Comment("now 12", "")), "row 3, value 'now 12'"),
        (
            lambda sheet: sheet.conditional_formatting.add(
                "A2:H4", FormulaRule(["$C2>9"], font=Font(strike=True))
            ),
            "struck",
        ),
        (lambda sheet: sheet.cell(3, 12, "CANCELLED by phone"), "row 3, value 'CANCELLED by phone'"),
        (lambda sheet: sheet.parent.create_sheet("Late").append(ROWS[0][:5]), "Sheet 'Late' holds rows too"),
    ],
)
def test_what_a_workbook_shows_and_planning_ignores_is_a_warning(edit, words):
    export = as_workbook(grid(), edit)
    assert read(export).booked == CLEAN.booked and words in warnings_of(export)


def test_choosing_a_sheet_settles_the_others_unless_one_continues_it():
    def with_sheet(row):
        return as_workbook(grid(), lambda sheet: sheet.parent.create_sheet("Other").append(row))

    assert reads_cleanly(with_sheet(["Rate", "per", "box"]), rules='sheet = "Sheet"')
    assert "'Other'" in warnings_of(with_sheet(ROWS[0][:6]), rules='sheet = "Sheet"')


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_hidden_copy_of_the_table_is_no_rival(state):
    def with_copy(sheet):
        sheet.parent.copy_worksheet(sheet).sheet_state = state

    assert "'Sheet Copy' holds rows too" in warnings_of(as_workbook(grid(), with_copy))


def with_formulas(*results):
    with xlsxwriter.Workbook(file := io.BytesIO(), {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(grid()):
            sheet.write_row(number, 0, row)
        for number, result in enumerate(results, start=1):
            sheet.write_formula(number, 7, "=C2*1000", None, result)
    return file.getvalue()


def test_a_formula_counts_only_if_it_has_a_result():
    assert reads_cleanly(with_formulas(12500, 9400, 9800))
    assert [each.road_cost for each in read(with_formulas(0, 94, 98)).booked] == [0, 9400, 9800]
    assert refusal_of(with_formulas(0, 0, 0)).count("never calculated") == 3
    assert "row 3, column 'road_cost', value '#N/A'" in refusal_of(with_formulas(12500, "#N/A", 9800))
    assert "row 2, column 'deadline'" in refusal_of(as_workbook(grid(deadline=["=F2+1", "", ""])))
    assert reads_cleanly(as_workbook([*grid(Weight=["=C2*12"] * 3), ["Total", "", "=SUM(C2:C4)"]]))


def test_a_file_that_stops_anywhere_in_its_last_row_is_never_read_silently():
    whole = as_csv([*grid(), ["A4", *ROWS[0][1:]]])
    for end in range(whole.rindex(b"A4") + 1, len(whole) - len(b"00\r\n")):
        said = refusal_of(whole[:end]) or warnings_of(whole[:end])
        assert "row 5" in said and "cut short" in said, whole[:end]
    assert reads_cleanly(as_csv(grid()).rstrip())


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"Status": ["OK", "CXL", "Draft"]}, 'leave_out = { "Status" = ["CXL", "Draft"] }'),
        ({"Stage": ["", "Draft", ""]}, "row 3"),
        (
            {"สถานะ": ["ยืนยัน", "ยกเลิก", "ยืนยัน"]},
            "row 3, column 'สถานะ', value 'ยกเลิก': This booking seems to be",
        ),
        ({"Cancelled?": ["N", "Y", "N"]}, "row 3"),
        ({"Cancelled on": ["", "2026-12-30", ""]}, "row 3"),
        ({"Active": [True, False, True]}, "row 3"),
        ({"Status": ["Booked", "X", "Booked"]}, "row 3, column 'Status', value 'X': This status"),
        ({"customer": ["Alder", "Birch (cancelled)", "Cedar"]}, "row 3"),
    ],
)
def test_a_booking_that_seems_to_be_cancelled_is_a_warning(columns, words):
    assert words in warnings_of(grid(**columns)) and "cancel" in warnings_of(grid(**columns))


def test_only_what_says_cancelled_is_offered_for_leaving_out():
    (warning,) = read(grid(Status=["CNF", "CXL", "CNF"], Remarks=["Do not cancel", "", ""])).reading.warnings
    assert '= ["CXL"]' in warning.fix
    rows = grid(Status=["CNF", "CXL", "Draft"])
    assert '= ["cxl", "Draft"]' in warnings_of(rows, rules='leave_out = { Status = ["cxl"] }')


def test_firm_bookings_and_ignored_columns_are_no_warning():
    assert reads_cleanly(grid(Status=["Confirmed", "Booked", "Open"], Cancelled=["no", "", 0]))
    rows = grid(
        Status=["A", "Cancelled", "B"], **{"Vessel cut-off": ["2027-01-09"] * 3, "Due": ["30 days"] * 3}
    )
    assert reads_cleanly(rows, rules='ignore_columns = ["status", "Vessel cut-off", "Due"]')


@pytest.mark.parametrize("top", ["", "format = 2"])
def test_leave_out_drops_rows_before_they_are_read_and_counts_them(top):
    dropped = [["A1", "", 5, 99, "soon", "", "", "", " CANCELLED"], ["B", "Test", 2, 20, *ROWS[0][4:], "firm"]]
    rows = [*grid(Status=["firm"] * 3), *dropped, ["Total", "", 37]]
    rules = 'leave_out = { status = ["cancelled", "draft"], customer = "test" }'
    assert reads_cleanly(rows, top=top, rules=rules)
    assert read(rows, rules=rules).reading.rows["left out"] == 2


def test_leave_out_by_a_column_that_is_not_there_is_a_warning():
    assert "Did you mean 'Status'?" in warnings_of(
        grid(Status=["OK"] * 3), rules='leave_out = { Statis = ["x"] }'
    )


def test_a_booking_number_that_no_workbook_could_hold():
    assert "row 2, column 'booking'" in refusal_of(grid(booking=["A" * 40_000, "B", "C"]))


def test_booking_numbers_that_excel_rounded():
    assert "Excel" in refusal_of(grid(booking=["2,71104E+11"] * 3))
    assert "Excel" in warnings_of(as_workbook(grid(booking=[27110400000000123, "B", "C"])))


@pytest.mark.parametrize(
    ("export", "words"),
    [
        (b"\xef\xbb\xbf<table><tr><td>booking</td></tr></table>", "HTML"),
        (b'<?xml version="1.0"?>\n<Workbook/>', "XML Spreadsheet 2003"),
        (b'[{"booking": "A"}]', "JSON"),
        (b"%PDF-1.7\n\xe2\xe3\xcf\xd3", "PDF"),
        (as_workbook(grid())[:900], "half copied"),
        (as_workbook([[line] for line in as_csv(grid(), ";").decode().splitlines()]), "one column"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_table_is_named_for_what_it_is(export, words):
    assert words in refusal_of(export)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Crème Brûlée SA"),
        ("cp1252", "Peña Logística"),
        ("cp1250", "Łódź Spółka"),
        ("cp932", "山田運輸株式会社"),
    ],
)
def test_a_code_page_is_a_guess_until_the_service_names_it(encoding, name):
    unicode = as_csv(grid(customer=[name, "Birch", "Cedar"]))
    assert f"gives {name!r}" in warnings_of(unicode.decode().encode(encoding))
    for export in (unicode, unicode.decode().encode(encoding)):
        week = read(export, rules=f'encoding = "{encoding}"')
        assert (week.booked[0].customer, week.reading.warnings) == (name, ())


def test_a_newer_file_beside_the_one_that_is_read_is_a_warning(tmp_path):
    write_week(tmp_path, as_csv(grid()))
    (tmp_path / "bookings.ods").write_bytes(b"")
    assert "newer than bookings.csv" in toolkit.load_week(tmp_path).reading.warnings[0].message
    os.utime(tmp_path / "bookings.ods", (0, 0))
    assert toolkit.load_week(tmp_path).reading.warnings == ()
