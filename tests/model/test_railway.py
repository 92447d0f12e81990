"""A railway's service, and the calendar that it gives."""

import tomllib
from datetime import time

import pytest

from tests.io.railway_exports import SERVICE
from tests.support import MONDAY, at, booking
from toolkit import InputError
from toolkit.io.toml_files import toml_text
from toolkit.model.curves import Curve
from toolkit.model.service import Service
from toolkit.model.week import Week

EXPORT, IMPORT = SERVICE["routes"]
PATH = {"route": "export", "time": "05:42"}


def railway(*bookings, **keys):
    service = {key: value for key, value in SERVICE.items() if key != "paths_file"}
    return Week(Service.parse(service | {"bookings": {"tonnes_per_teu": 10}} | keys), MONDAY, bookings)


def test_every_key_comes_back_from_its_values():
    figures = {"capacity": 9, "max_tonnes": 99.125, "quota": {"out of gauge": 1}}
    service = railway(
        routes=[EXPORT | figures | {"min_load": 2, "cost": 5.5, "road_cost_per_teu": 3}, IMPORT],
        paths=[PATH | figures | {"name": 801, "days": "Fri-Mon", "fee": 1, "extra_cost": -2, "run_minutes": 7}],
        sets=[{"name": "S", "at": "Port", "free_from": "2027-01-04 06:00", "fee": 4, **figures}],
        sets_end_as_begun=False,
        cargo={"default": {"early": 1.5, "late": [[6, 0], [16.25, 300]]}},
        closures=[{"routes": "export", "first": "2027-01-05", "last": "2027-01-06 04:00"}],
        timetable=[{"routes": ["export"], "times": ["05:42"]}],
    ).service
    assert service.paths[0].days == ("mon", "fri", "sat", "sun")
    assert Service.parse(service.values()) == service
    assert Service.parse(tomllib.loads(toml_text(service.values()))).values() == service.values() | {
        "format": 1
    }


def test_a_path_overrides_its_route_and_both_can_only_lower_a_set():
    sets = [{"name": "short", "at": "Depot", "capacity": 10}, {"name": "usual", "at": "Depot"}]
    keys = {"routes": [EXPORT | {"capacity": 30, "max_tonnes": 400}], "paths": [PATH | {"capacity": 15}]}
    assert railway(**keys).room(railway(**keys).slots[0]) == {"teu": 15, "kg": 400_000, "quota.reefer": 2}
    week = railway(**keys, sets=sets)
    rooms = [week.room(week.slots[0], each) for each in week.service.sets]
    assert [(room["teu"], room["kg"]) for room in rooms] == [(10, 300_000), (15, 300_000)]


def test_the_horizon_and_a_limits_span_leave_out_their_end():
    paths = [PATH | {"time": each} for each in ("00:00", "03:59", "04:00")] + [PATH | {"route": "import"}]
    week = railway(hours=24, paths=paths, limits=[{"trains": 1, "hours": 4}])
    assert [span.slots for span in week.limit_spans] == [[0, 1], [1, 2, 3]]


def test_a_slow_path_misses_a_cut_off_that_a_later_one_makes():
    paths = [PATH | {"time": "01:00"}, PATH | {"time": "02:00", "run_minutes": 400}, PATH | {"time": "03:00"}]
    routes = [EXPORT | {"unload_minutes": 60}]
    for cut_off, slots in ((7, [0, 2]), (6.99, [0])):
        week = railway(booking("A", 2, 0, 9, arrive_by=at(cut_off)), routes=routes, paths=paths)
        assert list(week.choices[0]) == slots


def test_a_curve_joins_its_points_goes_on_past_the_last_and_rounds_half_up():
    curve = Curve.of(railway(cargo={"x": {"early": 0, "late": [[6, 0], [16, 300]]}}).service.cargo["x"].late)
    assert [curve.at(3600 * hours).price(1) for hours in (0, 6, 11, 16, 26)] == [0, 0, 15_000, 30_000, 60_000]
    assert curve.at(6 * 3600 + 3).price(1) == 3  # 2.5 cents


def test_a_time_with_24_minutes_is_not_the_end_of_the_day():
    assert railway(paths=[PATH | {"time": "05:24:00"}]).service.paths[0].time == time(5, 24)


def paths_every_minute(minutes):
    return [PATH | {"time": time(*divmod(minute, 60))} for minute in range(minutes)]


REFUSED = {
    "unknown route": ({"paths": [PATH | {"route": "exprt"}]}, r"paths\[1\].route.*Did you mean 'export'"),
    "rule on no route": ({"closures": [{"routes": ["x"]}]}, r"closures\[1\].routes.*no such route"),
    "two paths": ({"paths": [PATH, PATH | {"days": ["sun"]}]}, r"paths\[2\].time.*on Sun"),
    "unserved terminal": ({"sets": [{"name": "S", "at": "Yard"}]}, r"sets\[1\].at.*No route serves"),
    "sets alone": ({"routes": [], "sets": [{"name": "S", "at": "Yard"}]}, "Sets need routes"),
    "two spellings": ({"routes": [EXPORT, IMPORT | {"origin": "port"}]}, r"routes\[2\].origin.*'Port'"),
    "two names": ({"routes": [EXPORT, EXPORT]}, r"routes\[2\].name"),
    "two ways to split": ({"bookings": {"split_cost": 0, "split_oversize": True}}, "remove split_oversize"),
    "a falling curve": ({"cargo": {"x": {"early": 0, "late": [[6, 9], [5, 10]]}}}, "x.late.*hours must rise"),
    "a negative rate": ({"cargo": {"x": {"early": -1, "late": 0}}}, "cargo.x.early.*greater than or equal"),
    "many routes": ({"routes": [EXPORT | {"name": str(n)} for n in range(201)]}, "routes: .*limit of 200"),
    "many sets": ({"sets": [{"name": str(n), "at": "Port"} for n in range(201)]}, "sets: .*limit of 200"),
    "many quotas": ({"paths": [PATH | {"quota": dict.fromkeys("abcdefghij", 1)}]}, "11 kinds of quota"),
    "many departures": ({"paths": paths_every_minute(200), "hours": 17_000}, "limit of 100,000"),
    "deep limits": (
        {
            "paths": paths_every_minute(1000),
            "hours": 72,
            "sets": [{"name": "S", "at": "Port"}],
            "limits": [{"trains": 100, "hours": 24}] * 26,
        },
        "26,000 overlapping periods",
    ),
}


@pytest.mark.parametrize(("keys", "message"), REFUSED.values(), ids=REFUSED)
def test_a_bad_service_is_refused_by_its_key(keys, message):
    with pytest.raises(InputError, match=message):
        railway(**keys)


@pytest.mark.parametrize("written", [840, "840", "14:00", time(14)])
def test_minutes_may_be_written_with_hours(written):
    assert railway(routes=[EXPORT | {"run_minutes": written}]).route().run_minutes == 840


def test_minutes_in_words_are_refused_with_an_example():
    with pytest.raises(InputError, match=r"routes\[1\].turn_minutes.*such as 189"):
        railway(routes=[EXPORT | {"turn_minutes": "2 h"}])


def test_a_weeks_summary_counts_its_longest_set():
    week = railway(paths=[PATH], sets=[{"name": "S", "at": "Depot", "capacity": 84}])
    assert "A train carries 0 to 84 TEU" in week._repr_html_()
