"""Fixing, branching and both trees, against a list of every plan."""

import numpy as np
import pytest

from tests.engines.hybrid.relaxations import random_problem, relaxation_of, tinies
from toolkit.engines.control import Control
from toolkit.engines.hybrid.bound.branching import best_decisions, fix_by_reduced_cost
from toolkit.engines.hybrid.bound.timetable_tree import TimetableTree
from toolkit.engines.hybrid.bound.tree import Tree
from toolkit.engines.mip.corridor import solve_mip
from toolkit.engines.problem import OFF_RAIL


def test_fixing_by_reduced_cost_keeps_every_plan_under_the_cutoff_and_drops_most_others():
    kept = []
    for tiny in tinies():
        cutoff = tiny.costs.min() + 60
        within = tiny.within(fix_by_reduced_cost(tiny.relaxation, tiny.solved_root(), cutoff).node)
        assert within[tiny.costs < cutoff].all()
        kept.append(within.mean())
    assert np.mean(kept) < 0.5


def test_every_plan_is_in_one_child_of_each_decision_and_costs_at_least_its_bound():
    kinds = set()
    for tiny in tinies()[:8]:
        relaxation, slots = tiny.relaxation, tiny.relaxation.rail_slots
        for decision in best_decisions(relaxation, tiny.solved_root(), np.ones((2 * slots + 7, 2)), 100):
            one, other = decision.children()
            assert (tiny.within(one) ^ tiny.within(other)).all()
            for child in (one, other):
                bound = relaxation.solve(child, relaxation.parameters.after_cuts).node.bound
                assert bound <= min(tiny.costs[tiny.within(child)], default=np.inf)
            kinds.add(min(2, decision.variable // slots))
    assert kinds == {0, 1, 2}


def test_by_itself_the_tree_finds_the_optimum_and_never_bounds_above_it():
    for tiny in tinies():
        tree = Tree.from_root(tiny.relaxation, Control())
        while tree.bound < tree.cutoff:
            assert tree.bound <= tiny.costs.min()
            subtrees = [subtree.grow(1) for subtree in tree.split(2)]
            tree.plans += [plan for subtree in subtrees for plan in subtree.plans]
            tree.rejoin(subtrees)
        assert tree.bound == tiny.costs.min() == min(tiny.problem.score(plan)[1] for plan in tree.plans)
        assert all(plan.max() < tiny.relaxation.rail_slots for plan in tree.take_plans())


@pytest.mark.parametrize("seed", range(3))
def test_the_timetable_tree_finds_whole_timetables_and_the_best_is_priced_near_the_optimum(seed):
    problem = random_problem(seed, bookings=16, slots=10, reach=10, road_share=0, limits=False)
    optimum = solve_mip(problem, np.full(16, OFF_RAIL), Control(), None).bound
    tree = Tree.from_root(relaxation_of(problem), Control())
    leaves = TimetableTree.from_core(tree, tree.open[0].solved).grow(2e6).leaves
    for leaf in leaves:
        assert leaf.timetable == pytest.approx(leaf.timetable.round())
        assert leaf.timetable.round() @ problem.capacity >= problem.teu.sum()
    assert min(leaf.estimate for leaf in leaves) == pytest.approx(optimum, rel=0.01)
