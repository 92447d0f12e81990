"""The part of a railway's model that decides the trains: x for each slot and pool, and the sets that wait."""

from typing import NamedTuple

import numpy as np

from toolkit.engines.control import Control
from toolkit.engines.mip.highs import minimise
from toolkit.engines.mip.model import Columns, Rows
from toolkit.engines.problem import Floats, Ints
from toolkit.engines.railway.network import IDLE, Network
from toolkit.engines.railway.problem import Railway, owners


class Trains(NamedTuple):
    """The columns' numbers."""

    x: Ints  # by slot and pool
    waiting: Ints  # by pool and node

    def timetable(self, values: Floats) -> Ints:
        worked = values[self.x] > 0.5
        return np.where(worked.any(axis=1), worked.argmax(axis=1), IDLE)

    def set_values(self, values: Floats, problem: Railway, timetable: Ints) -> None:
        values[self.x] = timetable[:, None] == np.arange(self.x.shape[1])
        if problem.network:
            values[self.waiting] = problem.network.waiting(timetable)


def add_trains(columns: Columns, problem: Railway, cost: np.ndarray) -> Trains:
    """`cost` is by slot and pool, or broadcasts to that."""
    shape = problem.may_work.shape
    x = columns.add(np.broadcast_to(cost, shape).ravel(), upper=problem.may_work.ravel()).reshape(shape)
    supply = problem.network.supply if problem.network else np.zeros((0, 0), np.int64)
    waiting = columns.add(np.zeros(supply.size), upper=np.repeat(supply.sum(axis=1), supply.shape[1]))
    return Trains(x, waiting.reshape(supply.shape))


def train_rules(problem: Railway, trains: Trains) -> list[Rows]:
    rules = [_one_set_for_a_train(problem, trains.x), _limits(problem, trains.x)]
    if network := problem.network:
        rules.append(_sets_flow(network, trains))
        rules += [_sets_end_as_begun(network, trains)] if network.ends_as_begun else []
    return rules


def _one_set_for_a_train(problem: Railway, x: Ints) -> Rows:
    return Rows(len(x), [(np.arange(len(x))[:, None], x, 1)], lower=problem.committed, upper=1)


def _limits(problem: Railway, x: Ints) -> Rows:
    terms = owners(problem.limit_start)[:, None], x[problem.limit_slots], 1
    return Rows(len(problem.limit_trains), [terms], upper=problem.limit_trains)


def _sets_flow(network: Network, trains: Trains) -> Rows:
    """At each node, the sets that leave or wait on are those that start, arrive or were waiting."""
    row = np.arange(network.supply.size).reshape(network.supply.shape)
    onward = np.setdiff1d(np.arange(network.node_start[-1]), network.ends)
    terms = [
        (row, trains.waiting, 1),
        (row[:, network.tail], trains.x.T, 1),
        (row[:, onward + 1], trains.waiting[:, onward], -1),
        (row[:, network.head], trains.x.T, -1),
    ]
    return Rows(row.size, terms, lower=network.supply.ravel(), upper=network.supply.ravel())


def _sets_end_as_begun(network: Network, trains: Trains) -> Rows:
    row, begun = np.arange(network.begun.size).reshape(network.begun.shape), network.begun.ravel()
    return Rows(row.size, [(row[network.pool_kind], trains.waiting[:, network.ends], 1)], begun, begun)


def cheapest_timetable(
    problem: Railway, cost: np.ndarray, control: Control, nodes: int | None = None
) -> Ints | None:
    """One that can run, with no thought of cargo. `cost` is by slot and pool. None if none was found."""
    columns, found = Columns(), list[Floats]()
    trains = add_trains(columns, problem, cost)
    minimise(columns.subject_to(*train_rules(problem, trains)), None, control, nodes, found.append)
    return trains.timetable(found[-1]) if found else None
