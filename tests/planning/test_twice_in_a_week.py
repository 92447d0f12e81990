"""Re-planning after the planner has had her say, and after the week has gone wrong."""

from dataclasses import replace

import pytest

import toolkit
from tests.planning.shuttle import boxes, closure, planned, replan, shuttle, train
from tests.support import at, booking, read_csv, week_of
from toolkit import Draft
from toolkit.model.carry_over import CarryOver
from toolkit.model.plan import TrainId

ROAD = {"road": {"cost_per_teu": 100}}
ANY_TIME = [(0, 100)]
BOOKINGS = (
    booking("A", 45, 8, alt=ANY_TIME, customer="Siam Rice"),
    booking("B", 15, 8, alt=ANY_TIME, customer="Mekong"),
    booking("C", 45, 60, alt=ANY_TIME, customer="Andaman", extra={"Vessel": "Kota Jaya"}),
    booking("D", 15, 60, alt=ANY_TIME, customer="Isan"),
)
PLAN = {"A": at(8), "B": at(8), "C": at(60), "D": at(60)}
WEEK = week_of(*BOOKINGS, **ROAD)


def saved(plan, folder):
    toolkit.save_plan(plan, folder)
    return folder / "plan.csv"


def test_a_train_closed_after_the_event_did_not_run():
    update = replan(WEEK.with_service({"closures": [closure(8)]}), PLAN, 20)
    assert update.warnings[0].startswith("The train of Mon 4 Jan 08:00 did not run, because its slot is closed")
    assert update.result.plan == PLAN | {"A": at(20), "B": at(20)}


def test_nor_did_the_later_trains_of_its_set_until_it_is_where_it_stood():
    week = shuttle(boxes("A", 3, 0), boxes("B", 3, 0, route="import"), boxes("C", 3, 17))
    published = planned(week, {"A": 6, "B": 12, "C": 18}, Blue=[6, 12, 18, 22])
    update = replan(week.with_service({"closures": [closure(6)]}), published, 20)
    assert "did not run, because Blue was still at Depot" in update.warnings[1]
    assert update.result.plan == {"A": at(30), "B": at(22), "C": at(18)}


def test_check_finds_cargo_on_a_train_that_was_closed_after_the_re_plan(tmp_path):
    plan = saved(replan(WEEK, PLAN, 20), tmp_path)
    faults = toolkit.check_plan(WEEK.with_service({"closures": [closure(8)]}), plan).faults
    assert [fault.split(":")[0] for fault in faults] == [
        f"{name} cannot leave on Mon 4 Jan 08" for name in "AB"
    ]


@pytest.mark.parametrize("kept", ["in its folder", "alone", "with two columns"])
def test_a_booking_taken_off_by_hand_stays_off_twice(tmp_path, kept):
    table = read_csv(saved(Draft.open(WEEK, PLAN).result, tmp_path / "friday"))
    table.loc[table["booking"] == "D", "departure"] = ""
    edited = tmp_path / ("friday/plan.csv" if kept == "in its folder" else "mine.csv")
    (table[["booking", "departure"]] if kept == "with two columns" else table).to_csv(edited, index=False)
    tuesday = replan(WEEK, edited, 20)
    assert tuesday.changes.empty and any(": D." in warning for warning in tuesday.warnings)
    newer = replace(WEEK, booked=(*BOOKINGS, booking("E", 5, 60)))
    wednesday = replan(newer, saved(tuesday, tmp_path / "tuesday"), 50)
    assert wednesday.result.plan == PLAN | {"D": None, "E": at(60)}


def test_a_pin_gives_way_to_a_closure_with_a_warning():
    update = replan(WEEK.with_service({"closures": [closure(60)]}), Draft.open(WEEK, PLAN).pin("D"), 20)
    assert "These can no longer stay where you put them, and are unpinned: D." in update.warnings
    assert update.result.plan["D"] == update.result.plan["C"] is not None and not update.result.standing.pinned


@pytest.mark.parametrize("now", [9, 30])
@pytest.mark.parametrize("limit", [{"trains": 1, "per": "day"}, {"trains": 1, "hours": 6}])
def test_a_limit_broken_in_the_past_is_a_fact(limit, now):
    week = week_of(booking("A", 45, 8), booking("B", 45, 10), booking("C", 45, 9, 60), limits=[limit])
    update = replan(week, {"A": at(8), "B": at(10)}, now)
    assert update.result.status == "feasible" and any(
        "is overrun by the 2 trains from Mon 4 Jan 08:00" in each for each in update.warnings
    )
    assert update.result.plan["C"] >= at(16 if "hours" in limit else 24)


def test_an_accepted_overload_still_to_come_is_kept():
    week = week_of(*BOOKINGS, booking("E", 12, 60), **ROAD)
    draft = Draft.open(week, PLAN | {"E": at(60)}).accept("two more wagons")
    update = replan(replace(week, booked=(*week.booked, booking("F", 2, 60))), draft, 20)
    assert update.result.plan == PLAN | {"E": at(60), "F": None}
    assert update.result.status == "breaks_rules" and not update.result.needs_a_person
    assert replan(week, update, 70).result.status == "feasible"


def test_a_set_that_she_turned_too_fast_does_not_stop_the_next_re_plan():
    week = shuttle(boxes("A", 3, 0), boxes("B", 3, 0, route="import"))
    draft = Draft.open(week, planned(week, {"A": 6, "B": 12}, Blue=[6, 12]))
    hurried = draft.retime_train(at(12), "2027-01-04 08:30").accept("a spare crew")
    update = replan(replace(week, booked=(*week.booked, boxes("C", 3, 17))), hurried, 14)
    assert (update.result.status, update.result.plan["C"]) == ("feasible", at(18))


def test_dropped_bookings_that_have_left_are_not_cancelled_and_never_go_twice(tmp_path):
    plan = saved(Draft.open(WEEK, PLAN).result, tmp_path / "friday")
    update = replan(replace(WEEK, booked=BOOKINGS[2:3]), plan, 20)
    assert update.changes[["booking", "customer", "teu", "change"]].values.tolist() == [
        ["D", "Isan", 15, "cancelled"]
    ]
    again = replan(replace(WEEK, booked=BOOKINGS[:3]), saved(update, tmp_path / "tuesday"), 30)
    assert again.changes.empty and again.result.plan["A"] == at(8)


def test_check_knows_the_announced_trains_and_the_past(tmp_path):
    fewer = replace(WEEK, booked=(*BOOKINGS[:2], BOOKINGS[3]))
    light = {name: PLAN[name] for name in "ABD"}
    assert "under its minimum" in toolkit.check_plan(fewer, light).faults[0]
    assert not toolkit.check_plan(fewer, light, now=at(20), published=PLAN).faults
    plan = saved(replan(fewer, PLAN, 20), tmp_path)
    assert not toolkit.check_plan(fewer, plan).faults
    rewritten = toolkit.check_plan(fewer, light | {"B": None}, now=at(20), published=PLAN)
    assert rewritten.faults == ("15 TEU of B left on Mon 4 Jan 08:00, and the plan says otherwise.",)


def test_check_finds_an_announced_train_that_a_plan_drops():
    week = shuttle(boxes("A", 3, 0))
    published, without = planned(week, {"A": 6}, Blue=[6, 12, 18, 22]), planned(week, {"A": 6}, Blue=[6, 12])
    verdict = toolkit.check_plan(week, without, now=at(3), published=published)
    assert [fault.train for fault in verdict.breaches] == [train(18), train(22)]


def test_a_delay_outlives_the_re_plan_and_spares_what_has_left(tmp_path):
    vessel = {"extra": {"Vessel": "Kota Jaya"}}
    week = week_of(booking("A", 45, 8, **vessel), booking("C", 45, 60, **vessel))
    update = replan(week.delayed("Vessel", "Kota Jaya", 12), {"A": at(8), "C": at(60)}, 20)
    assert update.result.plan == {"A": at(8), "C": at(72)} and not any("forbids" in w for w in update.warnings)
    plan = saved(update, tmp_path)
    assert not toolkit.check_plan(week, plan).faults and replan(week, plan, 30).changes.empty
    assert TrainId(at(60)) in update.result.verdict.running


@pytest.mark.parametrize("settings", [{"engine": "mip"}, {"effort": 0.01}])
def test_last_weeks_trains_count_against_a_limit(settings):
    bookings = (booking(f"B{n}", 45, n % 3, alt=ANY_TIME) for n in range(12))
    week = week_of(*bookings, limits=[{"trains": 2, "hours": 6}])
    carried = replace(week, carry_over=CarryOver(trains=(TrainId(at(-3)), TrainId(at(-1)))))
    afresh, later = (toolkit.solve(each, **settings) for each in (week, carried))
    assert sorted(later.plan.values())[:2] == [at(3), at(5)] and later.status in ("feasible", "optimal")
    assert "the 6 h from Sun 3 Jan 21:00 have 4" in toolkit.check_plan(carried, afresh.plan).faults[0]


def test_cargo_that_the_export_dropped_needs_a_person_if_its_train_did_not_run():
    fewer = replace(WEEK, booked=BOOKINGS[2:])
    closed, published = fewer.with_service({"closures": [closure(8)]}), Draft.open(WEEK, PLAN)
    for before in (published, replan(fewer, published, 20)):
        update = replan(closed, before, 30)
        assert update.changes[["booking", "teu", "change"]].values.tolist() == [
            ["A", 45, "missing"],
            ["B", 15, "missing"],
        ]
        assert (
            update.result.needs_a_person
            and "2 bookings of 60 TEU whose train did not run" in update.warnings[1]
        )
    restored = replan(WEEK.with_service({"closures": [closure(8)]}), update, 30).result
    assert restored.plan["A"] == at(30) and not restored.needs_a_person


@pytest.mark.parametrize(("now", "changes"), [(7, ["cancelled"]), (20, [])])
def test_a_dropped_booking_is_not_cancelled_once_its_truck_was_due(now, changes):
    published = Draft.open(WEEK, PLAN | {"B": None})
    update = replan(replace(WEEK, booked=(BOOKINGS[0], *BOOKINGS[2:])), published, now)
    assert update.changes["change"].tolist() == changes


def test_trains_keep_their_load_factor_when_the_export_drops_their_cargo():
    published = Draft.open(WEEK, PLAN).result
    later = replan(replace(WEEK, booked=BOOKINGS[2:]), published, 20).result
    assert later.trains[["teu", "dropped_teu"]].values.tolist() == [[0, 60], [60, 0]]
    assert all(later.summary[key] == published.summary[key] for key in ("load_factor", "cash_per_teu"))


def test_a_re_plan_warns_where_the_past_is_undone(tmp_path):
    table = read_csv(plan := saved(replan(WEEK, PLAN, 20), tmp_path))
    assert any("later than now" in warning for warning in replan(WEEK, plan, 5).warnings)
    table.loc[table["booking"] == "B", "departure"] = ""
    table.to_csv(plan, index=False)
    assert any(warning.endswith("which is believed: B.") for warning in replan(WEEK, plan, 21).warnings)


@pytest.mark.parametrize("name", ["friday/plan.csv", "mine.csv"])
def test_a_train_that_she_added_over_a_limit_still_runs_and_needs_her_reason(tmp_path, name):
    week = week_of(*BOOKINGS, booking("E", 45, 90, alt=ANY_TIME), limits=[{"trains": 1, "per": "day"}])
    table = read_csv(saved(Draft.open(week, PLAN | {"E": at(90)}).result, tmp_path / "friday"))
    table.loc[table["booking"] == "E", "departure"] = str(at(65))
    table.to_csv(tmp_path / name, index=False)
    result = replan(week, tmp_path / name, 20).result
    assert result.plan == PLAN | {"E": at(65)} and result.needs_a_person
    assert result.unaccepted == ["A limit allows 1 train a day, and Wed 6 Jan has 2."]


def test_a_pin_gives_way_to_a_window_that_has_moved():
    newer = replace(WEEK, booked=(*BOOKINGS[:3], booking("D", 15, 90)))
    update = replan(newer, Draft.open(WEEK, PLAN).pin("D"), 20)
    assert (update.result.plan["D"], update.result.status) == (None, "feasible")


def test_a_booking_that_differs_from_the_record_is_pinned_whatever_its_row_shows(tmp_path):
    table = read_csv(plan := saved(Draft.open(WEEK, PLAN).result, tmp_path))[["booking", "departure"]]
    table.loc[table["booking"] == "D", "departure"] = ""
    table.to_csv(plan, index=False)
    assert Draft.open(WEEK, plan).standing.pinned == ("D",)
