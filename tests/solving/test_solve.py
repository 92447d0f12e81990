import subprocess
import sys

import numpy as np
import pytest

import toolkit
from tests.support import at, booking, sample, week_of
from toolkit.engines import dispatch, portfolio
from toolkit.engines.control import Outcome

TUESDAY_NIGHT = {"first": "2027-01-05 23:00", "last": "2027-01-05 23:00"}


@pytest.fixture(params=["hybrid", "compiled hybrid", "mip", "cls"])
def engine(request, monkeypatch):
    if request.param == "compiled hybrid":
        monkeypatch.setattr(portfolio, "TINY", 0)
        monkeypatch.setattr(portfolio, "SMALL", 0)
        monkeypatch.setattr(portfolio, "NARROW", 0)
    return request.param.split()[-1]


def off_rail(result):
    return "".join(name for name, departure in result.plan.items() if departure is None)


@pytest.mark.parametrize("engine", ["hybrid", "compiled hybrid", "mip"], indirect=True)
@pytest.mark.parametrize(
    ("changes", "total", "off", "stranded"),
    [
        ({}, 466, "EF", 0),
        ({"train": {"min_load": 30}}, 406, "E", 0),
        ({"train": {"min_load": 20}}, 406, "", 0),
        ({"train": {"capacity": 80}}, 466, "EF", 0),
        ({"closures": [TUESDAY_NIGHT]}, 543, "DF", 0),
        ({"road": None}, 206, "EF", 52),
    ],
)
def test_the_optima_of_six(engine, changes, total, off, stranded):
    result = toolkit.solve(sample("six").with_service(changes), engine=engine)
    assert (result.total_cost, off_rail(result), result.stranded_teu) == (total, off, stranded)
    assert result.status == ("incomplete" if stranded else "optimal")


def test_no_bookings(engine):
    result = toolkit.solve(week_of(), engine=engine)
    assert result.total_cost == 0
    assert result.trains.empty and result.bookings.empty


def test_one_booking(engine):
    assert toolkit.solve(week_of(booking("A", 50, 3)), engine=engine).plan == {"A": at(3)}


def test_everything_pinned(engine):
    week = week_of(*(booking(f"B{n}", 25, 0, 9, pinned=at(n // 2)) for n in range(6)))
    assert list(toolkit.solve(week, engine=engine).plan.values()) == [at(n // 2) for n in range(6)]


def test_every_slot_closed(engine):
    result = toolkit.solve(week_of(booking("A", 50, 3), closures=[{"name": "strike"}]), engine=engine)
    assert (result.status, result.stranded_teu, result.total_cost) == ("incomplete", 50, 0)


def test_zero_costs(engine):
    bookings = (booking(f"B{n}", 22, 0, 5) for n in range(9))
    result = toolkit.solve(week_of(*bookings, train={"capacity": 68, "min_load": 40, "cost": 0}), engine=engine)
    assert (result.total_cost, result.stranded_teu) == (0, 0)


def test_a_booking_larger_than_any_train(engine):
    result = toolkit.solve(week_of(booking("A", 50, 3), booking("huge", 69, 3)), engine=engine)
    assert (result.plan, result.status) == ({"A": at(3), "huge": None}, "incomplete")


def test_commitments_that_break_a_limit_leave_no_plan(engine):
    slots = {hour: {"status": "committed"} for hour in (1, 2)}
    week = week_of(booking("A", 50, 1), slots=slots, limits=[{"trains": 1, "hours": 4}])
    assert toolkit.solve(week, engine=engine).status == "no_plan"


def test_stranding_less_beats_any_saving():
    week = week_of(booking("A", 40, 1, alt=[(160, 160)]), booking("B", 41, 1))
    assert toolkit.solve(week).plan == {"A": at(160), "B": at(1)}


@pytest.mark.parametrize(
    "outcome",
    [
        Outcome(np.array([1, 1])),
        Outcome(np.array([1, -1]), bound=10**9),
        Outcome(np.array([1, -1]), stranded_bound=42),
    ],
)
def test_the_checker_stops_a_wrong_answer(monkeypatch, outcome):
    monkeypatch.setattr(dispatch, "run_engine", lambda *_: outcome)
    with pytest.raises(RuntimeError, match="checker refused"):
        toolkit.solve(week_of(booking("A", 40, 1), booking("B", 41, 1)))


def test_a_misspelt_setting_is_refused():
    with pytest.raises(toolkit.InputError, match="Did you mean 'seconds'"):
        toolkit.solve(sample("six"), secnds=3)


def test_the_result_shows_itself_with_users_text_escaped():
    html = toolkit.solve(week_of(booking("A", 50, 3), name="<b>depot"))._repr_html_()
    assert "&lt;b&gt;depot" in html and "Stranded" in html


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, toolkit; print({'numba', 'highspy', 'altair', 'ipywidgets'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
