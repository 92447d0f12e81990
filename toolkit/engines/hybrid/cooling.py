"""One run of the annealer, from a rough plan to a legal one. Every setting is scaled from the problem."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from toolkit.engines.compiled import new_rng
from toolkit.engines.control import Control, Pacer
from toolkit.engines.hybrid.annealing import Climate, anneal, lay_out, settle
from toolkit.engines.hybrid.relaxation import stranding_price
from toolkit.engines.hybrid.splicing import with_better_parts
from toolkit.engines.hybrid.state import State, forget_best, new_state
from toolkit.engines.problem import OFF_RAIL, Flags, Floats, Ints, Problem
from toolkit.engines.workload import move_weight

MOST_MOVES_IN_A_STAGE, MOVES_IN_FIRST_CALL = 100_000, 500
STAGES = 40

# Shares of a run.
LATE = 0.6  # the best plan from here on is kept too, since parts of it may beat the best of all
CLOSING = 0.94  # all fines and markups rise, until the plan is legal
LAST_RESORT = 0.975  # any number of trains may run

# Each is so many times the typical regret, plus so many times a booking's share of a train's cost.
FIRST_TEMPERATURE, LAST_TEMPERATURE, QUENCHED = (0.28, 0.04), (0.04, 0.012), (0.01, 0.003)
FIRST_MARKUP, FIRST_FINE = (9.0, 0.15), (2.4, 0.9)  # for a booking of average size

# How often a fine that never stopped rising would be multiplied by e: over a run, and at most in a sweep.
RISE, STEEPEST_RISE = 60.0, 0.055
# A fine that falls a twentieth as fast as it rises settles where its train is at fault about that often.
FINE_FALL, MARKUP_FALL, CLOSING_FALL = 0.05, 0.003, -0.3
MOST_ADDED = 0.04  # of the trains. They come slowly, because a train once added is hard to empty again.


@dataclass(frozen=True)
class Run:
    problem: Problem
    running: Flags  # the timetable to start from
    assignment: Ints
    prices: Floats  # what each booking is fairly worth
    sweeps: int
    heat: float = 1.0  # scales the first temperature, markups and fines
    adds_trains_from: float | None = 0.1  # the share of the run after which it may add a few. None: freely.
    stranding_share: float = 1.0  # of the usual price on stranding. Below 1, the run trades it like any cost.


class _Scale(NamedTuple):
    temperatures: tuple[float, float, float]  # at the start, at the closing and at the end
    markup: float
    fine: float
    stranding: float


def random_stranding_share(problem: Problem, plan: Ints, rng: np.random.Generator) -> float:
    """At its usual price, stranding freezes the search. So where cargo strands, most runs price it lower."""
    return 10 ** rng.uniform(-2.5, -1.2) if problem.score(plan)[0] and rng.random() < 0.8 else 1.0


def cool(run: Run, rng: np.random.Generator, control: Control) -> Ints:
    """A legal plan, no worse than any that the run meets."""
    problem, scale = run.problem, _scale_of(run)
    largest_first = np.argsort(-problem.teu, kind="stable")
    state = new_state(problem, scale.stranding, new_rng(int(rng.integers(2**62))))
    _set_first_prices(state, run, scale)
    lay_out(state, run.running, run.assignment, largest_first)
    trains = int(state.totals["trains"][0])

    most_sweeps = int(MOST_MOVES_IN_A_STAGE / move_weight(problem)) // len(problem.teu)
    sweeps = max(1, min(run.sweeps // STAGES, most_sweeps))
    done, seconds, early_best = 0, control.remaining(), None
    pacer = Pacer(control, MOVES_IN_FIRST_CALL)
    while not control.over():
        # Near a deadline the clock drives the cooling, so that the run still ends cold.
        by_clock = 1.05 * (1 - control.remaining() / seconds) if seconds < math.inf else 0.0
        if (progress := max(done / run.sweeps, by_clock)) >= 1:
            break
        if progress >= LATE and early_best is None:
            early_best = forget_best(state)
        pace = progress / done if done else 1 / run.sweeps
        climate = _climate(run, scale, progress, pace, trains)
        for moves in pacer.calls(sweeps * len(problem.teu)):
            anneal(state, climate, moves.start, len(moves))
        done += sweeps
    settle(state, largest_first, 4 * scale.stranding * float(problem.teu.max()))
    return state.best if early_best is None else with_better_parts(problem, early_best, state.best)


def _climate(run: Run, scale: _Scale, progress: float, pace: float, trains: int) -> Climate:
    """`pace` is the share of the run that one sweep takes."""
    rise, fading = min(STEEPEST_RISE, RISE * pace), 0.2**progress
    falls = (FINE_FALL * fading, MARKUP_FALL * fading) if progress < CLOSING else (CLOSING_FALL, CLOSING_FALL)
    return Climate(
        temperature=math.exp(np.interp(progress, (0, CLOSING, 1), np.log(scale.temperatures))),
        rise=math.exp(rise),
        fine_fall=math.exp(-rise * falls[0]),
        markup_fall=math.exp(-rise * falls[1]),
        highest_fine=4 * scale.stranding,
        fewest_trains=0 if progress >= LAST_RESORT else trains,
        most_trains=_most_trains(run, progress, trains),
    )


def _most_trains(run: Run, progress: float, trains: int) -> int:
    if run.adds_trains_from is None or progress >= LAST_RESORT:
        return len(run.running)
    since = max(0.0, progress - run.adds_trains_from) / (1 - run.adds_trains_from)
    return trains + math.ceil(MOST_ADDED * trains * since**3)


def _set_first_prices(state: State, run: Run, scale: _Scale) -> None:
    bookings, teu = state.bookings, run.problem.teu
    bookings["fair_price"] = np.minimum(
        run.prices if run.stranding_share == 1 else np.inf, bookings["full_price"]
    )
    bookings["cost"] = bookings["off_cost"] = np.minimum(
        bookings["fair_price"] + scale.markup * teu / teu.mean(), bookings["full_price"]
    )
    state.trains["fine"][:OFF_RAIL] = scale.fine / teu.mean()


def _scale_of(run: Run) -> _Scale:
    """Regret is the scale of dissatisfaction, and a booking's share of a train is the scale of packing."""
    problem, stranding = run.problem, stranding_price(run.problem) * run.stranding_share
    share = problem.slot_cost[problem.usable].mean() * problem.teu.mean() / problem.capacity.max()
    regret = _typical_regret(problem, run.running) or (0 if share else max(1, problem.road_cost.mean() / 100))
    cold = np.array([regret, share])
    warm = run.heat * np.array([regret if run.stranding_share == 1 else max(regret, stranding / 12), share])
    temperatures = warm @ FIRST_TEMPERATURE, cold @ LAST_TEMPERATURE, cold @ QUENCHED
    return _Scale(temperatures, warm @ FIRST_MARKUP, warm @ FIRST_FINE, stranding)


def _typical_regret(problem: Problem, running: Flags) -> float:
    """What a booking typically loses by taking its second-best train."""
    options = np.flatnonzero(running[problem.option_slot])
    options = options[np.lexsort((problem.option_cost[options], problem.option_booking[options]))]
    booking, cost = problem.option_booking[options], problem.option_cost[options]
    is_best = np.diff(booking, prepend=-1) != 0
    regrets = np.diff(cost)[is_best[:-1] & ~is_best[1:]]
    return float(regrets.mean()) if len(regrets) else 0.0
