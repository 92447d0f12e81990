import pytest

import toolkit
from tests.support import at, booking, week_of
from toolkit import InputError
from toolkit.model.booking import Booking
from toolkit.studies.scenarios import changed_week

HOURS = 17_000
SPLIT = {"split_oversize": True}
HUGE_TRAIN = {"capacity": 10**6, "min_load": 0, "cost": 1}


def many(number, teu, first, last=None, **fields):
    return [booking(f"B{each}", teu, first, last, **fields) for each in range(number)]


def limits(number, trains=1, hours=8000):
    return [{"trains": trains, "hours": hours}] * number


TOO_LARGE = {
    "windows": (
        many(177, 9, 0, HOURS),
        {},
        "3,009,000 possible departures in all, over the limit of 3,000,000",
    ),
    "leeway": (many(177, 9, 0), {"bookings": {"hours_later": HOURS}}, "'B0': 17,000.*hours_later"),
    "span": (many(1800, 9, 0, alt=[(HOURS - 1, HOURS)]), {}, "30,600,000 hours.*limit of 30,000,000"),
    "parts": (many(250, 310_000, 0), {"bookings": SPLIT}, "1,139,750 parts, over the limit of 200,000.*'B0'"),
    "windows of parts": (many(1, 68_000, 0, 3000), {"bookings": SPLIT}, "split parts have 3,001,000 possible"),
    "listed parts": (
        [Booking("B", 68_000, listed={at(-hour): 0 for hour in range(3001)})],
        {"bookings": SPLIT},
        "split parts have 3,001,000 possible",
    ),
    "limits": ([], {"limits": limits(30)}, "limits: 30 limits times 17,000 hours make 510,000"),
    "long limits": (many(2, 9, 0), {"limits": limits(4)}, "limits: .* 32,000 overlapping periods"),
    "kinds of set": (
        many(100, 9, 0, HOURS, route="out"),
        {
            "routes": [{"name": "out", "origin": "A", "destination": "B", "run_minutes": 60}],
            "sets": [{"name": f"Set {number}", "at": "A", "capacity": 60 + number} for number in range(5)],
        },
        "5 kinds of set times the rows' 1,700,000 possible departures make 8,500,000",
    ),
    "closures": ([], {"closures": [{}] * 20_001}, "closures: It has 20,001 entries"),
    "road": (many(1, 10**6, 0), {"road": {"cost_per_teu": 10**11}}, "road price of 'B0', with 1,000,000 TEU"),
    "sum of roads": (many(701, 1, 0), {"road": {"cost_per_teu": 10**11}}, "limit of 70,000,000,000,000"),
    "rates": (
        many(1, 10**6, 9000, alt=[(0, 0)]),
        {"cargo": {"default": {"early": 10**11, "late": 0}}},
        "dissatisfaction of 'B0'.* at 900,000,000,000,000,000,000",
    ),
    "trains": (many(701, 1, 0), {"train": HUGE_TRAIN | {"cost": 10**11}}, "one of 701 trains"),
    "slot costs": (many(1, 1, 0), {"slot_costs": [{"cost": 10**11}] * 700}, "the train on Mon 4 Jan 00:00"),
}


@pytest.mark.parametrize(("bookings", "service", "message"), TOO_LARGE.values(), ids=TOO_LARGE)
def test_a_week_that_is_too_large_is_refused_with_its_cause(bookings, service, message):
    with pytest.raises(InputError, match=message):
        week_of(*bookings, hours=HOURS, **service)


@pytest.mark.parametrize(
    ("bookings", "service"),
    [
        (many(176, 9, 0, HOURS), {}),
        (many(1800, 9, 0, HOURS, deadline=at(100)), {}),
        (many(176, 9, 0, HOURS, alt=[(0, HOURS)]), {}),
        (many(2, 9, 0), {"limits": limits(29, trains=2)}),
        (many(699, 1, 0), {"train": HUGE_TRAIN | {"cost": 10**11}}),
        (many(701, 1, 0, must_go=True), {"road": {"cost_per_teu": 10**11}}),
    ],
)
def test_only_what_can_happen_counts_and_nothing_is_built_to_count_it(bookings, service):
    assert not {"choices", "limit_spans"} & set(vars(week_of(*bookings, hours=HOURS, **service)))


def test_a_week_cannot_be_grown_past_a_limit():
    with pytest.raises(InputError, match=r"^longer: .* possible departures"):
        week_of(*many(177, 9, 0, HOURS)).with_service({"hours": HOURS}, "longer")
    with pytest.raises(InputError, match="possible departures"):
        changed_week(week_of(*many(100, 9, 0, HOURS), hours=HOURS), {"demand": 2})
    with pytest.raises(InputError, match="210,000 bookings, over the limit of 200,000"):
        week_of(*many(1, 9, 0) * 210_000)
    week = week_of(*many(701, 9, 0, 1))
    with pytest.raises(InputError, match=r"^move cost: A plan could cost"):
        toolkit.replan(week, dict.fromkeys(each.id for each in week.bookings), at(0), move_cost=10**11)


@pytest.mark.parametrize("size", [{"bookings": 10**12}, {"hours": 10**12}])
def test_the_generator_refuses_before_it_generates(size):
    with pytest.raises(InputError, match="over the limit"):
        toolkit.generate_week(**size)


def test_mip_refuses_many_places_for_many_kinds_of_set():
    route = {"name": "out", "origin": "A", "destination": "B", "run_minutes": 60}
    sets = [{"name": f"Set {number}", "at": "A", "capacity": 60 + number} for number in range(200)]
    week = week_of(*many(70, 9, 0, 167, route="out"), routes=[route], sets=sets)
    with pytest.raises(InputError, match=r"kinds of set make [\d,]+, over its limit of 2,000,000"):
        toolkit.solve(week, engine="mip", seconds=1)
