"""The table of paths, and how it travels with its service."""

import re
from datetime import datetime, time

import pandas as pd
import pytest

import toolkit
from tests.io.exports import as_csv, as_workbook
from tests.io.railway_exports import (
    BOXES,
    CLEAN,
    PATHS,
    SERVICE,
    boxes,
    paths,
    read,
    refusal_of,
    said,
    service_toml,
)
from tests.support import write_week
from toolkit.io.files import write_files
from toolkit.io.inputs.loading import week_from_bytes
from toolkit.io.toml_files import toml_text
from toolkit.io.week_sources import TypedWeek, uploaded_week

EXCEL_TIMES = [time(5, 42), time(0, 0), time(13, 9, 59, 997_000)]
MARKS = {
    day: ["x" if day in (own or day) else "" for own in PATHS["days"]]
    for day in ["mon", "tue", "wed", "thu", "fri"]
}
SAME = {
    "a timetable's days": paths(days=["Mon-Fri", "daily", "Monday, Wednesday"]),
    "short days": paths(days=["weekdays", "Mo–Su", "Mon and Wed"]),
    "days in figures": paths(days=["1-5", "1234567", "1,3"]),
    "a place for each day": paths(days=["12345..", "1 - 7", "1-3----"]),
    "days as numbers": as_workbook(paths(days=[12345, 1234567, 13])),
    "arrivals": paths(Arr=["08:42", "0300", time(16, 30)]),
    "a column for each day": paths("days", **MARKS, Sat=["", "x", ""], Sunday=["", "yes", "no"]),
    "Excel's times": as_workbook(paths(time=EXCEL_TIMES, name=[801, 803, 802])),
    "shares of a day": as_workbook(paths(time=[0.2375, 0, 790 / 1440])),
    "those as text": paths(time=["0.2375", "0", "0.548611111"]),
    "on Excel's first day": paths(time=[f"1899-12-30 {each}:00" for each in PATHS["time"]]),
    "a.m. and p.m.": paths(time=["5:42:00 AM", "12:00:00 AM", "1:10 PM"]),
    "figures": paths(time=[542, 0, 1310]),
    "other headers": as_csv(paths(headers={"name": "Train No.", "time": "Departs", "days": "Runs"}), ";"),
    "a title and a footnote": [["Paths for winter"], [], *paths(), [], ["Subject to change"]],
    "terminals": paths("route", From=["Depot", "Depot", "Port"], To=["Port", "Port", "Depot"]),
}


@pytest.mark.parametrize("table", SAME.values(), ids=SAME)
def test_paths_read_as_people_save_them(table):
    week = read(paths=table)
    assert week.slots == CLEAN.slots
    assert week.reading.warnings == ()


def test_a_table_gives_the_same_paths_as_the_service():
    figures = {
        "extra_cost": -20.5,
        "capacity": 12,
        "min_load": 3,
        "max_tonnes": 1050,
        "run_minutes": 189,
        "fee": 7,
    }
    cells = figures | {"max_tonnes": "1,050", "run_minutes": "3:09", "Quota Reefer": 0}
    filed = read(paths=[["route", "time", *cells], ["export", "00:12", *cells.values()]])
    own = {"route": "export", "time": "00:12", "quota": {"reefer": 0}, **figures}
    assert filed.service.paths == read(None, {"paths": [own], "paths_file": None}).service.paths


def test_a_paths_quota_makes_its_column_count():
    quota = {"quota.hazardous": [0, "", ""]}
    assert "quota of 'hazardous'" in refusal_of(paths=paths(**quota))
    week = read(boxes(DG=["", "", "y"]), {"columns.hazardous": "DG"}, paths=paths(**quota))
    assert week.booked[1].lots[0].quotas == {"hazardous"}


REFUSED = {
    "two at one time": (paths(time=["05:42", "05:42", "05:42"]), "row 3, column 'time'.*Path 801.*on Mon"),
    "unknown route": (paths(route=["export", "exprt", "import"]), "row 3, column 'route'.*'export'"),
    "no route": (paths(route=["export", "", "import"]), "row 3, column 'route'"),
    "no time": (paths(time=["05:42", "06:00", ""]), "row 4, column 'time': It is empty"),
    "a date": (paths(time=[datetime(2027, 1, 4, 5, 42), "06:00", "07:00"]), "row 2.*not a time of day"),
    "seconds": (paths(time=["05:42:30", "06:00", "07:00"]), "row 2.*to the minute"),
    "midnight's end": (paths(time=["24:00", "06:00", "07:00"]), "row 2.*Write 00:00"),
    "a zone": (paths(time=["05:42Z", "06:00", "07:00"]), "row 2.*zone"),
    "no days": (paths(days=["mon", "-", "1111100"]), "(?s)row 3, column 'days'.*row 4, column 'days'"),
    "a flag for each day": (paths(days=["mon", "tue", "1111111"]), "row 4, column 'days'"),
    "days unread": (paths(headers={"days": "Verkehrstage"}), "column 'Verkehrstage'.*Call it days"),
    "figures unread": (paths("days", VT=["1-5", "7", "13"]), "column 'VT'.*Call it days"),
    "no arrival": (paths(Arr=["soon", "", ""]), "row 2, column 'Arr'.*not a time of day"),
    "no marks": (paths("days", mon=["x", "", "x"]), "row 3.*marked on no day"),
    "too full": (paths(capacity=[9, "", ""], min_load=[10, "", ""]), "row 2, column 'min_load'.*above"),
    "kilograms": (paths(max_tonnes=[1_050_000, "", ""]), "row 2, column 'max_tonnes'"),
}


@pytest.mark.parametrize(("table", "message"), REFUSED.values(), ids=REFUSED)
def test_a_bad_path_is_refused_with_its_place(table, message):
    assert re.search(f"paths.csv, .*{message.removeprefix('(?s)')}", refusal_of(paths=table, skip=True), re.S)


def test_a_path_clashes_with_the_services_own():
    own = {"paths": [{"name": "9", "route": "import", "time": "13:10"}]}
    assert "row 4, column 'time', value '13:10': Path 9" in refusal_of(None, own)


NO_ROWS = [paths()[:1], [["From", "To", "Dep"]], [["From", "To", "Dep"], [], ["Subject to change"]]]


@pytest.mark.parametrize("table", [b"", b"\xef\xbb\xbf\r\n", as_workbook([]), *NO_ROWS])
def test_bookings_with_no_path_at_all_get_a_warning(table):
    week = read(paths=table)
    assert (
        week.slots == () and "It lists no paths" in week.reading.warnings[0].message and not week.reading.alarms
    )


def test_that_warning_ends_with_the_first_path():
    week = read(paths=b"").with_service({"paths": [{"route": "export", "time": "05:42"}]})
    assert "It lists no paths" not in said(week)


def one_path(usual, **cells):
    export, back = SERVICE["routes"]
    service = toml_text(SERVICE | {"routes": [export | {"run_minutes": usual}, back]})
    files = {"bookings": boxes(), "paths": [["route", "Dep", *cells], ["export", "19:35", *cells.values()]]}
    named = {role: (f"{role}.csv", as_csv(rows)) for role, rows in files.items()}
    return week_from_bytes(named | {"service": ("service.toml", service.encode())})


@pytest.mark.parametrize(
    ("usual", "arrival", "minutes"),
    [
        (840, "09:35", 840),
        (840, "10:00", 865),
        (2300, "09:35", 2280),
        (250, "24:00", 265),
        (1400, "19:35", 1440),
    ],
)
def test_the_routes_run_time_settles_the_day_of_an_arrival(usual, arrival, minutes):
    week = one_path(usual, Arr=arrival)
    assert (week.service.paths[0].run_minutes, week.reading.warnings) == (minutes, ())


@pytest.mark.parametrize(
    ("cells", "minutes", "words"),
    [
        ({"Arr": "09:35 +2"}, 2280, "far from its route's"),
        ({"Arr": "19:00"}, 1405, "far from its route's"),
        ({"run_minutes": "09:35"}, 575, "call the column arrival"),
        ({"run_minutes": "36:00"}, 2160, "far from its route's"),
        ({"run_minutes": 850, "Arr": "09:35"}, 850, "does not agree"),
    ],
)
def test_an_odd_run_time_is_questioned(cells, minutes, words):
    week = one_path(840, **cells)
    assert week.service.paths[0].run_minutes == minutes and words in said(week)


def test_an_odd_run_time_in_the_service_is_questioned():
    week = read(None, {"paths": [{"route": "export", "time": "09:00", "run_minutes": 18}]})
    assert "paths[1].run_minutes, value '18': This is far from its route's 180" in said(week)


def test_days_in_figures_get_a_note_and_other_figures_are_no_days():
    assert "Monday as 1" in said(read(paths=paths(days=["1-5", "", "mon"])))
    assert "Monday as 1" not in said(read(paths=paths("days", Track=[1, 2, 3])))


def test_columns_under_the_service_are_for_the_bookings_alone():
    assert "change the header itself" in refusal_of(None, {"columns.run_minutes": "Arr"})


def test_a_terminal_that_the_service_misspells_is_pointed_out():
    spur = {"name": "spur", "origin": "Depott", "destination": "Port", "run_minutes": 60}
    assert "routes[3].origin, value 'Depott': Another route has 'Depot'" in said(
        read(None, {"routes": [spur], "sets": [{"name": "S", "at": "Port"}]})
    )
    to_yard = {"routes": [spur | {"destination": "Yard"}]}
    assert "routes[3].origin is 'Depott'" in refusal_of(
        None, to_yard, paths=[["From", "To", "Dep"], ["Depot", "Yard", "05:00"]]
    )


def test_a_missing_table_is_not_mistaken_for_an_unlike_one(tmp_path):
    (write_week(tmp_path, as_csv(boxes()), service_toml()) / "export.csv").touch()
    with pytest.raises(toolkit.InputError, match=r"folder\. Put it there, or correct the name\.$"):
        toolkit.load_week(tmp_path)


def test_columns_that_may_be_meant_and_a_timetable_off_the_paths_get_warnings():
    table = paths(Ankunft=["08:42", "03:00", "16:30"], Reefers=[1, 2, 3], Note=["", "", "Cancelled"])
    text = said(read(None, {"timetable": [{"routes": ["export"], "times": ["05:42", "13:10"]}]}, paths=table))
    assert all(
        words in text
        for words in (
            "'arrival', rename it. If",
            "quota.reefer",
            "seems to be cancelled",
            "No path leaves at 13:10,",
        )
    )


@pytest.mark.parametrize("name", ["paths.csv", "held/2027.csv", "..\\held.csv", "slots.xlsx", "{}/held.csv"])
def test_the_copy_of_a_week_loads_again_wherever_its_paths_lay(tmp_path, name):
    name, service = name.format(tmp_path), tmp_path / "ours" / "rail.toml"
    file = service.parent / name.replace("\\", "/")
    write_files(service.parent, {service.name: service_toml({"paths_file": name}).encode()})
    write_files(file.parent, {file.name: as_csv(paths())})
    write_files(tmp_path, {"export.csv": as_csv(boxes())})
    write_files(tmp_path / "a/copy", toolkit.load_week(tmp_path / "export.csv", service).reading.files)
    file.write_text("route,time\nexport,09:09")
    again = toolkit.load_week(tmp_path / "a/copy")
    assert (again.slots, again.booked) == (CLEAN.slots, CLEAN.booked)


def test_a_table_that_was_saved_under_another_suffix_is_pointed_out(tmp_path):
    write_week(tmp_path, as_csv(boxes()), service_toml())
    (tmp_path / "paths.xlsx").write_bytes(as_workbook(paths()))
    with pytest.raises(toolkit.InputError, match=r"paths_file.*no such file.*Did you mean 'paths.xlsx'"):
        toolkit.load_week(tmp_path)
    (tmp_path / "paths.csv").write_bytes(as_csv(paths()))
    (tmp_path / "paths.xlsx").touch()
    assert "paths.xlsx: It is newer" in said(toolkit.load_week(tmp_path))


def test_uploads_bring_or_borrow_their_paths(tmp_path):
    service = service_toml({"paths_file": "Held.csv"})
    (write_week(tmp_path, as_csv(boxes()), service) / "Held.csv").write_bytes(as_csv(paths()))
    export, chosen = ("week 1.csv", as_csv(boxes())), TypedWeek(tmp_path)
    assert uploaded_week([export], chosen).read().slots == CLEAN.slots
    incomplete = uploaded_week([export, ("ours.toml", service.encode())], chosen)
    with pytest.raises(toolkit.InputError, match=r"from Held\.csv.*Upload that file too"):
        incomplete.read()
    assert len(uploaded_week([("held.xlsx", as_workbook(paths()[:2]))], incomplete).read().slots) == 5


def test_frames_take_paths_as_a_frame_a_file_or_a_loaded_services_values(tmp_path):
    bookings = pd.DataFrame(BOXES)
    (write_week(tmp_path, "", service_toml()) / "paths.csv").write_bytes(as_csv(paths()))
    for week in (
        toolkit.week_from_frames(bookings, SERVICE, paths=pd.DataFrame(PATHS)),
        toolkit.week_from_frames(bookings, tmp_path / "service.toml"),
        toolkit.week_from_frames(bookings, CLEAN.service.values()),
    ):
        assert (week.slots, week.booked) == (CLEAN.slots, CLEAN.booked)
