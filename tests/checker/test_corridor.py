from dataclasses import replace

import pytest

from tests.support import at, booking, week_of
from toolkit.checker import check
from toolkit.model.carry_over import CarryOver
from toolkit.model.plan import TrainId


def test_it_costs_trains_slots_dissatisfaction_and_road_apart():
    week = week_of(
        booking("late", 20, 1, 2, [(5, 5)]),
        booking("early", 25, 8, 9, [(5, 5)]),
        booking("truck", 10, 1),
        booking("own price", 10, 1, road_cost=1234),
        booking("stuck", 7, 1, must_go=True),
        road={"cost_per_teu": "2.50"},
        slot_costs=[{"first": "22:00", "last": "05:00", "cost": 7}, {"days": ["mon"], "cost": 3}],
        slots={9: {"status": "committed"}},
    )
    verdict = check(week, {"late": at(5), "early": at(5), "truck": None, "own price": None, "stuck": None})
    assert not verdict.faults
    assert verdict.train_cents == 100 * (1010 + 1003)
    assert verdict.dissatisfaction_cents == 100 * (20 * 2 * 3 + 25 * 1 * 3)
    assert (verdict.road_cents, verdict.road_teu, verdict.stranded_teu, verdict.trains) == (3734, 20, 7, 2)


@pytest.mark.parametrize(
    ("fields", "hour", "fault"),
    [
        ({"teu": 69}, 1, "over its capacity of 68"),
        ({"teu": 39}, 1, "under its minimum of 40"),
        ({}, 6, "outside its windows"),
        ({}, 4, "closed"),
        ({}, 1.5, "no slot of this week"),
        ({"pinned": at(2)}, 1, "pinned"),
        ({"ready": at(2)}, 1, "not ready"),
        ({"deadline": at(2)}, 3, "deadline"),
    ],
)
def test_each_broken_rule_is_named(fields, hour, fault):
    week = week_of(booking("A", **{"teu": 50, "first": 1, "last": 5} | fields), slots={4: {"status": "closed"}})
    (found,) = check(week, {"A": at(hour)}).faults
    assert fault in found


@pytest.mark.parametrize(
    ("limit", "second", "is_broken"),
    [
        ({"hours": 4}, 25, True),
        ({"hours": 4}, 26, False),
        ({"per": "day"}, 23, True),
        ({"per": "day"}, 24, False),
    ],
)
def test_limits_count_consecutive_slots_or_calendar_days(limit, second, is_broken):
    week = week_of(booking("A", 50, 22), booking("B", 50, second), limits=[{"trains": 1, **limit}])
    assert bool(check(week, {"A": at(22), "B": at(second)}).faults) == is_broken


@pytest.mark.parametrize(("hour", "is_broken"), [(1, True), (2, False)])
def test_the_last_trains_of_the_week_before_count_against_a_limit(hour, is_broken):
    week = week_of(booking("A", 50, hour), limits=[{"trains": 1, "hours": 4}])
    week = replace(week, carry_over=CarryOver(trains=(TrainId(at(-2)),)))
    assert bool(check(week, {"A": at(hour)}).faults) == is_broken


@pytest.mark.parametrize(("hour", "is_closed"), [(2, False), (23, True), (26, True), (47, False)])
def test_a_night_belongs_to_the_day_on_which_it_begins(hour, is_closed):
    week = week_of(booking("A", 50, hour), closures=[{"days": ["mon"], "first": "22:00", "last": "05:00"}])
    assert bool(check(week, {"A": at(hour)}).faults) == is_closed


def test_missing_repeated_and_unknown_bookings_are_faults():
    week = week_of(booking("A", 20, 1), booking("B", 50, 1))
    assert check(week, [("A", at(1)), ("A", at(1)), ("Z", None)]).faults == (
        "Z is not a booking of this week.",
        "B is missing from the plan.",
        "A is listed 2 times.",
    )


def test_a_booking_may_be_called_what_a_further_part_would_be():
    week = week_of(booking("A", 100, 1, 2), booking("A/3", 50, 5), bookings={"split_oversize": True})
    assert not check(week, {"A/1": at(1), "A/2": at(2), "A/3": at(5)}).faults
