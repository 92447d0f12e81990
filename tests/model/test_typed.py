from datetime import date, datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from tests.support import week_of
from toolkit import InputError


@pytest.mark.parametrize(
    ("price", "meant"),
    [
        (650 * 1.1, "715"),
        (1000.1 - 1000, "0.1"),
        (0.1 + 0.2 - 0.3, "0"),
        (9e9 * 1.1, "9900000000"),
        (np.float64(650) * 1.1, "715"),
        (np.float32(715.1), "715.1"),
        (np.int32(715), "715"),
        (Decimal("30.000"), "30"),
        (Decimal(650 * 1.1), "715"),
    ],
)
def test_a_typed_price_is_the_one_that_was_meant(price, meant):
    prices = {
        "train": {"capacity": 68, "min_load": 40, "cost": price},
        "road": {"cost_per_teu": price},
        "cargo": {"default": {"early": price, "late": 0}},
        "slot_costs": [{"cost": -price}],
    }
    for service in (week_of(**prices).service, week_of().with_service(prices).service):
        found = service.train.cost, service.road.cost_per_teu, service.cargo["default"].early
        assert {*found, -service.slot_costs[0].cost} == {Decimal(meant)}


@pytest.mark.parametrize(
    "price", [715.001, 1e9 + 0.001, Decimal("0.005"), np.nan, np.inf, Decimal("1e999"), np.True_, pd.NA]
)
def test_what_is_no_price_is_still_refused(price):
    with pytest.raises(InputError, match=r"train\.cost"):
        week_of().with_service({"train.cost": price})


@pytest.mark.parametrize("capacity", [np.int64(55), np.float32(55), 50 * 1.1, Decimal("55.000")])
def test_whole_numbers_may_be_typed(capacity):
    assert week_of().with_service({"train": {"capacity": capacity}}).slots[0].capacity == 55


@pytest.mark.parametrize(
    "start",
    [
        *(np.datetime64("2027-02-01", unit) for unit in ("M", "D", "h", "ns")),
        pd.Timestamp("2027-02-01"),
        pd.Timestamp("2027-02-01", tz="Asia/Bangkok"),
        datetime(2027, 2, 1),
    ],
    ids=repr,
)
def test_any_kind_of_day_can_be_the_start(start):
    assert week_of(start=start).service.start == date(2027, 2, 1)
    assert week_of().with_service({"start": start}).start == datetime(2027, 2, 1)


@pytest.mark.parametrize(
    "start", [pd.NaT, np.datetime64("NaT", "s"), pd.Timestamp("2027-02-01 06:00")], ids=repr
)
def test_a_start_that_is_no_day_is_refused(start):
    with pytest.raises(InputError, match="start"):
        week_of().with_service({"start": start})


def test_closures_take_typed_times_and_arrays():
    closure = {"first": np.datetime64("2027-01-04T22", "ns"), "last": np.datetime64("2027-01-06")}
    week = week_of().with_service({"closures": [closure | {"days": np.array(["mon", "wed"])}]})
    assert [hour for hour, slot in enumerate(week.slots) if slot.closure] == [22, 23, *range(48, 72)]
