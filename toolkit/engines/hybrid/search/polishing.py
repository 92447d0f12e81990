"""Improving a legal plan by annealing one subproblem at a time, as in POPMUSIC (Taillard and Voss, 2002).

A subproblem's size is the number of consecutive trains that it frees. The rest of the plan is held fixed.
"""

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.hybrid.guide import Guide
from toolkit.engines.hybrid.search.cooling import Run, cool, random_stranding_factor
from toolkit.engines.hybrid.search.crossover import partition_crossover
from toolkit.engines.hybrid.subproblem import Subproblem, subproblem_of
from toolkit.engines.problem import NO_ROAD, Flags, Floats, Ints, Problem

MIN_SUBPROBLEM_TRAINS, REGION_TRAINS = 8, 130
OVERSIZE = 1.5  # sizes are drawn up to so many times the plan's trains, so that some free the whole plan
SWEEPS, HEATS, ADDS_TRAINS_FROM = (300, 600, 1200), (0.2, 0.4, 0.6, 1.0), (0.1, 0.6, 0.9)
MAX_LAST_RUN = 1.5  # a run takes all the moves that are left if they are at most so many times its own
TRAIN_REMOVAL_CHANCE = 0.4
MIN_BOOKINGS_CHARGED = 30  # setting up a smaller subproblem takes longer than annealing it
REPAIR_TRAINS, REPAIR_SWEEPS, REPAIR_HEAT = 16, 400, 0.6


def random_subproblem_size(trains: int, rng: np.random.Generator) -> int:
    """Log-uniform: small subproblems find small gains cheaply, but only large ones can save a whole train."""
    largest = np.clip(OVERSIZE * trains, MIN_SUBPROBLEM_TRAINS, REGION_TRAINS)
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
    """Anneals random subproblems. All lie in one region, so that no step grows with the horizon."""
    slots = _random_slots(problem, assignment, max(size, REGION_TRAINS), rng)
    region = subproblem_of(problem, assignment, slots, guide.core_options(problem, rng))
    multipliers, current = guide.multipliers[region.bookings], region.restrict(assignment)
    while len(current) and moves > 0 and not control.over():
        subproblem = subproblem_of(region.problem, current, _random_slots(region.problem, current, size, rng))
        bookings, sweeps = max(MIN_BOOKINGS_CHARGED, len(subproblem.bookings)), int(rng.choice(SWEEPS))
        if moves <= MAX_LAST_RUN * sweeps * bookings:
            sweeps = moves // bookings + 1
        moves -= sweeps * bookings
        if len(subproblem.bookings):
            run = _random_run(subproblem, current, multipliers, sweeps, rng)
            current = _reoptimised(subproblem, current, run, rng, control)
    return region.merge(current, assignment)


def repair(
    problem: Problem,
    assignment: Ints,
    multipliers: Floats,
    tolerated: int,
    moves: float,
    rng: np.random.Generator,
    control: Control,
) -> Ints:
    """Anneals subproblems around stranded bookings, until no more than `tolerated` TEU are stranded.

    A tight plan often ends a few TEU short. If a subproblem cannot fit them in, the next gets another train.
    """
    adds_a_train = False
    while (stranded := problem.score(assignment)[0]) > tolerated and moves > 0 and not control.over():
        slot = _slot_for_stranded_booking(problem, assignment, rng)
        subproblem = subproblem_of(problem, assignment, _slots_around(problem, assignment, REPAIR_TRAINS, slot))
        start = subproblem.restrict(assignment)
        running = subproblem.problem.running(start)
        running[slot - subproblem.slots.start] |= adds_a_train
        run = Run(
            subproblem.problem, running, start, multipliers[subproblem.bookings], REPAIR_SWEEPS, REPAIR_HEAT
        )
        assignment = _reoptimised(subproblem, assignment, run, rng, control)
        moves -= REPAIR_SWEEPS * len(start)
        adds_a_train = problem.score(assignment)[0] == stranded
    return assignment


def _slot_for_stranded_booking(problem: Problem, assignment: Ints, rng: np.random.Generator) -> int:
    """A random option of a random stranded booking, and if possible one that has no train yet."""
    booking = rng.choice(np.flatnonzero(problem.stranded(assignment)))
    slots = problem.option_slot[problem.option_start[booking] : problem.option_start[booking + 1]]
    idle = slots[~problem.running(assignment)[slots]]
    return rng.choice(idle if len(idle) else slots)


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


def _random_slots(problem: Problem, assignment: Ints, size: int, rng: np.random.Generator) -> slice:
    trains = np.flatnonzero(problem.running(assignment))
    # Drawing beyond both ends gives the first and last trains their fair share of subproblems.
    first = rng.integers(-size // 3, max(0, len(trains) - size) + size // 3 + 1)
    return _slots_of(trains, first, size, len(problem.slot_cost))


def _slots_around(problem: Problem, assignment: Ints, size: int, slot: int) -> slice:
    trains = np.flatnonzero(problem.running(assignment))
    return _slots_of(trains, np.searchsorted(trains, slot) - size // 2, size, len(problem.slot_cost))


def _slots_of(trains: Ints, first: int | np.integer, size: int, slots: int) -> slice:
    """The slots of `size` trains in a row, and the idle slots on both sides of them."""
    first = max(0, min(first, len(trains) - size))
    edges = np.concatenate([[-1], trains, [slots]])
    return slice(int(edges[first]) + 1, int(edges[min(first + size, len(trains)) + 1]))
