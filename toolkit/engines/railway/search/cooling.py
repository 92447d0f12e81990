"""One run of the annealer, from any plan to a legal one. Every setting is scaled from the problem."""

import math
from copy import deepcopy
from dataclasses import dataclass, field

import numpy as np

from toolkit.engines.compiled import new_rng
from toolkit.engines.control import Control, Pacer
from toolkit.engines.problem import OFF_RAIL, Flags, Ints
from toolkit.engines.railway.problem import TEU, Railway, Solution
from toolkit.engines.railway.search.annealing import Stage, anneal_railway, load_solution, unload_excess
from toolkit.engines.railway.search.scale import scale_of
from toolkit.engines.railway.search.state import Search, new_search

STAGES, MOVES_IN_FIRST_CALL, MOST_MOVES_IN_A_STAGE = 30, 500, 30_000
CLOSING_FALL = -0.3
FORBIDDING = 4  # times the price of stranding, a penalty rules a violation out
LAST_RESORT_SWEEPS = 50


@dataclass(frozen=True)
class Parameters:
    """Temperatures are in units of `Scale.temperature`. Penalties are in trains, for a trainload too much."""

    first_temperature: float = 4.2
    last_temperature: float = 0.28  # when the closing begins
    quenched: float = 0.035
    closing: float = 0.87  # the share of the run after which every penalty rises, until the plan is legal
    first_penalty: float = 0.82
    lowest_penalty: float = 0.41
    surcharge: float = 0.017  # of a train's room
    rise: float = 69.0  # how often a penalty that never stopped rising would be multiplied by e in a run
    steepest_rise: float = 0.1  # the same, at most, in a sweep
    first_fall: float = 0.1  # against the rise. A penalty settles where it is violated about that often.
    last_fall: float = 0.007
    push: float = 0.5  # in trains, towards the number of trains that a run is to have
    timetable_share: float = 0.38
    repair_share: float = 0.26
    chain_margin: float = 3.6  # in temperatures, as is the next
    timetable_margin: float = 69.0


@dataclass(frozen=True)
class Run:
    start: Solution  # its timetable can run
    sweeps: int
    focus: Flags  # the slots that may change
    parameters: Parameters = field(default_factory=Parameters)
    trains_added: int | None = None  # until the closing, the number of trains is held at so many more
    stranding_share: float = 1.0  # of the usual price on stranding. Well below 1, it is traded like any cost.


class Annealer:
    """Each run works on its own copy of a blank plan, so runs can go side by side."""

    def __init__(self, problem: Railway) -> None:
        self._problem, self._scale, self._blank = problem, scale_of(problem), new_search(problem)

    def cool(self, run: Run, rng: np.random.Generator, control: Control) -> tuple[list[Solution], int]:
        """The best legal plan of the closing and the best before it, if any, and the work done, in moves."""
        search = self.begin(run, rng)
        totals = search.state.totals
        bookings = int(totals["in_focus"][0])
        if not bookings:
            return [], 0
        sweeps = max(
            1, min(run.sweeps // STAGES, int(MOST_MOVES_IN_A_STAGE / self._scale.move_weight) // bookings)
        )
        trains, done, seconds = int(totals["trains"][0]), 0, control.remaining()
        found, pacer, is_closing = [], Pacer(control, MOVES_IN_FIRST_CALL), False
        while not control.over():
            # Near a deadline the clock drives the cooling, so that the run still ends cold.
            by_clock = 1.05 * (1 - control.remaining() / seconds) if seconds < math.inf else 0.0
            if (progress := max(done / run.sweeps, by_clock)) >= 1:
                break
            if progress >= run.parameters.closing and not is_closing:
                found, is_closing = _take_best(search), True
            stage = self.stage(run, progress, progress / done if done else 1 / run.sweeps, trains)
            for moves in pacer.calls(sweeps * bookings):
                anneal_railway(search, stage, moves.start, len(moves))
            done += sweeps
        search.state.holds["penalty"][:OFF_RAIL] = FORBIDDING * self._scale.stranding * self._scale.room[TEU]
        unload_excess(search)
        if totals["violations"][0]:  # some trains are under their minimum loads
            stage = self.stage(run, 1.0, 0.0, trains)._replace(timetable_share=0.5, highest_penalty=np.inf)
            last_moves = min(
                int(MOST_MOVES_IN_A_STAGE / self._scale.move_weight), LAST_RESORT_SWEEPS * bookings
            )
            anneal_railway(search, stage, 0, last_moves)
        return [*_take_best(search), *found], round(done * bookings * self._scale.move_weight)

    def work_of(self, run: Run) -> int:
        """In ordinary moves."""
        return round(run.sweeps * len(self._bookings_in_focus(run)) * self._scale.move_weight)

    def _bookings_in_focus(self, run: Run) -> Ints:
        """Those that could board a train in focus, and have boxes on one or off rail."""
        problem, in_focus = self._problem, np.append(run.focus, False)
        could_board = np.logical_or.reduceat(in_focus[problem.option_slot], problem.option_start[:-1])
        cells = np.flatnonzero(run.start.boxes)
        cells = cells[in_focus[problem.cell_slot[cells]] | (problem.cell_slot[cells] == OFF_RAIL)]
        return np.intersect1d(np.flatnonzero(could_board), problem.lot_booking[problem.cell_lot[cells]])

    def begin(self, run: Run, rng: np.random.Generator) -> Search:
        problem, scale, search = self._problem, self._scale, deepcopy(self._blank)
        state, totals = search.state, search.state.totals
        in_focus = np.append(run.focus & problem.usable, False)
        slots, bookings = np.flatnonzero(in_focus), self._bookings_in_focus(run)
        search.slots[: len(slots)], search.bookings[: len(bookings)] = slots, bookings
        totals["slots_in_focus"], totals["in_focus"] = len(slots), len(bookings)
        totals["best_stranded"] = np.inf
        state.trains["in_focus"], state.rng[:] = in_focus, new_rng(int(rng.integers(2**62)))
        state.pieces["rate"][problem.strands] = scale.stranding * run.stranding_share
        state.holds["penalty"][:OFF_RAIL] = run.parameters.first_penalty * scale.train / scale.room
        state.holds["surcharge"] = run.parameters.surcharge * scale.room
        search.best.timetable[:], search.best.boxes[:] = run.start
        load_solution(search, run.start)
        return search

    def stage(self, run: Run, progress: float, pace: float, trains: int) -> Stage:
        """`pace` is the share of the run that one sweep takes."""
        given, scale = run.parameters, self._scale
        temperatures = np.log([given.first_temperature, given.last_temperature, given.quenched])
        temperature = scale.temperature * math.exp(np.interp(progress, (0, given.closing, 1), temperatures))
        rise, is_closing = min(given.steepest_rise, given.rise * pace), progress >= given.closing
        fall = (
            CLOSING_FALL if is_closing else given.first_fall * (given.last_fall / given.first_fall) ** progress
        )
        held = None if is_closing or run.trains_added is None else trains + run.trains_added
        return Stage(
            temperature,
            rise=math.exp(rise),
            fall=math.exp(-rise * fall),
            lowest_penalty=given.lowest_penalty * scale.train / scale.room,
            highest_penalty=FORBIDDING * scale.stranding,
            timetable_share=given.timetable_share,
            repair_share=given.repair_share,
            chain_margin=given.chain_margin * temperature,
            timetable_margin=given.timetable_margin * temperature,
            push=0.0 if held is None else given.push * scale.train,
            fewest_trains=0 if held is None else held,
            most_trains=len(run.focus) if held is None else held,
        )


def _take_best(search: Search) -> list[Solution]:
    """The next legal plan takes its place, however it compares."""
    totals = search.state.totals
    is_found, totals["best_stranded"] = totals["best_stranded"][0] < np.inf, np.inf
    return [deepcopy(search.best)] if is_found else []
