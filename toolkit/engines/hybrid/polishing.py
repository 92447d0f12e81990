"""Improving a legal plan, by annealing one stretch of it at a time with the rest held still."""

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.hybrid.cooling import Run, cool, random_stranding_share
from toolkit.engines.hybrid.guide import Guide
from toolkit.engines.hybrid.splicing import with_better_parts
from toolkit.engines.hybrid.stretches import Stretch, stretch_of
from toolkit.engines.problem import NO_ROAD, Flags, Floats, Ints, Problem

REGION_TRAINS = 130
SWEEPS, HEATS, ADDS_TRAINS_FROM = (300, 600, 1200), (0.2, 0.4, 0.6, 1.0), (0.1, 0.6, 0.9)
CHANCE_OF_A_TRAIN_FEWER = 0.4
FEWEST_BOOKINGS_CHARGED = 30  # setting up a smaller stretch takes longer than annealing it
MENDING_TRAINS, MENDING_SWEEPS = 16, 400


def polished(
    problem: Problem,
    plan: Ints,
    guide: Guide,
    trains: int,
    moves: int,
    rng: np.random.Generator,
    control: Control,
) -> Ints:
    """Redoes stretches of so many trains. All lie in one region, so that no step grows with the horizon."""
    slots = _random_slots(problem, plan, max(trains, REGION_TRAINS), rng)
    region = stretch_of(problem, plan, slots, guide.likely_options(problem, rng))
    part, prices, held = region.problem, guide.prices[region.bookings], region.inward(plan)
    while len(held) and moves > 0 and not control.over():
        stretch = stretch_of(part, held, _random_slots(part, held, trains, rng))
        bookings, sweeps = max(FEWEST_BOOKINGS_CHARGED, len(stretch.bookings)), int(rng.choice(SWEEPS))
        sweeps = sweeps if moves > 1.5 * sweeps * bookings else moves // bookings + 1
        moves -= sweeps * bookings
        if len(stretch.bookings):
            held = _redone(stretch, held, _random_run(stretch, held, prices, sweeps, rng), rng, control)
    return region.outward(held, plan)


def mended(
    problem: Problem,
    plan: Ints,
    prices: Floats,
    tolerated: int,
    moves: float,
    rng: np.random.Generator,
    control: Control,
) -> Ints:
    """Redoes stretches around stranded bookings, until no more than `tolerated` TEU are stranded.

    A tight plan often ends a few TEU short. If a stretch cannot fit them in, the next gets another train.
    """
    adds_a_train = False
    while (stranded := problem.score(plan)[0]) > tolerated and moves > 0 and not control.over():
        booking = rng.choice(np.flatnonzero(problem.stranded(plan)))
        own = problem.option_slot[problem.option_start[booking] : problem.option_start[booking + 1]]
        idle = own[~problem.running(plan)[own]]
        slot = rng.choice(idle if len(idle) else own)
        stretch = stretch_of(problem, plan, _slots_around(problem, plan, MENDING_TRAINS, slot))
        start = stretch.inward(plan)
        running = stretch.problem.running(start)
        running[slot - stretch.slots.start] |= adds_a_train
        run = Run(stretch.problem, running, start, prices[stretch.bookings], MENDING_SWEEPS, heat=0.6)
        plan = _redone(stretch, plan, run, rng, control)
        moves -= MENDING_SWEEPS * len(start)
        adds_a_train = problem.score(plan)[0] == stranded
    return plan


def _redone(stretch: Stretch, plan: Ints, run: Run, rng: np.random.Generator, control: Control) -> Ints:
    return stretch.outward(with_better_parts(run.problem, run.assignment, cool(run, rng, control)), plan)


def _random_run(stretch: Stretch, plan: Ints, prices: Floats, sweeps: int, rng: np.random.Generator) -> Run:
    part, start = stretch.problem, stretch.inward(plan)
    has_fewer = rng.random() < CHANCE_OF_A_TRAIN_FEWER
    return Run(
        part,
        _less_a_light_train(part, start, rng) if has_fewer else part.running(start),
        start,
        prices[stretch.bookings],
        sweeps,
        heat=float(rng.choice(HEATS)),
        adds_trains_from=rng.choice(ADDS_TRAINS_FROM),
        stranding_share=random_stranding_share(part, start, rng),
    )


def _less_a_light_train(problem: Problem, plan: Ints, rng: np.random.Generator) -> Flags:
    """The plan's timetable, less one train if the others could hold all that must go by rail."""
    running, loads = problem.running(plan), problem.loads(plan)
    noisy_loads = loads + rng.random(len(loads)) * problem.capacity / 2
    light = np.argmin(np.where(running & ~problem.committed, noisy_loads, np.inf))
    room = problem.capacity[running].sum() - problem.capacity[light]
    running[light] &= room < problem.teu[problem.road_cost == NO_ROAD].sum()
    return running


def _random_slots(problem: Problem, plan: Ints, size: int, rng: np.random.Generator) -> slice:
    trains = np.flatnonzero(problem.running(plan))
    # Drawing beyond both ends gives the first and last trains their fair share of stretches.
    first = rng.integers(-size // 3, max(0, len(trains) - size) + size // 3 + 1)
    return _slots_of(trains, first, size, len(problem.slot_cost))


def _slots_around(problem: Problem, plan: Ints, size: int, slot: int) -> slice:
    trains = np.flatnonzero(problem.running(plan))
    return _slots_of(trains, np.searchsorted(trains, slot) - size // 2, size, len(problem.slot_cost))


def _slots_of(trains: Ints, first: int | np.integer, size: int, slots: int) -> slice:
    """The slots of `size` trains in a row, and the idle slots on both sides of them."""
    first = max(0, min(first, len(trains) - size))
    edges = np.concatenate([[-1], trains, [slots]])
    return slice(int(edges[first]) + 1, int(edges[min(first + size, len(trains)) + 1]))
