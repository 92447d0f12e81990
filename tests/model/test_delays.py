from dataclasses import replace

import pytest

import toolkit
from tests.railways import random_railway
from tests.support import SERVICE_TOML, at, booking, random_full_week, week_of, write_week
from toolkit import InputError
from toolkit.model.booking import Window
from toolkit.model.delays import Delay, delayed, exempting, with_delays


def aboard(name, vessel, first, last=None, teu=10, **fields):
    return booking(name, teu, first, last, extra={"Vessel Name": vessel}, **fields)


WEEK = week_of(
    aboard("A", "Ever Given", 8, customer="Siam"), aboard("B", "Ever Given", 9), aboard("C", "Io", 8)
)
LATE = WEEK.delayed("Vessel Name", "Ever Given", 5)


def openings(week):
    return {each.id: (each.preferred.first - at(0)).total_seconds() / 3600 for each in week.bookings}


def warnings(week):
    return " ".join(map(str, week.reading.warnings))


def test_every_time_of_a_booking_moves():
    times = {"ready": at(6), "deadline": at(30), "arrive_by": at(40), "listed": {at(8): 7}}
    (moved,) = week_of(aboard("A", "Io", 8, 10, alt=[(20, 22)], **times)).delayed("booking", "a", -1.5).booked
    assert (moved.preferred, *moved.alternatives) == (Window(at(6.5), at(8.5)), Window(at(18.5), at(20.5)))
    assert (moved.ready, moved.deadline, moved.arrive_by) == (at(4.5), at(28.5), at(38.5))
    assert moved.listed == {at(6.5): 7}


def test_a_second_figure_replaces_the_first_and_nought_ends_it():
    again = LATE.delayed("vesselname", " EVER  given", 2)
    assert (openings(LATE), openings(again)) == ({"A": 13, "B": 14, "C": 8}, {"A": 10, "B": 11, "C": 8})
    assert [(each.column, each.value, each.hours) for each in again.delays] == [
        ("Vessel Name", "Ever Given", 2)
    ]
    assert [note.message for note in again.reading.notes] == ["2 bookings moved 2 h later."]
    ended = again.delayed("Vessel Name", "Ever Given", 0)
    assert (ended, ended.delays, ended.reading.notes) == (WEEK, (), ())
    assert with_delays(ended, LATE.delays) == WEEK


def test_delays_by_two_columns_add_up_and_end_apart():
    both = LATE.delayed("customer", "siam", 1)
    assert openings(both) == {"A": 14, "B": 14, "C": 8}
    assert openings(both.delayed("Vessel Name", "Ever Given", 0)) == {"A": 9, "B": 9, "C": 8}


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("Vessel Nme", "Io", 1), "Did you mean 'Vessel Name'"),
        (("Vessel Name", "Ever Gven", 1), "Did you mean 'Ever Given'"),
        (("Vessel Name", "", 1), "Choose from: Ever Given, Io"),
        *((("Vessel Name", "Io", hours), "Give a number") for hours in (float("nan"), 1e9, "3", True)),
    ],
)
def test_what_cannot_be_meant_is_refused(arguments, said):
    with pytest.raises(InputError, match=said):
        WEEK.delayed(*arguments)


def test_a_pin_is_released_only_while_it_does_not_hold():
    week = week_of(aboard("A", "Io", 8, 12, pinned=at(10)))
    holding, late = (week.delayed("Vessel Name", "Io", hours) for hours in (2, 3))
    assert (holding.booked[0].pinned, warnings(holding)) == (at(10), "")
    assert late.booked[0].pinned is None
    assert "released: A (Mon 4 Jan 10:00)" in warnings(late)
    back = late.delayed("Vessel Name", "Io", 2)
    assert (back, warnings(back)) == (holding, "")


@pytest.mark.parametrize(
    ("hours", "said"), [(160, "moves C beyond"), (-9, "moves C beyond"), (0.5, "now suits C"), (159, "")]
)
def test_a_booking_that_loses_its_last_departure_is_warned_of(hours, said):
    warned = warnings(WEEK.delayed("Vessel Name", "Io", hours))
    assert said in warned
    assert bool(said) == bool(warned)


def test_bookings_that_have_left_are_exempt_and_stay_so():
    spared = delayed(WEEK, "Vessel Name", "Ever Given", 5, but={"A"})
    for week in (spared, exempting(LATE, LATE.delays[0], {"A"}), with_delays(WEEK, spared.delays)):
        assert (openings(week), warnings(week)) == ({"A": 8, "B": 14, "C": 8}, "")
        assert week.delays == spared.delays


def test_an_oversize_booking_is_exempt_once_all_its_parts_are():
    week = week_of(aboard("A", "Io", 8, teu=100), bookings={"split_oversize": True})
    assert openings(delayed(week, "Vessel Name", "Io", 1, but={"A/1"})) == {"A/1": 9, "A/2": 9}
    assert openings(delayed(week, "Vessel Name", "Io", 1, but={"A/1", "A/2"})) == {"A/1": 8, "A/2": 8}


def test_a_newer_export_is_moved_only_where_it_has_the_old_times():
    newer = week_of(aboard("A", "Ever Given", 8), aboard("B", "Ever Given", 14), aboard("D", "Ever Given", 20))
    amended = with_delays(newer, LATE.delays)
    assert openings(amended) == {"A": 13, "B": 14, "D": 20}
    assert "not applied to B, whose times have changed" in warnings(amended)
    assert "not applied to D," in warnings(amended)
    twice = with_delays(amended, LATE.delays)
    assert (twice, warnings(twice)) == (amended, warnings(amended))
    given_again = amended.delayed("Vessel Name", "Ever Given", 1)
    assert (openings(given_again), warnings(given_again)) == ({"A": 9, "B": 15, "D": 21}, "")


def test_an_export_without_the_column_gets_one_warning():
    amended = with_delays(with_delays(week_of(booking("A", 10, 8)), LATE.delays), LATE.delays)
    assert (openings(amended), amended.delays, len(amended.reading.warnings)) == ({"A": 8}, (), 1)


def test_the_weeks_own_figure_beats_a_remembered_one():
    own = WEEK.delayed("Vessel Name", "Ever Given", 1)
    assert openings(with_delays(own, LATE.delays)) == {"A": 9, "B": 10, "C": 8}


def test_one_row_is_enough_and_the_delay_outlasts_reading_the_file_again(tmp_path):
    rows = (
        f"booking,container,size,ready,Vessel\nA,X1,20,{at(1)}Z,Io\nA,X2,20,{at(1)}Z,Ra\nB,X3,20,{at(1)}Z,Io\n"
    )
    week = toolkit.load_week(write_week(tmp_path, rows, f'format = 2\ntime_zone = "UTC"\n{SERVICE_TOML}'))
    moved = week.delayed("vessel", "ra", 3).with_service({"time_zone": "Asia/Bangkok"})
    assert openings(moved) == {"A": 11, "B": 8}
    assert openings(moved.delayed("vessel", "ra", 0)) == {"A": 8, "B": 8}


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("make_week", [random_full_week, random_railway])
def test_a_stored_delay_gives_the_same_week_and_can_be_undone(make_week, seed):
    week = make_week(seed)
    week = replace(week, booked=tuple(replace(each, customer="Siam") for each in week.booked))
    late = week.delayed("customer", "Siam", 1.25).delayed("booking", "B1", -2)
    stored = [Delay.model_validate_json(each.model_dump_json()) for each in late.delays]
    assert with_delays(week, stored) == late != week
    assert late.delayed("customer", "Siam", 0).delayed("booking", "B1", 0) == week
