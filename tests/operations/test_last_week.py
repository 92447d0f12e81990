"""From one week's plan to the next week's opening, without the report folders."""

from dataclasses import replace
from fractions import Fraction

import pytest

import toolkit
from tests.railways import random_railway
from tests.studies.support import BACK, OUT, RAILWAY, boxes, clock, railway
from tests.support import at, booking, random_full_week, week_of
from toolkit import InputError
from toolkit.checker import check
from toolkit.engines.settings import Settings
from toolkit.io.outputs.fingerprints import fingerprint
from toolkit.model.booking import Lot, Window
from toolkit.model.carry_over import CarryOver, with_carry_over
from toolkit.model.plan import Placement, Plan, TrainId
from toolkit.model.units import HOUR, MINUTE
from toolkit.operations.last_week import left_by

NEXT = 168
TRUCKLESS = {"road": None, "sets": []}


def result_of(week, plan=None):
    """With no plan given, everything is off rail."""
    plan = Plan.of(plan or dict.fromkeys(each.id for each in week.bookings))
    return toolkit.Result(week, plan, check(week, plan), None, Settings(), 0)


def later(week, *bookings, weeks=1):
    return replace(week, start=week.start + weeks * NEXT * HOUR, booked=bookings, overrides={}, carry_over=None)


def opening(last, export):
    """Through the stored form, as a report is read back."""
    first = with_carry_over(export, left_by(last, export, "r1"))
    stored = CarryOver.model_validate_json(first.carry_over.model_dump_json(exclude_defaults=True))
    week = with_carry_over(export, stored)
    assert (week, week.reading.warnings) == (first, first.reading.warnings)
    assert with_carry_over(week, stored) is week
    return week


def after(stranded, *bookings, **service):
    week = week_of(stranded, **service)
    return opening(result_of(week), later(week, *bookings))


def sizes(week):
    return {each.id: each.teu for each in week.bookings}


def warnings(week):
    return " ".join(each.message for each in week.reading.warnings)


def test_a_leftover_gets_fresh_windows_and_loses_the_times_that_have_passed():
    week = after(booking("A", 10, 8, ready=at(7), deadline=at(30), pinned=at(8), must_go=True))
    (carried,) = week.bookings
    assert carried.preferred == Window(at(NEXT), at(NEXT + 24) - MINUTE)
    assert (carried.ready, carried.deadline, carried.pinned, carried.must_go) == (None, None, None, True)
    assert (len(week.choices[0]), week.choices[0][23], week.choices[0][24] > 0) == (168, 0, True)
    assert week.carry_over.notes == (
        "A: its deadline of Tue 5 Jan 06:00 can no longer be met, and was dropped.",
        "A: its pin to Mon 4 Jan 08:00 can no longer be met, and was dropped.",
    )


def test_times_that_lie_ahead_are_kept():
    ahead = booking("A", 10, 200, 204, ready=at(199), deadline=at(203), pinned=at(201))
    assert after(ahead).bookings == (ahead,)
    listed = after(booking("A", 10, 8, listed={at(8): 0, at(180): 50}))
    assert listed.choices == ({12: 50},)


def test_cargo_that_went_by_road_is_not_carried():
    assert after(booking("A", 10, 8, road_cost=5)).bookings == ()


def test_only_the_stranded_boxes_of_a_split_booking_come_over_with_their_weight():
    lots = Lot("#1", 3, 6, 10_000, frozenset({"reefer"})), Lot("#2", 2, 2, 9000)
    week = railway(booking("A", 8, 0, 24, route="export", itemised=lots, arrive_by=at(40)), **TRUCKLESS)
    train = clock(5, 30)
    plan = [Placement("A", train, "#1", 4), Placement("A", None, "#1", 2), Placement("A", train, "#2", 2)]
    begun = opening(result_of(week, plan), later(week))
    assert begun.bookings[0].lots == (Lot("#1", 1, 2, Fraction(10_000, 3), frozenset({"reefer"})),)
    assert "cut-off of Tue 5 Jan 16:00" in begun.carry_over.notes[0]


def test_the_stranded_parts_of_an_oversize_booking_are_one_booking_again():
    week = week_of(booking("A", 180, 8), bookings={"split_oversize": True})
    second = opening(result_of(week, {"A/1": None, "A/2": at(8), "A/3": None}), later(week))
    assert (sizes(second), second.carry_over.rolled) == ({"A/1": 60, "A/2": 60}, {"A/1": 1, "A/2": 1})
    third = opening(result_of(second, {"A/1": at(NEXT), "A/2": None}), later(second))
    assert (sizes(third), third.carry_over.rolled) == ({"A": 60}, {"A": 2})


def test_a_reused_number_is_other_cargo_week_after_week():
    second = after(booking("A", 10, 8, customer="Siam"), booking("A", 10, 180, customer="Thai"))
    assert (second.carry_over.rolled, warnings(second)) == ({"A@2027-01-04": 1}, "")
    third = opening(result_of(second), later(second, booking("A", 7, 350, customer="Lao")))
    assert third.carry_over.rolled == {"A@2027-01-04": 2, "A@2027-01-11": 1}
    fourth = opening(result_of(third), later(third, booking("A", 10, 520, customer="siam")))
    assert fourth.carry_over.rolled == {"A": 3, "A@2027-01-11": 2, "A@2027-01-18": 1}
    assert fourth.teu == 27


def test_a_leftover_that_has_left_is_not_mistaken_for_a_newcomer_with_its_number():
    week = after(booking("A", 50, 8, customer="Siam"))
    newer = later(week_of(), booking("A", 45, 250, customer="Thai"))
    revised = toolkit.replan(newer, result_of(week, {"A": at(NEXT)}), at(200))
    assert revised.result.plan == {"A": at(NEXT), "A@2027-01-11": at(250)}


def test_cargo_that_is_booked_again_goes_once_on_its_new_terms():
    again = booking("A", 10, 200, customer="Siam")
    week = after(booking("A", 10, 8, customer="Siam"), again)
    assert (week.bookings, week.carry_over.rolled) == ((again,), {"A": 1})
    assert "taken for the stranded cargo" in warnings(week)
    assert with_carry_over(later(week_of()), week.carry_over).bookings == (), "a newer export cancels it"


def test_a_row_that_is_only_repeated_gets_fresh_windows():
    week = after(booking("A", 10, 8), booking("A", 12, 8))
    assert (sizes(week), len(week.choices[0])) == ({"A": 12}, 168)


def test_a_lookalike_of_another_size_is_planned_too_with_a_warning():
    week = after(booking("A", 10, 8), booking("A", 12, 200))
    assert sizes(week) == {"A": 12, "A@2027-01-04": 10}
    assert "resembles A in the export" in warnings(week)


@pytest.fixture
def half_gone():
    """A0 and A1 have left, and A2 and A3 are stranded."""
    week = railway(boxes("A", 4, 10, 0, 24), **TRUCKLESS)
    return result_of(week, [Placement("A", clock(5, 30) if n < 2 else None, f"A{n}") for n in range(4)])


def containers(week):
    return {each.id: [lot.container for lot in each.lots] for each in week.bookings}


def test_a_box_is_known_under_another_booking(half_gone):
    rebooked = booking("Z", 1, 170, 190, route="export", itemised=(Lot("A3", 1, 1, 10_500),))
    week = opening(half_gone, later(half_gone.week, rebooked))
    assert (containers(week), week.carry_over.rolled) == ({"Z": ["A3"], "A": ["A2"]}, {"Z": 1, "A": 1})


def test_boxes_that_have_left_do_not_go_again_when_their_booking_is_repeated(half_gone):
    week = opening(half_gone, later(half_gone.week, boxes("A", 4, 10, 170, 190)))
    assert containers(week) == {"A": ["A2", "A3"]}
    assert "only 2 were planned" in warnings(week)
    unnumbered = booking("A", 4, 170, 190, route="export", itemised=(Lot("", 4, 4, 40_000),))
    assert containers(opening(half_gone, later(half_gone.week, unnumbered))) == {"A": ["A2", "A3"]}


@pytest.mark.parametrize("other", [boxes("A", 4, 20, 170, 190), boxes("A", 4, 10, 170, 190, "import")])
def test_the_same_numbers_on_other_cargo_lose_no_box(half_gone, other):
    assert sizes(opening(half_gone, later(half_gone.week, other))) == {"A": 4, "A@2027-01-04": 2}


@pytest.fixture
def ends_away():
    """Set 1 leaves on Sunday evening, and Set 2 stays at home."""
    sets = [{"name": f"Set {number}", "at": "Depot"} for number in (1, 2)]
    routes = [OUT | {"run_minutes": 600}, BACK]
    week = railway(boxes("A", 2, 10, 0, 167), boxes("B", 1, 10, 0, 9), hours=168, sets=sets, routes=routes)
    week = replace(week, booked=(week.booked[0], replace(week.booked[1], must_go=True)))
    train = TrainId(clock(160, 30), "export")
    return result_of(week, Plan((Placement("A", train.departure), Placement("B", None)), {train: "Set 1"}))


def test_sets_begin_where_and_when_their_last_trains_leave_them(ends_away):
    week = opening(ends_away, later(ends_away.week))
    assert [(each.at, each.free_from) for each in week.service.sets] == [
        ("Port", clock(171, 30)),
        ("Depot", None),
    ]
    assert week.carry_over.trains == (TrainId(clock(160, 30), "export"),)
    assert "Set 1 begins at Port, free from Mon 11 Jan 03:30." in week.carry_over.notes
    assert "do not return" in warnings(week)
    assert week.with_service({"train.cost": 5}).service.sets == week.service.sets
    third = opening(result_of(week), later(ends_away.week, weeks=2))
    assert [(each.at, each.free_from) for each in third.service.sets] == [("Port", None), ("Depot", None)]


def test_the_service_may_hold_a_set_back_for_longer(ends_away):
    sets = [{"name": "Set 1", "at": "Depot", "free_from": at(200)}]
    assert opening(ends_away, later(railway(sets=sets))).service.sets[0].free_from == at(200)


def test_a_renamed_set_and_a_renamed_route_are_named(ends_away):
    paths = [path | {"route": path["route"].replace("export", "down")} for path in RAILWAY["paths"]]
    renamed = {"paths": paths, "sets": [{"name": "Blue", "at": "Depot"}]}
    export = later(railway(boxes("C", 1, 1, 0, 0, "down"), routes=[OUT | {"name": "down"}, BACK], **renamed))
    week = opening(ends_away, export)
    assert (week.bookings[0].route, week.carry_over.trains[0].route) == ("down", "down")
    for said in (
        "'export' was taken to be the one that is now called 'down'",
        "no longer has Set 1",
        "place Blue",
    ):
        assert said in warnings(week)
    elsewhere = [OUT | {"name": "down", "destination": "Quay"}, BACK]
    with pytest.raises(InputError, match="B was stranded on the route 'export'"):
        left_by(ends_away, later(railway(boxes("C", 1, 1, 0, 0, "down"), routes=elsewhere, **renamed)), "r1")


def test_a_gap_is_warned_of_and_an_overlap_is_refused():
    last = result_of(week_of(booking("A", 10, 8)))
    assert "last published week is that of 4 January" in warnings(opening(last, later(last.week, weeks=2)))
    with pytest.raises(InputError, match="runs until Mon 11 Jan 00:00"):
        left_by(last, replace(last.week, start=at(48)), "r1")


def test_a_delay_given_first_also_moves_the_carried_cargo():
    last = result_of(week_of(booking("A", 10, 8, customer="Siam")))
    export = later(last.week, booking("B", 5, 200, customer="Siam"))
    carried, delay = left_by(last, export, "r1"), ("customer", "Siam", 3)
    assert with_carry_over(export.delayed(*delay), carried) == with_carry_over(export, carried).delayed(*delay)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("make_week", [random_full_week, random_railway])
def test_exactly_what_a_plan_strands_is_carried_and_can_be_planned(make_week, seed):
    week = make_week(seed)
    week = replace(week, booked=tuple(replace(each, must_go=True) for each in week.booked))
    last = toolkit.solve(week, engine="mip")
    if last.verdict is None:
        with pytest.raises(InputError, match="no plan to carry over"):
            left_by(last, later(week), "r1")
        return
    begun = opening(last, later(week))
    assert begun.teu == last.stranded_teu
    result = toolkit.solve(begun, engine="mip")
    assert not result.verdict.faults
    assert fingerprint(result.record.amend(later(week))) == fingerprint(begun)
