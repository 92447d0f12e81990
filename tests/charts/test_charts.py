import altair as alt
import numpy as np
import pandas as pd
import vl_convert

import toolkit
from tests.support import booking, week_of
from toolkit import charts
from toolkit.charts.prose import say, table
from toolkit.charts.screen import MIME_TYPE, NOTHING_TO_SHOW
from toolkit.charts.theme import thinned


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
