"""The rule that ends a search with no time limit."""

import pytest

from toolkit.engines.stopping import StoppingRule

COST = 1_000_000


def work_at_stop(standing, effort=1.0, least_stranded=0):
    """`standing` gives the score and the bound after so much work."""
    rule = StoppingRule(1000, effort, least_stranded)
    for work in range(10, 10**5, 10):
        rule.record(work, *standing(work))
        if rule.is_met:
            return work
    return None


def test_it_is_not_met_before_the_first_round():
    assert not StoppingRule(1000).is_met


@pytest.mark.parametrize(
    "standing",
    [
        lambda work: ((0, COST - 50 * work), 0),
        lambda work: ((0, COST), 50 * work),
        lambda work: ((5000 - work, COST + work), 0),
        lambda work: (None, 0),
    ],
    ids=["the plan gains", "the bound gains", "less is stranded", "there is no plan"],
)
@pytest.mark.parametrize("effort", [0.5, 1, 3])
def test_the_whole_budget_is_spent_while(standing, effort):
    assert work_at_stop(standing, effort) == 1000 * effort


def test_it_stops_once_half_the_work_has_gained_nothing():
    assert work_at_stop(lambda work: ((0, COST - 1000 * min(work, 150)), 0)) == 300


def test_an_early_lull_does_not_stop_it():
    assert [work_at_stop(lambda work: ((0, COST), 0), effort) for effort in (1, 0.5, 0.05)] == [250, 250, 50]


def test_a_tight_proof_stops_it_unless_more_effort_is_asked_for_or_less_might_be_stranded():
    def standing(work):
        return (4, COST), COST - 900

    assert work_at_stop(standing, least_stranded=4) == 10
    assert work_at_stop(standing, least_stranded=3) == 250
    assert work_at_stop(standing, effort=2, least_stranded=4) == 500
