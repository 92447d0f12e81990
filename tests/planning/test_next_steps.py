"""Every stranded booking has its true cause and a next step that works."""

import random
import re
from dataclasses import replace

import pandas as pd
import pytest

import toolkit
from tests.planning.following import followed
from tests.support import SERVICE, at, booking, random_week, week_of
from toolkit.planning.headroom import Headroom

HEADWAY = [{"name": "headway", "trains": 1, "hours": 6}]
ROAD = {"cost_per_teu": 100}


def stranded(week):
    return toolkit.explain(toolkit.solve(week, effort=0.05)).query("mode == 'stranded'").set_index("booking")


@pytest.mark.parametrize(
    ("bookings", "service", "cause", "step", "cost"),
    [
        (
            [booking("A", 50, 8), booking("X", 45, 9)],
            {"limits": HEADWAY},
            "other trains use up the limit 'headway'",
            "Raise the limit 'headway' to 2 trains, and run an extra train for it on Mon 4 Jan 09:00.",
            1000,
        ),
        (
            [booking("X", 90, 8, 9)],
            {},
            "90 TEU are too large for a train of 68",
            "Set split_oversize = true under [bookings], which makes 2 parts of up to 46 TEU, and plan again",
            2000,
        ),
        (
            [booking("X", 50, 8)],
            {"closures": [{"name": "works"}]},
            "closed (works)",
            "Lift the closure (works) for one train",
            1000,
        ),
        (
            [booking("X", 10, 8)],
            {},
            "at most 10 TEU, against a minimum load of 40",
            "Waive the minimum load for a train of 10 TEU",
            1000,
        ),
        (
            [booking("A", 60, 8), booking("X", 20, 8, 9)],
            {},
            "has 8 TEU free for its 20. At other times in its windows, too little cargo could travel",
            "Waive the minimum load for a train of 20 TEU",
            1000,
        ),
        (
            [booking("A", 60, 8, 9), booking("X", 20, 8, 9)],
            {},
            "and an extra train would carry 20 TEU, under the minimum load of 40",
            "Waive the minimum load for a train of 20 TEU",
            1000,
        ),
        (
            [booking("A", 45, 9), booking("X", 10, 8, 9, deadline=at(7))],
            {},
            "by its deadline of Mon 4 Jan 07:00",
            "Extend its deadline to Mon 4 Jan 09:00, and put it on the train of Mon 4 Jan 09:00.",
            0,
        ),
        (
            [booking("A", 45, 9), booking("X", 10, 8, 9, pinned=at(8))],
            {"road": ROAD},
            "Its pin to Mon 4 Jan 08:00 rules out the road",
            "Lift its pin, and put it on the train of Mon 4 Jan 09:00.",
            0,
        ),
        (
            [booking("X", 10, 8, must_go=True)],
            {"road": ROAD},
            "It is marked must_go",
            "Or lift must_go, and send it by road, for 1,000.",
            1000,
        ),
        ([booking("X", 10, 8)], {}, "It has no road price.", "Or give it a road price", 1000),
        (
            [booking("X", 50, 400)],
            {},
            "booked for 20 January 2027, which is outside this week",
            "plan it in the week of 18 January 2027",
            None,
        ),
        ([booking("X", 310_000, 8)], {}, "too large", "Check its size", None),
    ],
)
def test_each_cause_has_its_step(bookings, service, cause, step, cost):
    found = stranded(week_of(*bookings, **service)).loc["X"]
    assert cause in found["reason"] and step in found["remedy"]
    assert pd.isna(found["remedy_cost"]) if cost is None else found["remedy_cost"] == cost


def test_a_booking_that_is_too_large_and_goes_by_road_is_offered_a_split():
    found = toolkit.explain(toolkit.solve(week_of(booking("X", 90, 8, 9), road=ROAD))).iloc[0]
    assert "split_oversize" in found["remedy"] and found["remedy_cost"] == 2 * 1000 - 90 * 100


def test_a_split_is_not_said_to_need_what_a_new_plan_does_without():
    week = week_of(booking("A", 50, 10, alt=[(40, 40)]), booking("X", 90, 8, 14), limits=HEADWAY)
    found = stranded(week).loc["X"]
    advice, example = found["remedy"].split("one checked way with the rest of this plan unchanged")
    assert "plan again" in advice and "headway" not in advice
    assert "raise the limit 'headway'" in example and "upper figure" in advice
    assert stranded(week.with_service({"bookings.split_oversize": True})).empty


def test_a_window_of_months_still_finds_the_train_with_room():
    week = week_of(booking("A", 50, 1500), booking("X", 10, 0, 1999, pinned=at(900)), hours=2000)
    assert stranded(week).loc["X", "remedy"].startswith("Lift its pin, and put it on the train of Sun 7 Mar")


def test_in_the_wrong_week_the_step_is_to_change_start():
    times = [at(8), at(176), at(177)]
    frame = pd.DataFrame({"booking": list("ABC"), "teu": 50, "preferred_from": times, "preferred_to": times})
    assert "start = 2027-01-11" in stranded(toolkit.week_from_frames(frame, SERVICE)).loc["B", "remedy"]


def tight_week(seed):
    """Too much cargo for its limits, with some that is oversize, listed or for another week."""
    rng, week = random.Random(seed), random_week(seed, bookings=14, hours=30)
    odd = [
        booking("big", rng.randint(17, 40), first := rng.randrange(30), first + rng.randrange(4)),
        booking("astray", 5, rng.choice([-200, -2, 31, 500]), must_go=True),
        replace(booking("listed", 9, 0), preferred=None, listed={at(rng.randrange(34)): 100}),
    ]
    daily = {"name": "paths", "trains": rng.randint(2, 5), "per": "day"}
    return replace(week, booked=(*week.booked, *odd)).with_service({"limits": [daily]})


@pytest.mark.parametrize("seed", range(40))
def test_no_stranded_booking_lacks_a_cause_or_a_step_that_works(seed):
    result = toolkit.solve(tight_week(seed), effort=0.01)
    rows = toolkit.explain(result).query("mode == 'stranded'")
    assert rows["teu"].sum() == (result.stranded_teu or 0)
    by_name = {each.id: each for each in result.week.bookings}
    for row in rows.itertuples():
        own = by_name[row.booking]
        assert re.search(
            "closed|path|large|limit|minimum|full|TEU free|outside|No departure|missed", row.reason
        )
        assert ("no road price" in row.reason) == (not own.must_go and not own.pinned)
        if pd.isna(row.remedy_cost):
            assert "outside this week" in row.reason and "plan it in the week of" in row.remedy
            continue
        after = followed(result, row)
        assert not after.faults, row.remedy
        assert after.stranded_teu <= result.stranded_teu - row.teu
        assert after.total_cost - result.total_cost == pytest.approx(row.remedy_cost)


@pytest.mark.parametrize("seed", range(8))
def test_headroom_agrees_with_counting_every_span(seed):
    week, rng = tight_week(seed), random.Random(seed)
    trains = set(rng.sample(range(30), 6))
    headroom = Headroom(week, trains)
    for slot in set(range(30)) - trains:
        spans = [(len(trains & set(s.slots)) + 1, s.trains) for s in week.limit_spans if slot in s.slots]
        most = max((needed for needed, allowed in spans if needed > allowed), default=0)
        assert max(headroom.needed(slot).values(), default=0) == most


def test_overlapping_overruns_name_each_train_once():
    week = week_of(slots={hour: {"status": "committed"} for hour in range(0, 60, 2)}, limits=HEADWAY)
    (sentence,) = toolkit.contradictions(week)
    assert "where up to 3 are required" in sentence and sentence.count("(committed)") == 30
