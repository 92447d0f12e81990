import pytest

from tests.support import at, booking, week_of
from toolkit import InputError


def closed_hours(**closure):
    return [hour for hour, slot in enumerate(week_of(closures=[closure]).slots) if slot.closure]


def test_ranges_include_both_ends():
    week = week_of(booking("A", 50, 8, 11), booking("B", 50, 8.5, 11.5))
    assert [list(choices) for choices in week.choices] == [[8, 9, 10, 11], [9, 10, 11]]


def test_a_range_over_midnight_belongs_to_the_day_on_which_it_begins():
    assert closed_hours(days=["tue"], first="23:00", last="01:00") == [47, 48, 49]
    assert closed_hours(days=["sun"], first="23:00", last="01:00") == [0, 1, 167]


def test_a_dated_range_without_times_covers_whole_days():
    assert closed_hours(first="2027-01-05", last="2027-01-05") == list(range(24, 48))


def test_leeway_serves_only_bookings_with_no_alternative():
    bookings = booking("A", 50, 8), booking("B", 50, 8, alt=[(20, 20)])
    week = week_of(*bookings, bookings={"hours_earlier": 1, "hours_later": 2})
    assert week.choices == ({7: 5000, 8: 0, 9: 10_000, 10: 20_000}, {8: 0, 20: 120_000})
    assert not week.bookings[0].agreed_to(at(9))


def test_splitting_keeps_whole_containers_and_every_teu_and_cent():
    week = week_of(booking("A", 142, 1, teu_per_box=2, road_cost=1001), bookings={"split_oversize": True})
    assert [(part.id, part.teu) for part in week.bookings] == [("A/1", 46), ("A/2", 48), ("A/3", 48)]
    assert sum(part.road_cost for part in week.bookings) == 1001


@pytest.mark.parametrize(
    ("service", "message"),
    [
        (
            {"train": {"capacity": 68, "min_laod": 4, "cost": 1}},
            "train.min_laod: Unknown key. Did you mean 'min_load'",
        ),
        ({"train": {"capacity": 30, "min_load": 40, "cost": 1}}, "above capacity"),
        ({"limits": [{"trains": 1}]}, r"limits\[1\].*either hours or per"),
        ({"closures": [{"first": "noon"}]}, "wall-clock time"),
        ({"road": {"cost_per_teu": -1}}, "road.cost_per_teu"),
    ],
)
def test_a_bad_service_is_refused_by_key(service, message):
    with pytest.raises(InputError, match=message):
        week_of(**service)
