"""Each rule of format 2, at its edge, with figures worked out by hand."""

from dataclasses import replace

import pytest

from tests.support import MONDAY, SERVICE, at, booking
from toolkit.checker import FaultKind, check
from toolkit.model.booking import Booking, Lot, Window
from toolkit.model.plan import Placement, Plan, TrainId
from toolkit.model.service import Service
from toolkit.model.slots import SlotOverride
from toolkit.model.units import MINUTE
from toolkit.model.week import Week

OUT, BACK, LATER = TrainId(at(6) + 42 * MINUTE, "out"), TrainId(at(10), "back"), TrainId(at(14), "out")
ROUND_TRIP = {OUT: "Long", BACK: "Long"}
BOXES = Booking(
    "A",
    6,
    Window(at(0), at(24)),
    route="out",
    itemised=(Lot("#1", 2, 4, 40_001, frozenset({"reefer"})), Lot("#2", 2, 2, 19_999)),
)


def shuttle(cargo=BOXES, out=None, path=None, overrides=None, **service):
    """The set that works OUT is free at the port at the very minute of BACK."""
    routes = [
        {"name": "out", "origin": "Depot", "destination": "Port", "run_minutes": 138, "turn_minutes": 60},
        {"name": "back", "origin": "Port", "destination": "Depot", "run_minutes": 120, "cost": 700},
    ]
    paths = [{"route": train.route, "time": train.departure.time()} for train in (OUT, BACK, LATER)]
    values = SERVICE | {
        "hours": 24,
        "train": {"capacity": 6, "min_load": 0, "cost": 1000, "max_tonnes": 60, "quota": {"reefer": 2}},
        "routes": [routes[0] | (out or {}), routes[1]],
        "paths": [paths[0] | (path or {}), *paths[1:]],
        "sets": [{"name": "Long", "at": "Depot"}],
        "bookings": {"split_cost": 8, "tonnes_per_teu": 10},
    }
    return Week(Service.parse(values | service), MONDAY, (cargo,), overrides or {})


def pointers(week, *placements, sets=ROUND_TRIP):
    verdict = check(week, Plan(placements or (Placement("A", OUT.departure),), sets))
    return [(fault.kind, fault.booking, fault.train) for fault in verdict.breaches], " ".join(verdict.faults)


def test_a_plan_on_the_edge_of_every_rule_is_legal():
    cargo = replace(BOXES, ready=OUT.departure - 30 * MINUTE, arrive_by=at(9) + 20 * MINUTE)
    week = shuttle(
        cargo,
        out={"load_minutes": 30, "unload_minutes": 20, "min_load": 6},
        path={"extra_cost": 50, "fee": 999},
        sets=[{"name": "Long", "at": "Depot", "free_from": OUT.departure}],
        limits=[{"trains": 1, "hours": 3}, {"trains": 1, "per": "day", "routes": ["out"]}],
        closures=[{"first": "06:00", "last": "07:00", "routes": ["back"]}],
    )
    verdict = check(week, Plan((Placement("A", OUT.departure),), ROUND_TRIP))
    assert (verdict.faults, verdict.trains, verdict.total_cost) == ((), 2, 1000 + 50 + 700)
    assert verdict.running[OUT].load == {"teu": 6, "kg": 60_000, "quota.reefer": 2}


TOO_MUCH, SET = (FaultKind.OVERLOAD, None, OUT), (FaultKind.SET, None, OUT)
TIMING, NO_DEPARTURE = (FaultKind.TIMING, "A", OUT), (FaultKind.NO_DEPARTURE, "A", OUT)
NO_SETS = {"sets": []}


@pytest.mark.parametrize(
    ("changes", "pointer", "words"),
    [
        ({"path": {"capacity": 5}}, TOO_MUCH, "6 TEU, over its capacity of 5"),
        ({"out": {"max_tonnes": "59.999"}}, TOO_MUCH, "60 t, over its weight limit of 59.999 t"),
        ({"path": {"quota": {"reefer": 1}}}, TOO_MUCH, "2 reefer boxes, over its quota of 1"),
        ({"path": {"capacity": 9}, "sets": [{"name": "Long", "at": "Depot", "capacity": 5}]}, TOO_MUCH, "of 5"),
        ({"cargo": booking("A", 7, 0, 24, route="out"), "path": {"capacity": 7}, **NO_SETS}, TOO_MUCH, "70 t"),
        ({"path": {"min_load": 7}}, (FaultKind.UNDERLOAD, None, OUT), "under its minimum of 7"),
        ({"cargo": replace(BOXES, ready=at(6)), "out": {"load_minutes": 43}}, TIMING, "not loaded until"),
        ({"cargo": replace(BOXES, arrive_by=at(9)), "out": {"unload_minutes": 1}}, TIMING, "cut-off"),
        ({"cargo": replace(BOXES, arrive_by=at(9)), "path": {"run_minutes": 139}, **NO_SETS}, TIMING, "09:01"),
        ({"path": {"days": "tue"}, **NO_SETS}, NO_DEPARTURE, "no path"),
        ({"closures": [{"last": "06:42", "routes": ["out"]}], **NO_SETS}, NO_DEPARTURE, "closed"),
        ({"limits": [{"trains": 1, "hours": 4}]}, (FaultKind.LIMIT, None, BACK), "1 train in 4 h"),
        ({"out": {"turn_minutes": 61}}, (FaultKind.SET, None, BACK), "not free at Port until Mon 4 Jan 10:01"),
        ({"sets": [{"name": "Long", "at": "Depot", "free_from": at(7)}]}, SET, "not free at Depot"),
        ({"sets": [{"name": "Long", "at": "Port"}], "sets_end_as_begun": False}, SET, "it is at Port"),
        ({"overrides": {OUT: SlotOverride(set="Short")}}, SET, "announced with Short"),
    ],
)
def test_a_fault_points_at_its_booking_and_train(changes, pointer, words):
    if "overrides" in changes:
        changes |= {"sets": [{"name": name, "at": "Depot"} for name in ("Long", "Short")]}
    found, sentences = pointers(shuttle(**changes))
    assert found == [pointer]
    assert words in sentences


@pytest.mark.parametrize(
    ("sets", "found", "words"),
    [
        ({}, [SET], "has no set"),
        ({OUT: "Ghost"}, [SET], "no set of the service"),
        ({OUT: "Long"}, [(FaultKind.SET, None, None)], "Depot ends with 0 sets, and began with 1"),
        (
            ROUND_TRIP | {TrainId(at(11), "back"): "Long"},
            [(FaultKind.NO_DEPARTURE, None, (at(11), "back"))],
            "no path",
        ),
    ],
)
def test_every_train_needs_a_set_and_every_set_comes_home(sets, found, words):
    actual, sentences = pointers(shuttle(), sets=sets)
    assert actual == found
    assert words in sentences


@pytest.mark.parametrize(("capacity", "is_legal"), [(6, True), (7, False)])
def test_only_sets_with_equal_figures_may_end_in_one_anothers_places(capacity, is_legal):
    week = shuttle(
        sets=[{"name": "Long", "at": "Depot"}, {"name": "Other", "at": "Port", "capacity": capacity}]
    )
    assert (pointers(week, sets={OUT: "Long", BACK: "Other"})[0] == []) == is_legal


def test_only_a_committed_train_runs_before_now():
    week = replace(shuttle(**NO_SETS), now=at(7))
    assert pointers(week)[0] == [NO_DEPARTURE]
    assert pointers(replace(week, overrides={OUT: SlotOverride(status="committed")}))[0] == []


def divided(*shares):
    """The first lot in `shares`, on OUT and then off rail, and the second lot on OUT."""
    first = (
        Placement("A", place, "#1", teu) for place, teu in zip((OUT.departure, None), shares, strict=False)
    )
    return (*first, Placement("A", OUT.departure, "#2"))


@pytest.mark.parametrize(
    ("changes", "placements", "kind", "words"),
    [
        ({"bookings": {}}, divided(2, 2), FaultKind.SPLIT, "no split_cost"),
        ({"cargo": replace(BOXES, splittable=False)}, divided(2, 2), FaultKind.SPLIT, "split column says no"),
        ({}, divided(1, 3), FaultKind.LISTING, "whole boxes"),
        ({}, divided(2, 4), FaultKind.LISTING, "add up to 6"),
        ({}, divided(), FaultKind.LISTING, "A #1 is missing"),
        ({}, (*divided(4), Placement("A", None, "#3")), FaultKind.LISTING, "no container #3"),
    ],
)
def test_a_booking_is_divided_only_with_leave_and_in_whole_boxes(changes, placements, kind, words):
    found, sentences = pointers(shuttle(**changes), *placements)
    assert found == [(kind, "A", None)]
    assert words in sentences


@pytest.mark.parametrize(
    ("road_cost", "expected"), [(1000, (333, 800, 2, 0)), (None, (0, 0, 0, 2))], ids=["road", "stranded"]
)
def test_the_road_is_a_piece_and_stranded_boxes_are_not(road_cost, expected):
    verdict = check(shuttle(replace(BOXES, road_cost=road_cost)), Plan(divided(2, 2), ROUND_TRIP))
    assert (verdict.road_cents, verdict.split_cents, verdict.road_teu, verdict.stranded_teu) == expected


def test_each_piece_is_priced_along_the_curve_from_loading_and_rounded_half_up():
    cargo = replace(BOXES, preferred=Window(at(5), at(5)), ready=at(5), open_ended=True)
    rates = {"default": {"early": 0, "late": [[1, 0], [3, "0.01"]]}}
    week = shuttle(cargo, out={"load_minutes": 12}, **NO_SETS).with_service({"cargo": rates})
    plan = Plan((Placement("A", LATER.departure, "#1"), Placement("A", OUT.departure, "#2")))
    # 2 TEU are 1.5 h late, at 0.25 cents each. 4 TEU are 8.8 h late, past the last point, at 3.9 cents each.
    assert check(week, plan).dissatisfaction_cents == 1 + 16
