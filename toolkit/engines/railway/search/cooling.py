"""One run of the annealer, from any plan to a legal one. Every setting is scaled from the problem."""

import math
from copy import deepcopy
from dataclasses import dataclass, field, replace

import numpy as np

from toolkit.engines.compiled import new_rng
from toolkit.engines.control import Control, Pacer
from toolkit.engines.problem import OFF_RAIL, Flags, Ints
from toolkit.engines.railway.problem import TEU, Railway, Solution
from toolkit.engines.railway.schedules import between
from toolkit.engines.railway.search.annealing import Stage, anneal_railway, load_solution, unload_excess
from toolkit.engines.railway.search.parameters import Parameters
from toolkit.engines.railway.search.scale import scale_of
from toolkit.engines.railway.search.state import Search, new_search
from toolkit.engines.railway.search.timetable_moves import Margins

STAGES, MOVES_IN_FIRST_CALL, MOST_MOVES_IN_A_STAGE = 40, 500, 10_000
CLOSING_RISE, CLOSING_FALL = 2.5, -0.3
FORBIDDING = 4  # times the price of stranding, a penalty rules a violation out
LAST_RESORT_SWEEPS, MOST_LAST_RESORT_MOVES = 50, 30_000


@dataclass(frozen=True)
class Run:
    start: Solution  # its timetable can run
    sweeps: int
    focus: Flags  # the slots that may change
    parameters: Parameters = field(default_factory=Parameters)
    heat: float = 1.0  # times the first temperature
    settling: float = 0.0  # the share of the run for which the timetable is held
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
        most_sweeps = int(MOST_MOVES_IN_A_STAGE / self._scale.move_weight) // bookings
        trains, done, seconds = int(totals["trains"][0]), 0, control.remaining()
        found, pacer, is_closing = [], Pacer(control, MOVES_IN_FIRST_CALL), False
        while not control.over():
            # Near a deadline the clock drives the cooling, so that the run still ends cold.
            by_clock = 1.05 * (1 - control.remaining() / seconds) if seconds < math.inf else 0.0
            if (progress := max(done / run.sweeps, by_clock)) >= 1:
                break
            if progress >= run.parameters.closing and not is_closing:
                found, is_closing = _take_best(search), True
            pace = progress / done if done else 1 / run.sweeps
            stage = self.stage(run, progress, pace, trains)
            sweeps = max(1, min(round(1 / (STAGES * pace)) if done else 1, most_sweeps))
            for moves in pacer.calls(sweeps * bookings):
                anneal_railway(search, stage, moves.start, len(moves))
            done += sweeps
        self._make_legal(search, run, done)
        return [*_take_best(search), *found], round(done * bookings * self._scale.move_weight)

    def _make_legal(self, search: Search, run: Run, sweeps_done: int) -> None:
        """Cold moves find places for what had to be unloaded, and mend the trains under their minimum loads."""
        scale, totals = self._scale, search.state.totals[0]
        was_legal = not totals["violations"]
        search.state.holds["penalty"][:OFF_RAIL] = FORBIDDING * scale.stranding * scale.room[TEU]
        unload_excess(search)
        if not was_legal:
            sweeps = LAST_RESORT_SWEEPS if totals["violations"] else 1 + sweeps_done // 8
            moves = min(int(MOST_LAST_RESORT_MOVES / scale.move_weight), sweeps * int(totals["in_focus"]))
            stage = self.stage(run, 1.0, 0.0, 0)._replace(timetable_share=0.5, highest_penalty=np.inf)
            anneal_railway(search, stage, 0, moves)

    def work_of(self, run: Run) -> int:
        """In ordinary moves."""
        return round(run.sweeps * len(self._bookings_in_focus(run)) * self._scale.move_weight)

    def shortened(self, run: Run, work: float) -> Run:
        """To at most so much work, but no less than a sweep."""
        return replace(run, sweeps=max(1, int(run.sweeps * min(1.0, work / max(1, self.work_of(run))))))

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
        temperatures = np.log([run.heat * given.first_temperature, given.last_temperature, given.quenched])
        temperature = scale.temperature * math.exp(np.interp(progress, (0, given.closing, 1), temperatures))
        rise, is_closing = min(given.steepest_rise, given.rise * pace), progress >= given.closing
        if is_closing:  # however few sweeps it has
            rise = max(rise, min(1.0, CLOSING_RISE * pace / (1 - given.closing)))
        fall = CLOSING_FALL if is_closing else between(given.first_fall, given.last_fall, progress)
        held = None if is_closing or run.trains_added is None else trains + run.trains_added
        return Stage(
            temperature,
            rise=math.exp(rise),
            fall=math.exp(-rise * fall),
            lowest_penalty=between(given.first_floor, given.last_floor, progress) * scale.train / scale.room,
            highest_penalty=FORBIDDING * scale.stranding,
            timetable_share=given.timetable_share if progress >= run.settling else 0.0,
            waiting_share=given.waiting_share,
            margins=Margins(
                chain=given.chain_margin * temperature,
                emptying=given.emptying_margin * scale.train,
                repacking=given.repacking_margin * scale.train,
            ),
            push=0.0 if held is None else math.copysign(given.push * scale.train, held - trains),
            fewest_trains=0 if held is None else held,
            most_trains=len(run.focus) if held is None else held,
        )


def _take_best(search: Search) -> list[Solution]:
    """The next legal plan takes its place, however it compares."""
    totals = search.state.totals
    is_found, totals["best_stranded"] = totals["best_stranded"][0] < np.inf, np.inf
    return [deepcopy(search.best)] if is_found else []
