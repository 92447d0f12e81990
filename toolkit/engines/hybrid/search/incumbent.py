"""The best legal plan so far."""

from collections.abc import Iterable

import numpy as np

from toolkit.engines.hybrid.search.crossover import partition_crossover
from toolkit.engines.problem import OFF_RAIL, Ints, Problem


class Incumbent:
    """Starts with everything off rail, and takes the better parts of each legal assignment that is offered."""

    def __init__(self, problem: Problem, offers: Iterable[Ints] = ()) -> None:
        self._problem, self.assignment = problem, np.full(len(problem.teu), OFF_RAIL)
        self.score = problem.score(self.assignment)
        for assignment in offers:
            self.offer(assignment)

    def offer(self, assignment: Ints) -> bool:
        """Whether the incumbent improved."""
        if not self._problem.is_legal(assignment):
            return False
        offspring = partition_crossover(self._problem, self.assignment, assignment)
        if is_better := (score := self._problem.score(offspring)) < self.score:
            self.assignment, self.score = offspring, score
        return is_better
