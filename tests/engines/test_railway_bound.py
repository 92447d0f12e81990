import pytest

from tests.brute_force import optimum
from tests.railways import random_railway
from toolkit.engines.control import Control
from toolkit.engines.railway.bound.proof import Proof
from toolkit.engines.railway.encoding import encode


@pytest.mark.parametrize("seed", range(20))
def test_the_bound_is_never_above_the_optimum(seed):
    week = random_railway(seed)
    stranded, cents = optimum(week) or (0, 10**6)
    proof = Proof(encode(week).problem, Control())
    proof.improve((stranded, 2 * cents + 1000), 50_000)
    assert proof.bound <= cents or optimum(week) is None
