"""A typed value is never parsed as text."""

from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import toolkit
from tests.io.exports import CLEAN, COLUMNS
from tests.support import SERVICE, at

FRAME = pd.DataFrame(COLUMNS | {"deadline": [None, at(40), None]})
TIMES = ["preferred_from", "preferred_to", "deadline"]


def week_of(frame, **options):
    return toolkit.week_from_frames(frame, SERVICE, **options)


def in_zone(frame, zone):
    return frame.assign(**{name: frame[name].dt.tz_localize(zone) for name in TIMES})


@pytest.mark.parametrize(
    "frame",
    [
        FRAME.set_index("booking"),
        FRAME.set_index("booking", drop=False),
        FRAME.set_index(["customer", "booking"]).assign(customer=COLUMNS["customer"]),
        FRAME.convert_dtypes(),
        FRAME.astype({"size": "category", "containers": "float32", "deadline": "datetime64[ns]"}),
        FRAME.assign(containers=[Decimal("9.000"), Decimal("14.000"), Decimal("7")]),
        FRAME.assign(containers=[(0.1 + 0.2) * 30, 14, 7], size=[Decimal("40.0"), 20.0, np.int8(40)]),
        FRAME.assign(
            preferred_to=pd.Series([np.datetime64(each, "ns") for each in FRAME.preferred_to], dtype=object)
        ),
        FRAME.set_axis(pd.MultiIndex.from_tuples([(*name.split("_"), "")[:2] for name in FRAME]), axis=1),
        in_zone(FRAME, "Europe/London"),
    ],
)
def test_frames_of_any_shape_and_type(frame):
    week = week_of(frame)
    assert (week.booked, week.reading.warnings) == (CLEAN.booked, ())


def test_typed_prices():
    week = week_of(FRAME.assign(road_cost=[Decimal("30.000"), 650 * 1.1, np.float32(2600.1)]))
    assert [each.road_cost for each in week.booked] == [3000, 71_500, 260_010]


@pytest.mark.parametrize(
    "days",
    [
        pd.to_datetime(["2027-01-05", "2027-01-06", None]),
        [date(2027, 1, 5), date(2027, 1, 6), None],
        pd.PeriodIndex(["2027-01-05", "2027-01-06", None], freq="D"),
    ],
)
def test_a_deadline_that_is_a_date_alone_is_the_end_of_that_day(days):
    deadlines = [each.deadline for each in week_of(FRAME.assign(deadline=days)).booked]
    assert deadlines == [datetime(2027, 1, 5, 23, 59), datetime(2027, 1, 6, 23, 59), None]


def test_a_midnight_among_times_stays_midnight_and_a_deadline_says_so():
    week = week_of(FRAME.assign(deadline=[at(24), at(40), None]))
    assert (week.booked[0].deadline, week.booked[2].preferred.last) == (at(24), at(72))
    assert [(each.row, each.column) for each in week.reading.warnings] == [(2, "deadline")]


@pytest.mark.parametrize(
    "start",
    [
        np.datetime64("2027-01-05"),
        np.datetime64("2027-01-05", "ns"),
        pd.Timestamp("2027-01-05", tz="Europe/London"),
    ],
)
def test_any_kind_of_date_as_the_start(start):
    assert week_of(FRAME, start=start).start == at(24)


def test_utc_is_still_refused():
    with pytest.raises(toolkit.InputError, match="in UTC"):
        week_of(in_zone(FRAME, "UTC"))


def test_a_frames_zone_tells_of_a_clock_change():
    later = FRAME.assign(**{name: FRAME[name] + pd.Timedelta(weeks=11) for name in TIMES})
    (warning,) = week_of(in_zone(later, "Europe/London"), start="auto").reading.warnings
    assert "clocks change in Europe/London on Sun 28 Mar" in warning.message
