"""Subproblems, neighbourhoods and the independent parts of a horizon."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

import toolkit
from tests.engines.hybrid.relaxations import random_problem
from toolkit.engines.control import Control
from toolkit.engines.hybrid.engine import solve_hybrid
from toolkit.engines.hybrid.parts import independent_parts
from toolkit.engines.hybrid.search.neighbourhoods import slots_around
from toolkit.engines.hybrid.search.restarts import quick_start
from toolkit.engines.hybrid.subproblem import placeable_subproblem, subproblem_of
from toolkit.engines.presolve import preprocess
from toolkit.engines.settings import Settings


def problem_of(week):
    return placeable_subproblem(preprocess(week).problem).problem


def end_to_end(bookings=45, **design):
    """Three spells of three days each, a week apart."""
    first = toolkit.generate_week(bookings, seed=1, hours=72, **design)
    later = (
        toolkit.generate_week(bookings, seed=n + 1, hours=72, start=first.start + timedelta(weeks=n), **design)
        for n in (1, 2)
    )
    booked = (
        replace(each, id=f"{n}-{each.id}") for n, week in enumerate([first, *later]) for each in week.booked
    )
    return replace(first.with_service({"hours": 3 * 168}), booked=tuple(booked))


def test_parts_share_no_booking_and_a_limit_across_them_joins_them():
    week = end_to_end()
    parts = independent_parts(problem := problem_of(week))
    assert sorted(np.concatenate([part.bookings for part in parts])) == list(range(len(problem.teu)))
    assert sum(len(part.problem.option_slot) for part in parts) == len(problem.option_slot)
    tied = week.with_service({"limits": [{"trains": 30, "hours": 200}]})
    assert (len(parts), len(independent_parts(problem_of(tied)))) == (3, 1)


def test_each_part_gets_its_own_proof():
    problem = problem_of(end_to_end())
    outcome = solve_hybrid(problem, None, Settings(), Control())
    stranded, cents = problem.score(outcome.assignment)
    assert problem.is_legal(outcome.assignment) and not stranded
    assert 0.998 * cents < outcome.bound <= cents


def test_where_cargo_strands_the_parts_are_bounded_together():
    problem, reports = problem_of(end_to_end(55, tightness=0.95)), []
    assert len(independent_parts(problem)) > 1
    outcome = solve_hybrid(
        problem, None, Settings(effort=0.05), Control(report=lambda *each: reports.append(each))
    )
    stranded, cents = problem.score(outcome.assignment)
    assert stranded and reports[0][1] is None
    assert 0.8 * cents < outcome.bound <= cents


@pytest.mark.parametrize("seed", range(8))
def test_a_plan_for_a_subproblem_of_any_slots_is_legal_in_the_whole_and_changes_its_cost_alike(seed):
    problem, rng = (
        random_problem(seed, bookings=20, slots=12, reach=5, road_share=1),
        np.random.default_rng(seed),
    )
    whole = quick_start(problem, None, rng, Control())
    part = subproblem_of(problem, whole, np.sort(rng.permutation(12)[:7]))
    old, new = part.restrict(whole), quick_start(part.problem, None, rng, Control())
    assert (part.merge(old, whole) == whole).all() and problem.is_legal(merged := part.merge(new, whole))
    assert (
        problem.score(merged)[1] - problem.score(whole)[1]
        == part.problem.score(new)[1] - part.problem.score(old)[1]
    )


def test_where_time_means_nothing_neighbours_are_the_slots_that_suit_the_same_cargo():
    problem = random_problem(0, bookings=12, slots=12, reach=12, limits=False)
    place = np.random.default_rng(0).permutation(12)  # of each slot along a line, with its booking beside it
    problem = problem._replace(option_cost=np.abs(place[problem.option_slot] - place[problem.option_booking]))
    near = slots_around(problem, np.arange(12), 5, slot=np.flatnonzero(place == 6)[0])
    assert sorted(place[near]) == [4, 5, 6, 7, 8]
