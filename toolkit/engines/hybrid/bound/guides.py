"""What a node of the tree can tell the search."""

import numpy as np

from toolkit.engines.hybrid.bound.node import SolvedNode
from toolkit.engines.hybrid.guide import Guide
from toolkit.engines.problem import Problem


def guide_from(problem: Problem, solved: SolvedNode, fewest_trains: float) -> Guide:
    options, items = problem.candidates, solved.node.items
    on_rail, reduced_cost = items < len(options), np.full(len(options), np.inf)
    reduced_cost[options[items[on_rail]]] = solved.item_reduced_cost[on_rail]
    return Guide(solved.timetable, fewest_trains, solved.worth, reduced_cost)
