import pytest

import toolkit
from tests.support import at, booking, legal_plans, random_week, week_of


def reason_for(name, *bookings, **service):
    return toolkit.explain(toolkit.solve(week_of(*bookings, **service))).set_index("booking").loc[name]


@pytest.mark.parametrize(
    ("teu", "service", "words"),
    [
        (70, {}, "too large"),
        (50, {"closures": [{"name": "works"}]}, "closed (works)"),
        (10, {}, "at most 10 TEU, against a minimum load of 40"),
    ],
)
def test_proved_impossible(teu, service, words):
    found = reason_for("A", booking("A", teu, 1, 3), **service)
    assert found["kind"] == "proved impossible" and words in found["reason"]


def test_cheaper_by_road_comes_with_the_price_of_rail():
    found = reason_for("A", booking("A", 50, 1), road={"cost_per_teu": 2})
    assert (found["kind"], found["remedy_cost"]) == ("cheaper by road", 1000 - 100)


def test_no_place_found_offers_a_checked_remedy():
    found = reason_for("B", booking("A", 60, 1), booking("B", 20, 1), booking("C", 45, 5))
    assert found["kind"] == "no place found" and "has 8 TEU free" in found["reason"]
    assert "Mon 4 Jan 05:00" in found["remedy"] and found["remedy_cost"] == 20 * 2 * 4


@pytest.mark.parametrize("seed", range(40))
def test_every_exception_has_a_reason_and_impossible_is_true_of_every_plan(seed):
    week = random_week(seed)
    result = toolkit.solve(week)
    reasons, plans = toolkit.explain(result), legal_plans(week)["plan"]
    exceptions = result.bookings.query("window != 'preferred' and mode != 'unplanned'")
    assert reasons["booking"].tolist() == exceptions["booking"].tolist()
    by_name = {each.id: each for each in week.bookings}
    for row in reasons.query("kind == 'proved impossible'").itertuples():
        rides = [plan[row.booking] for plan in plans if plan[row.booking]]
        assert not any(row.mode != "rail" or by_name[row.booking].prefers(time) for time in rides)


def test_contradictions_name_the_pins_and_limits():
    pinned = [booking(name, 45, hour, pinned=at(hour)) for name, hour in (("A", 1), ("B", 1), ("C", 2))]
    first, second = toolkit.contradictions(week_of(*pinned, limits=[{"name": "sets", "trains": 1, "hours": 6}]))
    assert "A, B are pinned" in first and "90 TEU" in first
    assert "'sets' allows 1 train where 2 are required" in second


def test_where_more_would_fit_ranks_free_room_first():
    result = toolkit.solve(week_of(booking("A", 60, 1), booking("B", 50, 30)))
    places = toolkit.where_fits(result, 12)
    assert places.loc[0, ["departure", "extra_cost", "free_teu", "needs"]].tolist() == [at(30), 0, 18, ""]
    assert at(1) not in places["departure"].tolist()
    assert (toolkit.where_fits(result, 12, latest="2027-01-04")["needs"] != "").all()
    assert toolkit.where_fits(result, 69).empty


def test_the_limit_that_keeps_a_train_out_is_named():
    limits = [{"name": "headway", "trains": 1, "hours": 6}]
    assert (
        "limit 'headway'" in reason_for("B", booking("A", 50, 8), booking("B", 45, 9), limits=limits)["reason"]
    )


def test_a_pin_outside_the_week_is_named():
    assert "pinned to Mon 11 Jan" in reason_for("A", booking("A", 50, 160, 175, pinned=at(172)))["reason"]
