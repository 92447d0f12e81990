import shutil
from datetime import date

import pytest

import toolkit
from tests.studies.season.support import steady_history, write_export

LOAD = [("export", 15, 5, 40), ("import", 12, 10, 47)]


@pytest.fixture
def folder(tmp_path):
    return steady_history(tmp_path)


def days(history):
    return [week.start.day for week in history]


def test_weeks_go_by_their_dates_whatever_their_names_and_order(folder):
    (folder / "week-0.csv").rename(folder / "z.csv")
    history = toolkit.load_history(folder)
    assert days(history) == [4, 11, 18, 25] and history.warnings == []
    assert history.span == "the 4 weeks of 4 January 2027 to 25 January 2027"


def test_a_wildcard_may_catch_the_paths_on_offer(folder):
    assert days(toolkit.load_history(folder.glob("*.csv"), folder / "service.toml")) == [4, 11, 18, 25]


def test_weeks_begin_on_the_services_weekday(tmp_path):
    steady_history(tmp_path, weeks=2, start=date(2026, 12, 6), hours=168)
    assert days(toolkit.load_history(tmp_path)) == [3, 10]


def test_two_exports_of_one_week_are_refused(folder):
    shutil.copy(folder / "week-1.csv", folder / "week-1 (2).csv")
    with pytest.raises(toolkit.InputError, match=r"week-1.csv: .* 11 January 2027. So does .*week-1 \(2\).csv"):
        toolkit.load_history(folder)


def test_a_week_is_not_counted_twice_by_any_way_in(folder):
    history = toolkit.load_history(folder)
    for study in (
        lambda: toolkit.load_history([folder, folder / "week-0.csv"]),
        lambda: toolkit.choose_paths(history, test_on=history[:1]),
        lambda: toolkit.compare_weeks([history[0], history[0]], {}),
    ):
        with pytest.raises(toolkit.InputError, match="named twice"):
            study()


def test_a_missing_week_is_named(folder):
    (folder / "week-1.csv").unlink()
    history = toolkit.load_history(folder)
    assert [str(each) for each in history.warnings] == [
        "No export holds the week of 11 January 2027. The figures are for the other 3 alone."
    ]
    assert history.span == "the 3 weeks of 4 January 2027, 18 January 2027 and 25 January 2027"


def test_every_unreadable_export_is_named(folder):
    (folder / "week-1.csv").write_text("nothing,useful\n1,2\n")
    (folder / "week-9.xlsx").write_bytes(b"PK\x03\x04 cut short")
    with pytest.raises(
        toolkit.InputError, match=r"(?s)Of 5 exports, 2 cannot be read.*week-1.csv.*week-9.xlsx"
    ):
        toolkit.load_history(folder)


@pytest.mark.parametrize("start", [None, date(2027, 1, 4)])
def test_an_empty_export_is_refused(tmp_path, start):
    write_export(steady_history(tmp_path, start=start), 4, [])
    with pytest.raises(toolkit.InputError, match=r"week-4.csv: It holds no bookings"):
        toolkit.load_history(tmp_path)


def test_an_export_of_several_weeks_is_refused(folder):
    write_export(folder, 4, [("export", 5, 168 * week, 168 * week + 40) for week in range(3)])
    with pytest.raises(toolkit.InputError, match=r"week-4.csv: Most of its bookings miss.* must hold one week"):
        toolkit.load_history(folder)


def test_a_partial_export_and_an_unfinished_file_get_warnings(folder):
    write_export(folder, 4, [("export", 2, 5, 40)])
    write_export(folder, 5, LOAD, "week-5.csv.part")
    unfinished, partial = map(str, toolkit.load_history(folder).warnings)
    assert (
        "week-5.csv.part: It was not read" in unfinished and "week-4.csv: It has 1 booking and 2 TEU" in partial
    )


def test_bad_rows_are_skipped_only_when_asked(folder):
    write_export(folder, 1, [*LOAD, ("export", "many", 5, 40)])
    with pytest.raises(toolkit.InputError) as refused:
        toolkit.load_history(folder)
    assert refused.value.can_skip
    choice = toolkit.choose_paths(toolkit.load_history(folder, skip_bad_rows=True)[:2])
    assert repr(choice).startswith("week-1.csv: Rows were skipped.")
