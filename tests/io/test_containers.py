"""A railway's bookings: several rows, routes, weight, quotas and no window."""

import re
from fractions import Fraction

import pytest

import toolkit
from tests.io import exports
from tests.io.exports import as_csv, as_workbook
from tests.io.railway_exports import CLEAN, boxes, read, refusal_of, said
from tests.support import at
from toolkit.model.booking import Booking, Lot, Window

ONE_BOX_TWICE = ["SYNU0000011", "SYNU0000022", "SYNU 000001-1"]
BY_TERMINAL = {"origin": ["Depot", "DEPOT", "port"], "destination": ["Port", "Port", "Depot"]}


def test_rows_that_share_a_booking_are_one():
    lots = Lot("SYNU0000011", 1, 2, 21_345, frozenset({"reefer"})), Lot("SYNU0000022", 1, 1, 18_000)
    first, second = CLEAN.booked
    assert first == Booking(
        "A",
        3,
        Window(at(2), at(2)),
        ready=at(2),
        route="export",
        arrive_by=at(40),
        open_ended=True,
        itemised=lots,
    )
    assert (second.route, second.splittable) == ("import", False)
    # Ready at 02:00 and loaded by 03:00. Tuesday's 05:42 arrives in time, and Wednesday's 00:00 does not.
    assert [f"{CLEAN.slots[slot].departure:%a %H:%M}" for slot in CLEAN.choices[0]] == [
        "Mon 05:42",
        "Tue 00:00",
        "Tue 05:42",
    ]


SAME = {
    "trade headers": boxes(
        headers={"container": "Container No", "tonnes": "Gross Wt (t)", "arrive_by": "Vessel cut-off"},
        POL=["THLCH", "THLCH", "Port"],
    ),
    "VGM": boxes(headers={"tonnes": "VGM", "reefer": "REEFER", "route": "Direction"}),
    "kilograms": boxes(tonnes=[21345, "18,000", 27500], headers={"tonnes": "VGM (kg)"}),
    "a bare unit": boxes(tonnes=[21345, 18000, 27500], headers={"tonnes": "gross_weight_kg"}),
    "units in cells": boxes(tonnes=["21.345 t", "18t", "27.5 MT"]),
    "only three decimals": boxes(tonnes=["21.345", "18.000", "27.500"]),
    "decimal commas": as_csv(boxes(tonnes=["21,345", "18,000", "27,500"]), ";"),
    "a float's noise": as_workbook(boxes(tonnes=[21.344999999, 18, 27.5])),
    "terminals": boxes("route", **BY_TERMINAL),
    "From and To": boxes("route", **BY_TERMINAL, headers={"origin": "From", "destination": "To"}),
    "the vessel's destination": boxes(destination=["Rotterdam", "Rotterdam", "Depot"]),
    "terms spelt two ways": boxes(
        route=["export", "Export", "import"], ready=[at(2), "4 Jan 2027 2:00", at(9)]
    ),
    "rows apart": [boxes()[at] for at in (0, 1, 3, 2)],
    "a count of one": boxes(containers=[1, "", 1]),
    "teu beside the box": boxes("size", teu=[2, 1, 2]),
}


@pytest.mark.parametrize("export", SAME.values(), ids=SAME)
def test_an_export_reads_as_its_clean_twin(export):
    week = read(export)
    assert week.booked == CLEAN.booked
    assert week.reading.warnings == ()


REFUSED = {
    "unknown route": (
        boxes(route=["export", "export", "imprt"]),
        "row 4, column 'route'.*Did you mean 'import'",
    ),
    "no route": (boxes(route=["export", "export", ""]), "row 4, column 'route'.*several routes"),
    "no route column": (boxes("route", POL=["Port"] * 3), "row 1: There is no 'route'.*POL"),
    "route against terminals": (boxes(origin=["Depot"] * 3), "row 4, column 'origin'.*from Port to Depot"),
    "unknown terminal": (boxes("route", origin=["Depot", "Depot", "Prt"]), "row 4.*Did you mean 'Port'"),
    "kilograms by size": (boxes(tonnes=[21.3, 2200, 27.5]), "row 3, column 'tonnes'.*kilograms"),
    "kilograms by header": (boxes(headers={"tonnes": "tonnes (kg)"}), r"column 'tonnes \(kg\)'.*kilograms"),
    "kilograms in a cell": (boxes(tonnes=[21, "18 kg", 27]), "row 3.*in kilograms"),
    "tonnes as kilograms": (boxes(headers={"tonnes": "Weight (kg)"}), "row 2.*seems to be tonnes"),
    "pounds": (boxes(headers={"tonnes": "Weight (lbs)"}), "Its unit is not the one needed"),
    "no weight": (boxes(tonnes=[21, "n/a", 27]), "row 3, column 'tonnes'.*tonnes_per_teu"),
    "no weights": (boxes("tonnes"), "row 1: There is no 'tonnes'.*tonnes_per_teu"),
    "no quota column": (boxes(headers={"reefer": "Refer"}), "row 1.*quota of 'reefer'.*Did you mean 'Refer'"),
    "a quota that is no yes": (boxes(reefer=["-18", "", ""]), "row 2, column 'reefer'.*yes or no"),
    "a box twice": (boxes(container=["X", "X", "Y"]), "row 3, column 'container'.*twice: row 2"),
    "a box in two bookings": (
        boxes(container=ONE_BOX_TWICE, route=["export"] * 3),
        "row 4, column 'container'.*twice: row 2 has it too, under 'A'",
    ),
    "a size twice": (boxes("container", containers=[1, 2, 1], size=[40] * 3), "row 3.*Row 2.*same size"),
    "a total on each row": (boxes(containers=[2, 2, 1]), "row 2.*names one box, and counts several"),
    "boxes in one cell": (boxes(container=["X", "Y", "SYNU0000011, SYNU0000022"]), "row 4.*more boxes"),
    "rows that disagree": (
        boxes(arrive_by=[at(40), at(41), at(70)]),
        "row 3, column 'arrive_by'.*Row 2 is of the same booking, and has '2027-01-05 16:00",
    ),
    "split on one row": (boxes(split=["", "no", ""]), "row 3, column 'split'.*has nothing"),
    "not ready": (boxes(ready=[at(2), at(2), ""]), "row 4, column 'ready'.*neither"),
    "cut-off first": (boxes(arrive_by=[at(40), at(40), at(8)]), "row 4, column 'arrive_by'.*before"),
    "a pin off the paths": (boxes(pinned=["", "", "2027-01-04 05:42"]), "row 4.*a path of its route"),
    "a pin past the cut-off": (boxes(pinned=[at(48), at(48), ""]), "row 2.*allowed departures"),
}


@pytest.mark.parametrize(("export", "message"), REFUSED.values(), ids=REFUSED)
def test_bad_input_is_refused_with_its_place(export, message):
    assert re.search(message, refusal_of(export))


def test_a_row_for_each_size_and_a_cell_of_several_sizes():
    rows = boxes("container", "size", containers=["3x20", "2x40", "2x20 + 3x40"], tonnes=[60, 50, 101])
    first, second = (booking.lots for booking in read(rows).booked)
    assert [(lot.container, lot.boxes, lot.teu) for lot in first] == [("#1", 3, 3), ("#2", 2, 4)]
    assert [(lot.teu, lot.kilograms) for lot in second] == [(2, Fraction(40_400)), (6, Fraction(60_600))]


def test_teu_alone_is_boxes_of_one_teu_and_the_reading_says_so():
    week = read(boxes("container", "size", booking=["A", "C", "B"], teu=[4, 3, 2]))
    assert [(lot.boxes, lot.step) for lot in week.booked[0].lots] == [(4, 1)]
    assert "boxes of 1 TEU" in said(week)


def test_boxes_that_have_no_number_yet_are_no_repeats():
    week = read(boxes(container=["TBA"] * 3, size=[40] * 3))
    assert [lot.container for lot in week.booked[0].lots] == ["#1", "#2"]


def test_a_box_may_come_back_and_go_again():
    later = {"ready": [at(2), at(2), at(50)], "container": ONE_BOX_TWICE}
    assert read(boxes(**later)).reading.warnings == ()
    assert "none brings it back" in said(read(boxes(**later, route=["export"] * 3)))
    assert "planned apart" in said(read(boxes(container=ONE_BOX_TWICE)))


def test_a_missing_weight_is_assumed_and_an_odd_one_is_questioned():
    week = read(boxes(tonnes=["", 0, 99]), {"bookings.tonnes_per_teu": 14})
    assert week.whole_load(week.booked[0])["kg"] == 28_000
    assert all(words in said(week) for words in ("1 in all", "less than empty", "more than any box"))


def test_columns_are_only_carried_where_the_service_has_no_key_for_them():
    off = dict.fromkeys(["routes", "paths_file", "train.max_tonnes", "train.quota", "bookings"])
    week = read(boxes(tonnes=[21000, "heavy", ""], route=["x", "y", "z"]), off | {"format": 2})
    booking = week.booked[1]
    assert (booking.route, booking.arrive_by, booking.splittable) == ("", None, True)
    assert [dict(lot.extra)["tonnes"] for lot in week.booked[0].lots] == ["21000", "heavy"]
    assert set(week.booked[0].extra) == {"arrive_by", "split"}  # on which its rows agree


def test_the_service_names_a_railways_columns_too():
    names = {"reefer": "Plug", "kilograms": "Masse", "container": "Unité"}
    export = boxes(tonnes=[21345, 18000, 27500], headers=names | {"tonnes": "Masse"})
    assert read(export, {"columns": names}).booked == CLEAN.booked


def test_a_quota_may_go_by_a_column_that_has_another_use():
    booking = read(boxes(must_go=["yes", "yes", ""]), {"train.quota.must_go": 5}).booked[0]
    assert booking.must_go and booking.lots[1].quotas == {"must_go"}


@pytest.mark.parametrize(
    "export",
    [
        exports.grid(booking=["A", "A", "B"]),
        exports.grid("containers", container=["X", "Y", "Z"]),
        exports.grid("preferred_from", "preferred_to", ready=[at(1)] * 3),
        exports.grid(preferred_from=["", at(1), at(1)], preferred_to=["", at(2), at(2)], ready=[at(1)] * 3),
    ],
)
def test_without_format_2_the_refusal_says_so(export):
    assert "needs format = 2" in exports.refusal_of(export)


@pytest.mark.parametrize(
    "export",
    [
        boxes(tonnes=[21, "heavy", 27.5]),
        boxes(route=["export", "import", "import"]),
        boxes(booking=["A", "", "B"]),
        boxes(booking=["A", "", "B"], ready=[at(2), "", at(9)], arrive_by=[at(40), "", at(70)]),
        [boxes(booking=["A", "", "B"])[at] for at in (0, 1, 3, 2)],
        boxes(pinned=[at(3), at(3), ""]),
    ],
    ids=["bad cell", "disagreement", "no name", "no name or dates", "no name, further down", "bad pin"],
)
def test_a_booking_with_a_bad_row_is_skipped_whole(export):
    week = read(export, skip=True)
    reading = week.reading
    assert week.booked == CLEAN.booked[1:]
    assert (reading.skipped_bookings, reading.skipped_teu, reading.rows["skipped"]) == ({"A"}, 3, 2)
    assert len({finding.row for finding in reading.skipped}) == 2


def many(ready, **columns):
    rows = {"booking": [f"B{n}" for n in range(12)], "size": [20] * 12, "tonnes": [9] * 12, "reefer": [""] * 12}
    rows |= {"containers": [1] * 12, "route": ["export"] * 12, "ready": [at(ready)] * 12}
    return boxes("container", "arrive_by", "split", **rows, **columns)


def test_the_wrong_week_is_told_by_the_dates_and_not_by_the_paths():
    assert "None of its bookings" in refusal_of(many(-100, deadline=[at(-50)] * 12))
    assert "None of its bookings" in refusal_of(many(200))
    assert "Most of its bookings miss" in said(read(many(-100)))
    assert read(many(-10)).reading.alarms == ()  # Sunday's cargo waits for Monday
    assert read(many(2), paths=b"").reading.alarms == ()


def test_a_clock_change_is_told_in_the_railways_terms():
    spring = boxes(ready=["2027-03-22 02:00"] * 3, arrive_by=[""] * 3)
    text = said(read(spring, {"start": "2027-03-22", "time_zone": "Europe/London"}))
    assert "run, turn or limit" in text and "24 slots" not in text


def test_departures_are_named_to_the_minute():
    slots = [["departure", "route", "capacity"], ["2027-01-04 05:42", "export", 7], ["2027-01-04 13:10", "", 9]]
    options = [["booking", "departure", "cost"], ["B", "2027-01-06 13:10", 3], ["B", "2027-01-06 13:11", 1]]
    week = read(boxes(pinned=["2027-01-05 05:42", "2027-01-05 05:42", ""]), slots=slots, options=options)
    assert {str(slot.train): slot.capacity for slot in week.slots if slot.capacity < 20} == {
        "Mon 4 Jan 05:42 (export)": 7,
        "Mon 4 Jan 13:10 (import)": 9,
    }
    assert [[week.slots[slot].departure.day for slot in own] for own in week.choices] == [[5], [6]]
    assert "'B' on Wed 6 Jan 13:11" in said(week)


def test_a_slot_must_be_one_departure():
    assert "row 2" in refusal_of(slots=[["departure", "route"], ["2027-01-04 05:42", "import"]])
    assert "Several routes" in refusal_of(None, {"paths_file": None}, slots=[["departure", "cost"], [at(5), 1]])


def test_the_bundled_railways_read_cleanly():
    for name in ("shuttle", "out-and-back"):
        week = toolkit.load_week(toolkit.sample(name))
        assert week.is_railway and all(week.choices) and week.reading.warnings == ()


def test_counts_under_container_are_questioned():
    assert "If they count boxes" in said(read(boxes(booking=["A", "C", "B"], container=[3, 4, 5])))
    assert read(boxes(container=[1, 2, 1])).reading.warnings == ()


def test_a_disagreement_in_a_column_of_times_shows_the_time():
    halves = {"Ready date": ["2027-01-04"] * 3, "Ready time": ["02:00", "03:00", "09:00"]}
    assert "has '2027-01-04 02:00' here" in refusal_of(boxes("ready", **halves))


def test_a_customer_may_be_typed_in_two_ways():
    assert read(boxes(customer=["Alder Ltd", "ALDER\xa0LTD.", ""])).booked[0].customer == "Alder Ltd"
    assert "row 3, column 'customer'" in refusal_of(boxes(customer=["Alder", "Birch", ""]))


def test_a_column_in_the_wrong_unit_is_refused_once_and_the_advice_works():
    table = boxes(tonnes=[21345, 18000, 27.5])
    [line] = refusal_of(table, skip=True).splitlines()
    assert "seems to be kilograms. The same goes for most of the column: 2 rows" in line
    assert read(boxes(tonnes=[21345, 18000, 27500]), {"columns.kilograms": "tonnes"}).booked == CLEAN.booked
    assert read(boxes(tonnes=[21345, 18, 27.5]), skip=True).reading.skipped_bookings == {"A"}


@pytest.mark.parametrize("header", ["Required By", "Latest Delivery"])
def test_a_time_that_may_be_an_arrival_is_not_taken_for_a_departure(header):
    advice = said(read(boxes(headers={"arrive_by": header})))
    assert "'deadline', the latest departure, or 'arrive_by', the latest arrival" in advice


def test_unpriced_cargo_is_told_how_to_be_priced_alike():
    assert "ignore_columns" in refusal_of(boxes(commodity=["rice", "rice", "tyres"]))
