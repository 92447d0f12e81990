"""One run of the annealer, from a rough plan to a legal one. Every setting is scaled from the problem."""

import math
from dataclasses import dataclass

import numpy as np

from toolkit.engines.compiled import new_rng
from toolkit.engines.control import Control
from toolkit.engines.hybrid.annealing import Climate, anneal, lay_out, settle
from toolkit.engines.hybrid.relaxation import stranding_price
from toolkit.engines.hybrid.state import State, new_state
from toolkit.engines.problem import OFF_RAIL, Flags, Floats, Ints, Problem

MOVES_BETWEEN_CHECKS = 100_000
STAGES = 120
CLOSING_SHARE = 0.12  # of a run, in which all fines and markups rise until the plan is legal

# In units of the typical regret.
FIRST_TEMPERATURE, LAST_TEMPERATURE, QUENCHED = 0.8, 0.09, 0.02
FIRST_MARKUP = 7.0
FIRST_FINE = 3.0  # for a booking of average size

# How often a fine that never stopped rising would be multiplied by e, over a whole run.
RISE, CLOSING_RISE = 70.0, 220.0
# A fine that falls a tenth as fast as it rises settles where its train is at fault a tenth of the time.
FINE_FALL, MARKUP_FALL = 0.1, 0.005
CLOSING_FINE_FALL, CLOSING_MARKUP_FALL = -0.3, -0.4


@dataclass(frozen=True)
class Run:
    problem: Problem
    running: Flags  # the timetable to start from
    assignment: Ints
    prices: Floats  # what each booking is fairly worth
    sweeps: int
    seed: int
    heat: float = 1.0  # scales the first temperature
    adds_trains_from: float = 1.0  # the share of the run after which it may add trains
    stranding_share: float = 1.0  # of the usual price on stranding. Below 1, the run trades it like any cost.


@dataclass(frozen=True)
class _Scale:
    regret: float
    warmth: float  # the regret, times the run's heat
    stranding: float


def cool(run: Run, control: Control) -> Ints:
    """The best legal plan that the run meets."""
    problem, scale = run.problem, _scale_of(run)
    largest_first = np.argsort(-problem.teu, kind="stable")
    state = new_state(problem, scale.stranding, new_rng(run.seed))
    _set_first_prices(state, run, scale)
    lay_out(state, run.running, run.assignment, largest_first)
    trains = int(state.totals["trains"][0])

    sweeps = max(1, min(run.sweeps // STAGES, MOVES_BETWEEN_CHECKS // len(problem.teu)))
    done, seconds = 0, control.remaining()
    while not control.over():
        # Near a deadline the clock drives the cooling, so that the run still ends cold.
        by_clock = 1.05 * (1 - control.remaining() / seconds) if seconds < math.inf else 0.0
        if (progress := max(done / run.sweeps, by_clock)) >= 1:
            break
        pace = progress / done if done else 1 / run.sweeps
        anneal(state, _climate(run, scale, progress, pace, trains), sweeps)
        done += sweeps
    settle(state, largest_first, 4 * scale.stranding * float(problem.teu.max()))
    return state.best


def _climate(run: Run, scale: _Scale, progress: float, pace: float, trains: int) -> Climate:
    """`pace` is the share of the run that one sweep takes."""
    main = 1 - CLOSING_SHARE
    temperatures = FIRST_TEMPERATURE * scale.warmth, LAST_TEMPERATURE * scale.regret, QUENCHED * scale.regret
    if progress < main:
        rise, falls = RISE, (FINE_FALL * 0.25**progress, MARKUP_FALL * 0.25**progress)
    else:
        rise, falls = CLOSING_RISE, (CLOSING_FINE_FALL, CLOSING_MARKUP_FALL)
    rise = min(1.0, rise * pace)
    is_last_resort = progress > 1 - CLOSING_SHARE / 2
    return Climate(
        temperature=math.exp(np.interp(progress, (0, main, 1), np.log(temperatures))),
        rise=math.exp(rise),
        fine_fall=math.exp(-rise * falls[0]),
        markup_fall=math.exp(-rise * falls[1]),
        highest_fine=4 * scale.stranding,
        fewest_trains=0 if is_last_resort else trains,
        most_trains=len(run.running) if is_last_resort or progress >= run.adds_trains_from else trains,
    )


def _set_first_prices(state: State, run: Run, scale: _Scale) -> None:
    bookings, teu = state.bookings, run.problem.teu
    bookings["fair_price"] = np.minimum(
        run.prices if run.stranding_share == 1 else np.inf, bookings["full_price"]
    )
    markup = FIRST_MARKUP * scale.warmth * np.sqrt(teu / teu.mean())
    bookings["cost"] = bookings["off_cost"] = np.minimum(
        bookings["fair_price"] + markup, bookings["full_price"]
    )
    state.trains["fine"][:OFF_RAIL] = FIRST_FINE * scale.warmth / teu.mean()


def _scale_of(run: Run) -> _Scale:
    regret = _typical_regret(run.problem, run.running)
    stranding = stranding_price(run.problem) * run.stranding_share
    warmth = regret if run.stranding_share == 1 else max(regret, stranding / 25)
    return _Scale(regret, run.heat * warmth, stranding)


def _typical_regret(problem: Problem, running: Flags) -> float:
    """What a booking typically loses by taking its second-best train."""
    options = np.flatnonzero(running[problem.option_slot])
    options = options[np.lexsort((problem.option_cost[options], problem.option_booking[options]))]
    booking, cost = problem.option_booking[options], problem.option_cost[options]
    is_best = np.diff(booking, prepend=-1) != 0
    regrets = np.diff(cost)[is_best[:-1] & ~is_best[1:]]
    # Where dissatisfaction is slight, packing is what matters, and its scale is a booking's share of a train.
    share = problem.slot_cost[problem.usable].mean() * problem.teu.mean() / problem.capacity.max()
    return float(
        max(regrets.mean() if len(regrets) else 0, share / 100) or max(1, problem.road_cost.mean() / 100)
    )
