import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import toolkit
from tests.brute_force import optimum
from tests.studies.season.support import random_history
from toolkit.engines.control import Control
from toolkit.studies.season.descent import Allowance, Descent
from toolkit.studies.season.estimates import Relaxation
from toolkit.studies.season.offers import Offers


@pytest.mark.parametrize("seed", range(3))
def test_cuts_lie_under_estimates_and_estimates_under_the_optimum(tmp_path, seed):
    (week,) = toolkit.load_history(random_history(tmp_path, seed, weeks=1))
    offers = Offers(week.service)
    relaxation, holdings = (
        Relaxation(week, offers, 1),
        np.random.default_rng(seed).random((12, len(offers))) < 0.6,
    )
    estimates = np.array([relaxation.estimate(held, Control()).cents for held in holdings])
    optima = np.array([optimum(offers.holding(week, held))[1] for held in holdings])
    assert relaxation.floors(holdings) == pytest.approx(estimates)  # each cut is tight where it was made
    assert (estimates <= optima + 1e-6).all() and (estimates >= 0.7 * optima).all()


def test_each_step_gains_and_its_cost_is_that_of_a_fresh_estimate():
    weeks = toolkit.load_history(toolkit.sample("history"))[:3]
    offers = Offers(weeks.service)
    movable, fees = offers.minute > 24 * 60, offers.fee.astype(float)
    with ThreadPoolExecutor(1) as pool:
        descent, fresh = (
            Descent([Relaxation(w, offers, 3) for w in weeks], offers, movable, pool, 1) for _ in "ab"
        )
        start = descent.estimated(offers.timetabled, Control())
        steps = list(descent.improvements(start, fees, Allowance(Control(), 150, print), math.inf))
        costs = [step.cost(fees) for step in steps]
        assert costs == pytest.approx([fresh.estimated(step.held, Control()).cost(fees) for step in steps])
    assert costs == sorted(costs, reverse=True) and costs[-1] < start.cost(fees)
    assert all((step.held == start.held)[~movable].all() for step in steps)
