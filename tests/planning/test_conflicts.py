"""A railway's contradictions."""

from dataclasses import replace

import pytest

import toolkit
from tests.brute_force import optimum
from tests.planning.shuttle import PATHS, ROUTES, boxes, closure, shuttle, train
from tests.railways import random_railway
from tests.support import at
from toolkit.lessons import data_problems
from toolkit.model.slots import SlotOverride

BLUE, RED = ({"name": name, "at": "Depot"} for name in ("Blue", "Red"))
SPUR = {"name": "spur", "origin": "Mine", "destination": "Depot", "run_minutes": 60}


def committed(week, *hours):
    return replace(week, overrides={train(hour): SlotOverride(status="committed") for hour in hours})


@pytest.mark.parametrize(
    ("week", "words"),
    [
        (
            shuttle(boxes("A", 4, 0, tonnes=30, pinned=at(6))),
            "06:00 (export): 120 t, over the weight limit of 100",
        ),
        (shuttle(boxes("A", 3, 0, reefer=True, pinned=at(6))), "3 reefer boxes, over the quota of 2"),
        (shuttle(boxes("A", 1, 0, pinned=at(7))), "A is pinned to Mon 4 Jan 07:00, and you hold no path then"),
        (
            committed(shuttle(boxes("A", 1, 0, pinned=at(6)), limits=[{"trains": 1, "hours": 7}]), 12),
            "2 are required: Mon 4 Jan 06:00 (export) (pinned by A), Mon 4 Jan 12:00 (import) (committed)",
        ),
        (committed(shuttle(sets=[{"name": "Blue", "at": "Port"}]), 6), "but no set can be at Depot by then"),
        (committed(shuttle(closures=[closure(46)]), 42), "but no set could get back from Port"),
        (committed(shuttle(closures=[closure(12)]), 6, 18), "The sets cannot work every required train"),
        (
            committed(shuttle(closures=[closure(6)]), 6),
            "closed (works). No set can work it, so it does not run",
        ),
        (
            shuttle(boxes("A", 2, 0), paths=PATHS[2:]),
            "'export' has 1 booking of 2 TEU, but you hold no path on it",
        ),
        (shuttle(boxes("A", 2, 0), routes=ROUTES[:1], paths=PATHS[:2]), "or set sets_end_as_begun = false"),
        (
            shuttle(boxes("A", 2, 0, route="spur"), routes=[*ROUTES, SPUR], paths=[]),
            "no set starts at Mine or can get there",
        ),
        (
            shuttle(boxes("A", 2, 0, tonnes=101)),
            "No train on the route 'export' can carry any of its boxes: each is over the weight limit of 100 t",
        ),
        (
            shuttle(boxes("A", 2, 0), sets=[BLUE, RED | {"max_tonnes": 0.9}]),
            "'Red' can carry none of the week's boxes: each is over the weight limit of 0.9 t",
        ),
        (
            shuttle(boxes("A", 2, 0), sets=[BLUE, RED | {"free_from": at(47)}]),
            "'Red' is not free until 5 January 2027 23:00",
        ),
    ],
)
def test_each_contradiction_is_named_once(week, words):
    (sentence,) = toolkit.contradictions(week)
    assert words in sentence
    assert data_problems(week)["problem"].tolist() == [sentence]


def test_a_workable_railway_has_none():
    assert toolkit.contradictions(committed(shuttle(boxes("A", 2, 0, pinned=at(6))), 18, 46)) == []


def test_the_sets_are_blamed_just_when_brute_force_finds_no_plan():
    without_a_plan = 0
    for seed in range(60):
        week = random_railway(seed, bookings=1, departures=3, sets=True, overrides=True, pins=False)
        blamed = [
            text for text in toolkit.contradictions(week) if "committed" in text and "is closed" not in text
        ]
        assert bool(blamed) == (optimum(week) is None), seed
        without_a_plan += bool(blamed)
    assert 5 < without_a_plan < 55
