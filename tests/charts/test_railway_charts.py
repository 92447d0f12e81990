from xml.etree import ElementTree

import pandas as pd
import pytest
import vl_convert

from tests.reporting.railway import BACK, BOOKINGS, FIRST_SET, OUT, SECOND_SET, SERVICE, planned, railway
from toolkit import charts
from toolkit.charts.screen import NOTHING_TO_SHOW
from toolkit.model.itineraries import distances_along, itineraries
from toolkit.model.plan import Plan
from toolkit.model.railway import Route

CHARTS = charts.time_distance, charts.train_loads, charts.week_grid


def rows(chart, having):
    return next(pd.DataFrame(each) for each in chart.to_dict()["datasets"].values() if having in each[0])


def words(chart):
    """As JupyterLab's version of Vega-Lite draws it."""
    picture = vl_convert.vegalite_to_svg(chart.to_dict(), vl_version="5.20")
    return set(ElementTree.fromstring(picture).itertext())


def by_road(**service):
    return planned(railway(**service), Plan.of({each.id: None for each in BOOKINGS}))


def test_a_sets_week_is_one_unbroken_line_with_its_empty_run_told_apart():
    result = planned()
    first, _ = itineraries(result.week, result.trains.to_dict("records"))
    assert [(leg.kind, leg.destination, f"{leg.arrival:%d %H:%M}") for leg in first.legs] == [
        ("at a terminal", "Depot", "04 05:42"),
        ("loaded", "Port & Quay", "04 08:51"),
        ("at a terminal", "Port & Quay", "04 21:13"),
        ("empty", "Depot", "05 00:22"),
        ("at a terminal", "Depot", "06 00:00"),
    ]
    drawn = words(charts.time_distance(result.trains, result.week))
    assert {FIRST_SET, SECOND_SET, "Port & Quay", "804", "empty"} <= drawn
    assert FIRST_SET not in words(charts.time_distance(result.trains, result.week, [SECOND_SET]))


def test_terminals_stand_by_running_time_on_any_network():
    star = [("Hub", "A", 100), ("B", "Hub", 300), ("Hub", "C", 50), ("X", "Y", 7)]
    routes = [Route(name=a + b, origin=a, destination=b, run_minutes=minutes) for a, b, minutes in star]
    at = distances_along(routes)
    assert [abs(at[a] - at[b]) for a, b, _ in star] == [100, 300, 50, 7]
    assert min(at["X"], at["Y"]) > max(at[name] for name in ("Hub", "A", "B", "C"))


def test_loads_are_shares_of_each_trains_own_limits():
    result = planned()
    chart = charts.train_loads(result.trains, result.week)
    morning = rows(chart, "share").query("label == 'Mon 4 Jan 05:42'").set_index(["route", "limit"])["share"]
    assert morning[OUT].tolist() == pytest.approx([5 / 6, 50.75 / 70, 1 / 2])
    assert morning[BACK].tolist() == pytest.approx([5 / 8, 34 / 70, 0])
    assert {OUT, BACK, "tonnes", "reefer boxes"} <= words(chart)


def test_the_grid_keeps_routes_apart_and_adds_up_the_paths_of_one_hour():
    result = planned(railway(paths=[*SERVICE["paths"], {"route": OUT, "time": "05:10"}]))
    trains = pd.concat(
        [result.trains, result.trains.tail(2).head(1).assign(departure=result.week.slots[0].departure)]
    )
    cells = rows(charts.week_grid(trains, result.week), "hour").query("state == 'train' and hour == '05'")
    assert dict(zip(cells["day"], cells["teu"], strict=True)) == {
        f"{OUT}, Mon 4 Jan": 11,
        f"{BACK}, Mon 4 Jan": 5,
    }


def test_a_booking_of_many_rows_is_counted_once_among_those_moved():
    bookings = planned().bookings.assign(window="later", hours_moved=1.0)
    assert rows(charts.hours_moved(bookings), "band")["bookings"].tolist() == [3]


def test_with_no_train_the_sets_stand_and_the_rest_say_so():
    idle, pathless = by_road(), by_road(sets=[], paths=[], paths_file="none.csv")
    assert {FIRST_SET, "Depot"} <= words(charts.time_distance(idle.trains, idle.week))
    for chart in CHARTS:
        assert NOTHING_TO_SHOW in words(chart(pathless.trains, pathless.week))
