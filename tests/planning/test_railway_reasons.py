"""Reasons and remedies on railways: each rule by hand, and all of them together against brute force."""

import random
from collections import Counter
from dataclasses import replace

import pandas as pd
import pytest

import toolkit
from tests.brute_force import every_legal_plan
from tests.planning.following import followed
from tests.planning.shuttle import PATHS, ROUTES, SPLITTING, boxes, planned, result_of, shuttle
from tests.railways import random_railway
from tests.support import at
from toolkit.planning.headroom import Headroom

SLOW_LOADING = [ROUTES[0] | {"load_minutes": 120}, ROUTES[1]]
FULL = {"A": 6}, {"Blue": [6, 12]}


def explained(week, places=None, sets=None):
    result = planned(week, places or {}, **sets or {})
    (row,) = toolkit.explain(result).query("booking == 'X'").itertuples()
    if pd.notna(row.remedy_cost):
        after = followed(result, row)
        assert (after.faults, after.total_cost - result.total_cost) == ((), row.remedy_cost)
    return row


@pytest.mark.parametrize(
    ("booking", "service", "cause", "remedy"),
    [
        (boxes("X", 4, 0, 9, tonnes=30), {}, "its 120 t are over the weight limit of 100 t", "split_oversize"),
        (boxes("X", 1, 0, 9, tonnes=101), SPLITTING, "over the weight limit", "weight limit from 100 to 101 t"),
        (boxes("X", 3, 0, 9, reefer=True), {}, "3 reefer boxes are over the quota of 2", "split_oversize"),
        (boxes("X", 3, 0, reefer=True, splittable=False), SPLITTING, "over the quota", "Let it be split"),
        (
            boxes("X", 1, 7, 11),
            {},
            "You hold no path in this week from Mon 4 Jan 07:00",
            "Or get a path on Mon",
        ),
        (
            boxes("X", 1, 4, 7),
            {"routes": SLOW_LOADING},
            "06:00, once it is loaded",
            "cut-off moved to Mon 4 Jan 08",
        ),
        (
            boxes("X", 1, 0),
            {"paths": PATHS[:2]},
            "no set could get back from Port",
            "sets_end_as_begun = false",
        ),
        (boxes("X", 1, 0, 9), {"sets": [{"name": "Blue", "at": "Port"}]}, "no set can be at Depot", "cut-off"),
        (boxes("X", 1, 0, 9), {"slots": {6: {"status": "closed"}}}, "you hold no path then", "Get the path of"),
        (boxes("X", 1, 0), {"paths": PATHS[2:]}, "You hold no path", "Get a path on Mon 4 Jan 00:00; run an"),
    ],
)
def test_each_rule_that_proves_it_impossible_is_named(booking, service, cause, remedy):
    row = explained(shuttle(booking, **service))
    assert row.kind == "proved impossible" and cause in row.reason
    assert remedy in row.remedy and pd.notna(row.remedy_cost)


@pytest.mark.parametrize(
    ("aboard", "booking", "cause"),
    [
        (boxes("A", 3, 6, tonnes=30), boxes("X", 2, 6, 9), "would be over the weight limit by 10 t"),
        (boxes("A", 2, 6, reefer=True), boxes("X", 1, 6, 9, reefer=True), "over the quota by 1 reefer box"),
    ],
)
def test_a_train_with_teu_to_spare_says_what_it_lacks(aboard, booking, cause):
    row = explained(shuttle(aboard, booking), *FULL)
    assert row.kind == "no place found" and cause in row.reason


def test_an_extra_train_comes_with_its_return_working():
    row = explained(shuttle(boxes("X", 4, 6, 9)))
    assert row.remedy == (
        "Run an extra train on Mon 4 Jan 06:00, worked by Blue, "
        "which then runs empty on Mon 4 Jan 12:00 (import)."
    )
    assert row.remedy_cost == 200


def test_an_empty_return_gives_way_to_one_with_cargo():
    row = explained(shuttle(boxes("A", 4, 6), boxes("X", 4, 22, 25, route="import")), *FULL)
    assert "no longer runs empty on Mon 4 Jan 12:00" in row.remedy and row.remedy_cost == 0


def test_no_set_is_at_the_port():
    cargo = boxes("A", 4, 18, 21), boxes("X", 4, 12, 15, route="import")
    row = explained(
        shuttle(*cargo, routes=[ROUTES[0] | {"min_load": 4}, ROUTES[1]]), {"A": 18}, {"Blue": [18, 22]}
    )
    assert "no set can be at Port by then" in row.reason
    week = shuttle(replace(cargo[0], ready=None, preferred=boxes("A", 4, 6).preferred), cargo[1])
    busy = explained(
        week.with_service({"limits": [{"trains": 1, "per": "day", "routes": ["export"]}]}),
        {"A": 18},
        {"Blue": [18, 22]},
    )
    assert busy.kind == "no place found" and "no set is at Port" in busy.reason
    assert "Raise the limit of 1 train a day on export to 2 trains" in busy.remedy


def test_a_limit_counts_only_its_own_routes():
    week = shuttle(limits=[{"trains": 1, "hours": 13, "routes": ["import"]}])
    out, back, later = (
        week.slot_at(at(hour), route) for hour, route in ((18, "export"), (12, "import"), (22, "import"))
    )
    headroom = Headroom(week, [back])
    assert not headroom.needed(out) and list(headroom.needed(later).values()) == [2]


def test_some_boxes_may_move_and_the_lightest_go():
    booking = boxes("X", 3, 6, 9, tonnes=15)
    booking = replace(booking, itemised=(*booking.lots[:2], replace(booking.lots[2], kilograms=4000)))
    row = explained(shuttle(boxes("A", 8, 6), booking, **SPLITTING, road={"cost_per_teu": 50}), *FULL)
    assert row.remedy == "Put 2 of its boxes (all but X2) on the train of Mon 4 Jan 06:00."
    assert row.remedy_cost == 5 - 2 * 50


def test_each_piece_has_a_row_and_the_gravest_come_first():
    week = shuttle(boxes("late", 2, 5), boxes("X", 12, 6, 21, tonnes=1), boxes("off", 1, 43), **SPLITTING)
    places = {"late": 6, "X": 18} | {f"X{number}": 6 for number in range(1, 9)}
    table = toolkit.explain(planned(week, places, Blue=[6, 12, 18, 22]))
    assert table[["booking", "route", "boxes", "cost"]].values.tolist() == [
        ["off", "export", 1, 0],
        ["X", "export", 4, 4 * 12 * 2],
        ["late", "export", 2, 2 * 1 * 2],
    ]
    assert table["reason"][1:].tolist() == [
        "The train in the 12 h that it waits is full.",
        "You hold no path in the 1 h that it waits.",
    ]


def could_ride(week, plans):
    """Each container that some legal plan puts on a train, with that train's departure."""
    lots = {booking.id: booking.lots for booking in week.bookings}
    return {
        (each.booking, lot.container, each.departure)
        for plan in plans
        for each in plan.placements
        for lot in lots[each.booking]
        if each.departure and each.container in ("", lot.container)
    }


@pytest.mark.parametrize("first_seed", range(0, 120, 20))
def test_on_random_railways_remedies_work_and_impossible_is_true_of_every_plan(first_seed):
    seen = Counter()
    for seed in range(first_seed, first_seed + 20):
        week = random_railway(seed, bookings=3 - seed % 2, departures=2 + seed % 2)
        scored = sorted(every_legal_plan(week), key=lambda pair: pair[0])
        plans, bookings = [plan for _, plan in scored], {each.id: each for each in week.bookings}
        rides = could_ride(week, plans)
        for plan in plans and (plans[0], random.Random(seed).choice(plans)):
            result = result_of(week, plan)
            table = toolkit.explain(result)
            assert table["teu"].sum() == result.bookings.query("window != 'preferred'")["teu"].sum()
            for row in table.itertuples():
                assert row.remedy or row.mode != "stranded", seed
                if row.kind == "proved impossible":
                    seen["proofs"] += 1
                    own = result.bookings.query("booking == @row.booking and mode == @row.mode")
                    own = own[own["departure"] == row.departure] if row.mode == "rail" else own
                    names = set(own.get("container", [""]))
                    times = [time for name, box, time in rides if name == row.booking and box in names]
                    better = [t for t in times if row.mode != "rail" or week.prefers(bookings[row.booking], t)]
                    assert all(time < week.now for time in better), (seed, row.reason)
                if pd.notna(row.remedy_cost):
                    seen["remedies"] += 1
                    after = followed(result, row)
                    assert not after.faults, (seed, row.remedy)
                    assert after.total_cost - result.total_cost == pytest.approx(row.remedy_cost), seed
                    assert after.stranded_teu < result.stranded_teu or row.mode != "stranded", seed
    assert seen["proofs"] and seen["remedies"]


def test_where_more_would_fit_minds_the_route_the_weight_and_the_quotas():
    result = planned(shuttle(boxes("A", 2, 6, tonnes=30, reefer=True)), FULL[0], **FULL[1])

    def best(**booking):
        return toolkit.where_fits(result, 3, **booking).loc[0, ["departure", "extra_cost"]].tolist()

    assert best(route="export", tonnes=40) == [at(6), 0]
    assert best(route="import", tonnes=100) == [at(12), 0]
    assert best(route="export", tonnes=40.001) == [at(18), 200]
    assert best(route="export", tonnes=1, quota={"reefer": 1}) == [at(18), 200]
    assert toolkit.where_fits(result, 3, route="export", tonnes=1).loc[0, "free_tonnes"] == 40
    assert toolkit.where_fits(result, 3, route="export", tonnes=1, quota={"reefer": 3}).empty


@pytest.mark.parametrize(
    ("booking", "words"),
    [
        ({"route": None}, "several routes. Give one of: export, import"),
        ({"route": "exprot"}, "Did you mean 'export'"),
        ({"tonnes": None}, "weight limit"),
        ({"tonnes": 24_000}, "kilograms"),
        ({"tonnes": "heavy"}, "not a weight"),
        ({"tonnes": float("nan")}, "not a weight"),
        ({"quota": {"refer": 1}}, "Did you mean 'reefer'"),
        ({"quota": {"reefer": 3}}, "2 TEU cannot have 3 reefer boxes"),
    ],
)
def test_where_fits_says_what_it_needs_to_know(booking, words):
    with pytest.raises(toolkit.InputError, match=words):
        toolkit.where_fits(planned(shuttle(), {}), 2, **{"route": "export", "tonnes": 20} | booking)


@pytest.mark.parametrize("service", [{}, SPLITTING])
def test_a_reason_names_every_bound_that_the_booking_is_over(service):
    reason = explained(shuttle(boxes("X", 11, 0, 9, tonnes=1, reefer=True), **service)).reason
    assert "too large for a train of 10 and its 11 reefer boxes are over the quota of 2" in reason


def test_cargo_on_the_road_is_not_told_to_add_a_set():
    cargo = boxes("X", 5, 0, 9, reefer=True)
    row = explained(
        shuttle(cargo, sets=[{"name": "Blue", "at": "Port"}], road={"cost_per_teu": 900}, **SPLITTING)
    )
    assert "over the quota of 2" in row.reason and row.remedy == ""


@pytest.mark.parametrize(
    ("ready", "by", "road", "remedy"),
    [
        (7, 11, 900, "Have it ready by Mon 4 Jan 06:00, and run an extra train"),
        (13, 19, 900, "Have its cut-off moved to Mon 4 Jan 20:00, and run an extra train"),
        (13, 19, 1, "Have its cut-off moved to Mon 4 Jan 20:00, which opens the departure of Mon 4 Jan 18:00"),
        (13, 13.5, 900, ""),
    ],
)
def test_cargo_on_the_road_is_told_of_a_path_that_it_just_misses(ready, by, road, remedy):
    found = explained(shuttle(boxes("X", 1, ready, by), road={"cost_per_teu": road})).remedy
    assert found.startswith(remedy) and bool(found) == bool(remedy)


@pytest.mark.parametrize("ends_as_begun", [True, False])
def test_a_new_set_that_is_free_again_works_the_next_trainload(ends_as_begun):
    sets = [{"name": "Blue", "at": "Depot", "free_from": at(47)}]
    week = shuttle(boxes("X", 5, 0, reefer=True), sets=sets, sets_end_as_begun=ends_as_begun, **SPLITTING)
    remedy = explained(week).remedy
    assert remedy.lower().count("add a set") == 1 and remedy.count("worked by New set 1") == 3
