import itertools

import pytest

from tests.support import booking, legal_plans, random_week, week_of
from toolkit.engines.hybrid.search.crossover import partition_crossover
from toolkit.engines.presolve import preprocess
from toolkit.engines.problem import assignment_of


def test_each_parent_gives_its_better_half():
    week = week_of(booking("A", 50, 1, 1, [(2, 2)]), booking("B", 50, 30, 30, [(31, 31)]))
    problem = preprocess(week).problem
    plans = [{"A": week.slots[a].departure, "B": week.slots[b].departure} for a, b in ((1, 31), (2, 30))]
    one, other = (assignment_of(week, problem, plan) for plan in plans)
    assert partition_crossover(problem, one, other).tolist() == [1, 30]


@pytest.mark.parametrize("seed", range(20))
def test_the_offspring_is_legal_and_no_worse_than_either_parent(seed):
    week = random_week(seed)
    problem = preprocess(week).problem
    plans = [assignment_of(week, problem, plan) for plan in legal_plans(week)["plan"]]
    for one, other in itertools.permutations(plans[:: len(plans) // 12 + 1], 2):
        offspring = partition_crossover(problem, one, other)
        assert problem.is_legal(offspring)
        assert problem.score(offspring) <= min(problem.score(one), problem.score(other))
