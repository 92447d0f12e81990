from dataclasses import replace

import pytest

import toolkit
from tests.brute_force import every_legal_plan
from tests.railways import random_railway
from tests.support import SERVICE_TOML, at, random_week, write_week
from toolkit import InputError
from toolkit.studies.scenarios import changed_week

ROAD = "[road]\ncost_per_teu = 500\n"
HEADER = "booking,teu,preferred_from,preferred_to,pinned,must_go\n"


@pytest.fixture
def load(tmp_path):
    def load(pin, must_go="", service=SERVICE_TOML + ROAD):
        rows = f"A,50,{at(8)},{at(8)},,\nB,10,{at(8)},{at(8)},{pin},{must_go}\n"
        return toolkit.load_week(write_week(tmp_path, HEADER + rows, service))

    return load


@pytest.mark.parametrize("form", ["", "format = 2\n"])
@pytest.mark.parametrize("pin", ["road", " ROAD "])
def test_it_goes_by_road_though_a_train_has_room_and_the_reason_says_why(load, pin, form):
    week = load(pin, service=form + SERVICE_TOML + ROAD)
    result = toolkit.solve(week)
    assert week.reading.warnings == ()
    assert (result.plan, result.total_cost) == ({"A": at(8), "B": None}, 6000)
    reasons = toolkit.explain(result)[["booking", "kind", "reason", "remedy"]]
    assert reasons.to_numpy().tolist() == [["B", "pinned", "It is pinned to the road.", ""]]


def test_the_checker_faults_it_on_a_train(load):
    (fault,) = toolkit.check_plan(load("road"), {"A": at(8), "B": at(8)}).breaches
    assert (fault.booking, fault.sentence) == (
        "B",
        "B cannot leave on Mon 4 Jan 08:00: it is pinned to the road.",
    )


@pytest.mark.parametrize(
    ("change", "cause"), [({"must_go": "yes"}, "must_go rules"), ({"service": SERVICE_TOML}, "no road price")]
)
def test_it_needs_a_road(load, change, cause):
    with pytest.raises(InputError) as caught:
        load("road", **change)
    (finding,) = caught.value.findings
    assert (finding.row, finding.column) == (3, "pinned")
    assert cause in finding.message


def test_the_rows_of_a_booking_must_agree_on_it(tmp_path):
    rows = f"booking,container,size,ready,pinned\nA,X1,20,{at(1)},road\nA,X2,20,{at(1)},\n"
    with pytest.raises(InputError, match="Row 2 is of the same booking, and has 'road'"):
        toolkit.load_week(write_week(tmp_path, rows, f"format = 2\n{SERVICE_TOML}{ROAD}"))


def test_a_scenario_without_the_road_releases_it(load):
    week = changed_week(load("road"), {"road": False})
    assert toolkit.solve(week).plan == {"A": at(8), "B": at(8)}


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("make_week", [random_week, random_railway])
def test_the_best_plan_is_that_of_brute_force(make_week, seed):
    week = make_week(seed)
    first = replace(week.booked[0], by_road=True, must_go=False, pinned=None, road_cost=10**7)
    week = replace(week, booked=(first, *week.booked[1:]))
    best = min((cost for cost, _ in every_legal_plan(week)), default=None)
    verdict = toolkit.solve(week, engine="mip").verdict
    assert best == (verdict and (verdict.stranded_teu, verdict.total_cents))
    assert best is None or best[1] >= 10**7
