"""The Lagrangian bound of one node of the tree."""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np

from toolkit.engines.control import Control, Pacer
from toolkit.engines.problem import Flags, Floats, Ints
from toolkit.engines.railway.bound.ascent import Ascent, move_multipliers
from toolkit.engines.railway.bound.cargo import Carried, Multipliers, cargo_of
from toolkit.engines.railway.bound.guide import Guide
from toolkit.engines.railway.bound.off_rail import leave_off_rail
from toolkit.engines.railway.bound.packing import count_aboard, pack_trains, trains_of, working_space
from toolkit.engines.railway.bound.timetables import Count, Timetables
from toolkit.engines.railway.problem import TEU, Railway

T = TypeVar("T")
Task = Generator[int, None, T]  # yields the work done since it last did, so that it can be paused
NODES_IN_A_STEP, NODES_IN_A_PROOF = 500, 50_000


class Schedule(NamedTuple):
    steps: int
    first_size: float
    last_size: float


@dataclass(frozen=True)
class Node:
    """The plans that obey some decisions, their bound, and the fractional timetable that it comes from."""

    allowed: Flags  # by working
    counts: tuple[Count, ...]
    multipliers: Multipliers
    bound: float
    runs: Floats  # by working
    reduced_costs: Floats


class Relaxation:
    def __init__(self, problem: Railway, control: Control) -> None:
        self._problem, self._control, self._pacer = problem, control, Pacer(control, 16)
        self._cargo = cargo_of(problem)
        self._trains, self.working_train = trains_of(problem)
        self._packing, self._items, self._sack = working_space(problem, self._trains)
        self._carried = Carried(np.zeros(len(problem.lot_boxes)), np.zeros(len(problem.must_go)))
        self._timetables = Timetables(problem, control)
        self._train_cost = problem.slot_cost[self._trains.slot]
        self._booking_route = np.append(problem.slot_route, 0)[problem.option_slot[problem.option_start[:-1]]]
        self._fair_rates = _fair_rates(problem)

    def root(self) -> Node:
        problem, workings = self._problem, len(self.working_train)
        resource = np.zeros(self._trains.room.shape)
        resource[:, TEU] = self._train_cost / self._trains.room[:, TEU].clip(1)
        box = self._fair_rates[problem.lot_booking] * problem.box_load[:, TEU]
        multipliers = Multipliers(
            box, np.where(self._cargo.fewest_pieces, self._cargo.split_cost, 0.0), resource
        )
        return Node(np.ones(workings, np.bool_), (), multipliers, 0.0, np.zeros(workings), np.zeros(workings))

    def ascend(self, node: Node, schedule: Schedule, strandable: int, cutoff: float) -> Task[Node]:
        allowance = float(strandable - self._problem.unavoidably_stranded)
        self._timetables.restrict(node.allowed, node.counts)
        multipliers, ascent = Multipliers(*(each.copy() for each in node.multipliers)), self._new_ascent(node)
        mean, mean_runs = Multipliers(*map(np.zeros_like, multipliers)), np.zeros(len(node.runs))
        weights = np.arange(1.0, schedule.steps + 1) ** 4
        which = np.unique(self.working_train[node.allowed])
        sizes = np.geomspace(schedule.first_size, schedule.last_size, schedule.steps)
        for size, weight in zip(sizes, weights / weights.sum(), strict=True):
            runs = yield from self._relax(multipliers, which, NODES_IN_A_STEP, cutoff)
            if runs is None:
                return replace(node, bound=math.inf)
            leave_off_rail(self._cargo, multipliers, allowance, self._carried)
            train_runs = np.bincount(self.working_train, runs, len(self._train_cost)).astype(np.float64)
            count_aboard(self._cargo, self._trains, self._packing, train_runs, self._carried)
            for total, latest in zip((*mean, mean_runs), (*multipliers, runs), strict=True):
                total += weight * latest
            move_multipliers(self._cargo, self._trains, self._packing, self._carried, multipliers, ascent, size)
        if (yield from self._relax(mean, which, NODES_IN_A_PROOF, cutoff)) is None:
            return replace(node, bound=math.inf)
        trains, reduced_costs = self._timetables.proved()
        prices = (mean.box * self._problem.lot_boxes).sum()
        bound = prices + trains - leave_off_rail(self._cargo, mean, allowance, self._carried)
        bound -= 1e-11 * (abs(prices) + abs(trains))
        allowed = node.allowed & (bound + reduced_costs < cutoff)
        return Node(allowed, node.counts, mean, max(node.bound, bound), mean_runs, reduced_costs)

    def guide(self, node: Node) -> Guide:
        problem = self._problem
        runs, values = np.zeros(problem.may_work.shape), np.full(problem.may_work.shape, np.inf)
        runs[problem.may_work], values[problem.may_work] = node.runs.clip(0, 1), node.reduced_costs
        prices = np.zeros(problem.room.shape)
        prices[problem.may_work] = node.multipliers.resource[self.working_train]
        weights = runs + 1e-6 * problem.may_work + 1e-300
        return Guide(runs, values, np.einsum("spr,sp->sr", prices, weights / weights.sum(axis=1)[:, None]))

    def _relax(self, multipliers: Multipliers, which: Ints, nodes: int, cutoff: float) -> Task[Floats | None]:
        took = 0
        for call in self._pacer.calls(len(which)):
            space = self._packing, self._items, self._sack
            took += pack_trains(
                self._cargo,
                self._trains,
                multipliers,
                *space,
                which[call.start : call.stop],
                nodes,
                float(cutoff),
            )
        before = self._timetables.work
        runs = self._timetables.cheapest((self._train_cost - self._packing.profit)[self.working_train])
        yield took // 1000 + self._timetables.work - before
        return runs

    def _new_ascent(self, node: Node) -> Ascent:
        problem, route = self._problem, self._booking_route
        routes, teu = problem.slot_route.max(initial=0) + 1, problem.booking_load[:, TEU]
        prices = np.bincount(problem.lot_booking, node.multipliers.box * problem.lot_boxes, len(teu))
        route_teu = np.bincount(route, teu, routes).clip(1)
        rate = (np.bincount(route, np.maximum(prices, self._fair_rates * teu), routes) / route_teu).clip(1)
        mean_teu = route_teu / np.bincount(route, minlength=routes).clip(1)
        booking_rate = rate[route] * (mean_teu[route] / teu) ** 0.25
        box_teu, lot_booking = problem.box_load[:, TEU], problem.lot_booking
        using = (problem.box_load > 0) * (box_teu * problem.lot_boxes)[:, None]
        teu_per_unit = using.sum(axis=0) / problem.booking_load.sum(axis=0).clip(1)
        teu_per_unit[TEU] = 2
        reach = Multipliers(
            booking_rate[lot_booking] * box_teu,
            booking_rate * teu,
            np.outer(rate[problem.slot_route[self._trains.slot]], teu_per_unit),
        )
        direction = Multipliers(*map(np.zeros_like, reach))
        return Ascent(
            route,
            reach,
            rate[route][lot_booking] * box_teu,
            direction,
            np.zeros((routes, 3)),
            np.array([0.2, 4], float),
        )


def _fair_rates(problem: Railway) -> Floats:
    """The least that a TEU of each booking would cost on a full train, or by road."""
    capacity = (problem.room[:, :, TEU] * problem.may_work).max(axis=1)
    rates = problem.rate + np.append(problem.slot_cost / capacity.clip(1), 0)[problem.option_slot]
    least = np.full(len(problem.must_go), np.inf)
    np.minimum.at(least, problem.option_booking[~problem.strands], rates[~problem.strands])
    return np.where(np.isfinite(least), least, 0)
