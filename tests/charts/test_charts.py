from xml.etree import ElementTree

import altair as alt
import numpy as np
import pandas as pd
import pytest
import vl_convert

import toolkit
from tests.support import booking, week_of
from toolkit import charts
from toolkit.charts.screen import MIME_TYPE, NOTHING_TO_SHOW
from toolkit.charts.studies import trends
from toolkit.charts.theme import on_time_axis, thinned
from toolkit.display.prose import say, table


def test_thinning_keeps_the_ends_and_the_extremes():
    frame = pd.DataFrame({"h": np.random.default_rng(1).normal(size=50_000)})
    kept = thinned(frame, "h", 100)
    assert len(kept) <= 100
    assert {0, 49_999, frame["h"].idxmin(), frame["h"].idxmax()} <= set(kept.index)


def test_a_year_of_hourly_trains_stays_under_the_row_limit():
    hours = 366 * 24
    week = week_of(
        booking("A", 50, 1), hours=hours, slots={hour: {"status": "committed"} for hour in range(hours)}
    )
    trains = toolkit.solve(week).trains
    for chart in (charts.week_grid(trains, week), charts.train_loads(trains, week)):
        assert 1000 < max(map(len, chart.to_dict()["datasets"].values())) <= 5000


def test_anyones_chart_with_no_rows_says_so():
    chart = alt.Chart(pd.DataFrame({"x": []}), title="Mine").mark_point().encode(x="x:Q")
    spec = chart._repr_mimebundle_()[MIME_TYPE]
    assert (spec["title"], spec["mark"]["text"]) == ("Mine", NOTHING_TO_SHOW)


def test_a_chart_with_only_its_limit_lines_says_so():
    week = week_of(booking("A", 50, 1))
    trains = toolkit.solve(week).trains
    assert charts.train_loads(trains, week).title.subtitle != NOTHING_TO_SHOW
    assert charts.train_loads(trains.iloc[:0], week).title.subtitle == NOTHING_TO_SHOW


def test_prose_and_tables_keep_text_as_text():
    html = say("<i>") + table(pd.DataFrame({"customer": ["</script>"], "total_cost": [1234567.0]}))
    assert all(part in html for part in ("&lt;i&gt;", "&lt;/script&gt;", "Total cost", "1,234,567"))


def test_a_sweep_draws_no_cost_that_was_saved_by_stranding():
    swept = toolkit.sweep(week_of(booking("A", 50, 1), booking("B", 60, 5)), "train.capacity", [55, 60, 70])
    picture = vl_convert.vegalite_to_svg(charts.sweep(swept, "Capacity").to_dict())
    assert swept["total_cost"].tolist() == [1000, 2000, 2000]
    assert "Total cost: 2000" in picture and "Capacity: 55; Total cost: 1000" not in picture


def axis_labels(chart):
    picture = ElementTree.fromstring(vl_convert.vegalite_to_svg(chart.to_dict()))
    axes = [group for group in picture.iter() if "role-axis-label" in group.get("class", "")]
    return [[label.text for label in axis if label.text] for axis in axes]


@pytest.mark.parametrize("trains", [[4], [5, 4], [6, 5, 4], [7, 4], [12, 4]])
def test_a_whole_number_axis_names_each_number_once(trains):
    rounds = pd.DataFrame({"round": range(1, len(trains) + 1), "trains": trains, "s1": trains})
    across, up = axis_labels(charts.round_trains(rounds))
    assert across == [str(number) for number in rounds["round"]]
    assert up == [str(number) for number in range(4, trains[0] + 1)]


def test_nearly_equal_weeks_get_labels_that_differ():
    shares = [0.5, 0.502]
    weeks = pd.DataFrame(
        {"week": ["a", "b"], "cash_per_teu": [9, 9.5], "load_factor": shares, "preferred_share": shares}
    )
    assert all(len(set(labels)) == len(labels) > 1 for labels in axis_labels(trends(weeks)))


def test_bars_of_paths_that_are_minutes_apart_do_not_overlap():
    times = pd.to_datetime(["2027-01-04 06:06", "2027-01-04 05:42", "2027-01-04 09:00"])
    bars = on_time_axis(pd.DataFrame({"departure": times}))
    edges = [f"{left:%H:%M} {right:%H:%M}" for left, right in zip(bars["left"], bars["right"], strict=True)]
    assert edges == ["05:56 06:31", "05:17 05:52", "08:35 09:25"]
