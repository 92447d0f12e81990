"""The corridor's annealer in mid-search, and its plan's figures worked out afresh from the problem."""

from copy import deepcopy
from functools import cache

import numpy as np
import pytest

import toolkit
from tests.engines.interpreted import interpreted, with_attributes
from tests.support import random_week
from toolkit.engines.compiled import new_rng
from toolkit.engines.hybrid.search import annealing
from toolkit.engines.hybrid.search.state import new_state
from toolkit.engines.hybrid.subproblem import placeable_subproblem
from toolkit.engines.presolve import preprocess
from toolkit.engines.problem import OFF_RAIL


@cache
def problems():
    """Some have every rule. The others have wide windows and many riders, which long chains need."""
    weeks = [random_week(seed, bookings=14, hours=8) for seed in range(16)]
    weeks += [toolkit.generate_week(40, seed=teu, hours=24, mean_teu=teu) for teu in (5, 10, 20)]
    found = (placeable_subproblem(preprocess(week).problem).problem for week in weeks)
    return [each for each in found if len(each.teu) and each.keeps_limits(each.committed)]


class Search:
    def __init__(self, problem, seed):
        """All is off rail. Penalties and prices of waiting all differ, so that none passes for another."""
        self.problem, self.rng = problem, np.random.default_rng(seed)
        self.unit = unit = 1.0 + problem.slot_cost.mean() / problem.capacity.max()  # about a TEU's cost
        self.state = state = new_state(problem, 100 * unit, new_rng(seed))
        bookings = state.bookings
        bookings["base_price"] = np.minimum(bookings["full_price"], unit * problem.teu)
        price = bookings["base_price"] * self.rng.uniform(1, 4, len(bookings))
        bookings["cost"] = bookings["off_rail_price"] = np.minimum(bookings["full_price"], price)
        state.trains["penalty_per_teu"][:OFF_RAIL] = unit * self.rng.uniform(0.2, 3, len(problem.slot_cost))
        self.stage = annealing.StageParameters(
            temperature=unit,
            growth=1.05,
            penalty_decay=0.99,
            markup_decay=0.98,
            max_penalty=50 * unit,
            min_trains=0,
            max_trains=len(problem.slot_cost),
            timetable_share=0.3,
        )

    def lay_out_at_random(self):
        problem, rng = self.problem, self.rng
        options = rng.integers(problem.option_start[:-1], problem.option_start[1:])
        running = problem.usable & (rng.random(len(problem.slot_cost)) < 0.5)
        assignment, order = problem.option_slot[options], rng.permutation(len(options))
        interpreted(annealing).lay_out(self.view, running, assignment, order)
        return running, assignment

    def copy(self):
        return deepcopy(self, {id(self.problem): self.problem})

    @property
    def view(self):
        """The state, for interpreted kernels."""
        return with_attributes(self.state)

    @property
    def assignment(self):
        return self.state.bookings["slot"].astype(np.int64)

    @property
    def running(self):
        return self.state.trains["runs"][:OFF_RAIL] == 1

    @property
    def plan(self):
        return self.assignment.tolist(), self.running.tolist()

    def violations(self, assignment):
        loads = self.problem.loads(assignment)
        return self.running * (
            (loads - self.problem.capacity).clip(0) + (self.problem.min_load - loads).clip(0)
        )

    def objective(self, assignment=None):
        """What the annealer minimises: costs, the prices of waiting, and penalties."""
        assignment = self.assignment if assignment is None else assignment
        problem, trains, teu = self.problem, self.state.trains[:OFF_RAIL], self.violations(assignment)
        costs = problem.slot_cost[self.running].sum() + problem.option_cost[problem.taken(assignment)].sum()
        waiting = self.state.bookings["off_rail_price"][assignment == OFF_RAIL].sum()
        return costs + waiting + trains["penalty_per_teu"] @ (teu + trains["violation_offset"] * (teu > 0))

    def assert_books_are_true(self):
        problem, state, assignment, running = self.problem, self.state, self.assignment, self.running
        stranded, cents = problem.score(assignment)
        cents += problem.slot_cost @ (running.astype(int) - problem.running(assignment))
        totals = state.totals[["stranded", "violation", "trains", "cost"]].item()
        assert totals == (stranded, self.violations(assignment).sum(), running.sum(), pytest.approx(cents))
        assert (state.trains["load"][:OFF_RAIL] == problem.loads(assignment)).all()
        assert (state.limit_slack == problem.limit_slack(running)).all()

        paid = state.bookings["off_rail_price"].copy()
        paid[assignment != OFF_RAIL] = problem.option_cost[problem.taken(assignment)]
        assert (state.bookings["cost"] == paid).all()
        seats, own = state.bookings["seat"], state.trains[assignment]
        assert (state.seats[seats] == np.arange(len(seats))).all() and state.trains["riders"].sum() == len(
            seats
        )
        assert ((own["first_seat"] <= seats) & (seats < own["first_seat"] + own["riders"])).all()

    def assert_hard_rules_hold(self):
        """Those that no move may break, even for a while."""
        assert self.problem.keeps_limits(self.running)
        assert (self.running >= self.problem.running(self.assignment)).all()


def blank_searches():
    return [Search(problem, seed) for seed, problem in enumerate(problems())]


def searches():
    for search in (found := blank_searches()):
        search.lay_out_at_random()
    return found
