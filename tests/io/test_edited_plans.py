"""Every edit to a plan's files counts, or gets a warning that names its place."""

import re
from datetime import timedelta

import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font

import toolkit
from tests.io.edited_plans import BOOKINGS, PLACES, TRAINS, Desk, corridor, places, with_sets, without_sets
from tests.reporting.railway import AFTERNOON, BACK, MORNING, NIGHT, OUT, planned
from tests.support import at, booking, week_of
from toolkit.io.outputs.digests import digests
from toolkit.io.outputs.edits import Edits
from toolkit.io.outputs.given import read_given
from toolkit.io.outputs.ignored_edits import ignored_changes
from toolkit.io.outputs.plans import read_plan
from toolkit.io.tabular.sheet import Sheet
from toolkit.model.plan import Plan, TrainId

DAY = timedelta(days=1)
every_form = pytest.mark.parametrize("form", ["xlsx", "csv", "lone xlsx", "lone csv"])
recorded = pytest.mark.parametrize("form", ["xlsx", "csv"])
workbooks = pytest.mark.parametrize("form", ["xlsx", "lone xlsx"])
every_plan = pytest.mark.parametrize("plan", [corridor, with_sets, without_sets])
railways = pytest.mark.parametrize("plan", [with_sets, without_sets])


def departures(given, name):
    return [row.departure for row in given.rows if row.booking == name]


@every_form
@every_plan
def test_sorting_and_her_own_columns_and_sheets_are_no_edits(desk, plan, form):
    files, result = desk(plan, form), plan()
    for sheet in (BOOKINGS, TRAINS):
        files.reverse(sheet)
        files.book[sheet].insert_cols(2)
        files.book[sheet]["B1"], files.book[sheet]["B3"] = "My notes", "ring them"
    files.book.create_sheet("Mine").append(["Booking", "Departure", "Note"])
    given = files.read()
    assert (given.warnings, given.edited) == ((), set())
    assert sorted(given.rows, key=str) == sorted(result.rows, key=str)
    assert given.trains == dict(result.record.trains)
    assert given.record == (None if "lone" in form else result.record)
    assert given.fingerprints == (set() if "lone" in form else {result.record.export})


@every_form
def test_an_unedited_plan_never_warns_of_a_newer_export(desk, form):
    newer = week_of(
        booking("A", 31, 5), booking("E", 5, 9), booking("F", 7, 30, road_cost=1), booking("G", 1, 1)
    )
    given = desk(corridor, form).read(newer)
    assert (given.warnings, given.edited, given.rows[2].customer, given.rows[2].teu) == ((), set(), "C Ltd", 60)
    assert list(given.trains) == [TrainId(at(hour)) for hour in (1, 9, 20)]


@railways
def test_a_csv_saved_again_by_excel_is_no_edit(desk, plan):
    files = desk(plan, "csv")
    for file in (files.path, files.folder / "trains.csv"):
        text = re.sub(r"2027-01-0(\d) 0?", r"0\1.01.2027 ", file.read_text().replace(",", ";"))
        text = re.sub(r"(?<=;)(\d+)\.(\d{1,9})\d*(?=[;\n])", r"\1,\2", re.sub(r"\.0\b(?=[;\n])", "", text))
        file.write_text(text.replace("False", "FALSCH").replace(";007;", ";7;").replace(";0042;", ";42;"))
    given = read_given(files.path, plan().week)
    assert (given.warnings, given.edited, given.rows) == ((), set(), plan().rows)


@every_form
@pytest.mark.parametrize("edit", [{"mode": "road"}, {"mode": " By Lorry"}, {"departure": "Truck"}])
def test_the_road_takes_a_booking_off_its_train(desk, form, edit):
    files = desk(corridor, form)
    files.type(BOOKINGS, "B", **edit)
    given = files.read()
    assert (given.plan.departures(), given.edited, given.warnings) == (PLACES | {"B": None}, {"B"}, ())


@every_form
def test_a_departure_puts_a_booking_on_a_train_though_it_still_says_road(desk, form):
    files = desk(corridor, form)
    files.type(BOOKINGS, "E", departure=at(9))
    files.type(BOOKINGS, "A", departure=at(9))
    given = files.read()
    assert given.plan.departures() == PLACES | {"A": at(9), "E": at(9)}
    assert (given.edited, given.warnings) == ({"A", "E"}, ())


def test_a_departure_that_is_only_written_another_way_has_not_moved(desk):
    files = desk()
    files.type(BOOKINGS, "C", departure=46391.375)
    given = files.read()
    assert (given.plan.departures(), given.edited, given.warnings) == (PLACES, set(), ())


@every_form
def test_each_piece_of_a_split_booking_goes_its_own_way(desk, form):
    files = desk(without_sets, form)
    first, _, last = (cell.row for cell in files.book[BOOKINGS]["A"] if cell.value == "rice")
    files.type(BOOKINGS, first, mode="road")
    files.type(BOOKINGS, last, departure=MORNING)
    given = files.read()
    assert (departures(given, "rice"), given.warnings) == ([None, AFTERNOON, MORNING], ())


@every_form
@pytest.mark.parametrize(
    ("name", "edit", "place", "words"),
    [
        ("B", {"departure": None}, None, "no departure, so it is off rail"),
        ("E", {"mode": "rail"}, None, "no departure, so it is off rail"),
        ("F", {"mode": "road"}, None, "no road price"),
        ("B", {"mode": "barge"}, at(1), "neither rail nor road"),
        ("B", {"mode": "stranded"}, None, "it goes by road"),
        ("B", {"mode": "road", "departure": at(9)}, None, "departure was changed too"),
    ],
)
def test_a_row_that_cannot_have_what_it_asks_is_warned_of(desk, form, name, edit, place, words):
    files = desk(corridor, form)
    files.type(BOOKINGS, name, **edit)
    given = files.read()
    (warning,) = given.warnings
    assert (warning.row, warning.column) == (files.cell(BOOKINGS, name, "mode").row, files.header("mode"))
    assert words in warning.message and departures(given, name) == [place]
    assert given.edited == ({name} if place != PLACES[name] else set())


def test_a_table_is_edited_like_a_file():
    result = corridor()
    table = result.bookings.set_index("booking")
    table.loc["B", "mode"], table.loc["E", "departure"] = "road", at(9)
    given = read_given(table, result.week)
    assert (given.plan.departures(), given.edited) == (PLACES | {"B": None, "E": at(9)}, {"B", "E"})
    doubtful = read_given(table[["departure", "mode"]], result.week)
    assert departures(doubtful, "B") == [at(1)] and "same goes for row 6" in doubtful.warnings[0].message
    trains = result.trains.replace({at(9): at(10)})
    assert departures(read_given((result.bookings, trains), result.week), "C") == [at(10)]


@workbooks
@pytest.mark.parametrize("bookings_too", ["", "AB", "ABC"])
@pytest.mark.parametrize(
    "times", [(at(2), at(9)), (at(9), at(1)), (at(9), at(12))], ids=["one", "swap", "chain"]
)
def test_a_retimed_train_takes_its_cargo_along(desk, form, times, bookings_too):
    files, expected = desk(corridor, form), PLACES | {"A": times[0], "B": times[0], "C": times[1]}
    for row, time in enumerate(times, start=2):
        files.type(TRAINS, row, departure=time)
    for name in bookings_too:
        files.type(BOOKINGS, name, departure=expected[name])
    files.reverse(TRAINS)
    given = files.read()
    if "lone" in form and bookings_too == "AB" and times[0] == at(9):  # nothing then tells C from the others
        assert given.warnings
    else:
        assert (given.plan.departures(), given.warnings) == (expected, ())
        assert set(given.trains) == {TrainId(time) for time in (*times, at(20))}


@every_form
@railways
def test_a_retimed_train_keeps_its_set_and_leaves_the_other_route_alone(desk, plan, form):
    files = desk(plan, form)
    assert "out" in files.cell(TRAINS, 3, "route").value
    files.type(TRAINS, 3, departure=MORNING + DAY)
    given, trains = files.read(), dict(plan().record.trains)
    trains[TrainId(MORNING + DAY, OUT)] = trains.pop(TrainId(MORNING, OUT))
    assert (departures(given, "fruit"), departures(given, "parts")) == ([MORNING + DAY] * 2, [MORNING] * 2)
    assert (given.trains, given.warnings) == (trains, ())


def test_cargo_that_is_put_on_a_retimed_train_goes_with_it_and_cargo_taken_off_does_not(desk):
    files = desk()
    files.type(TRAINS, 2, departure=at(3))
    files.type(BOOKINGS, "E", departure=at(1))
    files.type(BOOKINGS, "B", mode="road")
    assert files.read().plan.departures() == PLACES | {"A": at(3), "B": None, "E": at(3)}


def test_trains_that_are_alike_can_be_swapped_and_sorted(tmp_path):
    times = {"A": at(1), "B": at(5), "C": at(9)}
    result = planned(week_of(booking("A", 50, 1), booking("B", 50, 5), booking("C", 50, 9)), Plan.of(times))
    files = Desk(result, "xlsx", tmp_path)
    files.reverse(TRAINS)
    assert files.read().plan.departures() == times
    files.reverse(TRAINS)
    files.type(TRAINS, 2, departure=at(5))
    files.type(TRAINS, 3, departure=at(1))
    assert files.read().plan.departures() == times | {"A": at(5), "B": at(1)}


@workbooks
def test_bookings_that_all_move_are_not_taken_back_by_their_old_train(desk, form):
    files = desk(corridor, form)
    files.type(BOOKINGS, "C", departure=at(12))
    given = files.read()
    assert (given.plan.departures(), given.warnings) == (PLACES | {"C": at(12)}, ())


@every_form
@railways
def test_a_deleted_train_still_has_its_cargo(desk, plan, form):
    files = desk(plan, form)
    files.book[TRAINS].delete_rows(4)
    given = files.read()
    (warning,) = given.warnings
    assert "Mon 4 Jan 16:07" in warning.message and warning.row == (None if "lone" in form else 4)
    assert AFTERNOON in departures(given, "rice")


@every_form
def test_without_sets_only_a_train_that_was_written_empty_runs_empty(desk, form):
    files = desk(without_sets, form)
    files.type(TRAINS, files.copy(TRAINS, 4), departure=AFTERNOON + DAY)
    files.book[TRAINS].delete_rows(5)
    given = files.read()
    assert set(given.trains) == {TrainId(MORNING, OUT), TrainId(MORNING, BACK), TrainId(AFTERNOON, OUT)}
    assert "no train runs then" in given.warnings[-1].message and given.warnings[-1].row == 5
    assert "lone" in form or f"{TrainId(NIGHT, BACK)} is committed" in given.warnings[0].message


@recorded
def test_without_sets_a_list_of_trains_that_cannot_be_read_refuses_nothing(desk, form):
    files = desk(without_sets, form)
    files.type(TRAINS, 2, departure="cancelled")
    assert [each[1:] for each in places(files.read())] == [(2, files.header("departure"))]
    files.type(TRAINS, 1, departure="When")
    files.type(TRAINS, 1, train="Path")
    given = files.read()
    assert "plays no part" in given.warnings[0].message and given.trains == dict(without_sets().record.trains)


@recorded
@pytest.mark.parametrize(
    ("sheet", "column", "value"),
    [
        (BOOKINGS, "set", "<b>Long</b>x"),
        (BOOKINGS, "train", "803"),
        (BOOKINGS, "route", "elsewhere"),
        (BOOKINGS, "teu", 3),
        (BOOKINGS, "arrival", NIGHT),
        (TRAINS, "capacity", 99),
        (TRAINS, "train", "899"),
    ],
)
def test_any_other_cell_is_warned_of_and_changes_nothing(desk, form, sheet, column, value):
    files = desk(with_sets, form)
    files.reverse(sheet)
    row = "fruit" if sheet == BOOKINGS else 3
    files.type(sheet, row, **{column: value})
    given = files.read()
    assert [each[1:] for each in places(given)] == [(files.cell(sheet, row, column).row, files.header(column))]
    assert toolkit.check_plan(given.week, given.plan) == with_sets().verdict


@every_form
@pytest.mark.parametrize("plan", [corridor, without_sets])
def test_the_teu_of_a_whole_booking_refuses_nothing(desk, plan, form):
    files = desk(plan, form)
    if plan is without_sets:
        files.book[BOOKINGS].delete_rows(files.cell(BOOKINGS, "parts", "teu").row)
    name = "A" if plan is corridor else "parts"
    files.type(BOOKINGS, name, teu="ask Ann")
    given = files.read()
    assert departures(given, name) == [at(1) if plan is corridor else MORNING]
    assert "lone" in form or files.header("teu") in [each.column for each in given.warnings]


@recorded
def test_a_row_can_be_divided_and_joined_again(desk, form):
    files = desk(without_sets, form)
    first, second, last = (cell.row for cell in files.book[BOOKINGS]["A"] if cell.value == "rice")
    files.type(BOOKINGS, second, teu=4)
    files.type(BOOKINGS, copy := files.copy(BOOKINGS, second), teu=2, departure=MORNING + DAY)
    given = files.read()
    assert ([row.teu for row in given.rows if row.booking == "rice"], given.warnings) == ([2, 4, 1, 2], ())
    files.type(BOOKINGS, second, teu=9)
    for row in (copy, last, first):
        files.book[BOOKINGS].delete_rows(row)
    given = files.read()
    assert ([row.teu for row in given.rows if row.booking == "rice"], given.warnings) == ([9], ())


@every_form
def test_pieces_that_meet_are_one_piece_and_a_repeated_row_is_not(desk, form):
    files, week = desk(with_sets, form), with_sets().week
    files.type(BOOKINGS, "rice", mode="road")
    given = files.read()
    assert [(row.departure, row.teu) for row in given.rows if row.booking == "rice"] == [
        (None, 3),
        (AFTERNOON, 6),
    ]
    assert toolkit.Draft.open(week, files.path, now="2027-01-04 01:00").verdict.road_teu == 3
    files.copy(BOOKINGS, files.cell(BOOKINGS, "rice", "teu").row)
    files.save()
    assert "add up to 11" in toolkit.check_plan(week, files.path).faults[0]
    files.copy(BOOKINGS, files.cell(BOOKINGS, "fruit", "teu").row)
    assert len(departures(files.read(), "fruit")) == 3


@recorded
def test_a_deleted_booking_is_named(desk, form):
    files = desk(corridor, form)
    files.book[BOOKINGS].delete_rows(3)
    (warning,) = files.read().warnings
    assert warning.row == 3 and "nor sends it by road. It was of B." in warning.message


def test_the_sheets_that_are_only_for_reading_are_watched_too(desk):
    files = desk(with_sets)
    book, manifests = files.book, files.book["Manifests"]
    manifests.insert_cols(1)
    manifests["B5"], book["Summary"]["B4"] = "wheat", 99
    book["Off rail"].delete_rows(2)
    book["Routes"].append(["Add a train on Friday"])
    book["Loads"].delete_cols(2)
    book.remove(book["Split bookings"])
    assert places(files.read()) == [
        ("Summary", 4, book["Summary"]["B1"].value),
        ("Manifests", 5, manifests["B4"].value),
        ("Routes", book["Routes"].max_row, "Route"),
        ("Loads", 1, ""),
        ("Split bookings", None, ""),
        ("Off rail", 2, "Booking"),
    ]


def test_a_line_that_is_moved_to_another_manifest_is_warned_of(desk):
    files = desk(with_sets)
    sheet = files.book["Manifests"]
    sheet.move_range("A5:Z5", rows=sheet.max_row - 4)
    (warning,) = files.read().warnings
    assert warning.row == sheet.max_row and "moved under another heading" in warning.message


def test_equal_lines_on_two_manifests_are_not_taken_for_each_other():
    rows = [["Train 1"], ["Booking", "TEU"], ["A", 2], [""], ["Train 2"], ["Booking", "TEU"], ["A", 2]]
    written, rows[2] = digests(rows, is_csv=False), ["B", 2]
    (warning,) = ignored_changes(Edits.of(Sheet("plan.xlsx", "Manifests", rows), written))
    assert (warning.row, warning.column, warning.value) == (3, "Booking", "B")


@workbooks
def test_marks_are_warned_of_and_a_filter_is_not(desk, form):
    files = desk(corridor, form)
    sheet = files.book[BOOKINGS]
    sheet.row_dimensions[4].hidden = True
    sheet["B2"].font, files.book[TRAINS]["A3"].comment = Font(strike=True), Comment("Cancel", "Ann")
    marks = [(BOOKINGS, 2, "Departure"), (BOOKINGS, 4, "Booking"), (TRAINS, 3, "Departure")]
    assert places(files.read()) == marks
    sheet.auto_filter.add_filter_column(0, list("ABDEF"))
    given = files.read()
    assert (places(given), given.plan.departures()) == (marks[::2], PLACES)


def test_only_read_plan_logs(desk, caplog):
    files = desk()
    for name in "AC":
        files.type(BOOKINGS, name, customer="Other")
    files.read()
    assert not caplog.text
    read_plan(files.path, corridor().week)
    assert "sheet 'Bookings by train', row 2, column 'Customer', value 'Other'" in caplog.text
    assert "The same goes for row 4." in caplog.text
