from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

from tests.io.exports import (
    COLUMNS,
    as_csv,
    as_workbook,
    grid,
    read,
    reads_cleanly,
    refusal_of,
    timed,
    warnings_of,
)
from tests.support import SERVICE_TOML, at, write_week

FROM, TO = COLUMNS["preferred_from"], COLUMNS["preferred_to"]
WINDOW = "preferred_from", "preferred_to"


@pytest.mark.parametrize(
    "pattern",
    [
        "%d %b %Y %H%M",
        "%d%b%y %H%M",
        "%d-%b-%Y %H%M hrs",
        "%d%b%Y:%H:%M:%S",
        "%d-%b-%y %I.%M.%S.000000 %p",
        "%b %d %Y  %I:%M%p",
        "%b %d %Y %I:%M:%S:000%p",
        "%d %B %Y %I%p",
        "%d %B %Y, %Hh",
        "%d/%m/%Y %Hh%M",
        "%d/%m/%Y - %H:%M",
        "%H:%M %a %d %b %Y",
        "%Y%m%dT%H%M%S",
        "%Y%m%d%H%M",
        "%Y%m%d%H%M%S",
        "%Y-%m-%dT%H%M",
        "%Y-%m-%d-%H.%M.%S.000000",
        "%Y.%m.%d %H.%M",
        "%Y年%m月%d日 %H:%M",
        "%d de enero de %Y %H:%M",
        "%Y-%m-%d %H:%M ICT",
        "%Y-%m-%d %H:%M LT",
        "%Y-%m-%d %H:%M SE Asia Standard Time",
        "%Y-%m-%d %H:%M (UTC+07:00)",
        "%Y-%m-%d %H:%M:%S +0700",
        "%Y-%m-%d %H:%M Asia/Bangkok",
        "%Y-%m-%dT%H:%M+07:00[Asia/Bangkok]",
        "%a %b %d %H:%M:%S CET %Y",
        "%a %b %d %Y %H:%M:%S GMT+0700 (Indochina Time)",
    ],
)
def test_spellings(pattern):
    assert reads_cleanly(timed(lambda time: time.strftime(pattern)))


@pytest.mark.parametrize(
    "written", ["2027-01-05 8:00 night", "2027-01-05 08:00 to 11:00", "5 Jan 2027 2500", "TBA"]
)
def test_what_is_no_date_is_refused(written):
    assert "row 3, column 'deadline'" in refusal_of(grid(deadline=["", written, ""]))


@pytest.mark.parametrize(
    "nothing",
    [
        *("0000-00-00", "00/00/0000 00:00", "00.01.1900", "1900-01-01 00:00:00.000", "30/12/1899", "  /  /  "),
        *("0001-01-01T00:00:00", "1/1/1753 12:00:00 AM", "1970-01-01 07:00:00", "01-Jan-1900", "\\N", "0"),
        *("9999-12-31 23:59:59.997", "31/12/2099", "99999999", "<NULL>", "12:00:00 AM"),
        *(0, time.min, datetime(1900, 1, 1)),
    ],
    ids=str,
)
def test_how_databases_write_no_date(nothing):
    rows = grid(deadline=[nothing, at(40), nothing], alt1_from=[nothing] * 3, alt1_to=[nothing] * 3)
    assert reads_cleanly(rows if isinstance(nothing, str) else as_workbook(rows))


@pytest.mark.parametrize("short", [timedelta(milliseconds=3), timedelta(seconds=1)])
def test_times_that_all_fall_just_short_are_rounded(short):
    assert reads_cleanly(timed(lambda time: time - short))


@pytest.mark.parametrize("end", ["2027-01-05 23:59:59.997", "2027-01-05 10:59:59"])
def test_an_end_that_is_meant_to_fall_short_stays_so(end):
    assert read(grid(deadline=["", end, ""])).booked[1].deadline == datetime.fromisoformat(end[:19])


@pytest.mark.parametrize(
    "labels",
    [
        ("From", "From time", "To", "To time"),
        ("Preferred from date", "Preferred from time", "Preferred to date", "Preferred to time"),
        ("Date from", "Time from", "Date to", "Time to"),
        ("preferred_from", "Time", "preferred_to", "Time"),
    ],
)
@pytest.mark.parametrize(
    ("day", "clock", "save"),
    [
        (datetime.date, lambda time: f"{time:%H:%M}", list),
        (lambda time: f"{time:%d/%m/%Y} 00:00", lambda time: f"{time:%I:%M %p}", list),
        (datetime.date, lambda time: 100 * time.hour, list),
        (datetime.date, lambda time: f"{time:%H%M%S}", list),
        (datetime.date, lambda time: f"1899-12-30 {time:%H:%M:%S}", list),
        (datetime.date, datetime.time, as_workbook),
    ],
)
def test_dates_and_times_in_columns_of_their_own(labels, day, clock, save):
    halves = [labels, *([day(a), clock(a), day(b), clock(b)] for a, b in zip(FROM, TO, strict=True))]
    assert reads_cleanly(save([[*row, *more] for row, more in zip(grid(*WINDOW), halves, strict=True)]))


@pytest.mark.parametrize(("clock", "meant"), [("", time(23, 59)), ("00:00", time.min)])
def test_a_column_of_times_that_holds_none_but_midnight(clock, meant):
    halves = {"Deadline time": [clock] * 3, "Deadline date": ["2027-01-09"] * 3}
    week = read(grid("deadline", **halves))
    assert (week.booked[0].deadline.time(), week.reading.warnings) == (meant, ())


@pytest.mark.parametrize(("written", "meant"), [("Tue 1900", at(43)), ("46392.9999", at(48))])
def test_a_time_that_looks_like_a_marker_for_no_date(written, meant):
    assert read(grid(deadline=[at(40), written, ""])).booked[1].deadline == meant


def test_a_window_may_have_no_end():
    assert read(grid(preferred_to=["9999-12-31", *TO[1:]])).booked[0].preferred.last.year == 2999


def test_a_zone_in_some_rows_or_in_a_column_of_its_own():
    assert "several zones (none, UTC+08:00)" in warnings_of(grid(deadline=["", f"{at(41)}+08:00", ""]))
    rows = grid(
        preferred_from=[at(10), *FROM[1:]], preferred_to=[at(13), *TO[1:]], Timezone=["Asia/Tokyo", 7, "ICT"]
    )
    assert "several zones" in warnings_of(rows) and reads_cleanly(rows, top='time_zone = "Asia/Bangkok"')


def test_one_date_for_both_ends_is_a_guess():
    times = {"Day": ["2027-01-04"] * 3, "From": ["08:00"] * 3, "To": ["11:00"] * 3}
    week = read(grid(*WINDOW, **times, **{"Alt from": ["", "", "14:00"], "Alt to": ["", "", "15:00"]}))
    assert [each.alternatives for each in week.booked] == [(), (), ((at(14), at(15)),)]
    assert week.booked[0].preferred == (at(8), at(11))
    assert "with the dates under 'Day'" in str(week.reading.warnings[0])


def test_times_that_belong_to_no_date_are_not_ignored_silently():
    rows = grid(deadline=["2027-01-09"] * 3, Uhrzeit=["08:00"] * 3)
    assert "column 'Uhrzeit': These times of day were not used" in warnings_of(rows)


@pytest.mark.parametrize(
    ("shown", "meant"),
    [
        ("[$-th-TH,107]d mmm yyyy;@", time(23, 59)),
        ('d"th" mmmm yyyy', time(23, 59)),
        ("[$-de-CH]dd.mm.yyyy hh:mm", time.min),
    ],
)
def test_a_cell_that_shows_a_date_alone_means_the_whole_day(shown, meant):
    def edit(sheet):
        sheet["G3"].number_format = shown

    assert read(as_workbook(grid(deadline=["", at(48), ""]), edit)).booked[1].deadline.time() == meant


def in_utc(time):
    return time.replace(tzinfo=ZoneInfo("Asia/Bangkok")).astimezone(UTC).replace(tzinfo=None)


@pytest.mark.parametrize(
    "mark", [" (UTC)", " UTC", "_utc", " (GMT+0)", " [Z]", " (UTC+00:00)", " (Greenwich Mean Time)"]
)
def test_utc_in_a_header_is_refused_once_or_else_converted(mark):
    rows = timed(in_utc)
    rows[0][4:7] = [name + mark for name in rows[0][4:7]]
    assert refusal_of(rows).count("It is in UTC") == 1
    assert reads_cleanly(rows, top='time_zone = "Asia/Bangkok"')


def test_utc_in_a_title_or_a_column_is_a_warning():
    assert "row 1" in warnings_of([["All times are UTC"], *grid()])
    assert "row 2, value 'UTC'" in warnings_of(grid(Zone=["UTC"] * 3))
    assert "UTC" in warnings_of(
        as_workbook(grid(), lambda sheet: setattr(sheet["E2"], "number_format", 'd/m h:mm "UTC"'))
    )
    assert reads_cleanly([["GMT Logistics Ltd, printed 1 Jan 2027 09:00 UTC"], *grid()])


def test_several_zones_are_a_warning_or_else_converted():
    rows = timed(lambda time: f"{time}+07:00")
    rows[1][4] = f"{at(10)}+09:00"
    assert "several zones (UTC+09:00, UTC+07:00)" in warnings_of(rows)
    assert reads_cleanly(rows, top='time_zone = "Asia/Bangkok"')


@pytest.mark.parametrize(
    ("suffix", "top"), [(" CET", ""), (" Europe/Paris", ""), ("", 'time_zone = "Europe/Rome"')]
)
def test_a_week_in_which_the_clocks_change(suffix, top):
    def warnings(monday):
        rows = timed(lambda time: f"{time + (monday - date(2027, 1, 4))}{suffix}")
        return [each.message for each in read(rows, top, start=monday).reading.warnings]

    assert (
        "on Sun 28 Mar" in warnings(date(2027, 3, 22))[0] and "on Sun 31 Oct" in warnings(date(2027, 10, 25))[0]
    )
    assert warnings(date(2027, 3, 15)) == warnings(date(2027, 3, 29)) == []


def test_a_week_that_most_bookings_miss_needs_a_person(railweek, tmp_path):
    later = {name: [COLUMNS[name][0], *(time + timedelta(7) for time in COLUMNS[name][1:])] for name in WINDOW}
    week = write_week(tmp_path, as_csv(grid("deadline", **later)), SERVICE_TOML)
    code, text = railweek("solve", week, "--out", tmp_path)
    assert code == 3 and "miss the week of 4 January 2027: 2 of 3." in text
    assert railweek("check", week)[0] == 3
    assert railweek("solve", week, "--week", "auto", "--out", tmp_path)[0] == 0
