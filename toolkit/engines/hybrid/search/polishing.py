"""Improving a legal plan by annealing one subproblem at a time, as in POPMUSIC (Taillard and Voss, 2002).

A subproblem's size is the number of neighbouring trains that it frees. The rest of the plan is held fixed.
"""

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.hybrid.guide import Guide
from toolkit.engines.hybrid.search.cooling import Run, cool, random_stranding_factor
from toolkit.engines.hybrid.search.crossover import partition_crossover
from toolkit.engines.hybrid.search.neighbourhoods import random_slots, slots_around
from toolkit.engines.hybrid.subproblem import Subproblem, subproblem_of
from toolkit.engines.problem import NO_ROAD, Flags, Floats, Ints, Problem

MIN_SUBPROBLEM_TRAINS, MAX_SUBPROBLEM_TRAINS = 8, 130
OVERSIZE = 1.5  # sizes are drawn up to so many times the plan's trains, so that some free the whole plan
SWEEPS, HEATS, ADDS_TRAINS_FROM = (300, 600, 1200), (0.2, 0.4, 0.6, 1.0), (0.1, 0.6, 0.9)
MAX_LAST_RUN = 1.5  # a run takes all the moves that are left if they are at most so many times its own
TRAIN_REMOVAL_CHANCE = 0.4
MIN_BOOKINGS_CHARGED = 30  # setting up a smaller subproblem takes longer than annealing it
REPAIR_TRAINS, REPAIR_SLOTS, REPAIR_SWEEPS, REPAIR_HEAT = 16, 12, 400, 0.6


def random_subproblem_size(trains: int, rng: np.random.Generator) -> int:
    """Log-uniform: small subproblems find small gains cheaply, but only large ones can save a whole train."""
    largest = np.clip(OVERSIZE * trains, MIN_SUBPROBLEM_TRAINS, MAX_SUBPROBLEM_TRAINS)
    return round(np.exp(rng.uniform(*np.log([MIN_SUBPROBLEM_TRAINS, largest]))))


def polish(
    problem: Problem,
    assignment: Ints,
    guide: Guide,
    size: int,
    moves: int,
    rng: np.random.Generator,
    control: Control,
) -> Ints:
    """Anneals random subproblems of one size, until the moves are spent."""
    core = guide.core_options(problem, rng)
    while moves > 0 and not control.over():
        subproblem = subproblem_of(problem, assignment, random_slots(problem, assignment, size, rng), core)
        bookings, sweeps = max(MIN_BOOKINGS_CHARGED, len(subproblem.bookings)), int(rng.choice(SWEEPS))
        if moves <= MAX_LAST_RUN * sweeps * bookings:
            sweeps = moves // bookings + 1
        moves -= sweeps * bookings
        if len(subproblem.bookings):
            run = _random_run(subproblem, assignment, guide.multipliers, sweeps, rng)
            assignment = _reoptimised(subproblem, assignment, run, rng, control)
    return assignment


def repair(
    problem: Problem,
    assignment: Ints,
    multipliers: Floats,
    incumbent: Ints,
    moves: float,
    rng: np.random.Generator,
    control: Control,
) -> Ints:
    """Anneals subproblems around stranded bookings, until no more TEU are stranded than in the incumbent.

    A tight plan often ends a few TEU short. If a subproblem cannot fit them in, the next gets another train.
    Where that would only bring the plan level with the incumbent, the next is larger instead.
    """
    (tolerated, _), most_trains = problem.score(incumbent), problem.running(incumbent).sum()
    adds_a_train, size = False, REPAIR_TRAINS
    while (stranded := problem.score(assignment)[0]) > tolerated and moves > 0 and not control.over():
        slot = _slot_for_stranded_booking(problem, assignment, rng)
        subproblem = subproblem_of(problem, assignment, slots_around(problem, assignment, size, slot))
        start = subproblem.restrict(assignment)
        running = subproblem.problem.running(start)
        running[np.searchsorted(subproblem.slots, slot)] |= adds_a_train
        run = Run(
            subproblem.problem, running, start, multipliers[subproblem.bookings], REPAIR_SWEEPS, REPAIR_HEAT
        )
        assignment = _reoptimised(subproblem, assignment, run, rng, control)
        moves -= REPAIR_SWEEPS * len(start)
        has_failed = problem.score(assignment)[0] == stranded
        adds_a_train = has_failed and (tolerated > 0 or problem.running(assignment).sum() + 1 < most_trains)
        size = min(2 * size, MAX_SUBPROBLEM_TRAINS) if has_failed and not adds_a_train else size
    return assignment


def _slot_for_stranded_booking(problem: Problem, assignment: Ints, rng: np.random.Generator) -> int:
    """One of the cheaper options of a random stranded booking, and if possible one that has no train yet."""
    booking = rng.choice(np.flatnonzero(problem.stranded(assignment)))
    options = slice(problem.option_start[booking], problem.option_start[booking + 1])
    slots = problem.option_slot[options][np.argsort(problem.option_cost[options], kind="stable")]
    idle = slots[~problem.running(assignment)[slots]]
    return rng.choice((idle if len(idle) else slots)[:REPAIR_SLOTS])


def _reoptimised(
    subproblem: Subproblem, assignment: Ints, run: Run, rng: np.random.Generator, control: Control
) -> Ints:
    annealed = cool(run, rng, control)
    return subproblem.merge(partition_crossover(run.problem, run.assignment, annealed), assignment)


def _random_run(
    subproblem: Subproblem, assignment: Ints, multipliers: Floats, sweeps: int, rng: np.random.Generator
) -> Run:
    problem, start = subproblem.problem, subproblem.restrict(assignment)
    removes_a_train = rng.random() < TRAIN_REMOVAL_CHANCE
    return Run(
        problem,
        _without_a_light_train(problem, start, rng) if removes_a_train else problem.running(start),
        start,
        multipliers[subproblem.bookings],
        sweeps,
        heat=float(rng.choice(HEATS)),
        adds_trains_from=rng.choice(ADDS_TRAINS_FROM),
        stranding_factor=random_stranding_factor(problem, start, rng),
    )


def _without_a_light_train(problem: Problem, assignment: Ints, rng: np.random.Generator) -> Flags:
    """The assignment's timetable, less one train if the others could hold all that must go by rail."""
    running, loads = problem.running(assignment), problem.loads(assignment)
    noisy_loads = loads + rng.random(len(loads)) * problem.capacity / 2
    light = np.argmin(np.where(running & ~problem.committed, noisy_loads, np.inf))
    capacity_left = problem.capacity[running].sum() - problem.capacity[light]
    running[light] &= capacity_left < problem.teu[problem.road_cost == NO_ROAD].sum()
    return running
