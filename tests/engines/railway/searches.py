"""Working plans of tiny railways, and what they really cost."""

from copy import deepcopy
from functools import cache

import numpy as np

from tests.railways import random_railway
from toolkit.engines.control import Control
from toolkit.engines.railway.encoding import encode
from toolkit.engines.railway.network import IDLE
from toolkit.engines.railway.problem import TEU, Solution
from toolkit.engines.railway.search.annealing import anneal_railway
from toolkit.engines.railway.search.attempts import workable_start
from toolkit.engines.railway.search.cooling import Annealer, Run


def searches(count=60):
    """Each has had some random moves made already."""
    for problem, search, stage in filter(None, map(_search, range(count))):
        yield problem, deepcopy(search), stage


@cache
def _search(seed):
    problem = encode(random_railway(seed, bookings=12, departures=6)).problem
    if not (problem.usable.any() and (start := workable_start(problem, None, Control()))):
        return None
    annealer, run = Annealer(problem), Run(start, 100, problem.usable)
    search, stage = annealer.begin(run, np.random.default_rng(seed)), annealer.stage(run, 0, 0, 0)
    if not search.state.totals["in_focus"][0]:
        return None
    anneal_railway(search, stage, 0, 300)
    return problem, search, stage


def solution_in(search):
    return Solution(search.state.trains["pool"][:-1].astype(np.int64), search.state.boxes.astype(np.int64))


def objective(problem, search, holds=None):
    """The cost and penalties, worked out afresh. The penalties' rates may be those of other `holds`."""
    holds = search.state.holds if holds is None else holds
    timetable, boxes = solution_in(search)
    runs, loads, teu = timetable != IDLE, problem.loads(boxes), problem.piece_teu(boxes)
    violation = (loads - problem.room[np.arange(len(runs)), timetable]).clip(0)
    violation[:, TEU] += (problem.min_load - loads[:, TEU]).clip(0)
    penalties = holds["penalty"][:-1] * (violation + holds["surcharge"][:-1] * (violation > 0))
    pieces = np.bincount(problem.option_booking, (teu > 0) & ~problem.strands)
    prices = teu @ search.state.pieces["rate"] + problem.split_cost * (pieces - 1).clip(0).sum()
    return prices + problem.slot_cost[runs].sum() + penalties[runs].sum()
