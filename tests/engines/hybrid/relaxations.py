"""Tiny problems for the bound's tests, with every plan of each listed."""

from functools import cache
from itertools import product

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.hybrid.bound.parameters import BoundParameters
from toolkit.engines.hybrid.bound.relaxation import Relaxation
from toolkit.engines.problem import NO_ROAD, Problem, limit_arrays, option_arrays


def random_problem(seed, bookings=7, slots=6, reach=3, road_share=0.4, limits=True):
    rng = np.random.default_rng(seed)
    first = rng.integers(slots - reach + 1, size=bookings)
    booking, slot = np.repeat(np.arange(bookings), reach), (first[:, None] + np.arange(reach)).ravel()
    starts = np.arange(slots - 2 if limits and seed % 2 else 0)
    return Problem(
        teu=rng.integers(2, 8, bookings),
        road_cost=np.where(rng.random(bookings) < road_share, rng.integers(300, 1200, bookings), NO_ROAD),
        slot_cost=rng.integers(600, 1000, slots),
        min_load=rng.integers(0, 6, slots),
        capacity=rng.integers(10, 18, slots),
        committed=np.zeros(slots, np.bool_),
        **option_arrays(booking, slot, rng.integers(0, 200, len(slot)), bookings, slots),
        **limit_arrays(starts, starts + 3, 0 * starts + 2, slots),
    )


def relaxation_of(problem, strandable=0):
    return Relaxation(problem, strandable, Control(), BoundParameters())


class Tiny:
    """Its legal plans are rows, in the relaxation's own slots: a booking that is off rail has one too."""

    def __init__(self, seed):
        self.relaxation = relaxation_of(random_problem(seed), strandable=4 * (seed % 3 == 0))
        self.problem = problem = self.relaxation.problem
        options = np.array(list(product(*map(range, problem.option_start[:-1], problem.option_start[1:]))))
        slots = problem.option_slot[options]
        loads = (slots[:, None] == np.arange(len(problem.slot_cost))[:, None]) @ problem.teu
        legal = ((loads == 0) | ((problem.min_load <= loads) & (loads <= problem.capacity))).all(axis=1)
        for first, end, trains in zip(
            problem.limit_first, problem.limit_end, problem.limit_trains, strict=True
        ):
            legal &= (loads[:, first:end] > 0).sum(axis=1) <= trains
        self.slots, self.running = slots[legal], loads[legal] > 0
        self.items = np.argsort(problem.candidates)[options[legal]]
        self.costs = self.running @ problem.slot_cost + problem.option_cost[options[legal]].sum(axis=1)

    def surplus(self, row):
        """For each plan, by how much the row's sum passes its least."""
        members = self.slots[:, row.members]
        elsewhere = (members < row.first) | (members >= row.end)
        return self.running[:, row.first : row.end] @ row.trains + elsewhere @ row.elsewhere - row.least

    def within(self, node):
        """The plans that obey a node's decisions."""
        rail = slice(self.relaxation.rail_slots)
        obeys = np.isin(self.items, node.items).all(axis=1)
        obeys &= (self.running >= (node.fixed > 0))[:, rail].all(axis=1)
        for row in node.rows[: node.branches]:
            obeys &= self.surplus(row) > -1e-9
        return obeys

    def solved_root(self):
        return self.relaxation.solve(self.relaxation.root(), self.relaxation.parameters.from_afar)


@cache
def tinies():
    return [tiny for tiny in map(Tiny, range(24)) if len(tiny.costs)]
