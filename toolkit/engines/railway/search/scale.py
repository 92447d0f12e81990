"""The sizes of a railway's loads and costs, from which the annealer's settings are scaled."""

from typing import NamedTuple

import numpy as np

from toolkit.engines.problem import OFF_RAIL, Floats
from toolkit.engines.railway.problem import TEU, Railway

ROOM_QUANTILE, DELAY_QUANTILE = 0.75, 0.6  # a steep curve would distort a mean
DELAY_WEIGHT, PACKING_WEIGHT = 0.3, 0.05
TRAINS_FOR_A_STRANDED_TEU = 8.0  # enough for a round trip. It only steers: plans rank on stranding first.
ORDINARY_VISITS = 100


class Scale(NamedTuple):
    room: Floats  # of a typical train, by resource
    train: float  # the cost of one, or what is at stake in a trainload where trains are cheap
    temperature: float
    stranding: float  # per TEU
    move_weight: float  # how many ordinary moves one move is worth, so that budgets hold for any shape


def scale_of(problem: Railway) -> Scale:
    room = np.maximum(1, np.quantile(problem.room.max(axis=1)[problem.usable], ROOM_QUANTILE, axis=0))
    teu = problem.booking_load[:, TEU]
    prices, by_rail = problem.rate * teu[problem.option_booking], problem.option_slot != OFF_RAIL
    steps = np.abs(np.diff(prices))[by_rail[1:] & by_rail[:-1]]
    delay = float(np.quantile(steps, DELAY_QUANTILE)) if len(steps) else 0.0  # of a booking, by one departure
    share = min(1.0, float(teu.mean() / room[TEU]))  # of a train, that a booking takes
    train = max(1.0, float(problem.slot_cost[problem.usable].mean()), delay / share, problem.split_cost)
    dearest = max(1.0, float(problem.slot_cost.max() + 2 * prices.max() + problem.split_cost))
    temperature = DELAY_WEIGHT * delay + PACKING_WEIGHT * share * train
    return Scale(room, train, temperature, TRAINS_FOR_A_STRANDED_TEU * dearest, _move_weight(problem))


def _move_weight(problem: Railway) -> float:
    """A move may visit each resource of a slot's candidates and of a booking's options and lots."""
    runs = (np.diff(start) for start in (problem.candidate_start, problem.option_start, problem.lot_start))
    visits = problem.room.shape[2] * sum((run**2).sum() / max(1, run.sum()) for run in runs)
    nodes = np.diff(problem.network.node_start).max() if problem.network else 0
    limits = len(problem.limit_slots) / len(problem.slot_cost)
    return max(1.0, float(visits + nodes / 8 + limits) / ORDINARY_VISITS)  # nodes are updated eight at a time
