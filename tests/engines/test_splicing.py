import itertools

import pytest

from tests.support import booking, legal_plans, random_week, week_of
from toolkit.engines.hybrid.splicing import with_better_parts
from toolkit.engines.presolve import preprocess
from toolkit.engines.problem import assignment_of


def test_each_plan_gives_its_better_half():
    week = week_of(booking("A", 50, 1, 1, [(2, 2)]), booking("B", 50, 30, 30, [(31, 31)]))
    problem = preprocess(week).problem
    plans = [{"A": week.slots[a].departure, "B": week.slots[b].departure} for a, b in ((1, 31), (2, 30))]
    one, other = (assignment_of(week, problem, plan) for plan in plans)
    assert with_better_parts(problem, one, other).tolist() == [1, 30]


@pytest.mark.parametrize("seed", range(20))
def test_a_splice_is_legal_and_no_worse_than_either_plan(seed):
    week = random_week(seed)
    problem = preprocess(week).problem
    plans = [assignment_of(week, problem, plan) for plan in legal_plans(week)["plan"]]
    for one, other in itertools.permutations(plans[:: len(plans) // 12 + 1], 2):
        mixed = with_better_parts(problem, one, other)
        assert problem.is_legal(mixed)
        assert problem.score(mixed) <= min(problem.score(one), problem.score(other))
