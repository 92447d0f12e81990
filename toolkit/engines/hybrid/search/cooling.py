"""The cooling schedule: one run of the annealer, in stages, from a rough plan to a legal one.

Temperatures, penalties and markups are all scaled from the problem's own costs.
"""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from toolkit.engines.compiled import new_rng
from toolkit.engines.control import Control, Pacer
from toolkit.engines.hybrid.search.annealing import StageParameters, anneal, lay_out, make_legal
from toolkit.engines.hybrid.search.crossover import partition_crossover
from toolkit.engines.hybrid.search.parameters import SearchParameters
from toolkit.engines.hybrid.search.relief import Paths, new_paths, relieve
from toolkit.engines.hybrid.search.state import State, forget_best, new_state
from toolkit.engines.hybrid.valuation import fair_shares, stranding_price
from toolkit.engines.problem import OFF_RAIL, Flags, Floats, Ints, Problem
from toolkit.engines.workload import move_weight

STAGES = 40
MOST_RIDERS_RELIEVED = 1000
MAX_MOVES_IN_A_STAGE, MOVES_IN_FIRST_CALL = 100_000, 500
CLOCK_LEAD = 1.05  # a run that is short of time cools this much faster than the clock, so that it ends cold

# Points in a run's progress from 0 to 1.
RELIEF = 0.3  # overloads are passed on after every stage
LATE = 0.6  # the best plan from here on is kept too, since parts of it may beat the best of all
CLOSING = 0.94  # all penalties and markups rise, until the plan is legal
LAST_RESORT = 0.975  # any number of trains may run

KEEPING_FACTOR = 1.5  # at the last resort, waiting or overloading costs at least so many shares of a train
LAST_TEMPERATURE = 0.25  # of that at the closing
TIMETABLE_SHARE, USUAL_RIDERS = 0.27, 30  # of the moves, but less for longer trains, which take longer to move
MAX_PENALTY = 4  # per TEU, in stranding prices

MAX_TRAINS_ADDED = 0.04  # as a share of the trains. They come slowly, because one is hard to empty again.

CHEAP_STRANDING_CHANCE, LOG10_STRANDING_FACTORS = 0.8, (-2.5, -1.2)
STRANDING_IN_REGRETS = 12  # where stranding is cheap, the first temperature takes a TEU for so many regrets
ROAD_IN_REGRETS = 100  # where only the road costs anything, a booking's road price is taken for so many


@dataclass(frozen=True)
class Run:
    problem: Problem
    running: Flags  # the timetable to start from
    assignment: Ints
    multipliers: Floats  # what each booking is worth to the bound
    sweeps: int
    heat: float = 1.0  # scales the first temperature, markups and penalties
    adds_trains_from: float | None = 0.1  # the progress after which it may add a few. None: freely.
    parameters: SearchParameters = field(default_factory=SearchParameters)
    stranding_factor: float = 1.0  # scales the price of stranding. Below 1, the run trades it like any cost.


class _Scale(NamedTuple):
    temperatures: tuple[float, float, float]  # at the start, at the closing and at the end
    first_markup: float
    first_penalty: float
    stranding_price: float


def random_stranding_factor(problem: Problem, assignment: Ints, rng: np.random.Generator) -> float:
    """At its usual price, stranding freezes the search. So where cargo strands, most runs price it lower."""
    stranded, _ = problem.score(assignment)
    if stranded and rng.random() < CHEAP_STRANDING_CHANCE:
        return 10 ** rng.uniform(*LOG10_STRANDING_FACTORS)
    return 1.0


def cool(run: Run, rng: np.random.Generator, control: Control) -> Ints:
    """A legal assignment, no worse than any that the run meets."""
    problem, scale = run.problem, _scale_of(run)
    largest_first = np.argsort(-problem.teu, kind="stable")
    state = new_state(problem, scale.stranding_price, new_rng(int(rng.integers(2**62))))
    _set_first_penalties(state, run, scale)
    lay_out(state, run.running, run.assignment, largest_first)
    trains = int(state.totals["trains"][0])

    max_sweeps = int(MAX_MOVES_IN_A_STAGE / move_weight(problem)) // len(problem.teu)
    stage_sweeps = max(1, min(run.sweeps // STAGES, max_sweeps))
    done, seconds, early_best = 0, control.remaining(), None
    pacer, paths = Pacer(control, MOVES_IN_FIRST_CALL), new_paths(len(run.running))
    while not control.over():
        by_clock = CLOCK_LEAD * (1 - control.remaining() / seconds) if seconds < math.inf else 0.0
        if (progress := max(done / run.sweeps, by_clock)) >= 1:
            break
        if progress >= LATE and early_best is None:
            early_best = forget_best(state)
        if progress >= RELIEF:
            _relieve_unless_crowded(state, paths)
        if progress >= LAST_RESORT:
            _make_trains_worth_keeping(state, problem)
        progress_per_sweep = progress / done if done else 1 / run.sweeps
        stage = _stage_parameters(run, scale, progress, progress_per_sweep, trains)
        for moves in pacer.calls(stage_sweeps * len(problem.teu)):
            anneal(state, stage, moves.start, len(moves))
        done += stage_sweeps
    _relieve_unless_crowded(state, paths)
    make_legal(state, largest_first, MAX_PENALTY * scale.stranding_price * float(problem.teu.max()))
    return state.best if early_best is None else partition_crossover(problem, early_best, state.best)


def _relieve_unless_crowded(state: State, paths: Paths) -> None:
    """Relief tries every pair of riders of two trains, and cannot be stopped."""
    if state.trains["riders"][:OFF_RAIL].max(initial=0) <= MOST_RIDERS_RELIEVED:
        relieve(state, paths)


def _stage_parameters(
    run: Run, scale: _Scale, progress: float, progress_per_sweep: float, trains: int
) -> StageParameters:
    given, is_closing = run.parameters, progress >= CLOSING
    rate = min(given.max_growth_rate, given.growth_in_a_run * progress_per_sweep)
    slowing = given.decay_left_at_end**progress
    riders = len(run.assignment) / trains if trains else 1
    return StageParameters(
        temperature=math.exp(np.interp(progress, (0, CLOSING, 1), np.log(scale.temperatures))),
        growth=math.exp(rate),
        penalty_decay=math.exp(rate * (given.closing_growth if is_closing else -given.penalty_decay * slowing)),
        markup_decay=math.exp(rate * (given.closing_growth if is_closing else -given.markup_decay * slowing)),
        max_penalty=MAX_PENALTY * scale.stranding_price,
        min_trains=0 if progress >= LAST_RESORT else trains,
        max_trains=_max_trains(run, progress, trains),
        timetable_share=TIMETABLE_SHARE * min(1.0, USUAL_RIDERS / riders) ** 2,
    )


def _max_trains(run: Run, progress: float, trains: int) -> int:
    if run.adds_trains_from is None or progress >= LAST_RESORT:
        return len(run.running)
    since = max(0.0, progress - run.adds_trains_from) / (1 - run.adds_trains_from)
    return trains + math.ceil(MAX_TRAINS_ADDED * trains * since**3)


def _set_first_penalties(state: State, run: Run, scale: _Scale) -> None:
    bookings, teu = state.bookings, run.problem.teu
    bookings["base_price"] = np.minimum(
        run.multipliers if run.stranding_factor == 1 else np.inf, bookings["full_price"]
    )
    bookings["cost"] = bookings["off_rail_price"] = np.minimum(
        bookings["base_price"] + scale.first_markup * teu / teu.mean(), bookings["full_price"]
    )
    state.trains["penalty_per_teu"][:OFF_RAIL] = scale.first_penalty / teu.mean()


def _make_trains_worth_keeping(state: State, problem: Problem) -> None:
    """Waiting and overloading can be priced under a share of a train. Then cancelling one would look cheap."""
    bookings, trains = state.bookings, state.trains[:OFF_RAIL]
    prices = np.clip(KEEPING_FACTOR * fair_shares(problem), bookings["base_price"], bookings["full_price"])
    marked_up = np.minimum(bookings["off_rail_price"] + prices - bookings["base_price"], bookings["full_price"])
    bookings["base_price"], bookings["off_rail_price"] = prices, marked_up
    bookings["cost"] = np.where(bookings["slot"] == OFF_RAIL, marked_up, bookings["cost"])
    per_teu = (trains["cost"] / trains["capacity"].clip(1))[trains["runs"] == 1].max(initial=0)
    trains["penalty_per_teu"] = trains["penalty_per_teu"].clip(KEEPING_FACTOR * per_teu)


def _scale_of(run: Run) -> _Scale:
    """Regret is the scale of dissatisfaction, and a booking's share of a train is the scale of packing."""
    problem, stranding = run.problem, stranding_price(run.problem) * run.stranding_factor
    share = problem.slot_cost[problem.usable].mean() * problem.teu.mean() / problem.capacity.max()
    regret = _typical_regret(problem, run.running)
    if not regret and not share:
        regret = max(1, problem.road_cost.mean() / ROAD_IN_REGRETS)
    first_regret = regret if run.stranding_factor == 1 else max(regret, stranding / STRANDING_IN_REGRETS)
    given, warm = run.parameters, run.heat * np.array([first_regret, share])
    first = warm @ (given.first_temperature_in_regrets, given.first_temperature_in_shares)
    closing = min(
        first, regret * given.closing_temperature_in_regrets + share * given.closing_temperature_in_shares
    )
    return _Scale(
        temperatures=(first, closing, LAST_TEMPERATURE * closing),
        first_markup=warm @ (given.first_markup_in_regrets, given.first_markup_in_shares),
        first_penalty=warm @ (given.first_penalty_in_regrets, given.first_penalty_in_shares),
        stranding_price=stranding,
    )


def _typical_regret(problem: Problem, running: Flags) -> float:
    """What a booking loses, on average, by taking its second-best train."""
    options = np.flatnonzero(running[problem.option_slot])
    options = options[np.lexsort((problem.option_cost[options], problem.option_booking[options]))]
    booking, cost = problem.option_booking[options], problem.option_cost[options]
    is_best = np.diff(booking, prepend=-1) != 0
    regrets = np.diff(cost)[is_best[:-1] & ~is_best[1:]]
    return float(regrets.mean()) if len(regrets) else 0.0
