"""Weeks at the edges plan, or are refused, and what is said of their plans is true."""

import itertools
import random
import subprocess
import sys

import numpy as np
import pytest

import toolkit
from benchmarks.extremes import EXTREMES
from tests.support import at, booking, week_of
from toolkit.checker import check
from toolkit.engines import portfolio
from toolkit.engines.presolve import preprocess
from toolkit.model.booking import Booking

CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
from toolkit.cli import main
for run in sys.argv[1:]:
    name, flags = run.split(":")
    print("exit", main(["solve", name, "--out", "out", "--threads", "64", *flags.split()]))
"""
RUNS = {
    "long limit:--engine hybrid": 0,
    "long limit:--engine cls": 0,
    "long limit:--engine mip": 0,
    "long limit, wide windows:--seconds 0.5": 0,
    "long limit, wide windows:--engine mip": 2,
    "long limit that binds:--seconds 0.5": 0,
    "two-year windows:": 2,
    "oversize:": 2,
    "prices past 64 bits:": 2,
}


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on addresses")
def test_extreme_weeks_plan_or_are_refused_in_two_gigabytes(tmp_path):
    for name in {run.split(":")[0] for run in RUNS}:
        EXTREMES[name].write(tmp_path / name)
    done = subprocess.run([sys.executable, "-c", CAPPED, *RUNS], cwd=tmp_path, capture_output=True, text=True)
    codes = [int(line.split()[1]) for line in done.stdout.splitlines() if line.startswith("exit")]
    assert codes == list(RUNS.values()), done.stderr
    assert done.stderr.count("limit of") == codes.count(2)


@pytest.mark.parametrize("engine", ["hybrid", "mip"])
def test_a_long_limit_that_binds_is_kept(engine):
    bookings = booking("A", 50, 0), booking("B", 60, 799), booking("C", 50, 800), booking("D", 50, 1599)
    result = toolkit.solve(week_of(*bookings, hours=1700, limits=[{"trains": 1, "hours": 800}]), engine=engine)
    assert [name for name, departure in result.plan.items() if departure] == ["B", "D"]


def test_each_slot_knows_exactly_the_limits_that_count_it():
    limits = [{"trains": 2, "hours": 30}, {"trains": 1, "per": "day"}, {"trains": 3, "hours": 900}]
    bookings = (booking(f"B{hour}", 50, hour, hour + 5) for hour in range(0, 168, 19))
    problem = preprocess(week_of(*bookings, limits=limits)).problem
    assert set(problem.limit_trains) == {1, 2, 3}
    numbers = np.arange(len(problem.limit_trains))
    for slot in range(168):
        counting = numbers[(problem.limit_first <= slot) & (slot < problem.limit_end)]
        assert [limit for run in problem.limits_on(slot) for limit in numbers[run]] == list(counting)


def dear_week(seed):
    """Prices near the largest, and plans that differ by a cent."""
    rng, top = random.Random(seed), 10**11 - 1

    def price():
        return 100 * top // rng.choice([1, 2, 3]) - rng.randrange(4)

    bookings = (
        Booking(
            f"B{number}",
            50_000 * rng.randint(2, 9) + rng.randrange(2),
            listed={at(hour): rng.choice([0, price()]) + rng.randrange(4) for hour in rng.sample(range(3), 2)},
            road_cost=price(),
        )
        for number in range(5)
    )
    slots = {hour: {"cost": rng.randrange(4)} for hour in range(3)}
    return week_of(*bookings, hours=3, slots=slots, train={"capacity": 700_000, "min_load": 0, "cost": top})


@pytest.mark.parametrize("engine", ["hybrid", "mip"])
@pytest.mark.parametrize("seed", range(8))
def test_the_bound_holds_to_the_cent_at_the_largest_prices(seed, engine, monkeypatch):
    monkeypatch.setattr(portfolio, "TINY", 0)
    monkeypatch.setattr(portfolio, "SMALL", 0)
    week = dear_week(seed)
    places = ([(each.id, place) for place in (None, *each.listed)] for each in week.bookings)
    verdicts = (check(week, plan) for plan in itertools.product(*places))
    least = min(verdict.total_cents for verdict in verdicts if not verdict.faults)
    result = toolkit.solve(week, engine=engine, effort=0.02)
    assert least / 200 < result.lower_bound <= least / 100
    assert result.status == "feasible" or result.verdict.total_cents == least
